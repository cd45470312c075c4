/* angular_axes.h: axes that are angles, other than a map's longitude and latitude. */
#pragma once
#include "io/cf/layout.h"

/* For a dataset that has its positions from `axes`, any of which may be NULL. A radius along x and an angle
 * along y get the metric of polar coordinates; any other angle gets a notice. */
bool ed_take_angular_axes(ed_layout *layout, ed_dataset *data, const ed_item *const axes[3], ed_error *err);
