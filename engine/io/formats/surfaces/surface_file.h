/* surface_file.h: a surface from a file of STL, OBJ, PLY or VTK, as triangles with named arrays. */
#pragma once
#include "base/array.h"
#include "io/dataset/dataset.h"

typedef struct ed_surface_array {
    char name[ED_NAME_SIZE];
    bool on_cells; /* it has a row for each cell, and otherwise for each point */
    ed_array *values;
} ed_surface_array;

typedef struct ed_surface_file {
    ed_object object;
    ed_array *points, *triangles; /* the latter has three points' numbers, from 1; it may have no rows */
    ed_array *sources;            /* for each triangle, the number of its cell, from 1 */
    ed_surface_array *arrays;
    size_t array_count, array_capacity;
    ed_cell_list cells; /* only while it is read */
} ed_surface_file;
