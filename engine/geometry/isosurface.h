/* isosurface.h: where a scalar on a grid has one value. Cells with an invalid corner have no part of it. On a
 * face where it could go either way, the corners at or above the level are kept apart. */
#pragma once
#include "field/field.h"

/* In 3D: the vertices, and three of their numbers (from 1) for each triangle. Triangles share their vertices,
 * and wind anticlockwise as seen from the lower values. */
ed_bundle *ed_isosurface(const ed_field *field, const ed_volume *scalar, double level, ed_error *err);

/* In contours.c, in 2D: the points of lines, and how many each has. A loop ends on its first point. */
ed_bundle *ed_contours(const ed_field *field, const ed_volume *scalar, double level, ed_error *err);
