/* Fields for C tests. */
#pragma once
#include "base/random.h"
#include "check.h"
#include "field/scatter.h"
#include "trace/trace.h"

static ed_error err;

/* A random grid (stretched or not, flat or not, masked or not) with a smooth random flow, in three steps. */
static ed_field *random_field(uint64_t seed) {
    double axes[3][20];
    ed_field_spec spec = {.steps = 3, .times = (double[]){0, 4, 11}, .vector = {"v"}};
    size_t nodes = 1;
    for (size_t a = 0; a < 3; a++) {
        nodes *= spec.dims[a] = seed % 5 == a ? 1 : 6 + (size_t)(14 * ed_random(seed, a));
        for (size_t i = 0; i < spec.dims[a]; i++)
            axes[a][i] = (double)i + (seed >> a & 1 && seed % 3 ? 0.9 * ed_random(seed, 10 + 20 * a + i) : 0);
        spec.axes[a] = axes[a];
    }
    ed_array *steps[3];
    for (size_t s = 0; s < 3; s++) {
        steps[s] = ed_array_new(ED_F32, nodes, 3, &err);
        for (size_t i = 0; i < 3 * nodes; i++) {
            size_t node = i / 3, at[3] = {node % spec.dims[0], node / spec.dims[0] % spec.dims[1],
                                          node / spec.dims[0] / spec.dims[1]};
            double wave =
                sin(0.5 * (double)at[(i + 1) % 3] + (double)s) + cos(0.4 * (double)(at[(i + 2) % 3] + seed));
            ed_array_set(steps[s], i, seed % 2 && ed_random(seed + s, 100 + node) < 0.004 ? NAN : wave);
        }
    }
    spec.source = ed_memory_source((const ed_array *const *)steps, 3, 0, &err);
    ed_field *field = ed_field_new(&spec, &err);
    assert_non_null(field);
    ed_release(spec.source);
    for (size_t s = 0; s < 3; s++) ed_release(steps[s]);
    return field;
}

static ed_lines *trace_random_seeds(const ed_field *field, size_t count, ed_trace_opts opts) {
    ed_volume *velocity = ed_field_volume(field, ED_VELOCITY, 0, &err);
    ed_array *seeds = ed_scatter(field, velocity, count, 7, 0, NULL, &err);
    ed_lines *lines = ed_trace(field, seeds, opts, &err);
    ed_release(seeds);
    ed_release(velocity);
    return lines;
}
