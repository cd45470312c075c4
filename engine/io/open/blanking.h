/* blanking.h: keeping hidden cells and nodes out of a field. A field masks nodes, and a masked node takes all
 * of its cells with it. Where that would take visible cells too, the field is a mesh without the hidden ones.
 */
#pragma once
#include "io/open/series.h"
#include "mesh/mesh.h"

/* Starts zeroed. */
typedef struct ed_blanking {
    uint8_t *left_out; /* nonzero for each cell that the mesh lacks, in stored order; or NULL. For free() */
    bool changes;      /* the steps hide different cells, and a notice says so */
} ed_blanking;

/* Decides which cells are left out, and adds notices to the first file. With `keep_grid`, a rectilinear grid
 * stays one. */
bool ed_blanking_plan(ed_blanking *blanking, ed_series *series, bool keep_grid, ed_error *err);

/* The mesh of a rectilinear grid that has cells left out. `places` has its axes along x, y and z. */
ed_mesh *ed_blanking_mesh(const ed_blanking *blanking, const ed_dataset *data, const ed_dataset *places,
                          ed_error *err);

/* Puts NaN at the nodes that a step hides. `values` has rows of `width`, as ed_dataset_read gives them. */
bool ed_blanking_apply(const ed_blanking *blanking, ed_dataset *data, int step, const ed_window *part,
                       size_t width, float *values, ed_error *err);
