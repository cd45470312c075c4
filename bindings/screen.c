/* screen.c: what lines and volumes cover of a picture, and how much it tells of them. */
#include "bind.h"
#include "geometry/footprints.h"
#include "geometry/rays.h"
#include "trace/views.h"

typedef struct screen_job {
    bind_job base;
    const ed_lines *lines;
    ed_footprint_opts opts;
    ed_thinning thinning;
    ed_rays rays;
    ed_view_opts views;
} screen_job;

BIND_WORK(screen_job, footprints, ed_footprints(job->lines, &job->opts, err))

/* (lines, options) */
static int l_footprints(lua_State *L) {
    luaL_checktype(L, 2, LUA_TTABLE);
    screen_job *job = bind_job_new(L, sizeof *job, footprints_work, BUNDLE_TYPE);
    job->lines = bind_job_hold(L, &job->base, 1, LINES_TYPE);
    job->opts = (ed_footprint_opts){
        .near = bind_number_field(L, 2, "near"),
        .radius = bind_number_field(L, 2, "radius"),
        .max_radius = bind_number_field(L, 2, "max_radius"),
        .margin = bind_number_field(L, 2, "margin"),
        .columns = bind_int_field(L, 2, "columns"),
        .rows = bind_int_field(L, 2, "rows"),
        .job = &job->base.job,
    };
    for (int row = 0; row < 3; row++)
        bind_numbers_field(L, 2, (const char *[]){"x", "y", "w"}[row], job->opts.matrix[row], 4);
    bind_numbers_field(L, 2, "origin", job->opts.origin, 3);
    return bind_job_run(L);
}

BIND_WORK(screen_job, thin, ed_thin(job->thinning, err))

/* (cells, sizes, worth, weights, keep) */
static int l_thin(lua_State *L) {
    size_t keep = (size_t)bind_int(L, 5, 0, INT32_MAX);
    screen_job *job = bind_job_new(L, sizeof *job, thin_work, BUNDLE_TYPE);
    const ed_array *arrays[4];
    for (int i = 0; i < 4; i++) arrays[i] = bind_job_hold(L, &job->base, i + 1, ARRAY_TYPE);
    job->thinning = (ed_thinning){arrays[0], arrays[1], arrays[2], arrays[3], keep, &job->base.job};
    return bind_job_run(L);
}

BIND_WORK(screen_job, pierce, ed_pierce(job->rays, err))

/* (filled, nx, ny, nz, origins, directions, [shares]) */
static int l_pierce(lua_State *L) {
    lua_settop(L, 7);
    screen_job *job = bind_job_new(L, sizeof *job, pierce_work, ARRAY_TYPE);
    job->rays.filled = bind_job_hold(L, &job->base, 1, ARRAY_TYPE);
    for (int a = 0; a < 3; a++) job->rays.dims[a] = bind_int(L, 2 + a, 1, INT32_MAX);
    job->rays.origins = bind_job_hold(L, &job->base, 5, ARRAY_TYPE);
    job->rays.directions = bind_job_hold(L, &job->base, 6, ARRAY_TYPE);
    if (!lua_isnil(L, 7)) job->rays.shares = bind_job_hold(L, &job->base, 7, ARRAY_TYPE);
    return bind_job_run(L);
}

BIND_WORK(screen_job, views, ed_score_views(job->lines, &job->views, err))

/* (lines, groups, cameras, options) */
static int l_score_views(lua_State *L) {
    luaL_checktype(L, 4, LUA_TTABLE);
    screen_job *job = bind_job_new(L, sizeof *job, views_work, ARRAY_TYPE);
    job->lines = bind_job_hold(L, &job->base, 1, LINES_TYPE);
    job->views.groups = bind_job_hold(L, &job->base, 2, ARRAY_TYPE);
    job->views.cameras = bind_job_hold(L, &job->base, 3, ARRAY_TYPE);
    job->views.fov_degrees = bind_number_field(L, 4, "fov_degrees");
    job->views.aspect = bind_number_field(L, 4, "aspect");
    job->views.job = &job->base.job;
    bind_numbers_field(L, 4, "stretch", job->views.stretch, 3);
    return bind_job_run(L);
}

void bind_screen(lua_State *L) {
    luaL_setfuncs(L,
                  (luaL_Reg[]){{"footprints", l_footprints},
                               {"thin", l_thin},
                               {"pierce", l_pierce},
                               {"score_views", l_score_views},
                               {NULL, NULL}},
                  0);
}
