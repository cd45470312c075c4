/* delimited.h: the rows of a table in text, however it separates its values. */
#pragma once
#include "io/formats/tables/entry.h"
#include "io/formats/tables/table.h"
#include "io/parse/records.h"

typedef struct ed_dialect {
    char separator;         /* a space stands for any run of white space */
    char decimal;           /* 0 if it may be a point or a comma */
    ed_fixed_columns fixed; /* where spaces separate */
} ed_dialect;

/* The field at the start of `rest`, without quotes or the spaces around it. After the last, rest->start is
 * NULL. */
ed_text ed_take_field(ed_text *rest, char separator);

typedef struct ed_row_shape {
    size_t fields, numbers, labels; /* the other fields are empty, or say that a value is missing */
    size_t near_numbers;            /* the labels that start as numbers do */
} ed_row_shape;

/* A comment has no fields. `kinds` may be NULL, or gets the kind of each of the first `most` fields. */
ed_row_shape ed_shape_of_row(ed_text line, const ed_dialect *dialect, ed_entry_kind *kinds, size_t most);

/* Whether a line names two coordinates or more. */
bool ed_names_positions(ed_text line, char separator);

/* Whether two lines have the same letters and digits. */
bool ed_same_heading(ed_text a, ed_text b);

/* Fills the table from `rows`, a part of `file`. Headings, footers and other lines of words among them are
 * left out, with a notice. */
bool ed_read_rows(ed_dataset *data, ed_table *table, ed_text file, ed_text rows, const ed_dialect *dialect,
                  ed_error *err);
