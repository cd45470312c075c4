/* blend.h: weighted means of rows. */
#pragma once
#include "base/array.h"

/* For each row of `weights`, the sum of each weight times the row of `values` that `rows` lists in that
 * place. `rows` may have one row for all. */
ed_array *ed_blend(const ed_array *values, const ed_array *rows, const ed_array *weights, ed_error *err);

/* `values` has a row for each node of a grid of `dims`, x fastest. Gives the mean around each, with an odd
 * number of `weights` along each axis. Rows that begin with NaN are left out, and stay. */
ed_array *ed_smooth(const ed_array *values, const ed_array *dims, const ed_array *weights, ed_error *err);
