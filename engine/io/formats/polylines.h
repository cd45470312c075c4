/* polylines.h: the named arrays of a file of lines: VTK's polydata, or a table with a column called line. */
#pragma once
#include "base/array.h"

typedef struct ed_polyline_array {
    char *name;
    bool on_lines; /* it has a row for each line, and otherwise for each point along them, line after line */
    ed_array *values;
} ed_polyline_array;

/* A <Piece> of polydata, or a whole table. A table has only `arrays`, which are its columns. */
typedef struct ed_polyline_piece {
    ed_array *points, *sizes;
    ed_polyline_array *arrays;
    size_t array_count, array_capacity;
} ed_polyline_piece;

typedef struct ed_polyline_file {
    ed_object object;
    ed_polyline_piece *pieces;
    size_t piece_count;
} ed_polyline_file;

/* The format is told by the content. An error does not name the file. */
ed_polyline_file *ed_read_polylines(const char *path, ed_error *err);
