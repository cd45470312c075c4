/* xml_outline.h: what one of VTK's XML files lists: its pieces, and where their arrays are. */
#pragma once
#include "io/formats/vtk/vtk_cells.h"

/* The first four are those of polydata. */
typedef enum ed_section {
    ED_IN_CELLS = ED_POLY_SECTIONS,
    ED_IN_POINTS,
    ED_IN_COORDINATES,
    ED_IN_POINT_DATA,
    ED_IN_CELL_DATA,
    ED_IN_FIELD_DATA,
    ED_ELSEWHERE,
} ed_section;

typedef struct ed_xml_array {
    char *name;
    int section;
    ed_role role;
    size_t components;
    bool appended;
    ed_run run;       /* without its count */
    ed_numbers steps; /* the time steps that it holds; none stands for all */
} ed_xml_array;

/* A <Piece>, or a <DataSet> of a collection. */
typedef struct ed_xml_piece {
    char *file;  /* that holds it, if this one does not */
    double time; /* NaN if none is given */
    double extent[6];
    double nodes, cells[ED_IN_CELLS + 1]; /* the latter by section */
    size_t first_array, array_count;
} ed_xml_piece;

typedef struct ed_xml_outline {
    char type[48];
    bool has_grid;
    double whole[6], origin[3], spacing[3], direction[9];
    int steps;
    ed_numbers times; /* one for each step, or none */
    ed_xml_piece *pieces;
    ed_xml_array *arrays;
    size_t piece_count, piece_capacity, array_count, array_capacity;
} ed_xml_outline;

/* `outline` comes zeroed, and must be cleared even after a failure. */
bool ed_xml_outline_read(ed_stream *in, ed_xml_outline *outline, ed_error *err);
void ed_xml_outline_clear(ed_xml_outline *outline);
