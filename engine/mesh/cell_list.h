/* cell_list.h: cells as files give them, with VTK's type numbers and order of nodes. */
#pragma once
#include "base/object.h"

#include <stdint.h>

enum {
    ED_VTK_EMPTY = 0,
    ED_VTK_TRIANGLE = 5,
    ED_VTK_STRIP = 6,
    ED_VTK_POLYGON = 7,
    ED_VTK_PIXEL = 8,
    ED_VTK_QUAD = 9,
    ED_VTK_TETRA = 10,
    ED_VTK_VOXEL = 11,
    ED_VTK_HEXAHEDRON = 12,
    ED_VTK_WEDGE = 13,
    ED_VTK_PYRAMID = 14,
    ED_VTK_QUADRATIC_POLYGON = 36,
    ED_VTK_POLYHEDRON = 42,
    ED_VTK_LAGRANGE_TRIANGLE = 69,
    ED_VTK_LAGRANGE_HEXAHEDRON = 72,
};

enum { ED_MAX_CELLS = 500000000, ED_MAX_CELL_SIZE = 1 << 20 };

typedef struct ed_cell_entry {
    uint64_t first; /* in `numbers` */
    uint32_t size;
    uint8_t type;
} ed_cell_entry;

/* Starts zeroed. A cell's numbers are its nodes; a polyhedron's are its count of faces, and then each face's
 * size and nodes. Points and lines are kept as empty cells, since cell data counts them. */
typedef struct ed_cell_list {
    ed_cell_entry *cells;
    uint32_t *numbers;
    size_t count, number_count, capacity, number_capacity;
    int dimension; /* the highest of any cell; those of a lower one are not part of the field */
} ed_cell_list;

/* What a type of VTK's is made of. */
typedef struct ed_cell_kind {
    int dimension;  /* 0 for points and lines */
    uint8_t linear; /* the type that its corners make */
    uint32_t least; /* nodes */
} ed_cell_kind;

/* False for a type that is unknown. */
bool ed_cell_kind_of(int type, ed_cell_kind *kind);

/* Checks a cell against its type and the count of nodes, and appends it. */
bool ed_cell_list_add(ed_cell_list *list, double type, const double *numbers, size_t size, size_t nodes,
                      ed_error *err);

/* Appends another list's cells, or a structured grid's, whose nodes are numbered from `first_node` here. */
bool ed_cell_list_append(ed_cell_list *list, const ed_cell_list *more, size_t first_node, ed_error *err);
bool ed_cell_list_append_grid(ed_cell_list *list, const size_t dims[3], size_t first_node, ed_error *err);

void ed_cell_list_clear(ed_cell_list *list);

bool ed_cell_list_uses(const ed_cell_list *list, size_t cell);

/* Whether a cell's number `i` names a node. It is called for each in turn, and `next_size`, where a
 * polyhedron's next face begins, starts at 1. */
bool ed_cell_is_node(uint8_t type, const uint32_t *numbers, size_t i, size_t *next_size);

/* Gives each node the plain mean of the cells around it that are not `hidden`, or NaN. Nodes with one entry
 * in `twins` count as one. Either may be NULL. The values have rows of `width`. */
bool ed_cell_list_average(const ed_cell_list *list, const float *on_cells, size_t width,
                          const uint8_t *hidden, const uint32_t *twins, size_t nodes, float *on_nodes,
                          ed_error *err);

/* Parts the twins where blocks of boxes of unlike sizes overlap, so that a coarse block's cell data does not
 * reach the nodes of a fine one. `hidden` may be NULL. */
bool ed_separate_nested_twins(const ed_cell_list *list, const uint8_t *hidden, const double *points,
                              size_t nodes, uint32_t *twins, ed_error *err);

/* For each point, the first one at exactly its place; for free(). */
uint32_t *ed_find_twins(const double *points, size_t count, ed_error *err);
