/* derived.h: what the fields that are made from other fields share. Such a field keeps its original, and
 * works out a step when it is read. Its rows are those of ed_field_nodes: ascending, and without a seam. */
#pragma once
#include "field/field.h"

/* The names of the covariances, and the two components of each. */
enum { ED_COVARIANCES = 6 };
extern const char *const ed_covariance_names[ED_COVARIANCES];
extern const int ed_covariance_axes[ED_COVARIANCES][2];

/* The index of a scalar, or -1. */
int ed_scalar_called(const ed_field *field, const char *name);

static inline size_t ed_width_of(int scalar) { return scalar == ED_VELOCITY ? 3 : 1; }

/* Where a volume has the node of a row. */
static inline size_t ed_node_of_row(const ed_field *field, size_t row) {
    return field->seam ? row + row / (field->dims[0] - 1) : row;
}

/* The nodes along each axis of a grid, without a seam. */
void ed_given_dims(const ed_field *field, size_t dims[3]);

/* Reads a step past the cache, a row for each given node. The velocity keeps its component out of the plane,
 * and a row that is not finite is NaN throughout. */
bool ed_read_step(const ed_field *field, int scalar, int step, float *out, ed_error *err);

/* The spec of a field with the nodes, times, names and units of `field`. The scalar "out_of_plane" is left
 * for the new field to add, since it is a part of the velocity. */
ed_field_spec ed_spec_on_nodes_of(const ed_field *field, ed_source *source);

/* The rows that cells refer to: on a mesh, the added nodes follow the given ones. */
static inline size_t ed_row_count(const ed_field *field) {
    return field->mesh ? field->nodes : field->given_nodes;
}

static inline void ed_row_position(const ed_field *field, size_t row, double p[3]) {
    ed_field_node(field, ed_node_of_row(field, row), p);
}

/* The cells of a grid or of a prepared mesh, and the rows at the corners of one, in VTK's order. */
size_t ed_cell_count(const ed_field *field);
ed_shape ed_cell_rows(const ed_field *field, size_t cell, uint32_t rows[8]);

/* False for a cell of a mesh that is hidden, or has no volume. */
bool ed_cell_is_used(const ed_field *field, size_t cell);
