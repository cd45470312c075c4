/* overlap.c: finding the cells that a finer block overlaps, as nests, AMR patches and overset grids do. Only
 * in those cells does a line have to look for a better one than the cell that it has walked to. */
#include "base/pool.h"
#include "base/random.h"
#include "mesh/tree.h"

#include <stdlib.h>

#define MIXED UINT32_MAX

/* Discontinuous Galerkin codes make each element a block. With so many blocks, a sample of the cells first
 * tells whether any overlap. */
enum { MANY_BLOCKS = 1000, SAMPLED_CELLS = 8192 };

typedef struct survey {
    ed_mesh *mesh;
    uint32_t *blocks; /* for each branch, the block of all of its cells, or MIXED */
    atomic_bool found;
} survey;

static uint32_t block_of_cell(const ed_mesh *mesh, uint32_t cell) {
    return mesh->block_of[mesh->corners[mesh->first[cell]]];
}

static uint32_t label_branch(survey *all, uint32_t index) {
    const ed_mesh *mesh = all->mesh;
    const ed_branch *branch = &mesh->branches[index];
    uint32_t block = MIXED;
    for (uint32_t i = 0; i < (branch->count ? branch->count : 2); i++) {
        uint32_t own = branch->count ? block_of_cell(mesh, mesh->leaves[branch->first + i])
                                     : label_branch(all, branch->first + i);
        block = i == 0 || own == block ? own : MIXED;
    }
    return all->blocks[index] = block;
}

/* Whether two boxes share more than the margins that they were given. */
static bool boxes_overlap(const ed_mesh *mesh, const ed_tree_box *a, const ed_tree_box *b) {
    for (int axis = 0; axis < 3; axis++) {
        float shared = ED_MIN(a->high[axis], b->high[axis]) - ED_MAX(a->low[axis], b->low[axis]);
        float smaller = ED_MIN(a->high[axis] - a->low[axis], b->high[axis] - b->low[axis]);
        if (axis != mesh->flat_axis && shared <= 0.005f * smaller) return false;
    }
    return true;
}

/* Whether the centre of one cell, or a point just inside one of its corners, lies within another. */
static bool reaches_into(const ed_cell *cell, ed_cell *other, const ed_tree_box *around_other) {
    const ed_mesh *mesh = cell->mesh;
    double center[3];
    ed_cell_position(cell, ed_shapes[cell->shape].center, center);
    for (int k = -1, face; k < ed_shapes[cell->shape].corners; k++) {
        const double *corner = k < 0 ? center : mesh->points[cell->corners[k]];
        double p[3];
        float in_tree[3];
        for (int a = 0; a < 3; a++) {
            p[a] = corner[a] + 0.02 * (center[a] - corner[a]);
            in_tree[a] = ed_tree_coordinate(mesh, a, p[a]);
        }
        if (ed_tree_box_holds(around_other, in_tree) && ed_cell_solve(other, p, 1e-5, &face) > 1e-4)
            return true;
    }
    return false;
}

static bool is_covered(const survey *all, uint32_t index) {
    const ed_mesh *mesh = all->mesh;
    ed_tree_box around = ed_tree_box_of(mesh, index);
    uint32_t block = block_of_cell(mesh, index), pending[ED_TREE_DEPTH + 2];
    ed_cell cell, other;
    cell.loaded = other.loaded = false;
    pending[0] = 0;
    for (size_t count = 1; count > 0;) {
        uint32_t next = pending[--count];
        const ed_branch *branch = &mesh->branches[next];
        if (all->blocks[next] == block || !boxes_overlap(mesh, &branch->around, &around)) continue;
        for (uint32_t child = 0; !branch->count && child < 2; child++)
            pending[count++] = branch->first + child;
        for (uint32_t i = 0; i < branch->count; i++) {
            uint32_t leaf = mesh->leaves[branch->first + i];
            if (block_of_cell(mesh, leaf) == block) continue;
            ed_tree_box around_other = ed_tree_box_of(mesh, leaf);
            if (!boxes_overlap(mesh, &around_other, &around) || !ed_cell_load(&other, mesh, leaf)) continue;
            if (!ed_cell_load(&cell, mesh, index)) return false;
            if (ed_cell_outranks(ed_cell_rank_of(&other), ed_cell_rank_of(&cell)) &&
                (reaches_into(&other, &cell, &around) || reaches_into(&cell, &other, &around_other)))
                return true;
        }
    }
    return false;
}

static void mark_cells(void *context, size_t begin, size_t end) {
    survey *all = context;
    for (size_t i = begin; i < end; i++) {
        all->mesh->covered[i] = is_covered(all, (uint32_t)i);
        if (all->mesh->covered[i]) atomic_store_explicit(&all->found, true, memory_order_relaxed);
    }
}

static bool may_overlap(const survey *all) {
    const ed_mesh *mesh = all->mesh;
    size_t blocks = 1; /* or more, if their cells are listed in turns */
    for (uint32_t i = 1; i < mesh->cells; i++) blocks += block_of_cell(mesh, i) > block_of_cell(mesh, i - 1);
    /* Blocks of many cells have few of them at their seams, so looking at all of them is quick. */
    if (blocks < MANY_BLOCKS || mesh->cells <= SAMPLED_CELLS || mesh->cells / blocks > 100) return true;
    for (size_t i = 0; i < SAMPLED_CELLS; i++)
        if (is_covered(all, (uint32_t)(ed_hash(i) % mesh->cells))) return true;
    return false;
}

bool ed_mesh_find_overlaps(ed_mesh *mesh, ed_error *err) {
    if (!mesh->block_of) return true;
    survey all = {.mesh = mesh, .blocks = ed_alloc(mesh->branch_count, sizeof(uint32_t), err)};
    bool done = all.blocks && (mesh->covered = ed_alloc(mesh->cells, 1, err));
    if (done) {
        label_branch(&all, 0);
        if (may_overlap(&all)) ed_parallel_for(mesh->cells, 1024, mark_cells, &all);
    }
    if (!atomic_load(&all.found)) {
        free(mesh->covered);
        mesh->covered = NULL;
    }
    free(all.blocks);
    return done;
}
