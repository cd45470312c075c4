#include "field/derived.h"

#include <string.h>

const char *const ed_covariance_names[ED_COVARIANCES] = {"uu", "uv", "uw", "vv", "vw", "ww"};
const int ed_covariance_axes[ED_COVARIANCES][2] = {{0, 0}, {0, 1}, {0, 2}, {1, 1}, {1, 2}, {2, 2}};

int ed_scalar_called(const ed_field *field, const char *name) {
    for (int i = 0; i < field->scalar_count; i++)
        if (strcmp(field->scalars[i], name) == 0) return i;
    return -1;
}

void ed_given_dims(const ed_field *field, size_t dims[3]) {
    for (int a = 0; a < 3; a++) dims[a] = field->dims[a] - (a == 0 && field->seam);
}

/* Reverses the order of `count` runs of `run` numbers, in each of the blocks that make up `size` numbers. */
static void reverse_runs(float *values, size_t size, size_t run, size_t count) {
    for (float *block = values; block < values + size; block += run * count)
        for (size_t i = 0; i < count / 2 * run; i++) {
            float *other = block + (count - 1 - i / run) * run + i % run, kept = block[i];
            block[i] = *other;
            *other = kept;
        }
}

bool ed_read_step(const ed_field *field, int scalar, int step, float *out, ed_error *err) {
    size_t width = ed_width_of(scalar), size = field->given_nodes * width, dims[3], run = width;
    pthread_mutex_t *lock = &((ed_field *)field)->read_lock;
    memset(out, 0, size * sizeof *out);
    pthread_mutex_lock(lock);
    bool read = field->source->read(field->source, step, scalar, NULL, out, err);
    pthread_mutex_unlock(lock);
    if (!read) return false;
    ed_given_dims(field, dims);
    for (int a = 0; a < 3; run *= dims[a++])
        if (field->descending[a]) reverse_runs(out, size, run, dims[a]);
    for (float *row = out; row < out + size; row += width) {
        /* As in a volume, a node that lacks only the component out of the plane is valid. */
        bool valid = true;
        for (size_t c = 0; c < width; c++) {
            if (width == 3 && (int)c == field->flat_axis && !isfinite(row[c])) row[c] = 0;
            valid &= isfinite(row[c]) != 0;
        }
        for (size_t c = 0; !valid && c < width; c++) row[c] = NAN;
    }
    return true;
}

ed_field_spec ed_spec_on_nodes_of(const ed_field *field, ed_source *source) {
    ed_field_spec spec = ed_field_spec_like(field, source);
    spec.out_of_plane = field->out_of_plane >= 0;
    spec.scalar_count -= spec.out_of_plane;
    spec.planar = field->flat_axis >= 0 && (field->planar || field->loaded);
    spec.mesh = field->mesh;
    ed_given_dims(field, spec.dims);
    memcpy(spec.axes, field->axes, sizeof spec.axes);
    return spec;
}

size_t ed_cell_count(const ed_field *field) {
    if (field->mesh) return field->mesh->cells;
    size_t dims[3], count = 1;
    ed_given_dims(field, dims);
    for (int a = 0; a < 3; a++) count *= ED_MAX(dims[a] - 1, 1);
    return count;
}

ed_shape ed_cell_rows(const ed_field *field, size_t cell, uint32_t rows[8]) {
    if (field->mesh) return ed_mesh_corners(field->mesh, (uint32_t)cell, rows);
    size_t dims[3], strides[3] = {0, 0, 0}, first = 0, rank = 0;
    ed_given_dims(field, dims);
    for (size_t a = 0, stride = 1; a < 3; stride *= dims[a++]) {
        if (dims[a] < 2) continue;
        first += cell % (dims[a] - 1) * stride;
        cell /= dims[a] - 1;
        strides[rank++] = stride;
    }
    for (size_t k = 0; k < 8; k++)
        rows[ed_shapes[ED_HEXAHEDRON].cube[k]] =
            (uint32_t)(first + (k & 1) * strides[0] + (k >> 1 & 1) * strides[1] + (k >> 2) * strides[2]);
    return rank == 3 ? ED_HEXAHEDRON : ED_QUAD;
}

bool ed_cell_is_used(const ed_field *field, size_t cell) {
    return !field->mesh || ed_cell_load(&(ed_cell){0}, field->mesh, (uint32_t)cell);
}
