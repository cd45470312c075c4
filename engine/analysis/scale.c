/* scale.c: following critical points while the field is smoothed more and more (Klein and Ertl, "Scale-Space
 * Tracking of Critical Points in 3D Vector Fields"). Each level mixes a node with two others, which lie
 * further apart as the field gets smoother, so the levels approach Gaussians at a constant cost each. */
#include "analysis/topology.h"
#include "base/pool.h"

#include <stdlib.h>
#include <string.h>

typedef struct smoothing {
    ed_lattice grid;
    const float *from;
    float *to;
    int index, reach;
} smoothing;

/* Near a wall or a mask the two come nearer, but stay on both sides, which leaves a linear field as it is. */
static void smooth_nodes(void *context, size_t begin, size_t end) {
    const smoothing *job = context;
    const ed_lattice *grid = &job->grid;
    const double *at = grid->at[job->index];
    ptrdiff_t stride = 3 * (ptrdiff_t)ed_lattice_stride(grid, job->index);
    for (size_t node = begin; node < end; node++) {
        int place[3];
        ed_lattice_place(grid, node, place);
        const float *here = job->from + 3 * node, *before = here, *after = here;
        float share = 0.5f;
        for (int i = place[job->index], reach = job->reach; reach > 0 && before == here;
             reach = 2 * reach / 3) {
            int low = ed_lattice_reach(grid, job->index, i - reach),
                high = ed_lattice_reach(grid, job->index, i + reach);
            if (low < 0 || high < 0 || isnan(here[(low - i) * stride] + here[(high - i) * stride])) continue;
            before = here + (low - i) * stride;
            after = here + (high - i) * stride;
            if (low < i && i < high) share = (float)((at[i] - at[low]) / (at[high] - at[low]));
        }
        for (size_t c = 0; c < 3; c++)
            job->to[3 * node + c] = 0.5f * (here[c] + ed_lerpf(before[c], after[c], share));
    }
}

/* A zero lives on in the next level's nearest of the same index, if it is that one's nearest too. Returns how
 * many still stem from the first level. */
static size_t hand_on(const ed_zeros *zeros, const size_t *origins, const ed_zeros *next,
                      size_t *next_origins, double reach) {
    size_t living = 0;
    for (size_t i = 0; i < zeros->count; i++) {
        const ed_zero *zero = &zeros->zero[i],
                      *heir =
                          origins[i] ? ed_nearest_zero(next, zero->place, ed_zero_sense(zero), reach) : NULL;
        if (!heir || ed_nearest_zero(zeros, heir->place, ed_zero_sense(zero), reach) != zero) continue;
        next_origins[heir - next->zero] = origins[i];
        living++;
    }
    return living;
}

bool ed_find_scales(const ed_field *field, const ed_volume *velocity, const ed_zeros *zeros,
                    ed_critical_point *points, ed_job *job, ed_error *err) {
    smoothing pass = {ed_field_lattice(field), velocity->values, NULL, 0, 0};
    float *buffers = ed_alloc_bulk(field->nodes, 6 * sizeof(float), false, err);
    size_t *origins = buffers ? ed_alloc(zeros->count, sizeof *origins, err) : NULL,
           living = zeros->count; /* from 1 */
    for (size_t i = 0; origins && i < zeros->count; i++) {
        origins[i] = i + 1;
        points[i].scale = 0;
    }
    ed_zeros levels[2] = {{0}, {0}};
    double variance = 0, widest = (double)ED_MAX(field->dims[0], ED_MAX(field->dims[1], field->dims[2])) / 4;
    for (size_t level = 0; origins && living > 0 && sqrt(variance) < widest; level++) {
        pass.reach = (int)fmax(round(0.8 * sqrt(variance)), 1);
        variance += pass.reach * pass.reach / 2.;
        for (pass.index = 0; pass.index < 3; pass.index += ed_lattice_is_flat(&pass.grid) ? 2 : 1) {
            pass.to = pass.from == buffers ? buffers + 3 * field->nodes : buffers;
            ed_parallel_for(field->nodes, 16384, smooth_nodes, &pass);
            pass.from = pass.to;
        }
        ed_zeros *next = &levels[level % 2];
        size_t *heirs = ed_job_continue(job, sqrt(variance) / widest, err) &&
                                ed_find_zeros(&pass.grid, pass.from, velocity->max_norm, next, err)
                            ? ed_alloc(next->count, sizeof *heirs, err)
                            : NULL;
        if (heirs) living = hand_on(zeros, origins, next, heirs, 1.5 + pass.reach);
        for (size_t i = 0; heirs && i < next->count; i++)
            if (heirs[i]) points[heirs[i] - 1].scale = sqrt(variance);
        free(origins);
        origins = heirs;
        zeros = next;
    }
    free(levels[0].zero);
    free(levels[1].zero);
    free(buffers);
    free(origins);
    return origins != NULL;
}
