/* planar.h: points in a plane. */
#pragma once
#include "base/array.h"

/* The centres of `columns` by `rows` cells of a parallelogram, given by a corner and its two neighbours (rows
 * of x, y, z). They run from the first corner towards the second, as the pixels of a picture layer do. */
ed_array *ed_plane_points(const ed_array *corners, size_t columns, size_t rows, ed_error *err);

/* 1 for each point (x, y) that the polygon winds around, else 0. */
ed_array *ed_inside_polygon(const ed_array *points, const ed_array *polygon, ed_error *err);
