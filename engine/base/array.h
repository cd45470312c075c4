/* array.h: typed arrays of `rows` rows and `width` columns, the form in which bulk data reaches scripts.
 * Functions that return an array return a new one, or NULL with `err` set. Indices here start at 0. */
#pragma once
#include "base/object.h"

#include <stdint.h>

typedef enum ed_type { ED_F64, ED_F32, ED_I32, ED_U8 } ed_type;

typedef struct ed_array {
    ed_object object;
    ed_type type;
    size_t rows, width;
    void *data; /* row after row */
    bool lent;  /* the data is another program's, and must not be written */
} ed_array;

size_t ed_type_size(ed_type type);
ed_array *ed_array_new(ed_type type, size_t rows, size_t width, ed_error *err); /* zeroed */

/* Several results of one computation. Those that are not NULL come first. */
typedef struct ed_bundle {
    ed_object object;
    ed_array *arrays[4];
} ed_bundle;

/* Takes over the references of the first `count`, and fails if one of them is NULL. */
ed_bundle *ed_bundle_of(ed_array *const *arrays, size_t count, ed_error *err);

static inline size_t ed_array_size(const ed_array *array) { return array->rows * array->width; }

static inline double ed_array_get(const ed_array *array, size_t i) {
    switch (array->type) {
    case ED_F32: return ((const float *)array->data)[i];
    case ED_I32: return ((const int32_t *)array->data)[i];
    case ED_U8: return ((const uint8_t *)array->data)[i];
    default: return ((const double *)array->data)[i];
    }
}

/* Integer types round to nearest and saturate; NaN becomes 0. */
void ed_array_set(ed_array *array, size_t i, double value);

ed_array *ed_array_convert(const ed_array *array, ed_type type, ed_error *err);

/* The same elements in rows of another width. */
ed_array *ed_array_reshape(const ed_array *array, size_t width, ed_error *err);

/* Fails unless the array has every row that `rows` lists, counted from 1 as scripts do. */
bool ed_array_check_rows(const ed_array *array, const ed_array *rows, ed_error *err);

/* Those rows. */
ed_array *ed_array_gather(const ed_array *array, const ed_array *rows, ed_error *err);

/* The Euclidean length of each row. */
ed_array *ed_array_norm(const ed_array *array, ed_error *err);

typedef struct ed_summary {
    size_t count; /* of finite elements, which are the only ones summed up */
    double min, max, sum, sum_of_squares;
} ed_summary;
ed_summary ed_array_summary(const ed_array *array);

/* Quantiles of the finite elements, interpolated linearly as NumPy does; NaN when there are none.
 * Replaces each of the `count` fractions with its quantile. */
bool ed_array_quantiles(const ed_array *array, double *fractions, size_t count, ed_error *err);
