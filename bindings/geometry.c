/* geometry.c: sets of points, splines, decimation and routes. Each takes arrays, and gives one. */
#include "bind.h"
#include "geometry/blend.h"
#include "geometry/points.h"
#include "geometry/spline.h"
#include "geometry/surface.h"
#include "solve/route.h"

typedef struct geometry {
    bind_job base;
    const ed_array *in[3];
    double number;
} geometry;

/* Takes `count` arrays, and then optionally a number. */
static int run(lua_State *L, void *(*work)(bind_job *), int count) {
    double number = lua_isnoneornil(L, count + 1) ? 0 : bind_finite(L, count + 1);
    lua_settop(L, count);
    geometry *job = bind_job_new(L, sizeof *job, work, ARRAY_TYPE);
    for (int i = 0; i < count; i++) job->in[i] = bind_job_hold(L, &job->base, i + 1, ARRAY_TYPE);
    job->number = number;
    return bind_job_run(L);
}

#define BINDING(name, count, result)                                                                         \
    BIND_WORK(geometry, name, result)                                                                        \
    static int l_##name(lua_State *L) { return run(L, name##_work, count); }

BINDING(blend, 3, ed_blend(job->in[0], job->in[1], job->in[2], err))
BINDING(smooth, 3, ed_smooth(job->in[0], job->in[1], job->in[2], err))
BINDING(cells, 2, ed_cells(job->in[0], job->in[1], err))
BINDING(spread, 1, ed_spread(job->in[0], job->number, err))
BINDING(spanning_tree, 1, ed_spanning_tree(job->in[0], err))
BINDING(spline, 3, ed_spline(job->in[0], job->in[1], job->in[2], err))
BINDING(decimate, 2, ed_decimate(job->in[0], job->in[1], (size_t)ED_CLAMP(job->number, 0, INT32_MAX), err))
BINDING(route, 1, ed_route(job->in[0], err))

void bind_geometry(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"blend", l_blend},
        {"smooth", l_smooth},
        {"cells", l_cells},
        {"spread", l_spread},
        {"spanning_tree", l_spanning_tree},
        {"spline", l_spline},
        {"decimate", l_decimate},
        {"route", l_route},
        {NULL, NULL},
    };
    luaL_setfuncs(L, functions, 0);
}
