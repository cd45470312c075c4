/* curves.h: distances between lines that have been resampled to as many points each. */
#pragma once
#include "kernels/kernel.h"

#define ED_SPECIALIZED __attribute__((always_inline)) /* for the caller's lanes and instructions */

enum { ED_MOST_SAMPLES = 256, ED_MOST_LANES = 8 };

typedef enum ed_line_metric { ED_MEAN_CLOSEST, ED_FRECHET } ed_line_metric;

/* A line is all of its x, then its y, then its z; an empty one is NaN. */
typedef struct ed_pairing {
    ed_line_metric metric;
    int samples;
    size_t rows, columns;
    const float *row_lines, *column_lines;
    float *out; /* row after row */
} ed_pairing;

/* One line `a` is measured against `lanes` lines `b`, whose numbers alternate. */
typedef struct ed_match_up {
    const float *a, *b;
    int samples, lanes;
} ed_match_up;

ED_KERNEL float ed_squared_gap(ed_match_up m, int i, int j, int lane) {
    float x = m.a[i] - m.b[j * m.lanes + lane],
          y = m.a[m.samples + i] - m.b[(m.samples + j) * m.lanes + lane],
          z = m.a[2 * m.samples + i] - m.b[(2 * m.samples + j) * m.lanes + lane];
    return x * x + y * y + z * z;
}

/* The mean, over the points of both lines, of the distance to the nearest of the other. */
ED_KERNEL ED_SPECIALIZED void ed_mean_closest(ed_match_up m, float *least, float *out) {
    float nearest[ED_MOST_LANES], sum[ED_MOST_LANES] = {0};
    for (int j = 0; j < m.samples * m.lanes; j++) least[j] = INFINITY;
    for (int i = 0; i < m.samples; i++) {
        for (int k = 0; k < m.lanes; k++) nearest[k] = INFINITY;
        for (int j = 0; j < m.samples; j++) {
            ED_SIMD for (int k = 0; k < m.lanes; k++) {
                float gap = ed_squared_gap(m, i, j, k);
                nearest[k] = ed_minf(gap, nearest[k]);
                least[j * m.lanes + k] = ed_minf(gap, least[j * m.lanes + k]);
            }
        }
        ED_SIMD for (int k = 0; k < m.lanes; k++) sum[k] += sqrtf(nearest[k]);
    }
    for (int k = 0; k < m.lanes; k++) out[k] = 0;
    for (int j = 0; j < m.samples; j++) {
        ED_SIMD for (int k = 0; k < m.lanes; k++) out[k] += sqrtf(least[j * m.lanes + k]);
    }
    for (int k = 0; k < m.lanes; k++) out[k] = 0.5f * (out[k] / (float)m.samples + sum[k] / (float)m.samples);
}

/* Eiter and Mannila, "Computing Discrete Fréchet Distance", keeping one row of the table. */
ED_KERNEL ED_SPECIALIZED void ed_frechet(ed_match_up m, float *leash, float *out) {
    float left[ED_MOST_LANES] = {0}, diagonal[ED_MOST_LANES];
    for (int j = 0; j < m.samples * m.lanes; j++) leash[j] = INFINITY;
    for (int i = 0; i < m.samples; i++) {
        for (int k = 0; k < m.lanes; k++) diagonal[k] = i ? INFINITY : 0, left[k] = INFINITY;
        for (int j = 0; j < m.samples; j++) {
            ED_SIMD for (int k = 0; k < m.lanes; k++) {
                float above = leash[j * m.lanes + k];
                leash[j * m.lanes + k] = left[k] =
                    ed_maxf(ed_minf(ed_minf(above, diagonal[k]), left[k]), ed_squared_gap(m, i, j, k));
                diagonal[k] = above;
            }
        }
    }
    for (int k = 0; k < m.lanes; k++) out[k] = sqrtf(left[k]);
}

/* `scratch` has room for samples times lanes. */
ED_KERNEL ED_SPECIALIZED void ed_measure_lanes(ed_line_metric metric, ed_match_up m, float *scratch,
                                               float *out) {
    if (metric == ED_FRECHET)
        ed_frechet(m, scratch, out);
    else
        ed_mean_closest(m, scratch, out);
    for (int k = 0; k < m.lanes; k++) out[k] = isnan(*m.a) || isnan(m.b[k]) ? NAN : out[k];
}

ED_KERNEL void ed_measure_pair(const ed_pairing *job, size_t pair) {
    size_t size = 3 * (size_t)job->samples;
    ed_match_up m = {job->row_lines + pair / job->columns * size,
                     job->column_lines + pair % job->columns * size, job->samples, 1};
    float scratch[ED_MOST_SAMPLES];
    ed_measure_lanes(job->metric, m, scratch, &job->out[pair]);
}
