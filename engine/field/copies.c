#include "field/copies.h"

#include <stdlib.h>

/* Each row of each copy takes its values from the same row. */
static ed_blend *plain_blends(size_t rows, size_t copies, ed_error *err) {
    ed_blend *blends = ed_alloc(rows * copies, sizeof *blends, err);
    for (size_t i = 0; blends && i < rows * copies; i++)
        blends[i] = (ed_blend){.rows = {(uint32_t)(i % rows)}, .turns = {(uint16_t)(i / rows)}};
    return blends;
}

static double *turn_points(const ed_field *field, size_t rows, const ed_matrix *turns, size_t count,
                           const double center[3], ed_error *err) {
    double *points = ed_alloc(rows * count, 3 * sizeof *points, err);
    for (size_t i = 0; points && i < rows * count; i++) {
        double p[3];
        ed_row_position(field, i % rows, p);
        for (int a = 0; a < 3; a++) p[a] -= center[a];
        for (size_t a = 0; a < 3; a++)
            points[3 * i + a] = center[a] + ed_dot_product(turns[i / rows].row[a], p);
    }
    return points;
}

static bool copy_cells(const ed_field *field, size_t count, bool swept, ed_cell_list *list, ed_error *err) {
    static const int plain[] = {ED_VTK_TRIANGLE, ED_VTK_QUAD,  ED_VTK_TETRA,
                                ED_VTK_PYRAMID,  ED_VTK_WEDGE, ED_VTK_HEXAHEDRON};
    size_t rows = ed_row_count(field), cells = ed_cell_count(field);
    for (size_t i = 0; i < cells * count; i++) {
        size_t copy = i / cells;
        if (!ed_cell_is_used(field, i % cells)) continue;
        uint32_t corners[8];
        ed_shape shape = ed_cell_rows(field, i % cells, corners);
        size_t size = (size_t)ed_shapes[shape].corners;
        double numbers[16];
        for (size_t k = 0; k < size; k++) {
            numbers[k] = (double)(copy * rows + corners[k]);
            numbers[size + k] = (double)((copy + 1) % count * rows + corners[k]);
        }
        int type = !swept ? plain[shape] : shape == ED_QUAD ? ED_VTK_HEXAHEDRON : ED_VTK_WEDGE;
        if (!ed_cell_list_add(list, type, numbers, swept ? 2 * size : size, rows * count, err)) return false;
    }
    return true;
}

/* A single copy of a curvilinear grid or of scattered points stays one. */
static ed_mesh *copy_mesh(const ed_field *field, const ed_matrix *turns, size_t count, const double center[3],
                          bool swept, ed_error *err) {
    const ed_mesh *own = field->mesh;
    bool plain = count == 1 && own && (own->dims[0] || own->scattered);
    if (own && !plain && !ed_mesh_prepare(own, err)) return NULL;
    size_t rows = ed_row_count(field);
    if ((double)ED_MAX(rows, ed_cell_count(field)) * (double)count > ED_MAX_CELLS)
        return ED_FAIL_NULL(err, "%zu copies of %zu nodes are past the limit of %d", count, rows,
                            ED_MAX_CELLS);
    ed_cell_list list = {0};
    double *points = turn_points(field, rows, turns, count, center, err);
    ed_mesh_spec spec = {points, rows * count, .cells = &list};
    for (int a = 0; plain && a < 3; a++) spec.dims[a] = own->dims[a];
    if (plain) spec.hidden = own->hidden;
    ed_mesh *mesh =
        points && (plain || copy_cells(field, count, swept, &list, err)) ? ed_mesh_new(&spec, err) : NULL;
    ed_cell_list_clear(&list);
    free(points);
    return mesh;
}

ed_field *ed_field_copies(const ed_field *field, const ed_matrix *turns, size_t count, const double center[3],
                          bool swept, ed_error *err) {
    if (count < 2 || count > ED_MAX_COPIES || (swept && field->flat_axis < 0))
        return ED_FAIL_NULL(err, "%zu such copies cannot be made", count);
    ed_mesh *mesh = copy_mesh(field, turns, count, center, swept, err);
    ed_blend *blends = mesh ? plain_blends(ed_row_count(field), count, err) : NULL;
    ed_field_spec spec = ed_spec_on_nodes_of(field, NULL);
    spec.mesh = mesh;
    spec.out_of_plane &= mesh && mesh->flat_axis >= 0;
    ed_field *made =
        blends ? ed_field_gather(field, spec, (ed_gathering){blends, turns, count, true}, err) : NULL;
    ed_release(mesh);
    return made;
}

/* The original's layer that a layer of the whole shows, and whether it is reflected. */
typedef struct mirrored_layer {
    size_t own;
    bool reflected, shared;
} mirrored_layer;

static mirrored_layer layer_of(size_t layer, size_t own_layers, bool reflection_first, bool touches) {
    bool second = layer >= own_layers, shared = touches && layer == own_layers - 1;
    size_t within = second ? layer - own_layers + touches : layer;
    bool reflected = second != reflection_first;
    return (mirrored_layer){reflected ? own_layers - 1 - within : within, reflected, shared};
}

ed_field *ed_field_mirror_grid(const ed_field *field, int axis, double level, bool touches, ed_error *err) {
    ed_field_spec spec = ed_spec_on_nodes_of(field, NULL);
    size_t own_layers = spec.dims[axis], layers = spec.dims[axis] = 2 * own_layers - touches, stride = 1;
    if (!ed_check_dims(spec.dims, err)) return NULL;
    for (int a = 0; a < axis; a++) stride *= spec.dims[a];
    const double *own = field->axes[axis];
    bool reflection_first = 2 * level < own[0] + own[own_layers - 1];
    size_t count = field->given_nodes / own_layers * layers;
    double *at = ed_alloc(layers, sizeof *at, err);
    ed_blend *blends = at ? ed_alloc(count, sizeof *blends, err) : NULL;
    for (size_t i = 0; blends && i < count; i++) {
        size_t index = i / stride % layers;
        mirrored_layer layer = layer_of(index, own_layers, reflection_first, touches);
        uint32_t row = (uint32_t)(i % stride + (i / stride / layers * own_layers + layer.own) * stride);
        blends[i] = (ed_blend){{row, row}, {layer.reflected, !layer.reflected}, layer.shared ? 0.5f : 0};
        at[index] = layer.reflected ? 2 * level - own[layer.own] : own[layer.own];
    }
    ed_matrix turns[2] = {ED_IDENTITY, ED_IDENTITY};
    turns[1].row[axis][axis] = -1;
    spec.axes[axis] = at;
    ed_field *made =
        blends ? ed_field_gather(field, spec, (ed_gathering){blends, turns, 2, true}, err) : NULL;
    free(at);
    return made;
}

static double *scaled_copy(const double *values, size_t count, double factor, ed_error *err) {
    double *copy = ed_alloc(count, sizeof *copy, err);
    for (size_t i = 0; copy && i < count; i++) copy[i] = values[i] * factor;
    return copy;
}

ed_field *ed_field_scaled(const ed_field *field, double length, double time, const double *plane,
                          const ed_units *units, ed_error *err) {
    ed_matrix place = {{{0}}}, turn = {{{0}}};
    for (int a = 0; a < 3; a++) {
        place.row[a][a] = length;
        turn.row[a][a] = length / time;
    }
    double center[3] = {0, 0, 0};
    int moved = plane ? field->flat_axis : -1;
    if (moved >= 0) {
        place.row[moved][moved] = 0;
        center[moved] = *plane;
    }
    ed_field_spec spec = ed_spec_on_nodes_of(field, NULL);
    spec.units = *units;
    double *times = scaled_copy(field->times, (size_t)field->steps, time, err), *axes[3] = {NULL, NULL, NULL};
    ed_mesh *mesh = times && field->mesh ? copy_mesh(field, &place, 1, center, false, err) : NULL;
    bool placed = field->mesh ? mesh != NULL : times != NULL;
    for (int a = 0; placed && !field->mesh && a < 3; a++)
        placed = (spec.axes[a] = axes[a] = scaled_copy(field->axes[a], spec.dims[a], length, err)) != NULL;
    if (placed && moved >= 0 && axes[moved]) axes[moved][0] = center[moved];
    spec.times = times;
    spec.mesh = mesh;
    ed_blend *blends = placed ? plain_blends(ed_row_count(field), 1, err) : NULL;
    ed_field *made =
        blends ? ed_field_gather(field, spec, (ed_gathering){blends, &turn, 1, true}, err) : NULL;
    ed_release(mesh);
    for (int a = 0; a < 3; a++) free(axes[a]);
    free(times);
    return made;
}
