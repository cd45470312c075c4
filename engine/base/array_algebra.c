#include "base/array_algebra.h"

#include "base/pool.h"

#include <math.h>

/* Of `count` elements that are `stride` apart. */
static double reduce_run(const ed_array *array, ed_reduction what, size_t first, size_t stride,
                         size_t count) {
    double sign = what == ED_REDUCE_MAX || what == ED_REDUCE_ARGMAX ? -1 : 1, sum = 0, extreme = NAN;
    size_t numbers = 0, place = 0;
    for (size_t i = 0; i < count; i++) {
        double value = ed_array_get(array, first + i * stride);
        if (isnan(value)) continue;
        numbers++;
        sum += value;
        if (place == 0 || sign * value < sign * extreme) {
            extreme = value;
            place = i + 1;
        }
    }
    switch (what) {
    case ED_REDUCE_SUM: return numbers > 0 || count == 0 ? sum : NAN;
    case ED_REDUCE_MEAN: return numbers > 0 ? sum / (double)numbers : NAN;
    case ED_REDUCE_MIN:
    case ED_REDUCE_MAX: return extreme;
    default: return (double)place;
    }
}

ed_array *ed_array_reduce(const ed_array *array, ed_reduction what, ed_reduce_per per, ed_error *err) {
    bool places = per != ED_PER_ARRAY && (what == ED_REDUCE_ARGMIN || what == ED_REDUCE_ARGMAX);
    ed_array *result = ed_array_new(places ? ED_I32 : ED_F64, per == ED_PER_ROW ? array->rows : 1,
                                    per == ED_PER_COLUMN ? array->width : 1, err);
    for (size_t i = 0; result && i < ed_array_size(result); i++) {
        if (per == ED_PER_ROW)
            ed_array_set(result, i, reduce_run(array, what, i * array->width, 1, array->width));
        else if (per == ED_PER_COLUMN)
            ed_array_set(result, i, reduce_run(array, what, i, array->width, array->rows));
        else
            ed_array_set(result, i, reduce_run(array, what, 0, 1, ed_array_size(array)));
    }
    return result;
}

ed_array *ed_array_transpose(const ed_array *array, ed_error *err) {
    if (array->rows == 0) return ED_FAIL_NULL(err, "transpose: the array has no rows to make columns of");
    ed_array *result = ed_array_new(array->type, array->width, array->rows, err);
    for (size_t row = 0; result && row < array->rows; row++)
        for (size_t c = 0; c < array->width; c++)
            ed_array_set(result, c * array->rows + row, ed_array_get(array, row * array->width + c));
    return result;
}

/* An array of `width` columns, with a row for each pair of rows. */
static ed_array *new_for_pairs(const char *name, const ed_array *a, const ed_array *b, size_t width,
                               ed_error *err) {
    if (a->width != b->width || (a->rows != b->rows && a->rows != 1 && b->rows != 1))
        return ED_FAIL_NULL(err, "%s: arrays of %zu x %zu and %zu x %zu do not match row by row", name,
                            a->rows, a->width, b->rows, b->width);
    return ed_array_new(ED_F64, a->rows == 1 ? b->rows : a->rows, width, err);
}

static double element(const ed_array *array, size_t row, size_t column) {
    return ed_array_get(array, (array->rows == 1 ? 0 : row) * array->width + column);
}

ed_array *ed_array_dot(const ed_array *a, const ed_array *b, ed_error *err) {
    ed_array *result = new_for_pairs("dot", a, b, 1, err);
    for (size_t row = 0; result && row < result->rows; row++)
        for (size_t c = 0; c < a->width; c++)
            ((double *)result->data)[row] += element(a, row, c) * element(b, row, c);
    return result;
}

ed_array *ed_array_cross(const ed_array *a, const ed_array *b, ed_error *err) {
    if (a->width != 3 || b->width != 3)
        return ED_FAIL_NULL(err, "cross: rows of 3 are needed, not of %zu",
                            a->width != 3 ? a->width : b->width);
    ed_array *result = new_for_pairs("cross", a, b, 3, err);
    for (size_t row = 0; result && row < result->rows; row++)
        for (size_t c = 0; c < 3; c++) {
            size_t j = (c + 1) % 3, k = (c + 2) % 3;
            ((double *)result->data)[3 * row + c] =
                element(a, row, j) * element(b, row, k) - element(a, row, k) * element(b, row, j);
        }
    return result;
}

typedef struct product {
    const ed_array *a, *b; /* `b` is float64, with a row for each column of `a` */
    ed_array *result;
    bool distances;
} product;

static void product_rows(void *context, size_t begin, size_t end) {
    const product *job = context;
    size_t width = job->result->width;
    for (size_t row = begin; row < end; row++) {
        double *restrict out = (double *)job->result->data + row * width;
        for (size_t k = 0; k < job->a->width; k++) {
            const double *restrict ys = (const double *)job->b->data + k * width;
            double x = ed_array_get(job->a, row * job->a->width + k);
            if (job->distances)
                for (size_t c = 0; c < width; c++) out[c] += (x - ys[c]) * (x - ys[c]);
            else
                for (size_t c = 0; c < width; c++) out[c] += x * ys[c];
        }
        for (size_t c = 0; job->distances && c < width; c++) out[c] = sqrt(out[c]);
    }
}

static ed_array *multiply(const ed_array *a, const ed_array *b, bool distances, ed_error *err) {
    enum { OPERATIONS_IN_RANGE = 1 << 16 };
    ed_array *doubles = b->type == ED_F64 ? ed_retain(b) : ed_array_convert(b, ED_F64, err);
    ed_array *result = doubles ? ed_array_new(ED_F64, a->rows, b->width, err) : NULL;
    if (result)
        ed_parallel_for(a->rows, 1 + OPERATIONS_IN_RANGE / ed_array_size(b), product_rows,
                        &(product){a, doubles, result, distances});
    ed_release(doubles);
    return result;
}

ed_array *ed_array_matmul(const ed_array *a, const ed_array *b, ed_error *err) {
    if (a->width != b->rows)
        return ED_FAIL_NULL(err, "matmul: an array of %zu x %zu needs one of %zu rows, not of %zu x %zu",
                            a->rows, a->width, a->width, b->rows, b->width);
    return multiply(a, b, false, err);
}

ed_array *ed_array_distances(const ed_array *a, const ed_array *b, ed_error *err) {
    if (a->width != b->width)
        return ED_FAIL_NULL(err, "distances: rows of %zu and of %zu do not match", a->width, b->width);
    if (b->rows == 0) return ED_FAIL_NULL(err, "distances: there are no rows to measure to");
    ed_array *columns = ed_array_transpose(b, err);
    ed_array *result = columns ? multiply(a, columns, true, err) : NULL;
    ed_release(columns);
    return result;
}
