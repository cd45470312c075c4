/* legacy_parser.h: the state of reading a legacy VTK file, and its words, counts and runs of values. */
#pragma once
#include "io/formats/vtk/vtk_cells.h"

#include <strings.h>

enum { WORD = 256 };

typedef enum grid_kind {
    IMAGE,
    RECTILINEAR,
    STRUCTURED,
    UNSTRUCTURED,
    POLYDATA,
    COMPOSITE,
    NO_GEOMETRY
} grid_kind;

typedef struct ed_legacy_parser {
    ed_dataset *data;
    ed_stream *in;
    ed_error *err;
    bool binary;
    grid_kind kind;
    bool in_block;                          /* so it ends at ENDCHILD */
    double origin[3], spacing[3], first[3]; /* the last is the index of the first node */
    bool in_attributes, on_cells;           /* POINT_DATA or CELL_DATA has begun, and which */
    uint64_t tuples;                        /* in that section */
    ed_numbers types;                       /* of cells not yet added */
    ed_lists cells[ED_POLY_SECTIONS];       /* not yet added; an unstructured grid's are the first */
    ed_poly_lines *kept_lines;              /* may be NULL */
    char context[WORD + 32];                /* what is being read, for messages */
} ed_legacy_parser;

static inline bool is(const char *word, const char *keyword) { return strcasecmp(word, keyword) == 0; }

bool ed_legacy_word(ed_legacy_parser *p, char word[WORD]);

bool ed_legacy_count(ed_legacy_parser *p, uint64_t *count);

bool ed_legacy_type(ed_legacy_parser *p, ed_number_type *type);

/* Consumes `keyword` if it is the next word. */
bool ed_legacy_accept(ed_legacy_parser *p, const char *keyword);

/* Binary data starts after the LF that ends its header line. Text may have any kind of line end. */
void ed_legacy_finish_line(ed_legacy_parser *p);

/* Notes where the next values are, and moves past them. */
bool ed_legacy_run(ed_legacy_parser *p, ed_number_type type, uint64_t components, uint64_t tuples,
                   ed_run *run);
