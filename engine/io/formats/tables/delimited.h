/* delimited.h: the rows of a table in text, however it separates its values. */
#pragma once
#include "io/formats/tables/columns.h"
#include "io/formats/tables/row.h"

/* Fills the table from `rows`, a part of `file`. Headings, footers and other lines of words among them are
 * left out, with a notice. */
bool ed_read_rows(ed_dataset *data, ed_table *table, ed_text file, ed_text rows, const ed_dialect *dialect,
                  ed_error *err);
