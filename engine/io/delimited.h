/* delimited.h: the rows of a table in text, however it separates its values. */
#pragma once
#include "io/table.h"

typedef struct ed_text {
    const char *start, *end;
} ed_text;

/* The line at the start of `rest`, without its ending, which it moves `rest` past. */
ed_text ed_take_line(ed_text *rest);

/* The field at the start of `rest`, without quotes or the spaces around it. A space as separator stands for
 * any run of white space. After the last, rest->start is NULL. */
ed_text ed_take_field(ed_text *rest, char separator);

typedef struct ed_row_shape {
    size_t fields, numbers, labels; /* the other fields are empty, or say that a value is missing */
} ed_row_shape;

/* A comment has no fields. With `table`, the columns that hold numbers lose their mark as text. */
ed_row_shape ed_shape_of_row(ed_text line, char separator, ed_table *table);

/* Fills the table from `rows`, a part of `file`. */
bool ed_read_rows(ed_table *table, ed_text file, ed_text rows, char separator, ed_error *err);
