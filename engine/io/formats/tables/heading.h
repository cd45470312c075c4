/* heading.h: the names and units of the columns of a table in text. */
#pragma once
#include "io/formats/tables/columns.h"
#include "io/formats/tables/text_layout.h"

/* For a table that has its rows: by the hints, by a line above the rows, or else by their number. */
bool ed_name_text_columns(ed_dataset *data, const ed_text_layout *found, ed_table *table, ed_error *err);

/* How many names are in a heading that spaces separate and that names positions; otherwise 0. */
size_t ed_count_names(ed_text line);
