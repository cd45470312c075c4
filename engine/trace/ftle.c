/* ftle.c: the flow map's gradient comes from the particles of neighbouring nodes, so no ridge slips between
 * two of them (Haller, "Distinguished material surfaces and coherent structures in three-dimensional fluid
 * flows"). */
#include "base/pool.h"
#include "trace/advect.h"

#include <stdlib.h>
#include <string.h>

typedef struct stretching {
    ed_swarm swarm;
    const ed_field *seeds;
    ed_lattice grid;
    ed_metric metric;
    float (*earlier)[3]; /* the positions after the leg before */
    double elapsed;      /* by then */
    float *out;          /* infinite until it is known */
    atomic_bool any_lost;
    atomic_size_t settled; /* the values so far, without the invalid ones */
    double early_time;     /* the sum of the times of those that were settled early */
    bool final;
} stretching;

typedef struct neighbor {
    size_t node;
    double at; /* along the index, going on past the seam */
} neighbor;

/* Those along an index that are not lost; returns how many they are. */
static int living_sides(const stretching *all, size_t node, const int place[3], int index, bool now,
                        neighbor sides[2]) {
    int count = 0;
    for (int side = -1; side <= 1; side += 2) {
        int i = ed_lattice_reach(&all->grid, index, place[index] + side);
        size_t other = node + (size_t)(i - place[index]) * ed_lattice_stride(&all->grid, index);
        if (i >= 0 && !isnan(now ? all->swarm.particles[other].position[0] : all->earlier[other][0]))
            sides[count++] =
                (neighbor){other, all->grid.at[index][i] + (i == place[index] + side ? 0 : 360 * side)};
    }
    return count;
}

/* A local position in true lengths: on the globe, a point of the sphere and a height. */
static void embed(const stretching *all, const float local[3], double out[4]) {
    const ed_space *space = &all->swarm.field->space;
    const ed_leg *leg = &all->swarm.leg;
    for (int a = 0; a < 3; a++) out[a + 1] = local[a] * space->unit / space->stretch[a] / all->metric.rate[a];
    out[0] = 0;
    if (all->metric.horizontal) out[3] = 0;
    if (!all->metric.sphere) return;
    double east = (double)leg->longitude * local[0],
           north = leg->flow.latitude[0] + (double)leg->flow.latitude[1] * local[1];
    double radius = 1 / (all->metric.rate[1] * ED_RADIANS);
    out[0] = radius * cos(north) * cos(east);
    out[1] = radius * cos(north) * sin(east);
    out[2] = radius * sin(north);
}

/* What has become of a unit of length along an index. False if the node has no neighbour left there. */
static bool stretch_along(const stretching *all, size_t node, const int place[3], int index, double out[4]) {
    neighbor sides[2];
    int count = living_sides(all, node, place, index, false, sides), a = all->grid.axis[index];
    double start[3], away[2] = {1, 1}, weights[2], ends[2][4], other[4], before[4] = {0, 0, 0, 0}, length = 0;
    float local[3];
    ed_field_node(all->seeds, node, start);
    for (int i = 0; i < 3; i++) local[i] = ed_space_local(&all->swarm.field->space, i, start[i]);
    embed(all, local, ends[0]);
    embed(all, all->earlier[node], ends[1]);
    for (int k = 0; k < count; k++) away[k] = sides[k].at - start[a];
    weights[0] = 1 / away[0];
    if (count == 2) ed_parabola_weights(away[0], away[1], weights);
    for (int k = 0; k < count; k++) {
        local[a] = ed_space_local(&all->swarm.field->space, a, sides[k].at);
        embed(all, local, other);
        for (int c = 0; c < 4; c++) before[c] += weights[k] * (other[c] - ends[0][c]);
        embed(all, all->earlier[sides[k].node], other);
        for (int c = 0; c < 4; c++) out[c] += weights[k] * (other[c] - ends[1][c]);
    }
    for (int c = 0; c < 4; c++) length += before[c] * before[c];
    for (int c = 0; c < 4; c++) out[c] /= sqrt(length);
    return count > 0;
}

/* Turns the flow map's gradient from coordinates to lengths on the ground, at both of its ends. */
static void apply_map(const stretching *all, size_t node, double gradient[3][4]) {
    float before[ED_MAP_TERMS], after[ED_MAP_TERMS];
    double start[3], *along[3];
    ed_field_node(all->seeds, node, start);
    ed_map_terms(&all->metric.map, start[0], start[1], before);
    ed_map_terms(&all->swarm.leg.flow.map, all->earlier[node][0], all->earlier[node][1], after);
    for (int index = 0; index < 3; index++) {
        along[all->grid.axis[index]] = gradient[index];
        ed_map_to_ground(after, &gradient[index][1], &gradient[index][2]);
    }
    for (int c = 1; c < 4; c++) ed_map_slopes(before, &along[0][c], &along[1][c]);
}

static float exponent_at(const stretching *all, size_t node, const int place[3]) {
    double map[3][4] = {{0}}, strain[3][3] = {{0}};
    if (all->elapsed == 0 || isnan(all->earlier[node][0])) return NAN;
    for (int index = 0; index < 3; index++)
        if (all->grid.size[index] > 1 && !(index == 2 && all->metric.horizontal) &&
            !stretch_along(all, node, place, index, map[index]))
            return NAN;
    if (all->metric.map.terms) apply_map(all, node, map);
    for (int k = 0; k < 36; k++) strain[k / 12][k / 4 % 3] += map[k / 12][k % 4] * map[k / 4 % 3][k % 4];
    /* Particles that have run together are as near as floats can tell. */
    return (float)(log(fmax(ed_symmetric_eigenvalue(strain, 0), 1e-12)) / (2 * all->elapsed));
}

static void settle_nodes(void *context, size_t begin, size_t end) {
    stretching *all = context;
    size_t settled = 0;
    for (size_t node = begin; node < end; node++) {
        if (!isinf(all->out[node])) continue;
        int place[3];
        neighbor sides[2];
        ed_lattice_place(&all->grid, node, place);
        bool goes_on = !all->final && !isnan(all->swarm.particles[node].position[0]);
        for (int index = 0; goes_on && index < 3; index++)
            goes_on = all->grid.size[index] == 1 || living_sides(all, node, place, index, true, sides) > 0;
        if (!goes_on) all->out[node] = exponent_at(all, node, place);
        settled += isfinite(all->out[node]) ? 1 : 0;
    }
    atomic_fetch_add(&all->settled, settled);
}

static void find_losses(void *context, size_t begin, size_t end) {
    stretching *all = context;
    bool lost = false;
    for (size_t i = begin; i < end; i++)
        lost |= isnan(all->swarm.particles[i].position[0]) && !isnan(all->earlier[i][0]);
    if (lost) atomic_store(&all->any_lost, true);
}

static void remember(void *context, size_t begin, size_t end) {
    const stretching *all = context;
    for (size_t i = begin; i < end; i++)
        memcpy(all->earlier[i], all->swarm.particles[i].position, sizeof *all->earlier);
}

static void watch(void *context, double elapsed) {
    stretching *all = context;
    ed_parallel_for(all->swarm.count, 65536, find_losses, all);
    size_t before = all->settled;
    if (atomic_exchange(&all->any_lost, false)) ed_parallel_for(all->swarm.count, 4096, settle_nodes, all);
    all->early_time += (double)(all->settled - before) * all->elapsed;
    ed_parallel_for(all->swarm.count, 65536, remember, all);
    all->elapsed = elapsed;
}

ed_volume *ed_ftle(const ed_field *field, const ed_field *seeds, ed_advect_opts opts, ed_error *err) {
    stretching all = {.seeds = seeds, .grid = ed_field_lattice(seeds), .metric = ed_field_metric(field)};
    ed_volume *exponents = ed_swarm_begin(&all.swarm, field, seeds->nodes, opts, err) &&
                                   (all.earlier = ed_alloc(seeds->nodes, sizeof *all.earlier, err))
                               ? ed_volume_new(seeds, 1, err)
                               : NULL;
    for (size_t node = 0; exponents && node < seeds->nodes; node++) {
        double p[3];
        ed_field_node(seeds, node, p);
        all.swarm.particles[node] = ed_particle_at(field, p);
        memcpy(all.earlier[node], all.swarm.particles[node].position, sizeof *all.earlier);
        exponents->values[node] = INFINITY;
    }
    all.out = exponents ? exponents->values : NULL;
    all.swarm.watch = watch;
    all.swarm.context = &all;
    all.final = exponents && ed_swarm_fly(&all.swarm, err);
    size_t early = all.settled;
    if (all.final) ed_parallel_for(seeds->nodes, 4096, settle_nodes, &all);
    if (opts.losses && early > 0) {
        opts.losses->early_share = (double)early / (double)all.settled;
        opts.losses->early_elapsed = all.early_time / (double)early;
    }
    free(all.swarm.particles);
    free(all.earlier);
    return ed_volume_finish(seeds, exponents, all.final);
}
