/* array_algebra.h: reductions along rows and columns, and products of rows and of matrices.
 * Results are new arrays, or NULL with `err` set. They are float64 unless a comment says otherwise. */
#pragma once
#include "base/array.h"

typedef enum ed_reduction {
    ED_REDUCE_SUM,
    ED_REDUCE_MEAN,
    ED_REDUCE_MIN,
    ED_REDUCE_MAX,
    ED_REDUCE_ARGMIN,
    ED_REDUCE_ARGMAX,
} ed_reduction;

typedef enum ed_reduce_per { ED_PER_ARRAY, ED_PER_ROW, ED_PER_COLUMN } ed_reduce_per;

/* One element, one column or one row. NaN is left out, and NaN alone gives NaN. Argmin and argmax give the
 * place of the first extreme, from 1, or 0 if there is none; per row or column they are int32. */
ed_array *ed_array_reduce(const ed_array *array, ed_reduction what, ed_reduce_per per, ed_error *err);

/* Of the array's own type. */
ed_array *ed_array_transpose(const ed_array *array, ed_error *err);

/* Row by row. An operand of one row is repeated to match the other. */
ed_array *ed_array_dot(const ed_array *a, const ed_array *b, ed_error *err);
ed_array *ed_array_cross(const ed_array *a, const ed_array *b, ed_error *err);

ed_array *ed_array_matmul(const ed_array *a, const ed_array *b, ed_error *err);

/* Euclidean, with a row for each row of `a` and a column for each row of `b`. */
ed_array *ed_array_distances(const ed_array *a, const ed_array *b, ed_error *err);
