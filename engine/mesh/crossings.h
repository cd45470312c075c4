/* crossings.h: where a straight line passes from one cell of a prepared mesh to the next. */
#pragma once
#include "mesh/mesh.h"

/* Shares of the way along a segment, in no order. Starts zeroed; the caller frees `at`. */
typedef struct ed_crossings {
    double *at;
    size_t count, capacity;
} ed_crossings;

/* Ignores a share that is not strictly between 0 and 1. */
bool ed_crossings_add(ed_crossings *list, double share, ed_error *err);

/* Adds each crossing of a face, once or more. A warped face is taken as two triangles. */
bool ed_mesh_crossings(const ed_mesh *mesh, const double from[3], const double to[3], ed_crossings *list,
                       ed_error *err);
