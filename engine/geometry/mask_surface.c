#include "geometry/mask_surface.h"

#include <stdlib.h>

typedef struct surface {
    const ed_field *field;
    bool capped;
    unsigned char *solid; /* by the node at each cell's lowest corner */
    ed_array *points;     /* NULL while counting */
    size_t count;
} surface;

/* The side of a cell that a face looks out of, and the two axes that span the face. */
typedef struct facing {
    int normal, side, along, across;
} facing;

static bool shows_face(const surface *s, facing face, const int cell[3]) {
    const ed_grid *grid = &s->field->grid;
    if (cell[face.along] == grid->axis[face.along].cells || !s->solid[ed_grid_node(grid, cell)]) return false;
    int next[3] = {cell[0], cell[1], cell[2]};
    next[face.normal] += face.side ? 1 : -1;
    if (next[face.normal] < 0 || next[face.normal] == grid->axis[face.normal].cells) return s->capped;
    return !s->solid[ed_grid_node(grid, next)];
}

/* One rectangle, from cell `first` along the row up to `cell`. */
static void add_strip(surface *s, facing face, const int cell[3], int first) {
    static const int corners[6][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 0}, {1, 1}, {0, 1}};
    for (int i = 0; s->points && i < 6; i++) {
        const int *corner = corners[face.side ? i : 5 - i];
        int node[3];
        node[face.normal] = face.normal == s->field->flat_axis ? 0 : cell[face.normal] + face.side;
        node[face.along] = corner[0] ? cell[face.along] : first;
        node[face.across] = cell[face.across] + corner[1];
        for (size_t a = 0; a < 3; a++)
            ed_array_set(s->points, 3 * (s->count + (size_t)i) + a, s->field->axes[a][node[a]]);
    }
    s->count += 6;
}

static void add_faces(surface *s, facing face) {
    const ed_grid_axis *axis = s->field->grid.axis;
    int cell[3];
    for (cell[face.normal] = 0; cell[face.normal] < axis[face.normal].cells; cell[face.normal]++)
        for (cell[face.across] = 0; cell[face.across] < axis[face.across].cells; cell[face.across]++) {
            int first = 0;
            for (cell[face.along] = 0; cell[face.along] <= axis[face.along].cells; cell[face.along]++) {
                if (shows_face(s, face, cell)) continue;
                if (first < cell[face.along]) add_strip(s, face, cell, first);
                first = cell[face.along] + 1;
            }
        }
}

static void add_all_faces(surface *s) {
    s->count = 0;
    for (int normal = 0; normal < 3; normal++)
        for (int side = s->field->flat_axis >= 0;
             side < 2 && (s->field->flat_axis < 0 || s->field->flat_axis == normal); side++)
            add_faces(s, (facing){normal, side, (normal + 1) % 3, (normal + 2) % 3});
}

ed_array *ed_mask_surface(const ed_field *field, const ed_volume *velocity, bool capped, ed_error *err) {
    if (velocity->valid_nodes == field->given_nodes) return ed_array_new(ED_F64, 0, 3, err);
    surface s = {
        .field = field, .capped = capped || field->flat_axis >= 0, .solid = ed_alloc(field->nodes, 1, err)};
    if (!s.solid) return NULL;
    const ed_grid *grid = &field->grid;
    int cell[3];
    for (cell[2] = 0; cell[2] < grid->axis[2].cells; cell[2]++)
        for (cell[1] = 0; cell[1] < grid->axis[1].cells; cell[1]++)
            for (cell[0] = 0; cell[0] < grid->axis[0].cells; cell[0]++)
                s.solid[ed_grid_node(grid, cell)] = !ed_grid_cell_valid(grid, velocity->values, cell);
    add_all_faces(&s);
    s.points = ed_array_new(ED_F64, s.count, 3, err);
    if (s.points) add_all_faces(&s);
    free(s.solid);
    return s.points;
}
