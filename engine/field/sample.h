/* sample.h: which cell of a grid a sample comes from. */
#pragma once
#include "field/field.h"

typedef struct ed_grid_place {
    size_t cell[3];     /* its lowest node, along x, y and z */
    double fraction[3]; /* of the way across it; 0 along a flat axis */
} ed_grid_place;

/* As ed_field_sample, for a grid and a point that ed_field_admit has passed. */
bool ed_field_sample_grid(const ed_field *field, const ed_volume *volume, const double p[3],
                          ed_grid_place *found, double *out);
