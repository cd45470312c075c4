/* join.h: one dataset from pieces. A variable that a piece lacks is NaN there. */
#pragma once
#include "io/dataset/dataset.h"

typedef struct ed_pieces {
    ed_object object;
    ed_dataset **piece;
    size_t count, capacity;
} ed_pieces;

ed_pieces *ed_pieces_new(ed_error *err);

/* Takes over `piece`, even on failure; NULL passes on the failure that made it. */
bool ed_pieces_add(ed_pieces *pieces, ed_dataset *piece, ed_error *err);

/* Makes the grid of data->dims from boxes of it, placed by their corners. */
bool ed_join_boxes(ed_dataset *data, ed_pieces *pieces, ed_error *err);

/* Makes one mesh of any grids and meshes, leaving out those of a lower dimension, such as walls. */
bool ed_join_blocks(ed_dataset *data, ed_pieces *pieces, ed_error *err);

/* The step that ends both: `data`, whose nodes are placed, takes the pieces' variables. */
bool ed_join_variables(ed_dataset *data, ed_pieces *pieces, ed_error *err);
