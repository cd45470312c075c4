/* curves.h: distances between lines that have been resampled to as many points each. */
#pragma once
#include "kernels/kernel.h"

enum { ED_MOST_SAMPLES = 256 };

typedef enum ed_line_metric { ED_MEAN_CLOSEST, ED_FRECHET } ed_line_metric;

/* A line is all of its x, then its y, then its z; an empty one is NaN. */
typedef struct ed_pairing {
    ed_line_metric metric;
    int samples;
    size_t rows, columns;
    const float *row_lines, *column_lines;
    float *out; /* row after row */
} ed_pairing;

ED_KERNEL float ed_squared_gap(const float *a, int i, const float *b, int j, int samples) {
    float x = a[i] - b[j], y = a[samples + i] - b[samples + j], z = a[2 * samples + i] - b[2 * samples + j];
    return x * x + y * y + z * z;
}

/* The mean, over the points of `b`, of the distance to the nearest of `a`. */
ED_KERNEL float ed_mean_closest(const float *a, const float *b, int samples, float *least) {
    float sum = 0;
    for (int j = 0; j < samples; j++) least[j] = INFINITY;
    for (int i = 0; i < samples; i++) {
        ED_SIMD for (int j = 0; j < samples; j++) least[j] =
            ed_minf(ed_squared_gap(a, i, b, j, samples), least[j]);
    }
    for (int j = 0; j < samples; j++) sum += sqrtf(least[j]);
    return sum / (float)samples;
}

/* Eiter and Mannila, "Computing Discrete Fréchet Distance", keeping one row of the table. */
ED_KERNEL float ed_frechet(const float *a, const float *b, int samples, float *leash) {
    float left = INFINITY;
    for (int j = 0; j < samples; j++) leash[j] = INFINITY;
    for (int i = 0; i < samples; i++) {
        float diagonal = i ? INFINITY : 0;
        left = INFINITY;
        for (int j = 0; j < samples; j++) {
            float above = leash[j];
            leash[j] = left =
                ed_maxf(ed_minf(ed_minf(above, diagonal), left), ed_squared_gap(a, i, b, j, samples));
            diagonal = above;
        }
    }
    return sqrtf(left);
}

ED_KERNEL void ed_measure_pair(const ed_pairing *job, size_t pair) {
    size_t size = 3 * (size_t)job->samples;
    const float *a = job->row_lines + pair / job->columns * size,
                *b = job->column_lines + pair % job->columns * size;
    float scratch[ED_MOST_SAMPLES];
    job->out[pair] = isnan(*a) || isnan(*b)      ? NAN
                     : job->metric == ED_FRECHET ? ed_frechet(a, b, job->samples, scratch)
                                                 : 0.5f * (ed_mean_closest(a, b, job->samples, scratch) +
                                                           ed_mean_closest(b, a, job->samples, scratch));
}
