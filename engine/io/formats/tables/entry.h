/* entry.h: what one entry of a table in text holds, in the spellings of programs and spreadsheets. */
#pragma once
#include "io/parse/fortran.h"

typedef enum ed_entry_kind {
    ED_ENTRY_NUMBER,
    ED_ENTRY_DOUBTFUL, /* a number such as 1,407, whose mark is taken to group thousands */
    ED_ENTRY_MISSING,
    ED_ENTRY_OVERFLOW, /* Fortran's stars, or a spreadsheet's #### */
    ED_ENTRY_LABEL,
} ed_entry_kind;

/* Besides plain numbers it takes decimal commas, grouped thousands, typographic signs and digits, dates and
 * truth values. `decimal` is the table's decimal mark, or 0 if that may be a point or a comma. */
ed_entry_kind ed_parse_entry(ed_text entry, char separator, char decimal, double *value);

/* The decimal mark that an entry proves, or 0. An entry such as 1,407 proves none, and gives '?'. */
char ed_decimal_mark_of(ed_text entry, char separator);

/* Whether it starts as a number does, as "1x" and "(3)" do. */
bool ed_starts_as_number(ed_text entry);
