/* part.h: a part of a grid, as a field of its own. */
#pragma once
#include "field/field.h"

/* The window counts along the ascending axes, and leaves out a seam. Nothing is read until it is wanted, and
 * then only the part, if the source can do that. */
ed_field *ed_field_part(const ed_field *field, ed_window part, ed_error *err);

/* The part that has some of the layers of ed_field_lattice. */
ed_field *ed_field_slab(const ed_field *field, size_t first, size_t count, ed_error *err);
