/* cell.h: one cell of a mesh, with the map from its own coordinates (r, s, t) into space. The map and the
 * weights are the usual isoparametric ones, and in a polygon mean value coordinates, as in VTK. */
#pragma once
#include "mesh/mesh.h"

/* Starts zeroed. It also serves as a cache: loading the cell that it holds costs nothing. */
typedef struct ed_cell {
    bool loaded;
    uint32_t index;
    ed_shape shape;
    uint32_t corners[8];
    const ed_mesh *mesh;
    int flat_axis;
    bool affine;
    double term[8][3]; /* of the map; term k multiplies the product of the coordinates in k's bits */
    double center[3], volume;
    double inverse[3][3], determinant; /* of the map's Jacobian at the centre */
    double at[3];                      /* (r, s, t) of the point last solved for */
} ed_cell;

bool ed_cell_load_anew(ed_cell *cell, const ed_mesh *mesh, uint32_t index);

/* False for a cell that is hidden or has no volume, which nothing may then be asked of. */
static inline bool ed_cell_load(ed_cell *cell, const ed_mesh *mesh, uint32_t index) {
    return (cell->loaded && cell->index == index) || ed_cell_load_anew(cell, mesh, index);
}

void ed_cell_position(const ed_cell *cell, const double at[3], double p[3]);

/* Sets cell->at, to within about `tolerance`. Returns how far inside the cell that is, in its own
 * coordinates, so below 0 outside; `face` is the nearest, or the one most overshot. */
double ed_cell_solve(ed_cell *cell, const double p[3], double tolerance, int *face);

/* Moves coordinates into the shape. */
void ed_cell_clamp(const ed_cell *cell, double at[3]);

/* The value at cell->at, from a row of `width`, 1 or 3, for each node. */
void ed_cell_interpolate(const ed_cell *cell, const float *values, size_t width, double *out);

bool ed_cell_corners_valid(const ed_cell *cell, const float *values, size_t width);

/* Whether no corner is NaN. True if `values` is NULL. */
static inline bool ed_cell_valid(const ed_cell *cell, const float *values, size_t width) {
    return !values || ed_cell_corners_valid(cell, values, width);
}
