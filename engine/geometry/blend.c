#include "geometry/blend.h"

#include "base/pool.h"

#include <math.h>
#include <stdlib.h>

typedef struct blending {
    const ed_array *values, *rows, *weights;
    float *out;
} blending;

static void blend_rows(void *context, size_t begin, size_t end) {
    const blending *job = context;
    size_t width = job->values->width, terms = job->weights->width;
    for (size_t i = begin; i < end; i++)
        for (size_t k = 0; k < terms; k++) {
            size_t row =
                (size_t)(int32_t)ed_array_get(job->rows, job->rows->rows > 1 ? i * terms + k : k) - 1;
            float weight = (float)ed_array_get(job->weights, i * terms + k);
            for (size_t c = 0; c < width; c++)
                job->out[i * width + c] += weight * (float)ed_array_get(job->values, row * width + c);
        }
}

/* The same sums, for places on a plane in the types that they usually have. */
static void blend_pairs(void *context, size_t begin, size_t end) {
    const blending *job = context;
    const float(*values)[2] = job->values->data, *weights = job->weights->data;
    const int32_t *rows = job->rows->data;
    for (size_t i = begin, terms = job->weights->width; i < end; i++) {
        float sum[2] = {0, 0};
        for (size_t k = i * terms; k < (i + 1) * terms; k++)
            for (int c = 0; c < 2; c++) sum[c] += weights[k] * values[rows[k] - 1][c];
        job->out[2 * i] = sum[0], job->out[2 * i + 1] = sum[1];
    }
}

ed_array *ed_blend(const ed_array *values, const ed_array *rows, const ed_array *weights, ed_error *err) {
    if (rows->width != weights->width || (rows->rows != 1 && rows->rows != weights->rows) ||
        values->rows > INT32_MAX)
        return ED_FAIL_NULL(err, "each weight needs a row");
    ed_array *out = ed_array_check_rows(values, rows, err)
                        ? ed_array_new(ED_F32, weights->rows, values->width, err)
                        : NULL;
    bool usual = values->width == 2 && values->type == ED_F32 && weights->type == ED_F32 &&
                 rows->type == ED_I32 && rows->rows > 1;
    if (out)
        ed_parallel_for(out->rows, 8192, usual ? blend_pairs : blend_rows,
                        &(blending){values, rows, weights, out->data});
    return out;
}

/* Along one axis: `count` slices of `run` numbers each, one such block after the other. */
typedef struct smoothing {
    const ed_array *weights;
    size_t count, run;
    const double *from;
    double *to;
} smoothing;

static void smooth_slices(void *context, size_t begin, size_t end) {
    const smoothing *job = context;
    size_t taps = ed_array_size(job->weights), reach = taps / 2;
    for (size_t slice = begin; slice < end; slice++) {
        double *out = job->to + slice * job->run;
        size_t at = slice % job->count;
        for (size_t i = 0; i < job->run; i++) out[i] = 0;
        for (size_t k = at < reach ? reach - at : 0; k < taps && at + k - reach < job->count; k++) {
            const double *in = job->from + (slice + k - reach) * job->run;
            double weight = ed_array_get(job->weights, k);
            for (size_t i = 0; i < job->run; i++) out[i] += weight * in[i];
        }
    }
}

ed_array *ed_smooth(const ed_array *values, const ed_array *dims, const ed_array *weights, ed_error *err) {
    double nodes = ed_array_size(dims) == 3 && ed_array_summary(dims).min >= 1 ? 1 : NAN;
    for (size_t a = 0; a < 3 && !isnan(nodes); a++) nodes *= floor(ed_array_get(dims, a));
    if (nodes != (double)values->rows || ed_array_size(weights) % 2 == 0)
        return ED_FAIL_NULL(
            err, "smoothing needs a row for each node of three dims, and an odd number of weights");
    size_t width = values->width, wide = width + 1, run = wide; /* with the weight itself */
    double *from = ed_alloc(values->rows, wide * sizeof *from, err),
           *to = ed_alloc(values->rows, wide * sizeof *to, err);
    ed_array *out = from && to ? ed_array_new(ED_F64, values->rows, width, err) : NULL;
    for (size_t i = 0; out && i < values->rows; i++)
        for (size_t c = 0; c < wide && !isnan(ed_array_get(values, i * width)); c++)
            from[i * wide + c] = c < width ? ed_array_get(values, i * width + c) : 1;
    for (size_t a = 0; out && a < 3; a++) {
        size_t count = (size_t)ed_array_get(dims, a);
        if (count == 1) continue;
        ed_parallel_for(values->rows * wide / ED_MAX(run, 1), 32768 / ED_MAX(run, 1) + 1, smooth_slices,
                        &(smoothing){weights, count, run, from, to});
        double *swap = from;
        from = to, to = swap, run *= count;
    }
    for (size_t i = 0; out && i < values->rows; i++)
        for (size_t c = 0; c < width; c++)
            ((double *)out->data)[i * width + c] =
                isnan(ed_array_get(values, i * width)) ? NAN : from[i * wide + c] / from[i * wide + width];
    free(from);
    free(to);
    return out;
}
