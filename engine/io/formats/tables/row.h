/* row.h: one line of a table in text: its fields, and what they hold. */
#pragma once
#include "io/formats/tables/entry.h"
#include "io/parse/records.h"

enum { ED_LONGEST_SPELLED_ROW = 1 << 14 };

typedef struct ed_dialect {
    char separator;         /* a space stands for any run of white space */
    char decimal;           /* 0 if it may be a point or a comma */
    ed_fixed_columns fixed; /* where spaces separate */
} ed_dialect;

static inline bool ed_is_padding(char c, char separator) {
    return c == ' ' || c == ED_JOINT || (c == '\t' && separator != '\t');
}

static inline const char *ed_skip_padding(const char *c, const char *end, char separator) {
    while (c < end && ed_is_padding(*c, separator)) c++;
    return c;
}

/* Moves past the separator at `c`, if there is one. */
static inline void ed_end_field(ed_text *rest, const char *c, char separator) {
    if (separator == ' ') c = ed_skip_padding(c, rest->end, separator);
    rest->start = c == rest->end ? NULL : c + (separator != ' ');
}

/* The field at the start of `rest`, without quotes or the spaces around it. After the last, rest->start is
 * NULL. */
ed_text ed_take_field(ed_text *rest, char separator);

/* A spreadsheet's #N/A starts no comment, and nor does a quoted label that numbers follow. */
bool ed_is_comment(ed_text line, char separator);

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
