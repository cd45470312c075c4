/* locate.c: the search through the tree; and the walk from cell to cell, which answers nearly every question
 * of a tracer without it. */
#include "mesh/locate.h"

#include "mesh/tree.h"

enum { MOST_HOPS = 48 };

typedef struct query {
    const double *p;
    const float *values;
    size_t width;
    uint32_t except;
    bool strict;                /* gives no room for rounding */
    const ed_cell *in_block_of; /* or NULL */
} query;

/* How far the point solved for lies outside the cell: under 1 if it may be rounding. */
static double miss_of(const ed_mesh *mesh, ed_cell *cell, const double p[3], double depth) {
    double nearest[3], miss = 0;
    ed_cell_clamp(cell, cell->at);
    ed_cell_position(cell, cell->at, nearest);
    for (int a = 0; a < 3; a++)
        if (a != mesh->flat_axis) miss = fmax(miss, fabs(nearest[a] - p[a]) / (mesh->max[a] - mesh->min[a]));
    return fmin(miss / ED_ROUNDING, -depth / (10 * ED_SLIDING));
}

static bool same_block(const ed_cell *a, const ed_cell *b) {
    return !a->mesh->block_of || a->mesh->block_of[a->corners[0]] == a->mesh->block_of[b->corners[0]];
}

static bool search(const ed_mesh *mesh, query ask, ed_cell *cell) {
    float p[3] = {ed_tree_coordinate(mesh, 0, ask.p[0]), ed_tree_coordinate(mesh, 1, ask.p[1]),
                  ed_tree_coordinate(mesh, 2, ask.p[2])};
    uint32_t pending[ED_TREE_DEPTH + 2] = {0}, best = ED_NO_CELL;
    double least_miss = 1;
    ed_cell_rank finest = {0};
    int face;
    for (size_t count = 1; count > 0;) {
        const ed_branch *branch = &mesh->branches[pending[--count]];
        if (!ed_tree_box_holds(&branch->around, p)) continue;
        for (uint32_t child = 0; !branch->count && child < 2; child++)
            pending[count++] = branch->first + child;
        for (const uint32_t *leaf = mesh->leaves + branch->first;
             branch->count && leaf < mesh->leaves + branch->first + branch->count; leaf++) {
            ed_tree_box around = ed_tree_box_of(mesh, *leaf);
            if (*leaf == ask.except || !ed_tree_box_holds(&around, p) || !ed_cell_load(cell, mesh, *leaf) ||
                !ed_cell_valid(cell, ask.values, ask.width) ||
                (ask.in_block_of && !same_block(cell, ask.in_block_of)))
                continue;
            double depth = ed_cell_solve(cell, ask.p, 1e-7, &face);
            if (depth >= -1e-9) {
                if (!mesh->covered || (!mesh->covered[*leaf] && depth > ED_SLIDING)) return true;
                ed_cell_rank rank = ed_cell_rank_of(cell);
                if (!finest.origin || ed_cell_outranks(rank, finest)) {
                    finest = rank;
                    best = *leaf;
                }
                least_miss = -INFINITY; /* no cell that only comes near can win now */
                continue;
            }
            double miss = ask.strict ? -depth / ED_SLIDING : miss_of(mesh, cell, ask.p, depth);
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
        if (depth >= 0 && mesh->covered && (mesh->covered[cell->index] || depth <= ED_SLIDING)) break;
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

/* Goes over to the finest block that has the point, which `cell` holds. */
static ed_arrival enter_finest(const ed_mesh *mesh, const double p[3], const float *values, size_t width,
                               ed_cell *cell) {
    ed_cell finest = {0};
    if (search(mesh, (query){p, values, width, ED_NO_CELL, true, NULL}, &finest)) *cell = finest;
    return ED_ARRIVED;
}

ed_arrival ed_mesh_walk(const ed_mesh *mesh, uint32_t from, const double p[3], const float *values,
                        size_t width, ed_cell *cell) {
    uint32_t previous = ED_NO_CELL;
    if (ed_cell_load(cell, mesh, from) && !ed_cell_valid(cell, values, width)) return ED_MET_MASK;
    for (int hop = 0, face; hop < MOST_HOPS && cell->loaded; hop++) {
        double depth = ed_cell_solve(cell, p, 1e-4, &face);
        if (depth >= -ED_SLIDING)
            return mesh->covered && mesh->covered[cell->index] ? enter_finest(mesh, p, values, width, cell)
                                                               : ED_ARRIVED;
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
