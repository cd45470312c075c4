/* creases.h: cutting a surface open along its sharp edges, so that smooth shading stops at them. */
#pragma once
#include "base/array.h"

/* Takes a surface as surface.h does, with points of float64. Points at one place count as one. Triangles keep
 * a vertex in common only where they are joined by edges at which their normals are under `radians` apart.
 * Gives two arrays: for each new vertex the old one's number, and the triangles on the new vertices. */
ed_bundle *ed_split_creases(const ed_array *points, const ed_array *triangles, double radians, ed_error *err);
