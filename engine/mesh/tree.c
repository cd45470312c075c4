/* tree.c: the tree is split at the middle of the cells' centres, so that it follows any grading. */
#include "mesh/tree.h"

#include "base/pool.h"

#include <stdlib.h>

enum { LEAF_CELLS = 4, DEEPEST_BY_PLACE = 90 };

typedef struct boxed_cell {
    ed_tree_box around;
    uint32_t cell;
} boxed_cell;

typedef struct planting {
    ed_mesh *mesh;
    boxed_cell *cells;
    size_t count, capacity; /* of branches */
} planting;

static void box_cells(void *context, size_t begin, size_t end) {
    planting *all = context;
    for (size_t i = begin; i < end; i++)
        all->cells[i] = (boxed_cell){ed_tree_box_of(all->mesh, (uint32_t)i), (uint32_t)i};
}

/* Puts the cells on one side first, and returns how many they are. */
static size_t partition(const ed_mesh *mesh, boxed_cell *cells, size_t count) {
    float low[3] = {INFINITY, INFINITY, INFINITY}, high[3] = {-INFINITY, -INFINITY, -INFINITY},
          size[3] = {0, 0, 0};
    for (size_t i = 0; i < count; i++)
        for (int a = 0; a < 3; a++) {
            float twice_center = cells[i].around.low[a] + cells[i].around.high[a];
            low[a] = ED_MIN(low[a], twice_center);
            high[a] = ED_MAX(high[a], twice_center);
            size[a] += cells[i].around.high[a] - cells[i].around.low[a];
        }
    int axis = mesh->flat_axis == 0; /* the one along which the most cells fit */
    for (int a = 0; a < 3; a++)
        if ((high[a] - low[a]) / size[a] > (high[axis] - low[axis]) / size[axis]) axis = a;
    size_t before = 0;
    for (size_t i = 0; i < count; i++) {
        boxed_cell moved = cells[i];
        if (2 * (moved.around.low[axis] + moved.around.high[axis]) >= low[axis] + high[axis]) continue;
        cells[i] = cells[before];
        cells[before++] = moved;
    }
    return before;
}

static void enclose(ed_tree_box *around, const ed_tree_box *other) {
    for (int a = 0; a < 3; a++) {
        around->low[a] = ED_MIN(around->low[a], other->low[a]);
        around->high[a] = ED_MAX(around->high[a], other->high[a]);
    }
}

static bool grow(planting *all, size_t index, size_t first, size_t count, int depth, ed_error *err) {
    ed_mesh *mesh = all->mesh;
    ed_branch branch = {all->cells[first].around, (uint32_t)first, (uint32_t)count};
    if (count <= LEAF_CELLS) {
        for (size_t i = first; i < first + count; i++) enclose(&branch.around, &all->cells[i].around);
    } else {
        size_t before = depth < DEEPEST_BY_PLACE ? partition(mesh, all->cells + first, count) : 0,
               pair = all->count;
        if (before == 0 || before == count) before = count / 2;
        if (!ed_reserve(&mesh->branches, &all->capacity, all->count += 2, sizeof branch, err) ||
            !grow(all, pair, first, before, depth + 1, err) ||
            !grow(all, pair + 1, first + before, count - before, depth + 1, err))
            return false;
        branch = (ed_branch){mesh->branches[pair].around, (uint32_t)pair, 0};
        enclose(&branch.around, &mesh->branches[pair + 1].around);
    }
    mesh->branches[index] = branch;
    return true;
}

bool ed_mesh_plant_tree(ed_mesh *mesh, ed_error *err) {
    planting all = {mesh, ed_alloc(mesh->cells, sizeof(boxed_cell), err), 1, 0};
    if (all.cells) ed_parallel_for(mesh->cells, 4096, box_cells, &all);
    bool planted = all.cells && (mesh->leaves = ed_alloc(mesh->cells, sizeof(uint32_t), err)) &&
                   ed_reserve(&mesh->branches, &all.capacity, 1, sizeof(ed_branch), err) &&
                   grow(&all, 0, 0, mesh->cells, 0, err);
    for (size_t i = 0; planted && i < mesh->cells; i++) mesh->leaves[i] = all.cells[i].cell;
    mesh->branch_count = all.count;
    free(all.cells);
    return planted;
}
