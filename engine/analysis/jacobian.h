/* jacobian.h: the velocity's gradient at arbitrary points. It is interpolated between the gradients at the
 * nodes, which are those that ed_derive takes its scalars from. */
#pragma once
#include "analysis/derive.h"

/* A row for each point: du/dx, du/dy, du/dz, dv/dx and so on, or NaN. A mesh needs `at_nodes`. */
ed_array *ed_jacobian(const ed_field *field, const ed_volume *velocity, const ed_node_gradients *at_nodes,
                      const ed_array *points, ed_error *err);
