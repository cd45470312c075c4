/* text_layout.h: where the rows of a table start in a text, and how they are written. */
#pragma once
#include "io/dataset/dataset.h"
#include "io/formats/tables/row.h"

enum { ED_SEARCHED_LINES = 1000 };

typedef struct ed_text_layout {
    ed_text file, lines[ED_SEARCHED_LINES];
    size_t line_count, first_row, fields;
    ed_dialect dialect;
} ed_text_layout;

static inline ed_row_shape ed_shape_of_line(const ed_text_layout *found, size_t line) {
    return ed_shape_of_row(found->lines[line], &found->dialect, NULL, 0);
}

void ed_take_first_lines(ed_text_layout *found);

/* Sets the first row, the separator and the number of fields. False if no rows have `least` fields. */
bool ed_find_rows(ed_text_layout *found, size_t least);

/* A damaged row among the first must fail, and not pass for a title. What is above the names is no row. */
void ed_reach_back(ed_text_layout *found);

/* pandas heads the columns of a bare array 0, 1, 2..., and writes a point in each value. */
void ed_skip_numbered_names(ed_dataset *data, ed_text_layout *found);

/* The mark that the first rows prove to be decimal, if they prove only one. */
void ed_find_decimal_mark(ed_dataset *data, ed_text_layout *found);
