/* array_math.h: element-wise arithmetic, and picking and ordering rows.
 * Results are new arrays, or NULL with `err` set. Rows are counted from 1, as scripts do. */
#pragma once
#include "base/array.h"

/* Names such as "add", "max" and "lt"; and "sqrt", "abs" and "isfinite". Each list ends with NULL. */
extern const char *const ed_binary_names[], *const ed_unary_names[];

/* An operand of one row, or one column, is repeated to match the other. Comparisons give 1 or 0. Results
 * are float64, or float32 where `single` asks for it. */
ed_array *ed_array_binary(int operation, const ed_array *a, const ed_array *b, bool single, ed_error *err);
ed_array *ed_array_unary(int operation, const ed_array *a, ed_error *err);

/* Adds a row of `values`, or its only one, to each of the listed rows, in place; twice if it is listed twice.
 */
bool ed_array_add_at(ed_array *array, const ed_array *rows, const ed_array *values, ed_error *err);

/* `yes` where `condition` is neither 0 nor NaN, and `no` elsewhere; of the type of `yes`. */
ed_array *ed_array_where(const ed_array *condition, const ed_array *yes, const ed_array *no, ed_error *err);

/* The rows in which some element is neither 0 nor NaN. */
ed_array *ed_array_find(const ed_array *array, ed_error *err);

/* The rows in ascending order of the first column; ties keep their order, and NaN comes last. */
ed_array *ed_array_order(const ed_array *array, ed_error *err);

/* Side by side, or one below the other. Mixed types give float64. */
ed_array *ed_array_join(const ed_array *const *parts, size_t count, bool side_by_side, ed_error *err);

/* A block of rows and columns, from offsets that start at 0. */
ed_array *ed_array_block(const ed_array *array, size_t row, size_t rows, size_t column, size_t columns,
                         ed_error *err);

/* Down each column. */
ed_array *ed_array_running_sum(const ed_array *array, ed_error *err);

/* first, first + step, ... */
ed_array *ed_array_range(double first, double step, size_t count, ed_error *err);

/* Uniform in [0, 1). */
ed_array *ed_array_random(size_t rows, size_t width, uint64_t seed, ed_error *err);
