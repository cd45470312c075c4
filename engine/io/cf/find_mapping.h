/* find_mapping.h: which item of an archive is the velocity's grid mapping. */
#pragma once
#include "io/cf/layout.h"

/* The name that the velocity gives for it, or "". */
void ed_name_grid_mapping(const ed_layout *layout, char name[ED_NAME_SIZE]);

/* The item that holds it, or NULL. */
const ed_item *ed_grid_mapping_of(const ed_layout *layout);

bool ed_has_rotated_pole(const ed_layout *layout);
