/* copies.h: fields made of moved copies of a field: mirrored, turned around an axis, or scaled. */
#pragma once
#include "field/gather.h"

enum { ED_MAX_COPIES = 3600 };

/* A mesh with a copy of the cells for each matrix, which turns positions about `center`, and vectors. With
 * `swept`, the field is 2D, and solid cells join each copy to the next, and the last to the first. */
ed_field *ed_field_copies(const ed_field *field, const ed_matrix *turns, size_t count, const double center[3],
                          bool swept, ed_error *err);

/* A grid and its reflection in the plane where coordinate `axis` is `level`, which lies outside it, or with
 * `touches` in its first or last layer. The velocity does not cross that layer. */
ed_field *ed_field_mirror_grid(const ed_field *field, int axis, double level, bool touches, ed_error *err);

/* Multiplies positions by `length`, times by `time`, and velocities by their ratio. Unless `plane` is
 * NULL, a flat field is moved to that coordinate along its flat axis. */
ed_field *ed_field_scaled(const ed_field *field, double length, double time, const double *plane,
                          const ed_units *units, ed_error *err);
