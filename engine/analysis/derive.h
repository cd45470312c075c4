/* derive.h: scalars that follow from a velocity, at the field's own nodes. */
#pragma once
#include "field/field.h"

extern const char *const ed_derived_names[]; /* by ed_derived, then NULL */

/* On a mesh, a node's gradient is the mean of its cells', weighted by their volumes. */
ed_volume *ed_derive(const ed_field *field, const ed_volume *velocity, ed_derived what, ed_error *err);

typedef struct ed_node_gradients {
    ed_object object;
    ed_volume *entries[9]; /* du/dx, du/dy, du/dz, dv/dx and so on */
} ed_node_gradients;

/* Of a mesh: the gradients that ed_derive uses. */
ed_node_gradients *ed_mesh_gradients(const ed_field *field, const ed_volume *velocity, ed_error *err);

/* Of a grid, in windows of 2 * radius + 1 nodes a side; see kernels/entropy.h. `mean_square` is that of the
 * whole field's speeds, even if this is a slab of it. */
ed_volume *ed_entropy(const ed_field *field, const ed_volume *velocity, int radius, double mean_square,
                      ed_error *err);

/* For the speed's mean square: a row for each layer of the lattice, with the sum of squares, the number of
 * valid nodes, and that without a seam's. Summed by layers, it is the same however a field is cut into slabs.
 */
ed_array *ed_layer_squares(const ed_field *field, const ed_volume *velocity, ed_error *err);

/* In the same bins, that of the vectors in each of `count` groups; NaN for an empty one. `rms` is that of all
 * speeds, and `flat_axis` is -1 in 3D. */
ed_array *ed_entropy_by_group(const ed_array *vectors, const ed_array *groups, size_t count, double rms,
                              int flat_axis, ed_error *err);
