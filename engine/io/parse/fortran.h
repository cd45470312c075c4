/* fortran.h: numbers as Fortran writes them: run together where they fill their fields, as stars where they
 * overflow, and with repeat counts such as 60*1.0. */
#pragma once
#include "io/parse/stream.h"

typedef struct ed_text {
    const char *start, *end;
} ed_text;

typedef struct ed_fortran_item {
    double value;   /* NaN for stars */
    uint64_t count; /* of the values that it stands for */
    ed_text number; /* without the repeat count */
    bool stars;
} ed_fortran_item;

/* The length of the item that `text` starts with, or 0 if there is none or it runs into something that is no
 * item. Stars count as several values if they fill several fields of `width`, which may be 0. */
size_t ed_fortran_take(ed_text text, size_t width, ed_fortran_item *item);

/* The columns of a table whose fields have fixed widths. */
enum { ED_WIDEST_FIXED_LINE = 2048 };
typedef struct ed_fixed_columns {
    size_t length;                       /* of a row; 0 if the table has no such columns */
    bool ends[ED_WIDEST_FIXED_LINE + 1]; /* whether a field ends after so many characters */
} ed_fixed_columns;

void ed_find_fixed_columns(const ed_text *lines, size_t count, ed_fixed_columns *fixed);

/* A row with spaces between its values and with its repeats written out, in `buffer`; or the row itself, if
 * that does not fit. An overflow becomes one star. */
ed_text ed_fortran_spell_row(ed_text row, const ed_fixed_columns *fixed, char *buffer, size_t capacity);

/* Likewise for a whole file of numbers, in which commas separate too. Returns a new reference, to `in` itself
 * if its numbers are plain. An overflow becomes NaN, and is counted. */
ed_stream *ed_fortran_spell_file(ed_stream *in, size_t *overflows, ed_error *err);

/* What a reader says of a count of overflows. */
#define ED_OVERFLOW_NOTICE "values that overflowed their fields, and were written as stars, are masked (%zu)"
