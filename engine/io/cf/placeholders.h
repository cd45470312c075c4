/* placeholders.h: nodes of a curvilinear grid whose coordinates are missing or stand for "none", as where an
 * ocean model leaves out the processors that hold only land. */
#pragma once
#include "io/cf/layout.h"

/* Marks such nodes in layout->unplaced, and moves each onto the nearest node that has a place. */
bool ed_mend_placeholders(ed_layout *layout, ed_dataset *data, ed_error *err);
