#include "base/array.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

size_t ed_type_size(ed_type type) { return type == ED_F64 ? 8 : type == ED_U8 ? 1 : 4; }

static void clear_array(void *self) { free(((ed_array *)self)->data); }

ed_array *ed_array_new(ed_type type, size_t rows, size_t width, ed_error *err) {
    ed_array *array = ed_object_new(sizeof *array, clear_array, err);
    if (!array) return NULL;
    array->type = type;
    array->rows = rows;
    array->width = width;
    array->data = ed_alloc(rows, width * ed_type_size(type), err);
    if (array->data) return array;
    ed_release(array);
    return NULL;
}

static double saturate(double value, double low, double high) {
    return isnan(value) ? 0 : rint(ED_CLAMP(value, low, high));
}

void ed_array_set(ed_array *array, size_t i, double value) {
    switch (array->type) {
    case ED_F64: ((double *)array->data)[i] = value; break;
    case ED_F32: ((float *)array->data)[i] = (float)value; break;
    case ED_I32: ((int32_t *)array->data)[i] = (int32_t)saturate(value, INT32_MIN, INT32_MAX); break;
    case ED_U8: ((uint8_t *)array->data)[i] = (uint8_t)saturate(value, 0, UINT8_MAX); break;
    }
}

ed_array *ed_array_convert(const ed_array *array, ed_type type, ed_error *err) {
    ed_array *result = ed_array_new(type, array->rows, array->width, err);
    for (size_t i = 0; result && i < ed_array_size(array); i++)
        ed_array_set(result, i, ed_array_get(array, i));
    return result;
}

ed_array *ed_array_reshape(const ed_array *array, size_t width, ed_error *err) {
    size_t size = ed_array_size(array);
    if (size % width) return ED_FAIL_NULL(err, "%zu elements do not make rows of %zu", size, width);
    ed_array *result = ed_array_new(array->type, size / width, width, err);
    if (result) memcpy(result->data, array->data, size * ed_type_size(array->type));
    return result;
}

bool ed_array_check_rows(const ed_array *array, const ed_array *rows, ed_error *err) {
    uint32_t highest =
        rows->type == ED_I32 ? 0 : UINT32_MAX; /* counted from 0, so that 0 and below wrap around */
    for (size_t i = 0, count = highest ? 0 : ed_array_size(rows); i < count; i++)
        highest = ED_MAX(highest, ((const uint32_t *)rows->data)[i] - 1);
    if (highest < ED_MIN(array->rows, INT32_MAX)) return true;
    for (size_t i = 0; i < ed_array_size(rows); i++) {
        double row = ed_array_get(rows, i);
        if (!(row >= 1 && row <= (double)array->rows && row == (double)(int64_t)row))
            return ED_FAIL(err, "there is no row %g in an array of %zu rows", row, array->rows);
    }
    return true;
}

__attribute__((always_inline)) static inline void copy_rows(const ed_array *array, const ed_array *rows,
                                                            ed_array *result, size_t bytes) {
    const ed_array listed = *rows;
    const char *from = array->data;
    char *to = result->data;
    for (size_t i = 0, count = result->rows; i < count; i++) {
        size_t row = listed.type == ED_I32 ? (size_t)((const int32_t *)listed.data)[i]
                                           : (size_t)ed_array_get(&listed, i);
        memcpy(to + i * bytes, from + (row - 1) * bytes, bytes);
    }
}

ed_array *ed_array_gather(const ed_array *array, const ed_array *rows, ed_error *err) {
    size_t count = ed_array_size(rows), bytes = array->width * ed_type_size(array->type);
    if (!ed_array_check_rows(array, rows, err)) return NULL;
    ed_array *result = ed_array_new(array->type, count, array->width, err);
    if (!result) return NULL;
    /* With a constant size, a copy is a move. */
    if (bytes == 1)
        copy_rows(array, rows, result, 1);
    else if (bytes == 4)
        copy_rows(array, rows, result, 4);
    else if (bytes == 8)
        copy_rows(array, rows, result, 8);
    else
        copy_rows(array, rows, result, bytes);
    return result;
}

ed_array *ed_array_norm(const ed_array *array, ed_error *err) {
    ed_array *result = ed_array_new(array->type == ED_F32 ? ED_F32 : ED_F64, array->rows, 1, err);
    for (size_t row = 0; result && row < array->rows; row++) {
        double sum = 0;
        for (size_t c = 0; c < array->width; c++) {
            double value = ed_array_get(array, row * array->width + c);
            sum += value * value;
        }
        ed_array_set(result, row, sqrt(sum));
    }
    return result;
}

ed_summary ed_array_summary(const ed_array *array) {
    ed_summary summary = {.min = INFINITY, .max = -INFINITY};
    for (size_t i = 0; i < ed_array_size(array); i++) {
        double value = ed_array_get(array, i);
        if (!isfinite(value)) continue;
        summary.count++;
        summary.min = ED_MIN(summary.min, value);
        summary.max = ED_MAX(summary.max, value);
        summary.sum += value;
        summary.sum_of_squares += value * value;
    }
    return summary;
}

/* Hoare's selection: afterwards values[rank] is in its sorted place, with nothing smaller behind it. */
static double select_rank(double *values, size_t count, size_t rank) {
    ptrdiff_t low = 0, high = (ptrdiff_t)count - 1, target = (ptrdiff_t)rank;
    for (uint64_t state = 1; low < high;) {
        state = state * 6364136223846793005U + 1;
        double pivot = values[low + (ptrdiff_t)((state >> 16) % (uint64_t)(high - low + 1))];
        ptrdiff_t i = low, j = high;
        while (i <= j) {
            while (values[i] < pivot) i++;
            while (values[j] > pivot) j--;
            if (i > j) break;
            double swapped = values[i];
            values[i++] = values[j];
            values[j--] = swapped;
        }
        if (j < target) low = i;
        if (target < i) high = j;
    }
    return values[rank];
}

bool ed_array_quantiles(const ed_array *array, double *fractions, size_t count, ed_error *err) {
    double *values = ed_alloc(ed_array_size(array), sizeof *values, err);
    if (!values) return false;
    size_t finite = 0;
    for (size_t i = 0; i < ed_array_size(array); i++) {
        values[finite] = ed_array_get(array, i);
        finite += isfinite(values[finite]) != 0;
    }
    for (size_t q = 0; q < count; q++) {
        if (finite == 0) {
            fractions[q] = NAN;
            continue;
        }
        double place = ED_CLAMP(fractions[q], 0, 1) * (double)(finite - 1);
        size_t rank = (size_t)place;
        double below = select_rank(values, finite, rank);
        double above = rank + 1 < finite ? select_rank(values + rank + 1, finite - rank - 1, 0) : below;
        fractions[q] = below + (place - (double)rank) * (above - below);
    }
    free(values);
    return true;
}

static void clear_bundle(void *self) {
    for (ed_array **array = ((ed_bundle *)self)->arrays, **end = array + 4; array < end; array++)
        ed_release(*array);
}

ed_bundle *ed_bundle_of(ed_array *const *arrays, size_t count, ed_error *err) {
    bool whole = true;
    for (size_t i = 0; i < count; i++) whole &= arrays[i] != NULL;
    ed_bundle *bundle = whole ? ed_object_new(sizeof *bundle, clear_bundle, err) : NULL;
    for (size_t i = 0; i < count; i++) {
        if (bundle)
            bundle->arrays[i] = arrays[i];
        else
            ed_release(arrays[i]);
    }
    return bundle;
}
