/* measure.c: integrals along lines and over planes, and the parts of a file's arrays that can be measured. */
#include "analysis/integrals.h"
#include "bind.h"
#include "io/cf/quantity.h"

typedef struct measuring {
    bind_job base;
    const ed_field *field;
    const ed_volume *velocity;
    const ed_array *points;
    ed_ground ground;
    ed_plane plane;
} measuring;

BIND_WORK(measuring, line_integrals,
          ed_line_integrals(job->field, job->velocity, &job->ground, job->points, &base->job, err))
BIND_WORK(measuring, plane_flux,
          ed_plane_flux(job->field, job->velocity, &job->ground, job->plane, &base->job, err))
BIND_WORK(measuring, line_crossings,
          job->field->mesh && !ed_mesh_prepare(job->field->mesh, err)
              ? NULL
              : ed_line_crossings(job->field, job->points, err))

static void check_vector(lua_State *L, int table, const char *key, double out[3]) {
    luaL_argcheck(L, bind_numbers_field(L, table, key, out, 3), table, "a vector is missing");
}

/* (field, velocity or nil, { length, speed }, ...) */
static measuring *begin(lua_State *L, void *(*work)(bind_job *)) {
    lua_settop(L, 4);
    measuring *job = bind_job_new(L, sizeof *job, work, ARRAY_TYPE);
    job->field = bind_job_hold(L, &job->base, 1, FIELD_TYPE);
    if (!lua_isnil(L, 2)) {
        job->velocity = bind_job_hold_volume(L, &job->base, 2, job->field);
        luaL_argcheck(L, job->velocity->width == 3, 2, "a velocity is needed");
    }
    check_vector(L, 3, "length", job->ground.length);
    check_vector(L, 3, "speed", job->ground.speed);
    return job;
}

/* (..., points) */
static int l_line_integrals(lua_State *L) {
    measuring *job = begin(L, line_integrals_work);
    job->points = bind_job_hold(L, &job->base, 4, ARRAY_TYPE);
    return bind_job_run(L);
}

/* (..., { normal, through }) */
static int l_plane_flux(lua_State *L) {
    measuring *job = begin(L, plane_flux_work);
    luaL_argcheck(L, job->velocity, 2, "a velocity is needed");
    check_vector(L, 4, "normal", job->plane.normal);
    check_vector(L, 4, "through", job->plane.through);
    return bind_job_run(L);
}

/* (field, two points) */
static int l_line_crossings(lua_State *L) {
    lua_settop(L, 2);
    measuring *job = bind_job_new(L, sizeof *job, line_crossings_work, ARRAY_TYPE);
    job->field = bind_job_hold(L, &job->base, 1, FIELD_TYPE);
    job->points = bind_job_hold(L, &job->base, 2, ARRAY_TYPE);
    return bind_job_run(L);
}

/* (field) gives the metres in a unit of each axis, or 0; the metres a second in a unit of velocity, or 0; and
 * whether z is in other units than x and y. */
static int l_unit_sizes(lua_State *L) {
    const ed_units *units = &((const ed_field *)bind_check(L, 1, FIELD_TYPE))->units;
    double metres[3];
    for (int a = 0; a < 3; a++)
        metres[a] = units->geographic && a < 2 ? ED_METRES_PER_DEGREE : ed_metres_in(units->axis_units[a]);
    bind_push_numbers(L, metres, 3);
    lua_pushnumber(L, ed_speed_in(units->velocity));
    lua_pushboolean(L, units->levels);
    return 3;
}

/* (field) */
static int l_array_parts(lua_State *L) {
    ed_array_parts list = ((const ed_field *)bind_check(L, 1, FIELD_TYPE))->source->array_parts;
    lua_createtable(L, list.count, 0);
    for (int i = 0; i < list.count; i++) {
        lua_newtable(L);
        lua_pushstring(L, list.part[i].array);
        lua_setfield(L, -2, "array");
        lua_pushstring(L, list.part[i].units);
        lua_setfield(L, -2, "unit");
        bind_set_integer(L, "components", list.part[i].components);
        bind_set_integer(L, "component", list.part[i].component + 1);
        bind_set_integer(L, "index", ED_FIRST_ARRAY_PART + i + 1);
        lua_rawseti(L, -2, i + 1);
    }
    return 1;
}

void bind_measure(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"line_integrals", l_line_integrals}, {"plane_flux", l_plane_flux},
        {"line_crossings", l_line_crossings}, {"unit_sizes", l_unit_sizes},
        {"array_parts", l_array_parts},       {NULL, NULL},
    };
    luaL_setfuncs(L, functions, 0);
}
