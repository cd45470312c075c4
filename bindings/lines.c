#include "bind.h"
#include "geometry/simplify.h"
#include "io/formats/polylines.h"
#include "io/write/vtp.h"
#include "trace/measures.h"
#include "trace/resample.h"
#include "trace/sheet.h"

typedef struct trace_job {
    bind_job base;
    const ed_field *field;
    const ed_array *seeds; /* NULL for evenly spaced lines */
    ed_even_opts even;
    double within[6];
    ed_trace_opts opts;
    ed_sheet_opts sheet; /* with timelines, the seeds are its curve */
    ed_gaps gaps;
} trace_job;

static void *trace_work(bind_job *base) {
    trace_job *job = (trace_job *)base;
    if (job->sheet.timelines) return ed_sheet(job->field, job->seeds, &job->sheet, &base->err);
    return job->seeds ? ed_trace(job->field, job->seeds, job->opts, &base->err)
                      : ed_trace_evenly(job->field, job->even, job->opts, &base->err);
}

static void push_gaps(lua_State *L, const bind_job *job) {
    const ed_gaps *gaps = &((const trace_job *)job)->gaps;
    lua_newtable(L);
    bind_set_integer(L, "gap_count", gaps->count);
    bind_set_number(L, "gap_time", gaps->earliest);
}

/* (field, options, seeds or nil) gives lines, and the gaps that they crossed; or, with `timelines` among the
 * options, a sheet's arrays and the gaps */
static int l_trace(lua_State *L) {
    static const char *const methods[] = {"rk4", "euler", "rk2", "rk45", NULL};
    static const char *const directions[] = {"both", "forward", "backward", NULL};
    luaL_checktype(L, 2, LUA_TTABLE);
    lua_settop(L, 3);
    int timelines = bind_int_field(L, 2, "timelines");
    trace_job *job = bind_job_new(L, sizeof *job, trace_work, timelines ? BUNDLE_TYPE : LINES_TYPE);
    job->field = bind_job_hold(L, &job->base, 1, FIELD_TYPE);
    if (timelines || !lua_isnil(L, 3)) job->seeds = bind_job_hold(L, &job->base, 3, ARRAY_TYPE);
    luaL_argcheck(L, !job->seeds || job->seeds->width == 3, 3, "seeds need three columns");
    job->opts = (ed_trace_opts){
        .method = (ed_method)bind_choice_field(L, 2, "method", methods),
        .direction = (ed_direction)bind_choice_field(L, 2, "direction", directions),
        .step = bind_number_field(L, 2, "step"),
        .tolerance = bind_number_field(L, 2, "tolerance"),
        .max_steps = bind_int_field(L, 2, "max_steps"),
        .max_length = bind_number_field(L, 2, "max_length"),
        .duration = bind_number_field(L, 2, "duration"),
        .min_speed = bind_number_field(L, 2, "min_speed"),
        .time = bind_number_field(L, 2, "time"),
        .within = bind_numbers_field(L, 2, "within", job->within, 6) ? job->within : NULL,
        .pathlines = bind_flag_field(L, 2, "pathlines"),
        .open_loops = !bind_flag_field(L, 2, "close_loops"),
        .job = &job->base.job,
        .gaps = &job->gaps,
    };
    job->base.push_more = push_gaps;
    job->even =
        (ed_even_opts){bind_number_field(L, 2, "spacing"), (size_t)ED_MAX(bind_int_field(L, 2, "count"), 0),
                       (uint64_t)bind_int_field(L, 2, "seed")};
    job->sheet = (ed_sheet_opts){job->opts, timelines, job->even.spacing,
                                 (size_t)ED_MAX(bind_int_field(L, 2, "max_vertices"), 0),
                                 (size_t)ED_MAX(bind_int_field(L, 2, "max_timelines"), 0)};
    return bind_job_run(L);
}

static const ed_line *check_line(lua_State *L, const ed_lines *lines, int index) {
    lua_Integer number = luaL_checkinteger(L, index);
    if (number < 1 || (size_t)number > lines->count)
        bind_raise(
            L, lua_pushfstring(L, "there is no line %I among %I lines", number, (lua_Integer)lines->count));
    return &lines->line[number - 1];
}

static int l_count(lua_State *L) {
    const ed_lines *lines = bind_check(L, 1, LINES_TYPE);
    lua_pushinteger(L, (lua_Integer)lines->count);
    return 1;
}

static int l_point_count(lua_State *L) {
    const ed_lines *lines = bind_check(L, 1, LINES_TYPE);
    lua_pushinteger(
        L, (lua_Integer)(lua_isnoneornil(L, 2) ? lines->point_count : check_line(L, lines, 2)->count));
    return 1;
}

static int l_length(lua_State *L) {
    const ed_lines *lines = bind_check(L, 1, LINES_TYPE);
    lua_pushnumber(L, ed_line_length(lines, check_line(L, lines, 2)));
    return 1;
}

static int l_seed(lua_State *L) {
    const ed_lines *lines = bind_check(L, 1, LINES_TYPE);
    bind_push_numbers(L, check_line(L, lines, 2)->seed, 3);
    return 1;
}

static int l_stop_reason(lua_State *L) {
    const ed_lines *lines = bind_check(L, 1, LINES_TYPE);
    const ed_line *line = check_line(L, lines, 2);
    ed_stop stop =
        lua_isnoneornil(L, 3)
            ? ed_line_stop(line)
            : line->stop[luaL_checkoption(L, 3, NULL, (const char *[]){"backward", "forward", NULL})];
    lua_pushstring(L, stop ? ed_stop_names[stop] : NULL);
    return 1;
}

/* (lines) -> lines by stop reason, empty lines by stop reason */
static int l_tally(lua_State *L) {
    const ed_lines *lines = bind_check(L, 1, LINES_TYPE);
    lua_Integer counts[2][ED_STOP_CROWDED + 1] = {{0}};
    for (const ed_line *line = lines->line; line < lines->line + lines->count; line++) {
        counts[0][ed_line_stop(line)]++;
        counts[1][ed_line_stop(line)] += line->count < 2;
    }
    for (int kind = 0; kind < 2; kind++) {
        lua_newtable(L);
        for (int stop = 1; stop <= ED_STOP_CROWDED; stop++)
            if (counts[kind][stop]) bind_set_integer(L, ed_stop_names[stop], counts[kind][stop]);
    }
    return 2;
}

static int l_values(lua_State *L) {
    static const char *const names[] = {"position", "time", "speed", "direction", "distance", "line", NULL};
    const ed_lines *lines = bind_check(L, 1, LINES_TYPE);
    ed_line_quantity what = (ed_line_quantity)luaL_checkoption(L, 2, NULL, names);
    bool all = lua_isnoneornil(L, 3);
    size_t begin = all ? 0 : (size_t)(check_line(L, lines, 3) - lines->line);
    BIND_RETURN(L, ARRAY_TYPE, ed_lines_values(lines, what, begin, all ? lines->count : begin + 1, &err));
}

static int l_marks(lua_State *L) {
    const ed_lines *lines = bind_check(L, 1, LINES_TYPE);
    double spacing = luaL_checknumber(L, 2);
    luaL_argcheck(L, spacing > 0, 2, "a positive length is needed");
    BIND_RETURN(L, ARRAY_TYPE, ed_lines_marks(lines, spacing, &err));
}

static const void *optional(lua_State *L, int index, const char *type) {
    return lua_isnoneornil(L, index) ? NULL : bind_check(L, index, type);
}

/* (points, sizes, [times], [speeds], [field], [stops], [wraps]) */
static int l_from_points(lua_State *L) {
    ed_polylines given = {bind_check(L, 1, ARRAY_TYPE), bind_check(L, 2, ARRAY_TYPE),
                          optional(L, 3, ARRAY_TYPE),   optional(L, 4, ARRAY_TYPE),
                          optional(L, 5, FIELD_TYPE),   optional(L, 6, ARRAY_TYPE),
                          lua_toboolean(L, 7)};
    BIND_RETURN(L, LINES_TYPE, ed_lines_from_points(given, &err));
}

static int l_join(lua_State *L) {
    const ed_lines *first = bind_check(L, 1, LINES_TYPE), *second = bind_check(L, 2, LINES_TYPE);
    BIND_RETURN(L, LINES_TYPE, ed_lines_join(first, second, &err));
}

typedef struct measure_job {
    bind_job base;
    const ed_lines *lines, *others;
    const ed_array *values;
    bool each_point, bending;
    ed_line_metric metric;
    int samples;
} measure_job;

static void *measure_work(bind_job *base) {
    const measure_job *job = (measure_job *)base;
    if (job->others)
        return ed_lines_distances(job->lines, job->others, job->metric, job->samples, &base->job, &base->err);
    if (job->values) return ed_lines_reduce(job->lines, job->values, &base->err);
    return job->each_point ? ed_lines_bending(job->lines, &base->err)
                           : ed_lines_measures(job->lines, job->bending, &base->err);
}

/* (lines, whether for each point, whether with bending); (lines, values) to reduce those; or (lines, others,
 * metric, samples) for their distances */
static int l_measure(lua_State *L) {
    lua_settop(L, 4);
    measure_job *job = bind_job_new(L, sizeof *job, measure_work, ARRAY_TYPE);
    job->lines = bind_job_hold(L, &job->base, 1, LINES_TYPE);
    job->each_point = lua_toboolean(L, 2);
    job->bending = lua_toboolean(L, 3);
    if (luaL_testudata(L, 2, ARRAY_TYPE)) {
        job->values = bind_job_hold(L, &job->base, 2, ARRAY_TYPE);
    } else if (lua_isuserdata(L, 2)) {
        job->others = bind_job_hold(L, &job->base, 2, LINES_TYPE);
        job->metric = (ed_line_metric)luaL_checkoption(L, 3, NULL, (const char *[]){"mcp", "frechet", NULL});
        job->samples = bind_int(L, 4, 2, ED_MOST_SAMPLES);
    }
    return bind_job_run(L);
}

static int l_subset(lua_State *L) {
    const ed_lines *lines = bind_check(L, 1, LINES_TYPE);
    const ed_array *numbers = bind_check(L, 2, ARRAY_TYPE);
    BIND_RETURN(L, LINES_TYPE, ed_lines_subset(lines, numbers, &err));
}

/* (lines, count or 0, spacing, by time, with rows) -> lines, [their points' rows among the old ones] */
static int l_resample(lua_State *L) {
    const ed_lines *lines = bind_check(L, 1, LINES_TYPE);
    ed_resample_opts opts = {(size_t)bind_int(L, 2, 0, INT32_MAX), bind_finite(L, 3), lua_toboolean(L, 4)};
    luaL_argcheck(L, opts.count ? opts.count > 1 : opts.spacing > 0, 2, "a count or a spacing is needed");
    bool with_rows = lua_toboolean(L, 5);
    void **owner = bind_new(L, LINES_TYPE), **rows_owner = with_rows ? bind_new(L, ARRAY_TYPE) : NULL;
    ed_array *rows = NULL;
    ed_error err;
    if (!(*owner = ed_lines_resample(lines, opts, with_rows ? &rows : NULL, &err)))
        bind_raise(L, err.message);
    if (with_rows) *rows_owner = rows;
    return with_rows ? 2 : 1;
}

#define POLYLINE_FILE_TYPE "eddyline.PolylineFile"

static void set_array(lua_State *L, const char *key, const ed_array *array) {
    if (!array) return;
    void **owner = bind_new(L, ARRAY_TYPE);
    *owner = ed_retain(array);
    lua_setfield(L, -2, key);
}

static void set_named_arrays(lua_State *L, const char *key, const ed_polyline_piece *piece, bool on_lines) {
    lua_newtable(L);
    for (size_t i = 0; i < piece->array_count; i++) {
        const ed_polyline_array *array = &piece->arrays[i];
        if (array->on_lines != on_lines) continue;
        if (lua_getfield(L, -1, array->name) != LUA_TNIL)
            bind_raise(L, lua_pushfstring(L, "two of its arrays or columns are named \"%s\"", array->name));
        lua_pop(L, 1);
        set_array(L, array->name, array->values);
    }
    lua_setfield(L, -2, key);
}

/* (file) -> a list of { points, sizes, on_points, on_lines } */
static int l_polyline_pieces(lua_State *L) {
    const ed_polyline_file *file = bind_check(L, 1, POLYLINE_FILE_TYPE);
    lua_newtable(L);
    for (size_t i = 0; i < file->piece_count; i++) {
        lua_newtable(L);
        set_array(L, "points", file->pieces[i].points);
        set_array(L, "sizes", file->pieces[i].sizes);
        set_named_arrays(L, "on_points", &file->pieces[i], false);
        set_named_arrays(L, "on_lines", &file->pieces[i], true);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    return 1;
}

typedef struct reading_job {
    bind_job base;
    const char *path;
} reading_job;

BIND_WORK(reading_job, reading, ed_read_polylines(job->path, err))

static int l_read_polylines(lua_State *L) {
    const char *path = bind_text(L, 1);
    reading_job *job = bind_job_new(L, sizeof *job, reading_work, POLYLINE_FILE_TYPE);
    job->path = path;
    return bind_job_run(L);
}

static int l_crossings(lua_State *L) {
    const ed_lines *lines = bind_check(L, 1, LINES_TYPE);
    int axis = bind_int(L, 2, 1, 3) - 1;
    double level = bind_finite(L, 3);
    BIND_RETURN(L, ARRAY_TYPE, ed_lines_crossings(lines, axis, level, &err));
}

typedef struct vtp_job {
    bind_job base;
    const ed_lines *lines;
    const ed_array *points, *triangles;
    const char *path;
    size_t count;
    ed_named_array extra[];
} vtp_job;

static void *vtp_work(bind_job *base) {
    vtp_job *job = (vtp_job *)base;
    bool written = job->lines ? ed_write_vtp(job->lines, job->extra, job->count, job->path, &base->err)
                              : ed_write_vtp_mesh(job->points, job->triangles, job->extra, job->count,
                                                  job->path, &base->err);
    return written ? job : NULL;
}

/* (lines or points, path, names, arrays, [triangles]) */
static int l_write_vtp(lua_State *L) {
    size_t count;
    lua_settop(L, 5);
    luaL_checktype(L, 4, LUA_TTABLE);
    const char *path = bind_text(L, 2), **names = bind_texts(L, 3, &count);
    vtp_job *job = bind_job_new(L, sizeof *job + count * sizeof *job->extra, vtp_work, NULL);
    if (luaL_testudata(L, 1, LINES_TYPE))
        job->lines = bind_job_hold(L, &job->base, 1, LINES_TYPE);
    else
        job->points = bind_job_hold(L, &job->base, 1, ARRAY_TYPE);
    if (!lua_isnil(L, 5)) job->triangles = bind_job_hold(L, &job->base, 5, ARRAY_TYPE);
    luaL_argcheck(L,
                  (job->lines || job->points->width == 3) && (!job->triangles || job->triangles->width == 3),
                  1, "rows of three are needed");
    job->path = path;
    for (; job->count < count; job->count++) {
        lua_rawgeti(L, 4, (lua_Integer)job->count + 1);
        job->extra[job->count] =
            (ed_named_array){names[job->count], bind_job_hold(L, &job->base, -1, ARRAY_TYPE)};
        lua_pop(L, 1);
    }
    return bind_job_run(L);
}

void bind_lines(lua_State *L) {
    static const luaL_Reg methods[] = {
        {"__len", l_count}, {"point_count", l_point_count}, {"length", l_length},
        {"seed", l_seed},   {"stop_reason", l_stop_reason}, {"values", l_values},
        {"marks", l_marks}, {"crossings", l_crossings},     {NULL, NULL},
    };
    bind_type(L, LINES_TYPE, "Lines", methods);
    bind_type(L, POLYLINE_FILE_TYPE, "PolylineFile",
              (luaL_Reg[]){{"pieces", l_polyline_pieces}, {NULL, NULL}});
    bind_set_names(L, "line_measures", ed_line_measure_names);
    luaL_setfuncs(L,
                  (luaL_Reg[]){{"trace", l_trace},
                               {"tally", l_tally},
                               {"lines", l_from_points},
                               {"subset", l_subset},
                               {"resample_lines", l_resample},
                               {"read_polylines", l_read_polylines},
                               {"join_lines", l_join},
                               {"measure_lines", l_measure},
                               {"write_vtp", l_write_vtp},
                               {NULL, NULL}},
                  0);
}
