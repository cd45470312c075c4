/* map_factors.h: tabulating the scale of a grid's coordinates, for kernels/map.h. */
#pragma once
#include "base/array.h"
#include "kernels/map.h"

typedef struct ed_map_factors {
    ed_object object;
    ed_map map;
    double typical; /* how far a unit on the ground moves a coordinate, at the 90th percentile of the box */
    float terms[];
} ed_map_factors;

/* Gives `along`, `shear` and `across` at a point, or NaN. */
typedef void ed_measure_map(const void *context, double x, double y, double terms[3]);

/* Over xmin, xmax, ymin, ymax. The table is refined until it is good to 1e-5, or has 257 nodes a side.
 * Fails if no point of the box is on the map. */
ed_map_factors *ed_map_factors_new(const double box[4], ed_measure_map *measure, const void *context,
                                   ed_error *err);

/* Turns steps on the ground, one at each point, into steps of the coordinates. `factors` may be NULL. */
ed_array *ed_map_steps(const ed_map_factors *factors, const ed_array *points, const ed_array *steps,
                       ed_error *err);
