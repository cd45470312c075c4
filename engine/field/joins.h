/* joins.h: the cells that a curvilinear grid of the globe leaves unsaid: those between its last column and
 * its first, and those across the fold of a tripolar grid, whose last row faces itself. */
#pragma once
#include "mesh/mesh.h"

/* Starts zeroed; the caller frees `nodes`. Each quad has four nodes of the first layer, in order around it.
 */
typedef struct ed_quads {
    uint32_t (*nodes)[4];
    size_t count, capacity;
} ed_quads;

/* Columns and rows that repeat others are joined as well, since a model may mask them. */
bool ed_find_joins(const ed_mesh *grid, ed_quads *joins, ed_error *err);

/* The point of the unit sphere at a longitude and a latitude. */
void ed_on_sphere(const double degrees[2], double p[3]);
