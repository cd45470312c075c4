/* analysis.c: volumes of one quantity, and what is found in them. Most of these take (field, volume,
 * options). */
#include "analysis/derive.h"
#include "analysis/jacobian.h"
#include "analysis/topology.h"
#include "bind.h"
#include "field/nodal.h"
#include "geometry/isosurface.h"
#include "geometry/regions.h"
#include "geometry/surface.h"
#include "trace/advect.h"

#define NODE_GRADIENTS_TYPE "eddyline.NodeGradients"

typedef struct analysis {
    bind_job base;
    const ed_field *field, *seeds;
    const ed_volume *volume;
    const ed_node_gradients *gradients;
    const ed_array *points, *more;
    int choice, last;
    double level;
    bool diagonal;
    ed_selection selection;
    ed_topology_opts topology;
    ed_advect_opts advection;
    ed_losses losses;
} analysis;

/* With a `width`, the second argument is a volume of the field that has it, and the third the options. */
static analysis *begin(lua_State *L, void *(*work)(bind_job *), const char *result_type, size_t width,
                       bool needs_grid) {
    lua_settop(L, 4);
    analysis *job = bind_job_new(L, sizeof *job, work, result_type);
    job->field = bind_job_hold(L, &job->base, 1, FIELD_TYPE);
    luaL_argcheck(L, !needs_grid || !job->field->mesh, 1, "a grid is needed");
    if (width) job->volume = bind_job_hold_volume(L, &job->base, 2, job->field);
    luaL_argcheck(L, !width || job->volume->width == width, 2, "another quantity is needed");
    return job;
}

BIND_WORK(analysis, volume, ed_field_volume(job->field, job->choice, job->level, err))
BIND_WORK(analysis, derive, ed_derive(job->field, job->volume, (ed_derived)job->choice, err))
BIND_WORK(analysis, gradients, ed_mesh_gradients(job->field, job->volume, err))
BIND_WORK(analysis, jacobian, ed_jacobian(job->field, job->volume, job->gradients, job->points, err))
BIND_WORK(analysis, entropy, ed_entropy(job->field, job->volume, job->choice, job->level, err))
BIND_WORK(analysis, squares, ed_layer_squares(job->field, job->volume, err))
BIND_WORK(analysis, isosurface,
          (job->field->flat_axis < 0 ? ed_isosurface : ed_contours)(job->field, job->volume, job->level, err))
BIND_WORK(analysis, regions, ed_regions(job->selection, job->diagonal, (size_t)job->choice, err))
BIND_WORK(analysis, distance, ed_distance_to(job->selection, err))
BIND_WORK(analysis, critical_points, ed_critical_points(job->field, job->volume, job->topology, err))
BIND_WORK(analysis, tracks, ed_feature_tracks(job->field, job->choice, job->last, job->topology, err))
BIND_WORK(analysis, cores, ed_vortex_cores(job->field, job->volume, &base->job, err))
BIND_WORK(analysis, ftle, ed_ftle(job->field, job->seeds, job->advection, err))
BIND_WORK(analysis, advect, ed_advect(job->field, job->points, job->more, job->advection, err))

/* (field, scalar from 1 or 0 for the velocity, time) */
static int l_volume(lua_State *L) {
    analysis *job = begin(L, volume_work, VOLUME_TYPE, 0, false);
    job->choice = bind_quantity(L, 2, job->field);
    job->level = luaL_checknumber(L, 3);
    return bind_job_run(L);
}

static int l_volume_to_array(lua_State *L) {
    const ed_field *field = bind_check(L, 1, FIELD_TYPE);
    const ed_volume *volume = bind_check_volume(L, 2, field);
    BIND_RETURN(L, ARRAY_TYPE, ed_volume_to_array(field, volume, &err));
}

/* (field, values, whether they are vectors) */
static int l_volume_from_array(lua_State *L) {
    const ed_field *field = bind_check(L, 1, FIELD_TYPE);
    const ed_array *values = bind_check(L, 2, ARRAY_TYPE);
    size_t width = lua_toboolean(L, 3) ? 3 : 1;
    BIND_RETURN(L, VOLUME_TYPE, ed_volume_from_array(field, values, width, &err));
}

/* (field, velocity, name) */
static int l_derive(lua_State *L) {
    begin(L, derive_work, VOLUME_TYPE, 3, false)->choice = luaL_checkoption(L, 3, NULL, ed_derived_names);
    return bind_job_run(L);
}

/* (mesh, velocity) */
static int l_node_gradients(lua_State *L) {
    begin(L, gradients_work, NODE_GRADIENTS_TYPE, 3, false);
    return bind_job_run(L);
}

/* (field, velocity, points, [a mesh's node gradients]) */
static int l_jacobian(lua_State *L) {
    analysis *job = begin(L, jacobian_work, ARRAY_TYPE, 3, false);
    job->points = bind_job_hold(L, &job->base, 3, ARRAY_TYPE);
    if (!lua_isnil(L, 4)) job->gradients = bind_job_hold(L, &job->base, 4, NODE_GRADIENTS_TYPE);
    return bind_job_run(L);
}

/* (field, velocity) */
static int l_layer_squares(lua_State *L) {
    begin(L, squares_work, ARRAY_TYPE, 3, true);
    return bind_job_run(L);
}

/* (field, velocity, radius, the speed's mean square) */
static int l_entropy(lua_State *L) {
    analysis *job = begin(L, entropy_work, VOLUME_TYPE, 3, true);
    job->choice = bind_int(L, 3, 1, ED_MOST_RADIUS);
    job->level = luaL_checknumber(L, 4);
    return bind_job_run(L);
}

/* (field, scalar, level) gives points, and then triangles or the sizes of lines */
static int l_isosurface(lua_State *L) {
    begin(L, isosurface_work, BUNDLE_TYPE, 1, true)->level = bind_finite(L, 3);
    return bind_job_run(L);
}

static analysis *begin_selection(lua_State *L, void *(*work)(bind_job *), const char *result_type) {
    analysis *job = begin(L, work, result_type, 1, true);
    job->selection = (ed_selection){job->field, job->volume, bind_number_field(L, 3, "above"),
                                    bind_number_field(L, 3, "below")};
    return job;
}

static int l_regions(lua_State *L) {
    analysis *job = begin_selection(L, regions_work, BUNDLE_TYPE);
    job->diagonal = bind_flag_field(L, 3, "diagonal");
    job->choice = ED_MAX(bind_int_field(L, 3, "min_nodes"), 0);
    return bind_job_run(L);
}

static int l_distance(lua_State *L) {
    begin_selection(L, distance_work, VOLUME_TYPE);
    return bind_job_run(L);
}

/* Without a volume, it reads slabs of so many `layers`. */
static int l_critical_points(lua_State *L) {
    analysis *job = begin(L, critical_points_work, ARRAY_TYPE, lua_isnil(L, 2) ? 0 : 3, true);
    job->topology = (ed_topology_opts){.tolerance = bind_number_field(L, 3, "tolerance"),
                                       .scales = bind_flag_field(L, 3, "scale"),
                                       .time = bind_number_field(L, 3, "time"),
                                       .top_speed = bind_number_field(L, 3, "top_speed"),
                                       .layers = ED_MAX(bind_int_field(L, 3, "layers"), 1),
                                       .job = &job->base.job};
    return bind_job_run(L);
}

/* (field, first step, last step, tolerance) */
static int l_tracks(lua_State *L) {
    analysis *job = begin(L, tracks_work, ARRAY_TYPE, 0, true);
    job->choice = bind_int(L, 2, 1, job->field->steps) - 1;
    job->last = bind_int(L, 3, job->choice + 1, job->field->steps) - 1;
    job->topology = (ed_topology_opts){.tolerance = bind_finite(L, 4), .job = &job->base.job};
    return bind_job_run(L);
}

static int l_cores(lua_State *L) {
    luaL_argcheck(L, begin(L, cores_work, ARRAY_TYPE, 3, true)->field->flat_axis < 0, 1,
                  "a 3D field is needed");
    return bind_job_run(L);
}

static void push_losses(lua_State *L, const bind_job *job) {
    const ed_losses *losses = &((const analysis *)job)->losses;
    lua_newtable(L);
    bind_set_integer(L, "gap_count", losses->gaps.count);
    bind_set_number(L, "gap_time", losses->gaps.earliest);
    bind_set_number(L, "early_share", losses->early_share);
    bind_set_number(L, "early_elapsed", losses->early_elapsed);
}

static analysis *begin_advection(lua_State *L, void *(*work)(bind_job *), const char *result_type) {
    analysis *job = begin(L, work, result_type, 0, false);
    job->advection = (ed_advect_opts){bind_number_field(L, 3, "start"),
                                      bind_number_field(L, 3, "duration"),
                                      bind_number_field(L, 3, "step"),
                                      false,
                                      &job->base.job,
                                      &job->losses};
    job->base.push_more = push_losses;
    return job;
}

/* (field, the grid of seeds, options) */
static int l_ftle(lua_State *L) {
    analysis *job = begin_advection(L, ftle_work, VOLUME_TYPE);
    job->seeds = bind_job_hold(L, &job->base, 2, FIELD_TYPE);
    luaL_argcheck(L, !job->seeds->mesh, 2, "a grid is needed");
    return bind_job_run(L);
}

/* (field, points, options, [the time of each]) */
static int l_advect(lua_State *L) {
    analysis *job = begin_advection(L, advect_work, ARRAY_TYPE);
    job->points = bind_job_hold(L, &job->base, 2, ARRAY_TYPE);
    if (!lua_isnil(L, 4)) job->more = bind_job_hold(L, &job->base, 4, ARRAY_TYPE);
    return bind_job_run(L);
}

/* (points, triangles) */
static int l_survey_surface(lua_State *L) {
    const ed_array *points = bind_check(L, 1, ARRAY_TYPE), *triangles = bind_check(L, 2, ARRAY_TYPE);
    ed_error err;
    void **owner = bind_new(L, BUNDLE_TYPE);
    bind_result(L, *owner = ed_surface_survey(points, triangles, &err), &err);
    return bind_unbundle(L);
}

void bind_analysis(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"volume", l_volume},
        {"volume_to_array", l_volume_to_array},
        {"volume_from_array", l_volume_from_array},
        {"derive", l_derive},
        {"node_gradients", l_node_gradients},
        {"jacobian", l_jacobian},
        {"entropy", l_entropy},
        {"layer_squares", l_layer_squares},
        {"isosurface", l_isosurface},
        {"regions", l_regions},
        {"distance", l_distance},
        {"critical_points", l_critical_points},
        {"tracks", l_tracks},
        {"cores", l_cores},
        {"ftle", l_ftle},
        {"advect", l_advect},
        {"survey_surface", l_survey_surface},
        {NULL, NULL},
    };
    luaL_setfuncs(L, functions, 0);
    bind_type(L, VOLUME_TYPE, "Volume", (luaL_Reg[]){{NULL, NULL}});
    bind_type(L, NODE_GRADIENTS_TYPE, "NodeGradients", (luaL_Reg[]){{NULL, NULL}});
    bind_type(L, BUNDLE_TYPE, "Bundle", (luaL_Reg[]){{NULL, NULL}});
    bind_set_names(L, "derived_names", ed_derived_names);
    bind_set_names(L, "point_types", ed_point_type_names);
}
