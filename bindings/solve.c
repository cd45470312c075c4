/* solve.c: graphs, groups, neighbours and matching. Each takes a table of arrays and numbers. */
#include "analysis/derive.h"
#include "bind.h"
#include "geometry/neighbours.h"
#include "solve/groups.h"
#include "solve/matching.h"
#include "solve/paths.h"
#include "solve/springs.h"
#include "solve/system.h"

#define SYSTEM_TYPE "eddyline.System"

typedef struct solving {
    bind_job base;
    ed_springs springs;
    ed_matching matching;
    const ed_array *values, *groups;
    size_t count;
    bool each;
    double number;
    int axis;
    ed_search search;
    ed_system *system;
    const ed_array *holds;
    ed_pairs_opts pairs;
} solving;

static const ed_array *array_field(lua_State *L, solving *job, const char *key, bool needed) {
    bool given = lua_getfield(L, 1, key) != LUA_TNIL;
    const ed_array *array = given || needed ? bind_job_hold(L, &job->base, -1, ARRAY_TYPE) : NULL;
    lua_pop(L, 1);
    return array;
}

static solving *begin(lua_State *L, void *(*work)(bind_job *), const char *result_type) {
    luaL_checktype(L, 1, LUA_TTABLE);
    return bind_job_new(L, sizeof(solving), work, result_type);
}

static solving *begin_graph(lua_State *L, void *(*work)(bind_job *), const char *result_type) {
    solving *job = begin(L, work, result_type);
    job->springs.edges.nodes = (size_t)ED_MAX(bind_int_field(L, 1, "nodes"), 0);
    job->springs.edges.from = array_field(L, job, "from", true);
    job->springs.edges.to = array_field(L, job, "to", true);
    job->springs.edges.weights = array_field(L, job, "weights", true);
    job->springs.job = &job->base.job;
    return job;
}

BIND_WORK(solving, least_squares, ed_least_squares(&job->springs, err))
BIND_WORK(solving, stress_layout, ed_stress_layout(&job->springs, err))
BIND_WORK(solving, distances, ed_graph_distances(&job->springs.edges, job->values, job->each, err))
BIND_WORK(solving, divergences, ed_divergences(job->values, err))
BIND_WORK(solving, match, ed_match(job->matching, err))
BIND_WORK(solving, pairs, ed_pairs_within(&job->pairs, err))

BIND_WORK(solving, distinct, ed_distinct(job->values, err))
BIND_WORK(solving, pieces, ed_pieces(&job->springs.edges, err))
BIND_WORK(solving, quotient, ed_quotient(&job->springs.edges, job->groups, job->count, err))
BIND_WORK(solving, signatures, ed_signatures(&job->springs.edges, job->groups, job->count, err))
BIND_WORK(solving, entropies,
          ed_entropy_by_group(job->values, job->groups, job->count, job->number, job->axis, err))
BIND_WORK(solving, system, ed_system_new(&job->springs.edges, err))
BIND_WORK(solving, solve, ed_system_solve(job->system, job->holds, job->values, err))
BIND_WORK(solving, neighbours, ed_neighbours(&job->search, err))
BIND_WORK(solving, near_groups, ed_near_groups(&job->search, err))

static solving *with_groups(lua_State *L, solving *job) {
    job->groups = array_field(L, job, "groups", true);
    job->count = (size_t)ED_MAX(bind_int_field(L, 1, "count"), 0);
    return job;
}

static int l_distinct(lua_State *L) {
    solving *job = begin(L, distinct_work, BUNDLE_TYPE);
    job->values = array_field(L, job, "rows", true);
    return bind_job_run(L);
}

static int l_pieces(lua_State *L) {
    begin_graph(L, pieces_work, ARRAY_TYPE);
    return bind_job_run(L);
}

static int l_system(lua_State *L) {
    begin_graph(L, system_work, SYSTEM_TYPE);
    return bind_job_run(L);
}

static int l_solve(lua_State *L) {
    lua_settop(L, 3);
    solving *job = bind_job_new(L, sizeof *job, solve_work, BUNDLE_TYPE);
    job->system = bind_job_hold(L, &job->base, 1, SYSTEM_TYPE);
    job->holds = bind_job_hold(L, &job->base, 2, ARRAY_TYPE);
    job->values = bind_job_hold(L, &job->base, 3, ARRAY_TYPE);
    return bind_job_run(L);
}

static int l_quotient(lua_State *L) {
    with_groups(L, begin_graph(L, quotient_work, ARRAY_TYPE));
    return bind_job_run(L);
}

static int l_signatures(lua_State *L) {
    with_groups(L, begin_graph(L, signatures_work, ARRAY_TYPE));
    return bind_job_run(L);
}

static int l_entropies(lua_State *L) {
    solving *job = with_groups(L, begin(L, entropies_work, ARRAY_TYPE));
    job->values = array_field(L, job, "vectors", true);
    job->number = bind_number_field(L, 1, "rms");
    job->axis = ED_CLAMP(bind_int_field(L, 1, "flat"), 0, 3) - 1;
    return bind_job_run(L);
}

static int search(lua_State *L, solving *job) {
    job->search.points = array_field(L, job, "points", true);
    job->search.queries = array_field(L, job, "queries", true);
    job->search.groups = array_field(L, job, "groups", false);
    job->search.query_groups = array_field(L, job, "query_groups", false);
    job->search.count = (size_t)ED_MAX(bind_int_field(L, 1, "count"), 0);
    job->search.radius = bind_number_field(L, 1, "radius");
    return bind_job_run(L);
}

static int l_neighbours(lua_State *L) { return search(L, begin(L, neighbours_work, BUNDLE_TYPE)); }
static int l_near_groups(lua_State *L) { return search(L, begin(L, near_groups_work, ARRAY_TYPE)); }

static int l_least_squares(lua_State *L) {
    solving *job = begin_graph(L, least_squares_work, ARRAY_TYPE);
    job->springs.lengths = array_field(L, job, "lengths", true);
    return bind_job_run(L);
}

static int l_stress_layout(lua_State *L) {
    solving *job = begin_graph(L, stress_layout_work, BUNDLE_TYPE);
    job->springs.lengths = array_field(L, job, "lengths", true);
    job->springs.start = array_field(L, job, "start", true);
    job->springs.holds = array_field(L, job, "holds", false);
    job->springs.iterations = ED_MAX(bind_int_field(L, 1, "iterations"), 0);
    return bind_job_run(L);
}

static int l_distances(lua_State *L) {
    solving *job = begin_graph(L, distances_work, ARRAY_TYPE);
    job->values = array_field(L, job, "sources", true);
    job->each = bind_int_field(L, 1, "each") != 0;
    return bind_job_run(L);
}

static int l_divergences(lua_State *L) {
    solving *job = begin(L, divergences_work, ARRAY_TYPE);
    job->values = array_field(L, job, "counts", true);
    return bind_job_run(L);
}

static int l_match(lua_State *L) {
    solving *job = begin(L, match_work, ARRAY_TYPE);
    job->matching.costs = array_field(L, job, "costs", true);
    job->matching.rows = array_field(L, job, "rows", true);
    job->matching.columns = array_field(L, job, "columns", true);
    job->matching.levels = array_field(L, job, "levels", false);
    job->matching.stumble = bind_number_field(L, 1, "stumble");
    return bind_job_run(L);
}

static int l_pairs(lua_State *L) {
    solving *job = begin(L, pairs_work, ARRAY_TYPE);
    job->pairs.values = array_field(L, job, "values", true);
    job->pairs.reaches = array_field(L, job, "reaches", true);
    job->pairs.groups = array_field(L, job, "groups", true);
    job->pairs.each = (size_t)ED_MAX(bind_int_field(L, 1, "each"), 0);
    job->pairs.most = (size_t)ED_MAX(bind_int_field(L, 1, "most"), 0);
    return bind_job_run(L);
}

void bind_solve(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"least_squares", l_least_squares},
        {"stress_layout", l_stress_layout},
        {"distances", l_distances},
        {"divergences", l_divergences},
        {"match", l_match},
        {"pairs_within", l_pairs},
        {"distinct", l_distinct},
        {"system", l_system},
        {"solve", l_solve},
        {"pieces", l_pieces},
        {"quotient", l_quotient},
        {"signatures", l_signatures},
        {"entropies", l_entropies},
        {"neighbours", l_neighbours},
        {"near_groups", l_near_groups},
        {NULL, NULL},
    };
    bind_type(L, SYSTEM_TYPE, "System", (const luaL_Reg[]){{NULL, NULL}});
    luaL_newlib(L, functions);
    lua_setfield(L, -2, "solve");
}
