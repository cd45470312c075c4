#include "mesh/crossings.h"

#include "base/vector3.h"
#include "mesh/tree.h"

#define MARGIN 1e-4 /* of a face, so that a line along an edge meets the faces that end there */

typedef struct segment {
    double from[3], step[3];
    double tree_from[3], tree_step[3];
} segment;

bool ed_crossings_add(ed_crossings *list, double share, ed_error *err) {
    if (!(share > 0 && share < 1)) return true;
    if (!ed_reserve(&list->at, &list->capacity, list->count + 1, sizeof *list->at, err)) return false;
    list->at[list->count++] = share;
    return true;
}

static bool meets_box(const segment *line, const ed_tree_box *box) {
    double enters = 0, leaves = 1;
    for (int a = 0; a < 3; a++) {
        double low = box->low[a] - line->tree_from[a], high = box->high[a] - line->tree_from[a];
        double step = line->tree_step[a];
        if (step == 0 && (low > 0 || high < 0)) return false;
        if (step == 0) continue;
        enters = fmax(enters, (step > 0 ? low : high) / step);
        leaves = fmin(leaves, (step > 0 ? high : low) / step);
    }
    return enters <= leaves;
}

/* Möller and Trumbore, "Fast, minimum storage ray-triangle intersection". The face has a corner and two
 * sides. On a flat mesh it is an edge, drawn out along the flat axis. NaN if the line misses it. */
static double crossing_of(const segment *line, const double corner[3], const double first[3],
                          const double second[3]) {
    double offset[3], p[3], q[3];
    ed_subtract(line->from, corner, offset);
    ed_cross(line->step, second, p);
    ed_cross(offset, first, q);
    double determinant = ed_dot(first, p);
    double r = ed_dot(offset, p) / determinant, s = ed_dot(line->step, q) / determinant;
    return r >= -MARGIN && s >= -MARGIN && r + s <= 1 + MARGIN ? ed_dot(second, q) / determinant : NAN;
}

static bool cross_cell(const ed_mesh *mesh, uint32_t cell, const segment *line, ed_crossings *list,
                       ed_error *err) {
    uint32_t corners[8];
    const ed_shape_rules *rules = &ed_shapes[ed_mesh_corners(mesh, cell, corners)];
    int flat = mesh->flat_axis;
    for (int f = 0; f < rules->faces; f++) {
        const int *face = rules->face[f];
        const double *origin = mesh->points[corners[face[0]]];
        for (int k = 1; k < ED_MAX(rules->face_size[f] - 1, 2); k++) {
            double corner[3] = {origin[0], origin[1], origin[2]}, first[3], second[3] = {0, 0, 0};
            ed_subtract(mesh->points[corners[face[k]]], origin, first);
            if (flat >= 0) {
                corner[flat] = first[flat] = 0;
                second[flat] = 1;
            } else {
                ed_subtract(mesh->points[corners[face[k + 1]]], origin, second);
            }
            if (!ed_crossings_add(list, crossing_of(line, corner, first, second), err)) return false;
        }
    }
    return true;
}

bool ed_mesh_crossings(const ed_mesh *mesh, const double from[3], const double to[3], ed_crossings *list,
                       ed_error *err) {
    segment line = {0};
    for (int a = 0; a < 3; a++) {
        if (a == mesh->flat_axis) continue;
        line.from[a] = from[a];
        line.step[a] = to[a] - from[a];
        line.tree_from[a] = (from[a] - mesh->min[a]) / (mesh->max[a] - mesh->min[a]);
        line.tree_step[a] = line.step[a] / (mesh->max[a] - mesh->min[a]);
    }
    uint32_t pending[ED_TREE_DEPTH + 2] = {0};
    for (size_t count = 1; count > 0;) {
        const ed_branch *branch = &mesh->branches[pending[--count]];
        if (!meets_box(&line, &branch->around)) continue;
        for (uint32_t child = 0; !branch->count && child < 2; child++)
            pending[count++] = branch->first + child;
        for (uint32_t i = 0; i < branch->count; i++)
            if (!cross_cell(mesh, mesh->leaves[branch->first + i], &line, list, err)) return false;
    }
    return true;
}
