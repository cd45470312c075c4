/* atlas.h: the parts of a curvilinear grid of the globe that longitude and latitude cannot chart.
 *
 * A mesh leaves out the cells that straddle its seam, knows nothing of those that join its edges, and bends
 * those near a pole out of shape. An atlas holds them in a second mesh: the first two kinds in longitude and
 * latitude, and the polar caps in azimuthal charts of their own. A volume has a row for each node of the
 * atlas after those of the grid; in a cap, vectors are along the chart's axes. */
#pragma once
#include "mesh/cell.h"

typedef struct ed_atlas {
    ed_object object;
    const ed_mesh *grid; /* which must outlive it */
    ed_mesh *charts;
    uint32_t *sources;  /* the grid's node for each of the charts' */
    double west;        /* longitudes run from here, for one turn */
    double cap[2];      /* the radius of the southern cap and the northern, in degrees; 0 if there is none */
    double cap_cell[2]; /* the size of the cell at that pole, in degrees */
} ed_atlas;

/* Leaves *atlas NULL if the mesh needs none. */
bool ed_atlas_new(const ed_mesh *grid, ed_atlas **atlas, ed_error *err);

/* Fills in the atlas's rows of `values`. */
void ed_atlas_complete(const ed_atlas *atlas, float *values, size_t width);

/* Which cap holds a latitude: 0 for the southern, 1 for the northern, or -1. */
int ed_atlas_cap_at(const ed_atlas *atlas, double latitude);

/* As ed_mesh_find and ed_cell_interpolate, in the grid and the charts together, at any longitude. */
bool ed_atlas_find(const ed_atlas *atlas, const double p[3], const float *values, size_t width,
                   ed_cell *cell);
void ed_atlas_interpolate(const ed_atlas *atlas, const ed_cell *cell, const double p[3], const float *values,
                          size_t width, double *out);

/* For a point in a cap: the derivatives of the horizontal velocity towards east and north, for each degree of
 * arc. False elsewhere, and where there are no values around it. */
bool ed_atlas_polar_gradient(const ed_atlas *atlas, const double p[3], const float *velocity,
                             double gradient[2][2]);
