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
    bool final;
} stretching;

/* The offsets of the neighbours along an index that are not lost; returns how many they are. */
static int living_sides(const stretching *all, size_t node, const int place[3], int index, bool now,
                        int sides[2]) {
    int count = 0;
    for (int side = -1; side <= 1; side += 2) {
        if (place[index] + side < 0 || place[index] + side >= all->grid.size[index]) continue;
        size_t other = node + (size_t)side * ed_lattice_stride(&all->grid, index);
        if (!isnan(now ? all->swarm.particles[other].position[0] : all->earlier[other][0]))
            sides[count++] = side;
    }
    return count;
}

/* How long a unit of a coordinate is, at a local y. */
static double length_of(const stretching *all, int a, double y) {
    const float *latitude = all->swarm.leg.flow.latitude;
    return (a == 0 ? fmax(cos(latitude[0] + latitude[1] * y), 1e-4) : 1) / all->metric.rate[a];
}

static float exponent_at(const stretching *all, size_t node, const int place[3]) {
    const ed_space *space = &all->swarm.field->space;
    const float *here = all->earlier[node];
    double map[3][3] = {{0}}, strain[3][3], start[3];
    ed_field_node(all->seeds, node, start);
    for (int index = 0; index < 3; index++) {
        int a = all->grid.axis[index], sides[2], count = living_sides(all, node, place, index, false, sides);
        if (all->grid.size[index] == 1 || (a == 2 && all->metric.horizontal)) continue;
        double away[2], weights[2] = {0, 0};
        for (int k = 0; k < count; k++)
            away[k] = (double)ed_space_local(space, a, all->grid.at[index][place[index] + sides[k]]) -
                      ed_space_local(space, a, start[a]);
        if (count == 0) return NAN;
        if (count == 2) ed_parabola_weights(away[0], away[1], weights);
        double before = length_of(all, a, ed_space_local(space, 1, start[1])) / space->stretch[a];
        for (int k = 0; k < count; k++)
            for (int c = 0; c < (all->metric.horizontal ? 2 : 3); c++)
                map[c][a] +=
                    (count == 2 ? weights[k] : 1 / away[0]) *
                    ((double)all->earlier[node + (size_t)sides[k] * ed_lattice_stride(&all->grid, index)][c] -
                     here[c]) /
                    before;
    }
    for (int c = 0; c < 3; c++) {
        double after = length_of(all, c, here[1]) / space->stretch[c];
        for (int a = 0; a < 3; a++) map[c][a] *= after;
    }
    for (int k = 0; k < 9; k++)
        strain[k / 3][k % 3] =
            map[0][k / 3] * map[0][k % 3] + map[1][k / 3] * map[1][k % 3] + map[2][k / 3] * map[2][k % 3];
    /* Particles that have run together are as near as floats can tell. */
    return all->elapsed > 0 && !isnan(*here)
               ? (float)(log(fmax(ed_symmetric_eigenvalue(strain, 0), 1e-12)) / (2 * all->elapsed))
               : NAN;
}

static void settle_nodes(void *context, size_t begin, size_t end) {
    const stretching *all = context;
    for (size_t node = begin; node < end; node++) {
        if (!isinf(all->out[node])) continue;
        int place[3], sides[2];
        ed_lattice_place(&all->grid, node, place);
        bool goes_on = !all->final && !isnan(all->swarm.particles[node].position[0]);
        for (int index = 0; goes_on && index < 3; index++)
            goes_on = all->grid.size[index] == 1 || living_sides(all, node, place, index, true, sides) > 0;
        if (!goes_on) all->out[node] = exponent_at(all, node, place);
    }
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
    if (atomic_exchange(&all->any_lost, false)) ed_parallel_for(all->swarm.count, 4096, settle_nodes, all);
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
    if (all.final) ed_parallel_for(seeds->nodes, 4096, settle_nodes, &all);
    free(all.swarm.particles);
    free(all.earlier);
    return ed_volume_finish(seeds, exponents, all.final);
}
