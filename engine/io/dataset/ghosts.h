/* ghosts.h: the arrays by which VTK, VisIt and overset solvers mark cells and nodes as copies of another
 * piece's, or as no part of the data. */
#pragma once
#include "io/dataset/dataset.h"

/* What a mark says, in any writer's spelling. */
enum {
    ED_GHOST_DUPLICATE = 1, /* another piece owns it, and its values here may be stale */
    ED_GHOST_REFINED = 2,   /* finer cells cover it */
    ED_GHOST_HIDDEN = 4,
    ED_GHOST_UNKNOWN = 8, /* it has bits without a known meaning */
};

bool ed_is_ghost_array(const ed_variable *variable);

/* Whether it holds 0 where the data is hidden, as `iblank` does. The others hold 0 for ordinary data. */
bool ed_is_blanking_array(const ed_variable *variable);

bool ed_has_ghost_array(const ed_dataset *data, bool on_cells);

/* Adds to `flags` what values of a ghost array say. NaN says nothing. */
void ed_add_ghost_flags(const ed_variable *array, const float *values, size_t count, uint8_t *flags);

/* The flags of all cells or nodes in their stored order, for free(); NULL if no array marks them. */
bool ed_read_ghost_flags(ed_dataset *data, bool on_cells, int step, uint8_t **flags, ed_error *err);

/* Nonzero for each cell that is no part of the field, for free(); NULL if there is no such cell. */
bool ed_read_hidden_cells(ed_dataset *data, int step, uint8_t **hidden, ed_error *err);

/* Adds notices of arrays that look like marks and are not understood. With `read_values`, also of unknown
 * bits, and of how much a blanking array hides. */
bool ed_notice_ghost_arrays(ed_dataset *data, bool read_values, ed_error *err);

/* Whether a name suggests a mark, in a known spelling or not. */
bool ed_may_mark_ghosts(const char *name);

/* For arrays of the whole data set, which are otherwise not read. */
void ed_notice_field_array(ed_dataset *data, const char *name);

/* The nodes of one cell of a grid or a mesh. Starts zeroed; `nodes` is for free(). */
typedef struct ed_cell_nodes {
    size_t *nodes;
    size_t count, capacity;
} ed_cell_nodes;

bool ed_find_cell_nodes(const ed_dataset *data, size_t cell, ed_cell_nodes *found, ed_error *err);

/* Nonzero for each node that cells use, but only cells whose entry in `marked` is nonzero. Nodes that
 * pieces share count as one. For free(). */
uint8_t *ed_find_enclosed_nodes(const ed_dataset *data, const uint8_t *marked, ed_error *err);
