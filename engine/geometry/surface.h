/* surface.h: meshes of triangles, as rows of x, y, z and rows of three of their numbers, from 1. */
#pragma once
#include "base/array.h"

/* Three arrays: for each vertex, the sum of its triangles' normals, each as long as the triangle's area; and
 * the number of its connected piece, from 1; and for each triangle, its area. */
ed_bundle *ed_surface_survey(const ed_array *points, const ed_array *triangles, ed_error *err);

/* In decimate.c: about `wanted` triangles on some of the same vertices, by collapsing edges. */
ed_array *ed_decimate(const ed_array *points, const ed_array *triangles, size_t wanted, ed_error *err);
