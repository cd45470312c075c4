/* legacy_arrays.h: the arrays of a legacy VTK file, as variables of its dataset. */
#pragma once
#include "io/formats/vtk/legacy_parser.h"

/* Of two arrays with one name, VTK keeps the later. */
bool ed_legacy_store(ed_legacy_parser *p, const char *name, uint64_t components, ed_run run, ed_role role);

/* Each reads what follows its keyword: FIELD, or one such as VECTORS. */
bool ed_legacy_read_field(ed_legacy_parser *p);
bool ed_legacy_read_attribute(ed_legacy_parser *p, const char *keyword);
