/* resample.h: any field on a uniform grid, for the methods and formats that need voxels. */
#pragma once
#include "field/field.h"

/* A grid over the field's box or, if they are not NULL, `bounds`; masked where the field has no value. Its
 * steps and scalars are sampled when they are wanted. Its cells are about cubes, `nodes` along the longest
 * side; 0 suits the field's own cells.
 */
ed_field *ed_field_resample(const ed_field *field, size_t nodes, const double *bounds, bool deferred,
                            ed_error *err);

typedef struct ed_resampling_error {
    double rms, most; /* of the velocity at the first step, as shares of its top speed */
    double
        covered; /* the share of the valid nodes that lie in valid cells of the grid, and so were compared */
} ed_resampling_error;

/* Compares a grid with the field that it was made from, at that field's nodes. */
bool ed_measure_resampling(const ed_field *field, const ed_field *grid, ed_resampling_error *found,
                           ed_error *err);
