/* orientation.h: which way the first two components of an archive's velocity point, and turning them so that
 * they point along x and y. */
#pragma once
#include "io/cf/layout.h"

/* By the marks on the velocity and beside it. */
ed_orientation ed_stated_orientation(const ed_layout *layout, ed_dataset *data);

/* On a curvilinear grid: if the components follow its lines, has them turned. `longitudes` may be NULL. */
bool ed_orient_curvilinear(ed_layout *layout, ed_dataset *data, const ed_item *longitudes, ed_error *err);

/* Has the components of each node of a layer turned anticlockwise by an angle, in radians. */
typedef double ed_angle_at(const void *context, const ed_dataset *data, size_t node);
bool ed_turn_components(ed_layout *layout, ed_dataset *data, ed_angle_at *angle_at, const void *context,
                        ed_error *err);
