/* grid_mapping.h: what the velocity's grid mapping says (CF conventions, appendix F): the scale of x and y,
 * and where north is. */
#pragma once
#include "io/cf/layout.h"

/* For a dataset that has its positions, whose x is the item `x`. Gives it map factors, and has components
 * that point east and north turned to the grid. A mapping that cannot be used is a notice. */
bool ed_apply_grid_mapping(ed_layout *layout, ed_dataset *data, const ed_item *x, ed_error *err);
