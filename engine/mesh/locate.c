/* locate.c: a tree of boxes, split at the middle of the cells' centres so that it follows any grading; and
 * the walk from cell to cell, which answers nearly every question of a tracer without it. */
#include "mesh/locate.h"

#include "base/pool.h"

#include <math.h>
#include <stdlib.h>

enum { LEAF_CELLS = 4, DEEPEST_BY_PLACE = 90, DEEPEST = 128, MOST_HOPS = 48 };

#define ROUNDING 3e-7 /* of the mesh's box: what a position loses by being held in floats */
#define SLIDING 1e-5  /* of a cell: a point this little outside is on the face */

/* Its coordinates run from 0 to 1 through the mesh's box. */
typedef struct box {
    float low[3], high[3];
} box;

typedef struct ed_branch {
    box around;
    uint32_t first, count; /* in `leaves`; or with no count, the first of two branches */
} ed_branch;

typedef struct boxed_cell {
    box around;
    uint32_t cell;
} boxed_cell;

typedef struct planting {
    ed_mesh *mesh;
    boxed_cell *cells;
    size_t count, capacity; /* of branches */
} planting;

static float share_of(const ed_mesh *mesh, int a, double x) {
    return a == mesh->flat_axis ? 0 : (float)((x - mesh->min[a]) / (mesh->max[a] - mesh->min[a]));
}

static box box_of(const ed_mesh *mesh, uint32_t cell) {
    uint32_t corners[8];
    int count = ed_shapes[ed_mesh_corners(mesh, cell, corners)].corners;
    box around;
    for (int a = 0; a < 3; a++) {
        double low = INFINITY, high = -INFINITY;
        for (int k = 0; k < count; k++) {
            low = ED_MIN(low, mesh->points[corners[k]][a]);
            high = ED_MAX(high, mesh->points[corners[k]][a]);
        }
        around.low[a] = share_of(mesh, a, low - 10 * SLIDING * (high - low)) - (float)ROUNDING;
        around.high[a] = share_of(mesh, a, high + 10 * SLIDING * (high - low)) + (float)ROUNDING;
    }
    return around;
}

static void box_cells(void *context, size_t begin, size_t end) {
    planting *all = context;
    for (size_t i = begin; i < end; i++)
        all->cells[i] = (boxed_cell){box_of(all->mesh, (uint32_t)i), (uint32_t)i};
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

static void enclose(box *around, const box *other) {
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
    free(all.cells);
    return planted;
}

typedef struct query {
    const double *p;
    const float *values;
    size_t width;
    uint32_t except;
    bool strict;                /* gives no room for rounding */
    const ed_cell *in_block_of; /* or NULL */
} query;

static bool holds(const box *around, const float p[3]) {
    bool inside = true;
    for (int a = 0; a < 3; a++) inside &= (p[a] >= around->low[a]) & (p[a] <= around->high[a]);
    return inside;
}

/* How far the point solved for lies outside the cell: under 1 if it may be rounding. */
static double miss_of(const ed_mesh *mesh, ed_cell *cell, const double p[3], double depth) {
    double nearest[3], miss = 0;
    ed_cell_clamp(cell, cell->at);
    ed_cell_position(cell, cell->at, nearest);
    for (int a = 0; a < 3; a++)
        if (a != mesh->flat_axis) miss = fmax(miss, fabs(nearest[a] - p[a]) / (mesh->max[a] - mesh->min[a]));
    return fmin(miss / ROUNDING, -depth / (10 * SLIDING));
}

static bool same_block(const ed_cell *a, const ed_cell *b) {
    return !a->mesh->block_of || a->mesh->block_of[a->corners[0]] == a->mesh->block_of[b->corners[0]];
}

static bool search(const ed_mesh *mesh, query ask, ed_cell *cell) {
    float p[3] = {share_of(mesh, 0, ask.p[0]), share_of(mesh, 1, ask.p[1]), share_of(mesh, 2, ask.p[2])};
    uint32_t pending[DEEPEST + 2] = {0}, best = ED_NO_CELL;
    double least_miss = 1;
    int face;
    for (size_t count = 1; count > 0;) {
        const ed_branch *branch = &mesh->branches[pending[--count]];
        if (!holds(&branch->around, p)) continue;
        for (uint32_t child = 0; !branch->count && child < 2; child++)
            pending[count++] = branch->first + child;
        for (const uint32_t *leaf = mesh->leaves + branch->first;
             branch->count && leaf < mesh->leaves + branch->first + branch->count; leaf++) {
            box around = box_of(mesh, *leaf);
            if (*leaf == ask.except || !holds(&around, p) || !ed_cell_load(cell, mesh, *leaf) ||
                !ed_cell_valid(cell, ask.values, ask.width) ||
                (ask.in_block_of && !same_block(cell, ask.in_block_of)))
                continue;
            double depth = ed_cell_solve(cell, ask.p, 1e-7, &face);
            if (depth >= -1e-9) return true;
            double miss = ask.strict ? -depth / SLIDING : miss_of(mesh, cell, ask.p, depth);
            if (miss < least_miss) best = *leaf;
            least_miss = fmin(least_miss, miss);
        }
    }
    if (best == ED_NO_CELL) return false;
    ed_cell_load(cell, mesh, best);
    ed_cell_solve(cell, ask.p, 1e-7, &face);
    ed_cell_clamp(cell, cell->at);
    return true;
}

bool ed_mesh_find(const ed_mesh *mesh, const double p[3], const float *values, size_t width, ed_cell *cell) {
    for (int hop = 0, face; cell->loaded && hop < 4; hop++) {
        double depth = ed_cell_solve(cell, p, 1e-7, &face);
        if (depth >= 0 && ed_cell_valid(cell, values, width)) return true;
        uint32_t next = depth < 0 && depth > -3 ? ed_mesh_neighbor(mesh, cell->index, face) : ED_NO_CELL;
        if (next == ED_NO_CELL || !ed_cell_load(cell, mesh, next)) break;
    }
    return search(mesh, (query){p, values, width, ED_NO_CELL, false, NULL}, cell);
}

static bool reaches_into(const ed_cell *a, const ed_cell *b) {
    for (int k = 0; k < ed_shapes[a->shape].corners; k++)
        if (search(a->mesh,
                   (query){a->mesh->points[a->corners[k]], .except = ED_NO_CELL, .strict = true,
                           .in_block_of = b},
                   &(ed_cell){0}))
            return true;
    return false;
}

static bool adjoin(const ed_cell *a, const ed_cell *b) {
    if (!same_block(a, b)) return reaches_into(a, b) || reaches_into(b, a);
    for (int i = 0; i < ed_shapes[a->shape].corners; i++)
        for (int k = 0; k < ed_shapes[b->shape].corners; k++)
            if (a->corners[i] == b->corners[k]) return a->flat_axis < 0;
    return false;
}

/* Where a warped or curved face meets others there is a crack, wider than a thin wall may be. So a cell that
 * is further off counts only if the two have a node in common, or a node of one lies in the other's block. */
ed_arrival ed_mesh_cross(const ed_mesh *mesh, const ed_cell *cell, int face, const float *values,
                         size_t width, ed_cell *next) {
    uint32_t neighbor = ed_mesh_neighbor(mesh, cell->index, face);
    bool linked = neighbor != ED_NO_CELL && ed_cell_load(next, mesh, neighbor);
    if (linked && ed_cell_valid(next, values, width)) return ED_ARRIVED;
    if (linked && !mesh->block_of) return ED_MET_MASK;
    const double *plane = ed_shapes[cell->shape].plane[face];
    double on_face[3] = {cell->at[0], cell->at[1], cell->at[2]}, depth = plane[3], squared = 0;
    ed_cell_clamp(cell, on_face);
    for (int i = 0; i < 3; i++) {
        on_face[i] += 0.01 * (ed_shapes[cell->shape].center[i] - on_face[i]);
        depth += plane[i] * on_face[i];
        squared += plane[i] * plane[i];
    }
    for (int far = 0; far < ((mesh->flat_axis < 0 && !mesh->dims[0]) || mesh->block_of ? 2 : 1); far++) {
        double beyond[3], p[3];
        for (int i = 0; i < 3; i++)
            beyond[i] = on_face[i] - plane[i] * (depth + (far ? 0.1 : 0.002)) / squared;
        ed_cell_position(cell, beyond, p);
        if (!search(mesh, (query){p, NULL, 0, cell->index, true, NULL}, next) || (far && !adjoin(cell, next)))
            continue;
        return ed_cell_valid(next, values, width) ||
                       search(mesh, (query){p, values, width, cell->index, true, NULL}, next)
                   ? ED_ARRIVED
                   : ED_MET_MASK;
    }
    return linked ? ED_MET_MASK : ED_MET_WALL;
}

ed_arrival ed_mesh_walk(const ed_mesh *mesh, uint32_t from, const double p[3], const float *values,
                        size_t width, ed_cell *cell) {
    uint32_t previous = ED_NO_CELL;
    if (ed_cell_load(cell, mesh, from) && !ed_cell_valid(cell, values, width)) return ED_MET_MASK;
    for (int hop = 0, face; hop < MOST_HOPS && cell->loaded; hop++) {
        double depth = ed_cell_solve(cell, p, 1e-4, &face);
        if (depth >= -SLIDING) return ED_ARRIVED;
        ed_cell here = *cell;
        ed_arrival arrival = ed_mesh_cross(mesh, &here, face, values, width, cell);
        if (arrival != ED_ARRIVED) return arrival;
        if (cell->index ==
            previous) { /* each cell points to the other: the point is in a crack between them */
            *cell = here;
            if (depth > -0.1) return ED_ARRIVED;
            break;
        }
        previous = here.index;
    }
    return search(mesh, (query){p, values, width, ED_NO_CELL, true, NULL}, cell) ? ED_ARRIVED : ED_MET_WALL;
}
