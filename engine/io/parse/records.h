/* records.h: rows of a table that take several lines. They are joined in place, with ED_JOINT for each line
 * feed, so that lines can still be counted. */
#pragma once
#include "io/parse/fortran.h"

#define ED_JOINT '\v'

/* The line at the start of `rest`, without its ending, which it moves `rest` past. */
ed_text ed_take_line(ed_text *rest);

/* The line of `file` that `at` is in, from 1. */
size_t ed_line_number(ed_text file, const char *at);

/* Joins the lines of each quoted field, as RFC 4180 allows them. */
void ed_join_quoted_lines(char *text, size_t size);

/* Joins rows that Fortran's list-directed output has wrapped, if `lines`, the first of the text, show that.
 * Returns how many lines make a row. `count_names` may be NULL, or tells how many columns a heading names. */
size_t ed_join_wrapped_rows(char *text, size_t size, const ed_text *lines, size_t count,
                            size_t (*count_names)(ed_text));
