/* nodal.h: a quantity's values as an array, with a row for each of ed_field_nodes. */
#pragma once
#include "field/field.h"

ed_array *ed_volume_to_array(const ed_field *field, const ed_volume *volume, ed_error *err);

/* `values` must have `width` columns. Values that are not finite make their nodes invalid. */
ed_volume *ed_volume_from_array(const ed_field *field, const ed_array *values, size_t width, ed_error *err);
