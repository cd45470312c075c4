#include "field/section.h"

#include "field/cut.h"
#include "field/part.h"

#include <stdlib.h>
#include <string.h>

/* Takes the mesh, which is NULL for the grid in `spec`, and the blends. */
static ed_field *make_section(const ed_field *field, const ed_section_opts *opts, ed_field_spec spec,
                              ed_mesh *mesh, ed_blend *blends, ed_error *err) {
    ed_matrix turn = opts->aligned ? ED_IDENTITY : opts->turn;
    spec.mesh = mesh;
    spec.units = opts->units;
    spec.planar = false;
    ed_field *made = ed_field_gather(field, spec, (ed_gathering){blends, &turn, 1, false}, err);
    if (made) made->source->array_parts = field->source->array_parts;
    ed_release(mesh);
    return made;
}

/* Between the layers `first` and `second` of a grid. */
static ed_field *blend_layers(const ed_field *field, const ed_section_opts *opts, size_t first, size_t second,
                              double weight, ed_error *err) {
    int axis = opts->flat_axis;
    ed_field_spec spec = ed_spec_on_nodes_of(field, NULL);
    size_t layers = spec.dims[axis], stride = 1, count = field->given_nodes / layers;
    for (int a = 0; a < axis; a++) stride *= spec.dims[a];
    spec.dims[axis] = 1;
    spec.axes[axis] = &opts->level;
    ed_blend *blends = ed_alloc(count, sizeof *blends, err);
    for (size_t i = 0; blends && i < count; i++) {
        size_t row = i % stride + i / stride * stride * layers;
        blends[i] = (ed_blend){.rows = {(uint32_t)(row + first * stride), (uint32_t)(row + second * stride)},
                               .weight = (float)weight};
    }
    return blends ? make_section(field, opts, spec, NULL, blends, err) : NULL;
}

/* Only the two layers around the plane are read. */
static ed_field *section_of_grid(const ed_field *field, const ed_section_opts *opts, ed_error *err) {
    int axis = opts->flat_axis;
    const double *at = field->axes[axis];
    size_t first = 0, dims[3];
    while (first + 2 < field->dims[axis] && at[first + 1] <= opts->level) first++;
    double weight = ed_snap_weight((opts->level - at[first]) / (at[first + 1] - at[first]));
    ed_given_dims(field, dims);
    if (first + 1 == dims[axis]) return blend_layers(field, opts, first, 0, weight, err); /* in the seam */
    ed_window window = ed_whole_window(dims);
    window.first[axis] = first;
    window.count[axis] = 2;
    ed_field *pair = ed_field_part(field, window, err);
    ed_field *made = pair ? blend_layers(pair, opts, 0, 1, weight, err) : NULL;
    ed_release(pair);
    return made;
}

/* Whether it is a curvilinear grid whose last index runs along z alone. */
static bool has_columns(const ed_mesh *mesh) {
    if (mesh->dims[0] < 2 || mesh->dims[1] < 2 || mesh->dims[2] < 2) return false;
    size_t layer = mesh->dims[0] * mesh->dims[1];
    for (size_t node = layer; node < mesh->given_nodes; node++)
        for (int a = 0; a < 2; a++)
            if (fabs(mesh->points[node][a] - mesh->points[node % layer][a]) >
                1e-9 * (mesh->max[a] - mesh->min[a]))
                return false;
    return true;
}

static ed_blend blend_in_column(const ed_mesh *mesh, size_t column, double level) {
    size_t layer = mesh->dims[0] * mesh->dims[1];
    for (size_t node = column; node + layer < mesh->given_nodes; node += layer) {
        double below = mesh->points[node][2],
               weight = (level - below) / (mesh->points[node + layer][2] - below);
        if (weight > -ED_SNAP && weight < 1 + ED_SNAP)
            return (ed_blend){.rows = {(uint32_t)node, (uint32_t)(node + layer)},
                              .weight = (float)ed_snap_weight(weight)};
    }
    return (ed_blend){.weight = NAN};
}

static ed_field *section_of_columns(const ed_field *field, const ed_section_opts *opts, ed_error *err) {
    const ed_mesh *mesh = field->mesh;
    size_t count = mesh->dims[0] * mesh->dims[1], last = mesh->given_nodes - count;
    double rise = 0;
    for (size_t i = 0; i < count; i++) rise += mesh->points[last + i][2] - mesh->points[i][2];
    size_t first = rise * opts->end > 0 ? last : 0;
    double(*points)[3] = ed_alloc(count, sizeof *points, err);
    ed_blend *blends = points ? ed_alloc(count, sizeof *blends, err) : NULL;
    for (size_t i = 0; blends && i < count; i++) {
        memcpy(points[i], mesh->points[first + i], sizeof *points);
        points[i][2] = opts->level;
        blends[i] =
            opts->end ? (ed_blend){.rows = {(uint32_t)(first + i)}} : blend_in_column(mesh, i, opts->level);
    }
    ed_mesh_spec flat = {
        (const double *)points, count, {mesh->dims[0], mesh->dims[1], 1}, .widest = mesh->widest};
    size_t layer_cells = mesh->spans[0] * mesh->spans[1];
    if (mesh->hidden) flat.hidden = mesh->hidden + (first ? mesh->cells - layer_cells : 0);
    ed_mesh *made = blends ? ed_mesh_new(&flat, err) : NULL;
    free(points);
    if (made) return make_section(field, opts, ed_spec_on_nodes_of(field, NULL), made, blends, err);
    free(blends);
    return NULL;
}

ed_field *ed_field_section(const ed_field *field, const ed_section_opts *opts, ed_error *err) {
    if (field->flat_axis >= 0) return ED_FAIL_NULL(err, "the field is 2D already");
    if (opts->aligned && !field->mesh) return section_of_grid(field, opts, err);
    if (opts->aligned && opts->flat_axis == 2 && (opts->end || !field->mesh->hidden) &&
        has_columns(field->mesh))
        return section_of_columns(field, opts, err);
    if (field->mesh && !ed_mesh_prepare(field->mesh, err)) return NULL;
    ed_cut_plane plane = {.level = opts->level,
                          .flat_axis = opts->flat_axis,
                          .place = opts->aligned ? ED_IDENTITY : opts->place,
                          .flat_at = opts->aligned ? opts->level : 0};
    memcpy(plane.normal, opts->normal, sizeof plane.normal);
    if (!opts->aligned) memcpy(plane.shift, opts->shift, sizeof plane.shift);
    ed_blend *blends = NULL;
    ed_mesh *mesh = ed_cut_cells(field, &plane, &blends, err);
    return mesh ? make_section(field, opts, ed_spec_on_nodes_of(field, NULL), mesh, blends, err) : NULL;
}
