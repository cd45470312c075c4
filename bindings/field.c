#include "bind.h"
#include "field/map_factors.h"
#include "field/scatter.h"
#include "geometry/mask_surface.h"
#include "geometry/mesh_surface.h"
#include "io/cf/calendar.h"
#include "trace/lines.h"

#include <string.h>

static const ed_array *check_listed_array(lua_State *L, int list, size_t i) {
    lua_rawgeti(L, list, (lua_Integer)i + 1);
    const ed_array *array = bind_check(L, -1, ARRAY_TYPE);
    lua_pop(L, 1);
    return array;
}

static int l_check_dims(lua_State *L) {
    size_t dims[3];
    ed_error err;
    for (int a = 0; a < 3; a++) dims[a] = (size_t)bind_int(L, a + 1, 0, INT32_MAX);
    if (!ed_check_dims(dims, &err)) bind_raise(L, err.message);
    return 0;
}

/* ({ x, y, z, times } as float64 arrays, scalar names, for each step the velocity and then each scalar) */
static int l_field(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    luaL_checktype(L, 3, LUA_TTABLE);
    size_t scalars, nodes = 1;
    ed_field_spec spec = {.vector = {"velocity"}, .scalars = bind_texts(L, 2, &scalars)};
    for (size_t a = 0; a < 4; a++) {
        const ed_array *axis = check_listed_array(L, 1, a);
        luaL_argcheck(L, axis->type == ED_F64 && axis->rows > 0, 1, "float64 arrays are needed");
        *(a < 3 ? &spec.axes[a] : &spec.times) = axis->data;
        if (a < 3)
            nodes *= spec.dims[a] = axis->rows;
        else
            spec.steps = (int)axis->rows;
    }
    spec.scalar_count = (int)scalars;
    size_t count = (size_t)spec.steps * (scalars + 1);
    const ed_array **arrays = lua_newuserdatauv(L, count * sizeof(ed_array *), 0);
    for (size_t i = 0; i < count; i++) {
        size_t width = i % (scalars + 1) ? 1 : 3;
        arrays[i] = check_listed_array(L, 3, i);
        if (arrays[i]->rows != nodes || arrays[i]->width != width)
            bind_raise(L, lua_pushfstring(L, "%s needs %I rows of %d, one for each node",
                                          width == 3 ? "velocity" : spec.scalars[i % (scalars + 1) - 1],
                                          (lua_Integer)nodes, (int)width));
    }
    ed_error err;
    void **owner = bind_new(L, FIELD_TYPE);
    spec.source = ed_memory_source(arrays, spec.steps, spec.scalar_count, &err);
    *owner = spec.source ? ed_field_new(&spec, &err) : NULL;
    ed_release(spec.source);
    return bind_result(L, *owner, &err);
}

static void set_texts(lua_State *L, const char *key, char *const *texts, int count) {
    lua_createtable(L, count, 0);
    for (int i = 0; i < count && texts[i]; i++) {
        lua_pushstring(L, texts[i]);
        lua_rawseti(L, -2, i + 1);
    }
    lua_setfield(L, -2, key);
}

static void set_text(lua_State *L, const char *key, const char *text) {
    lua_pushstring(L, *text ? text : NULL);
    lua_setfield(L, -2, key);
}

static void set_numbers(lua_State *L, const char *key, const double *values, size_t count) {
    bind_push_numbers(L, values, count);
    lua_setfield(L, -2, key);
}

static void set_flag(lua_State *L, const char *key, bool value) {
    lua_pushboolean(L, value);
    lua_setfield(L, -2, key);
}

static void describe_nodes(lua_State *L, const ed_field *field) {
    const ed_mesh *mesh = field->mesh;
    bool uniform = true;
    int slab = mesh ? mesh->slab_axis : -1, thin = 0;
    double bounds[6];
    lua_newtable(L);
    for (int a = 0; a < 3; a++) {
        size_t nodes = mesh ? mesh->dims[a] : field->dims[a] - (a == 0 && field->seam);
        bounds[2 * a] = field->space.min[a];
        bounds[2 * a + 1] = mesh ? field->space.max[a] : field->axes[a][nodes - 1];
        uniform &= !field->grid.axis[a].nodes;
        if (!mesh && nodes == 2 && field->flat_axis < 0) slab = thin++ ? -1 : a;
        lua_pushinteger(L, (lua_Integer)nodes);
        lua_rawseti(L, -2, a + 1);
    }
    if (mesh && !mesh->dims[0])
        lua_pop(L, 1);
    else
        lua_setfield(L, -2, "dims");
    set_numbers(L, "bounds", bounds, 6);
    set_text(L, "grid",
             !mesh             ? (uniform ? "uniform" : "rectilinear")
             : mesh->dims[0]   ? "curvilinear"
             : mesh->scattered ? "points"
                               : "unstructured");
    bind_set_integer(L, "nodes", (lua_Integer)field->given_nodes);
    if (mesh && !mesh->scattered) bind_set_integer(L, "cells", (lua_Integer)mesh->given_cells);
    if (field->flat_axis >= 0) bind_set_integer(L, "flat_axis", field->flat_axis + 1);
    if (slab >= 0) bind_set_integer(L, "slab_axis", slab + 1);
}

static void describe_units(lua_State *L, const ed_field *field) {
    ed_units units = field->units;
    double rates[3], stretch[3] = {field->space.stretch[0], field->space.stretch[1], field->space.stretch[2]};
    if (units.downward && field->flat_axis != 2) stretch[2] *= -1;
    ed_field_rates(field, rates);
    set_flag(L, "geographic", units.geographic);
    set_flag(L, "map_factors", units.factors != NULL);
    set_flag(L, "wraps", field->wraps);
    set_numbers(L, "stretch", stretch, 3);
    lua_newtable(L);
    set_texts(L, "names", (char *[]){units.axis_names[0], units.axis_names[1], units.axis_names[2]}, 3);
    set_texts(L, "axes", (char *[]){units.axis_units[0], units.axis_units[1], units.axis_units[2]}, 3);
    set_texts(L, "scalars", field->scalar_units, field->scalar_count);
    set_numbers(L, "rates", rates, 3);
    set_text(L, "velocity", units.velocity);
    set_text(L, "time", units.time);
    set_text(L, "level", units.level);
    if (units.seconds > 0) bind_set_number(L, "seconds", units.seconds);
    if (ed_has_dates(&units)) {
        set_text(L, "calendar", ed_calendar_name(units.calendar));
        bind_set_number(L, "origin", units.origin);
        if (ed_calendar_is_real(units.calendar)) bind_set_number(L, "epoch", units.origin);
    }
    lua_setfield(L, -2, "units");
}

static int l_in_parts(lua_State *L) {
    lua_pushboolean(L, ((const ed_field *)bind_check(L, 1, FIELD_TYPE))->source->in_parts);
    return 1;
}

/* (field, velocity) */
static int l_top_speed(lua_State *L) {
    lua_pushnumber(L, bind_check_volume(L, 2, bind_check(L, 1, FIELD_TYPE))->max_norm);
    return 1;
}

/* Gives its description, and the files that its files name. The speed and the
 * share of valid nodes are missing until it is loaded. */
static int l_describe(lua_State *L) {
    const ed_field *field = bind_check(L, 1, FIELD_TYPE);
    ed_error err;
    bool loaded = field->loaded;
    ed_volume *first = loaded ? ed_field_first_volume(field, &err) : NULL;
    if (loaded && !first) bind_raise(L, err.message);
    double valid = first ? (double)first->valid_nodes / (double)field->given_nodes : 0,
           max_speed = first ? first->max_norm : 0;
    ed_release(first);
    lua_newtable(L);
    describe_nodes(L, field);
    describe_units(L, field);
    set_numbers(L, "times", field->times, (size_t)field->steps);
    bind_set_integer(L, "steps", field->steps);
    if (loaded) bind_set_number(L, "valid_fraction", valid);
    if (loaded) bind_set_number(L, "max_speed", max_speed);
    set_texts(L, "vector", field->vector, 3);
    set_texts(L, "scalars", field->scalars, field->scalar_count);
    set_texts(L, "notices", field->notices, field->notice_count);
    lua_newtable(L);
    for (const char *path = field->named_files; path && *path; path += strlen(path) + 1) {
        lua_pushstring(L, path);
        lua_rawseti(L, -2, (lua_Integer)lua_rawlen(L, -2) + 1);
    }
    return 2;
}

/* (field, at most so many) */
static int l_nodes(lua_State *L) {
    const ed_field *field = bind_check(L, 1, FIELD_TYPE);
    size_t most = (size_t)bind_int(L, 2, 0, INT32_MAX);
    BIND_RETURN(L, ARRAY_TYPE, ed_field_nodes(field, most, &err));
}

/* (field, points, a step on the ground at each) */
static int l_from_ground(lua_State *L) {
    const ed_field *field = bind_check(L, 1, FIELD_TYPE);
    const ed_array *points = bind_check(L, 2, ARRAY_TYPE), *steps = bind_check(L, 3, ARRAY_TYPE);
    BIND_RETURN(L, ARRAY_TYPE, ed_map_steps(field->units.factors, points, steps, &err));
}

int bind_quantity(lua_State *L, int index, const ed_field *field) {
    if (luaL_checkinteger(L, index) > ED_FIRST_ARRAY_PART)
        return bind_int(L, index, 0, ED_FIRST_ARRAY_PART + field->source->array_parts.count) - 1;
    return bind_int(L, index, 0, field->scalar_count) - 1;
}

/* (field, a scalar's volume, x, y, z) */
static int l_sample_volume(lua_State *L) {
    const ed_field *field = bind_check(L, 1, FIELD_TYPE);
    const ed_volume *volume = bind_check_volume(L, 2, field);
    double p[3] = {luaL_checknumber(L, 3), luaL_checknumber(L, 4), luaL_checknumber(L, 5)}, value[3];
    ed_error err;
    if (field->mesh && !ed_mesh_prepare(field->mesh, &err)) bind_raise(L, err.message);
    if (ed_field_sample(field, volume, p, &(ed_cell){0}, value))
        lua_pushnumber(L, *value);
    else
        lua_pushnil(L);
    return 1;
}

/* (field, scalar from 1 or 0 for the velocity, x, y, z, [time]) */
static int l_sample(lua_State *L) {
    const ed_field *field = bind_check(L, 1, FIELD_TYPE);
    int scalar = bind_quantity(L, 2, field), step;
    double p[3] = {luaL_checknumber(L, 3), luaL_checknumber(L, 4), luaL_checknumber(L, 5)},
           sum[3] = {0, 0, 0}, weight;
    bool valid = ed_field_find_time(field, luaL_optnumber(L, 6, field->times[0]), &step, &weight);
    int width = scalar == ED_VELOCITY ? 3 : 1;
    /* The two steps are sampled apart, since blending whole volumes for one point would be slow. */
    for (int side = 0; valid && side < 2; side++) {
        double share = side ? weight : 1 - weight, value[3];
        if (share == 0) continue;
        ed_error err;
        ed_volume *volume = ed_field_volume(field, scalar, field->times[step + side], &err);
        if (!volume) bind_raise(L, err.message);
        valid = ed_field_sample(field, volume, p, &(ed_cell){0}, value);
        ed_release(volume);
        for (int c = 0; valid && c < width; c++) sum[c] += share * value[c];
    }
    if (!valid) lua_pushnil(L);
    for (int c = 0; valid && c < width; c++) lua_pushnumber(L, sum[c]);
    return valid ? width : 1;
}

/* Work on one quantity at one time. */
typedef struct volume_job {
    bind_job base;
    const ed_field *field;
    int scalar;
    double time;
    const ed_volume *given; /* in place of those two */
    ed_array *(*use)(struct volume_job *self, const ed_volume *volume);
    const ed_array *points;
    const ed_lines *lines;
    size_t count;
    uint64_t seed;
    double min_speed, within[6];
    bool capped, bounded;
} volume_job;

static void *volume_work(bind_job *base) {
    volume_job *job = (volume_job *)base;
    if (job->field->mesh && !ed_mesh_prepare(job->field->mesh, &base->err)) return NULL;
    ed_volume *volume =
        job->given ? ed_retain(job->given) : ed_field_volume(job->field, job->scalar, job->time, &base->err);
    ed_array *result = volume ? job->use(job, volume) : NULL;
    ed_release(volume);
    return result;
}

/* (field, a volume or a scalar from 1 or 0 for the velocity, time, ...) */
static volume_job *new_volume_job(lua_State *L, ed_array *(*use)(volume_job *, const ed_volume *)) {
    volume_job *job = bind_job_new(L, sizeof *job, volume_work, ARRAY_TYPE);
    job->field = bind_job_hold(L, &job->base, 1, FIELD_TYPE);
    if (lua_isuserdata(L, 2))
        job->given = bind_job_hold_volume(L, &job->base, 2, job->field);
    else
        job->scalar = bind_quantity(L, 2, job->field);
    job->time = luaL_checknumber(L, 3);
    job->use = use;
    return job;
}

static volume_job *new_velocity_job(lua_State *L, ed_array *(*use)(volume_job *, const ed_volume *)) {
    bind_int(L, 2, 0, 0);
    return new_volume_job(L, use);
}

static ed_array *sample_all(volume_job *job, const ed_volume *volume) {
    return job->lines ? ed_lines_sample(job->lines, job->field, volume, &job->base.err)
                      : ed_field_sample_all(job->field, volume, job->points, &job->base.err);
}

/* (..., points or lines) */
static int l_sample_all(lua_State *L) {
    volume_job *job = new_volume_job(L, sample_all);
    if (luaL_testudata(L, 4, LINES_TYPE))
        job->lines = bind_job_hold(L, &job->base, 4, LINES_TYPE);
    else
        job->points = bind_job_hold(L, &job->base, 4, ARRAY_TYPE);
    luaL_argcheck(L, job->lines || job->points->width == 3, 4, "points need three columns");
    return bind_job_run(L);
}

static ed_array *scatter(volume_job *job, const ed_volume *velocity) {
    return ed_scatter(job->field, velocity, job->count, job->seed, job->min_speed,
                      job->bounded ? job->within : NULL, &job->base.err);
}

/* (..., count, seed, min_speed, { within }) */
static int l_scatter(lua_State *L) {
    volume_job *job = new_velocity_job(L, scatter);
    job->count = (size_t)bind_int(L, 4, 0, INT32_MAX);
    job->seed = (uint64_t)luaL_checkinteger(L, 5);
    job->min_speed = luaL_checknumber(L, 6);
    job->bounded = bind_numbers_field(L, 7, "within", job->within, 6);
    return bind_job_run(L);
}

static ed_array *mask_surface(volume_job *job, const ed_volume *velocity) {
    return job->field->mesh ? ed_mesh_surface(job->field, velocity, job->capped,
                                              job->bounded ? job->within : NULL, &job->base.err)
                            : ed_mask_surface(job->field, velocity, job->capped, &job->base.err);
}

/* (..., { capped, within }) */
static int l_mask_surface(lua_State *L) {
    volume_job *job = new_velocity_job(L, mask_surface);
    job->capped = bind_flag_field(L, 4, "capped");
    job->bounded = bind_numbers_field(L, 4, "within", job->within, 6);
    return bind_job_run(L);
}

static ed_array *outline(volume_job *job, const ed_volume *velocity) {
    return job->field->mesh
               ? ed_mesh_outline(job->field, velocity, job->bounded ? job->within : NULL, &job->base.err)
               : ed_array_new(ED_F64, 0, 3, &job->base.err);
}

/* (..., { within }) */
static int l_outline(lua_State *L) {
    volume_job *job = new_velocity_job(L, outline);
    job->bounded = bind_numbers_field(L, 4, "within", job->within, 6);
    return bind_job_run(L);
}

void bind_field(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"check_dims", l_check_dims},       {"field", l_field},
        {"describe", l_describe},           {"in_parts", l_in_parts},
        {"top_speed", l_top_speed},         {"nodes", l_nodes},
        {"from_ground", l_from_ground},     {"sample", l_sample},
        {"sample_all", l_sample_all},       {"scatter", l_scatter},
        {"mask_surface", l_mask_surface},   {"outline", l_outline},
        {"sample_volume", l_sample_volume}, {NULL, NULL},
    };
    luaL_setfuncs(L, functions, 0);
    bind_type(L, FIELD_TYPE, "Field", (luaL_Reg[]){{NULL, NULL}});
}
