/* locate.h: which cell of a prepared mesh holds a point. Each function leaves that cell in `cell`, solved for
 * the point. `values`, if not NULL, has rows of `width` with NaN at invalid nodes. Where blocks overlap,
 * the smallest valid cell is the one found. */
#pragma once
#include "mesh/cell.h"

/* Finds a valid cell, starting near the one that `cell` holds, if any. A point that misses the mesh by the
 * rounding of floats counts as on its boundary. */
bool ed_mesh_find(const ed_mesh *mesh, const double p[3], const float *values, size_t width, ed_cell *cell);

typedef enum ed_arrival { ED_ARRIVED, ED_MET_WALL, ED_MET_MASK } ed_arrival;

/* Goes from cell `from` to the point across faces, and so never through a wall or a masked cell. */
ed_arrival ed_mesh_walk(const ed_mesh *mesh, uint32_t from, const double p[3], const float *values,
                        size_t width, ed_cell *cell);

/* Loads into `next` the cell on the other side of a face, near cell->at. Cells need not share the face's
 * nodes, as at hanging nodes and the seams of blocks. Where that cell is masked, another block may cover it.
 */
ed_arrival ed_mesh_cross(const ed_mesh *mesh, const ed_cell *cell, int face, const float *values,
                         size_t width, ed_cell *next);
