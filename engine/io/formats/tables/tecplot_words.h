/* tecplot_words.h: the words and numbers of Tecplot's ASCII format. Commas and semicolons count as spaces,
 * and a # begins a comment. */
#pragma once
#include "io/dataset/dataset.h"

typedef struct ed_tecplot_scanner {
    ed_stream *in;
    ed_error *err;
    bool decimal_commas;
    double repeated; /* of a value such as 12*0.5 */
    uint64_t repeats;
    uint64_t last_end;       /* of the last number, or of its line */
    size_t width, overflows; /* of its field; so far */
} ed_tecplot_scanner;

/* The first byte of what comes next, or -1. */
int ed_tecplot_peek(ed_tecplot_scanner *scan);
bool ed_tecplot_at_number(ed_tecplot_scanner *scan);

/* A quoted text, a list in brackets, or a bare word up to any =. False at the end. */
bool ed_tecplot_word(ed_tecplot_scanner *scan, char word[ED_NAME_SIZE]);

/* Moves past an = if it comes next. */
bool ed_tecplot_equals(ed_tecplot_scanner *scan);

/* Looks at the first lines of values for decimal commas. */
void ed_tecplot_begin_values(ed_tecplot_scanner *scan);
bool ed_tecplot_number(ed_tecplot_scanner *scan, double *value);

/* For lists such as "([1-3,5]=2, [6])": what follows the = of the group that has `number`, or "" if it has no
 * =. NULL if no group has it. */
const char *ed_tecplot_group_of(const char *list, size_t number);
