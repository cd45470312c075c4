/* smooth.h: a field with its velocity and scalars smoothed. Invalid nodes stay so, and add nothing. */
#pragma once
#include "field/field.h"

enum { ED_MAX_SMOOTHING = 50 }; /* cells */

/* `cells` is the standard deviation of a Gaussian along each index of a grid, curved or not. An unstructured
 * mesh is averaged over its cells as often as gives that width on a grid. */
ed_field *ed_field_smooth(const ed_field *field, double cells, ed_error *err);
