/* vtk_cells.h: the cell arrays that VTK's legacy and XML formats share. */
#pragma once
#include "io/dataset/dataset.h"

typedef struct ed_numbers {
    double *values; /* for free() */
    size_t count;
} ed_numbers;

/* Reads `count` numbers of a run, leaving the stream where it was. */
bool ed_read_numbers(ed_stream *in, ed_run run, double count, ed_numbers *numbers, ed_error *err);

/* Lists end to end: list i ends before items[ends[i]]. */
typedef struct ed_lists {
    ed_numbers ends, items;
} ed_lists;

void ed_lists_clear(ed_lists *lists);

/* Finds list `index`. Fails if the ends are out of order or out of range. */
bool ed_lists_get(const ed_lists *lists, double index, const double **first, size_t *size, ed_error *err);

/* Turns items in which each of `count` lists follows its length into plain lists. */
bool ed_lists_unpack(ed_lists *lists, size_t count, ed_error *err);

/* For a table or the like: as a block it is empty, with a notice, and alone it is refused. */
bool ed_leave_out_block(ed_dataset *data, const char *kind, ed_error *err);

/* The sections of polydata, in the order that its cell data follows. */
enum { ED_VERTS, ED_LINES, ED_POLYS, ED_STRIPS, ED_POLY_SECTIONS };

bool ed_add_poly_section(ed_dataset *data, int section, const ed_lists *cells, ed_error *err);

/* The polylines of polydata, of which a dataset keeps only the number. */
typedef struct ed_poly_lines {
    ed_lists lists;
    size_t first_cell; /* the row of the first in the cell data */
} ed_poly_lines;

/* In vtk_legacy.c: reads a legacy file of POLYDATA. `lines` comes zeroed, and must be cleared even after a
 * failure. */
bool ed_read_legacy_lines(ed_dataset *data, ed_poly_lines *lines, ed_error *err);
