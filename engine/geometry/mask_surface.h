/* mask_surface.h: the shape of a field's invalid cells. */
#pragma once
#include "field/field.h"

/* Triangles, three rows of x, y, z each, wound to face the flow. In 2D they cover the invalid cells; in 3D
 * they are the faces between valid and invalid cells and, with `capped`, those on the walls of the box too.
 */
ed_array *ed_mask_surface(const ed_field *field, const ed_volume *velocity, bool capped, ed_error *err);
