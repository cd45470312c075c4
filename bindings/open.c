/* open.c: fields from files and from other fields. */
#include "io/open/open.h"

#include "bind.h"
#include "field/builtin.h"
#include "field/part.h"
#include "field/resample.h"
#include "io/cf/measures.h"

#include <string.h>

typedef struct open_job {
    bind_job base;
    const char **paths;
    size_t count;
    ed_open_opts opts;
    double bounds[6], west;
    const ed_builtin *flow;
} open_job;

static void *open_work(bind_job *base) {
    open_job *job = (open_job *)base;
    job->opts.job = &base->job;
    return job->flow ? ed_builtin_field(job->flow, job->count, true, &base->err)
                     : ed_open(job->paths, job->count, &job->opts, &base->err);
}

static void copy_text(lua_State *L, const char *text, const char *name, char *out, size_t size) {
    if (strlen(text) >= size)
        bind_raise(L,
                   lua_pushfstring(L, "open: %s is longer than the limit of %d bytes", name, (int)size - 1));
    memcpy(out, text, strlen(text) + 1);
}

/* (paths, vector names, options with `columns` as one text). Like a built-in, the field is deferred. */
static int l_open(lua_State *L) {
    size_t count, names;
    double dims[3] = {0, 0, 0};
    luaL_checktype(L, 3, LUA_TTABLE);
    const char **paths = bind_texts(L, 1, &count), **vector = bind_texts(L, 2, &names);
    open_job *job = bind_job_new(L, sizeof *job, open_work, FIELD_TYPE);
    ed_hints *hints = &job->opts.hints;
    job->opts.deferred = true;
    hints->in_parts = bind_flag_field(L, 3, "in_parts");
    job->paths = paths;
    job->count = count;
    for (size_t i = 0; i < ED_MIN(names, 3); i++)
        copy_text(L, vector[i], "vector", hints->vector[i], ED_NAME_SIZE);
    copy_text(L, bind_text_field(L, 3, "columns"), "columns", hints->columns, sizeof hints->columns);
    copy_text(L, bind_text_field(L, 3, "dtype"), "dtype", hints->dtype, sizeof hints->dtype);
    bind_numbers_field(L, 3, "dims", dims, 3);
    for (int a = 0; a < 3; a++) hints->dims[a] = (size_t)dims[a];
    hints->planar = bind_flag_field(L, 3, "planar");
    hints->offset = (uint64_t)bind_number_field(L, 3, "offset");
    if (bind_numbers_field(L, 3, "bounds", job->bounds, 6)) job->opts.bounds = job->bounds;
    hints->entry = (size_t)bind_number_field(L, 3, "entry");
    job->opts.interval = bind_number_field(L, 3, "interval");
    job->west = bind_number_field(L, 3, "west");
    if (lua_getfield(L, 3, "west") != LUA_TNIL) job->opts.west = &job->west;
    lua_pop(L, 1);
    job->opts.no_velocity = bind_flag_field(L, 3, "no_velocity");
    job->opts.y_down = bind_flag_field(L, 3, "y_down");
    job->opts.geographic = bind_flag_field(L, 3, "geographic");
    if (*bind_text_field(L, 3, "time_unit")) job->opts.time_unit = bind_text_field(L, 3, "time_unit");
    return bind_job_run(L);
}

/* (index in native.builtins, nodes) */
static int l_builtin(lua_State *L) {
    int index = bind_int(L, 1, 1, (int)ed_builtin_count), nodes = bind_int(L, 2, 0, INT32_MAX);
    open_job *job = bind_job_new(L, sizeof *job, open_work, FIELD_TYPE);
    job->flow = &ed_builtins[index - 1];
    job->count = (size_t)nodes;
    return bind_job_run(L);
}

typedef struct field_job {
    bind_job base;
    const ed_field *field, *grid;
    int number;
    double bounds[6];
    bool bounded, deferred;
} field_job;

static field_job *new_field_job(lua_State *L, void *(*work)(bind_job *), const char *result_type) {
    field_job *job = bind_job_new(L, sizeof *job, work, result_type);
    job->field = bind_job_hold(L, &job->base, 1, FIELD_TYPE);
    return job;
}

static void *resample_work(bind_job *base) {
    const field_job *job = (field_job *)base;
    return ed_field_resample(job->field, (size_t)job->number, job->bounded ? job->bounds : NULL,
                             job->deferred, &base->err);
}

/* (field, nodes or 0, [{ bounds, deferred }]) */
static int l_resample(lua_State *L) {
    int nodes = bind_int(L, 2, 0, INT32_MAX);
    lua_settop(L, 3);
    field_job *job = new_field_job(L, resample_work, FIELD_TYPE);
    job->number = nodes;
    job->deferred = lua_istable(L, 3) && bind_flag_field(L, 3, "deferred");
    job->bounded = lua_istable(L, 3) && bind_numbers_field(L, 3, "bounds", job->bounds, 6);
    return bind_job_run(L);
}

static void *measure_work(bind_job *base) {
    const field_job *job = (field_job *)base;
    ed_resampling_error found;
    ed_array *row = ed_measure_resampling(job->field, job->grid, &found, &base->err)
                        ? ed_array_new(ED_F64, 1, 3, &base->err)
                        : NULL;
    if (row) memcpy(row->data, (double[]){found.rms, found.most, found.covered}, 3 * sizeof(double));
    return row;
}

/* (field, its resampling) gives a row of the rms and largest errors, and the share compared */
static int l_resampling_error(lua_State *L) {
    field_job *job = new_field_job(L, measure_work, ARRAY_TYPE);
    job->grid = bind_job_hold(L, &job->base, 2, FIELD_TYPE);
    luaL_argcheck(L, !job->grid->mesh, 2, "a grid is needed");
    return bind_job_run(L);
}

BIND_WORK(field_job, load, ed_field_load((ed_field *)job->field, job->number, err) ? base : NULL)

/* (deferred field, nobody has seen its scalars yet) */
static int l_load(lua_State *L) {
    lua_settop(L, 2);
    new_field_job(L, load_work, NULL)->number = lua_toboolean(L, 2);
    return bind_job_run(L);
}

BIND_WORK(field_job, prepare, !job->field->mesh || ed_mesh_prepare(job->field->mesh, err) ? base : NULL)

/* (field) finds the neighbours of a mesh's cells, and builds its locator */
static int l_prepare(lua_State *L) {
    new_field_job(L, prepare_work, NULL);
    return bind_job_run(L);
}

static const ed_field *check_grid(lua_State *L) {
    const ed_field *field = bind_check(L, 1, FIELD_TYPE);
    luaL_argcheck(L, !field->mesh, 1, "a grid is needed");
    return field;
}

/* (grid, axis) gives its coordinates, without a seam */
static int l_axis(lua_State *L) {
    const ed_field *field = check_grid(L);
    int a = bind_int(L, 2, 1, 3) - 1;
    bind_push_numbers(L, field->axes[a], field->dims[a] - (a == 0 && field->seam));
    return 1;
}

/* (grid, and for each axis the first node from 0, the count and the stride) */
static int l_part(lua_State *L) {
    const ed_field *field = check_grid(L);
    ed_window part;
    for (int i = 0; i < 9; i++)
        (i % 3 == 0   ? part.first
         : i % 3 == 1 ? part.count
                      : part.stride)[i / 3] = (size_t)bind_int(L, i + 2, 0, ED_MAX_AXIS_NODES);
    BIND_RETURN(L, FIELD_TYPE, ed_field_part(field, part, &err));
}

/* (grid, first layer from 0, count) */
static int l_slab(lua_State *L) {
    const ed_field *field = check_grid(L);
    size_t first = (size_t)bind_int(L, 2, 0, INT32_MAX), count = (size_t)bind_int(L, 3, 2, INT32_MAX);
    BIND_RETURN(L, FIELD_TYPE, ed_field_slab(field, first, count, &err));
}

/* (text, calendar) gives seconds after 1970, or nothing */
static int l_parse_date(lua_State *L) {
    double moment = 0;
    bool date = ed_parse_moment(bind_text(L, 1), ed_calendar_called(bind_text(L, 2)), &moment);
    lua_pushnumber(L, moment);
    return date;
}

/* (seconds after 1970, calendar) gives text, or nothing */
static int l_format_date(lua_State *L) {
    char text[ED_LABEL_SIZE] = "";
    bool date = ed_format_moment(luaL_checknumber(L, 1), ed_calendar_called(bind_text(L, 2)), text);
    lua_pushstring(L, text);
    return date;
}

void bind_open(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"open", l_open},
        {"builtin", l_builtin},
        {"parse_date", l_parse_date},
        {"format_date", l_format_date},
        {"resample", l_resample},
        {"resampling_error", l_resampling_error},
        {"load", l_load},
        {"prepare", l_prepare},
        {"axis", l_axis},
        {"part", l_part},
        {"slab", l_slab},
        {NULL, NULL},
    };
    luaL_setfuncs(L, functions, 0);
    lua_newtable(L);
    for (size_t i = 0; i < ed_builtin_count; i++) {
        lua_newtable(L);
        lua_pushstring(L, ed_builtins[i].name);
        lua_setfield(L, -2, "name");
        lua_pushstring(L, ed_builtins[i].summary);
        lua_setfield(L, -2, "summary");
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    lua_setfield(L, -2, "builtins");
}
