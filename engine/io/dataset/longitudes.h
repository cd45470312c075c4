/* longitudes.h: where a map on a rectilinear grid is cut. */
#pragma once
#include <stdbool.h>
#include <stddef.h>

/* Column i of the field is column skipped + (i + first) % period of the file, counted from its end if it is
 * `reversed`. With no period, it is column i. */
typedef struct ed_roll {
    size_t first, period, skipped;
    bool reversed;
    size_t kept; /* the field's columns; fewer than the file's if those repeat */
} ed_roll;

/* Renumbers longitudes so that a map of the whole globe starts at `west`, and a map of a part lies east of
 * it. If that is NaN, only a map that the file cuts in two, as the Pacific at 180, is changed. Longitudes
 * past one turn are left out. */
ed_roll ed_roll_longitudes(double *axis, size_t count, double west);

/* Rolls `rows` rows of `count` nodes, each of `width` floats. Each row then starts with those that are kept.
 */
void ed_roll_values(ed_roll roll, float *values, size_t rows, size_t count, size_t width);
