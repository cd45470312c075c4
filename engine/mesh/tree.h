/* tree.h: the tree of boxes around a mesh's cells. It is private to this folder. */
#pragma once
#include "mesh/cell.h"

#include <math.h>

enum { ED_TREE_DEPTH = 128 };

#define ED_ROUNDING 3e-7 /* of the mesh's box: what a position loses by being held in floats */
#define ED_SLIDING 1e-5  /* of a cell: a point this little outside is on the face */

/* Its coordinates run from 0 to 1 through the mesh's box. */
typedef struct ed_tree_box {
    float low[3], high[3];
} ed_tree_box;

typedef struct ed_branch {
    ed_tree_box around;
    uint32_t first, count; /* in `leaves`; or with no count, the first of two branches */
} ed_branch;

static inline float ed_tree_coordinate(const ed_mesh *mesh, int a, double x) {
    return a == mesh->flat_axis ? 0 : (float)((x - mesh->min[a]) / (mesh->max[a] - mesh->min[a]));
}

static inline ed_tree_box ed_tree_box_of(const ed_mesh *mesh, uint32_t cell) {
    uint32_t corners[8];
    int count = ed_shapes[ed_mesh_corners(mesh, cell, corners)].corners;
    ed_tree_box around;
    for (int a = 0; a < 3; a++) {
        double low = INFINITY, high = -INFINITY;
        for (int k = 0; k < count; k++) {
            low = ED_MIN(low, mesh->points[corners[k]][a]);
            high = ED_MAX(high, mesh->points[corners[k]][a]);
        }
        around.low[a] =
            ed_tree_coordinate(mesh, a, low - 10 * ED_SLIDING * (high - low)) - (float)ED_ROUNDING;
        around.high[a] =
            ed_tree_coordinate(mesh, a, high + 10 * ED_SLIDING * (high - low)) + (float)ED_ROUNDING;
    }
    return around;
}

static inline bool ed_tree_box_holds(const ed_tree_box *around, const float p[3]) {
    bool inside = true;
    for (int a = 0; a < 3; a++) inside &= (p[a] >= around->low[a]) & (p[a] <= around->high[a]);
    return inside;
}

/* What decides between cells that hold the same point. */
typedef struct ed_cell_rank {
    double volume;
    const double *origin; /* the first node of its block */
    uint32_t block;
} ed_cell_rank;

/* For a mesh that has several blocks. */
static inline ed_cell_rank ed_cell_rank_of(const ed_cell *cell) {
    uint32_t block = cell->mesh->block_of[cell->corners[0]];
    return (ed_cell_rank){cell->volume, cell->mesh->points[block], block};
}

/* The smaller cell wins. Between cells of one size the blocks' places decide, and not their order in the
 * file. */
static inline bool ed_cell_outranks(ed_cell_rank a, ed_cell_rank b) {
    if (a.volume < 0.99 * b.volume || b.volume < 0.99 * a.volume) return a.volume < b.volume;
    for (int axis = 0; axis < 3; axis++)
        if (a.origin[axis] != b.origin[axis]) return a.origin[axis] > b.origin[axis];
    return a.block < b.block;
}
