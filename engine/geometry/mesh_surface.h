/* mesh_surface.h: where the valid cells of a field's mesh end. */
#pragma once
#include "field/field.h"

/* As ed_mask_surface. In 2D the triangles cover the invalid cells. In 3D they are the walls of the valid
 * ones: with `on_box`, those that lie in the walls of the box too. With the six bounds `within`, 3D walls
 * whose middles lie outside them are left out. */
ed_array *ed_mesh_surface(const ed_field *field, const ed_volume *velocity, bool on_box, const double *within,
                          ed_error *err);

/* Segments, two rows of x, y, z each: the boundary in 2D, and its creases in 3D. None lies along the box. */
ed_array *ed_mesh_outline(const ed_field *field, const ed_volume *velocity, const double *within,
                          ed_error *err);
