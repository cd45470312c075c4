/* scatter.h: random points in a field. */
#pragma once
#include "field/field.h"

/* `count` points (rows of x, y, z), uniform by volume over the valid cells whose corners have a mean speed
 * of at least `min_speed`. No rows when there is no such cell. A larger count adds to the same points.
 * With the bounds `within`, only cells with their centre there count (whatever it is along an axis on which
 * those are flat), and points that fall outside are moved to the nearest place inside. */
ed_array *ed_scatter(const ed_field *field, const ed_volume *velocity, size_t count, uint64_t seed,
                     double min_speed, const double *within, ed_error *err);
