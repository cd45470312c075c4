/* derive.h: scalars that follow from a velocity, at the field's own nodes. */
#pragma once
#include "field/field.h"

extern const char *const ed_derived_names[]; /* by ed_derived, then NULL */

/* On a mesh, a node's gradient is the mean of its cells', weighted by their volumes. */
ed_volume *ed_derive(const ed_field *field, const ed_volume *velocity, ed_derived what, ed_error *err);

/* Of a grid, in windows of 2 * radius + 1 nodes a side; see kernels/entropy.h. */
ed_volume *ed_entropy(const ed_field *field, const ed_volume *velocity, int radius, ed_error *err);
