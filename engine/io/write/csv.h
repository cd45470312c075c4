/* csv.h: tables of numbers, for spreadsheets. */
#pragma once
#include "base/array.h"

/* One name for each column. NaN is an empty cell. A name that a spreadsheet would run as a formula gets
 * an apostrophe before it, which keeps it text. */
bool ed_write_csv(const ed_array *table, const char *const *names, const char *path, ed_error *err);
