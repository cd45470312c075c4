/* longitudes.h: where a map on a rectilinear grid is cut. */
#pragma once
#include <stddef.h>

/* Column i of the field is column (i + first) % period of the file. With no period, it is column i. */
typedef struct ed_roll {
    size_t first, period;
} ed_roll;

/* Renumbers rising longitudes so that a map of the whole globe starts at `west`, and a map of a part lies
 * east of it. If that is NaN, only a map that the file cuts in two, as the Pacific at 180, is changed. */
ed_roll ed_roll_longitudes(double *axis, size_t count, double west);

/* Rolls `rows` rows of `count` nodes, each of `width` floats. */
void ed_roll_values(ed_roll roll, float *values, size_t rows, size_t count, size_t width);
