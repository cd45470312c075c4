/* sample.c: values at arbitrary points, in double precision. */
#include "field/sample.h"

#include "base/pool.h"
#include "base/random.h"
#include "field/atlas.h"
#include "mesh/locate.h"

bool ed_field_admit(const ed_field *field, double p[3]) {
    double west = field->space.min[0], east = field->space.max[0];
    if (field->units.geographic && (p[0] < west || p[0] > east))
        p[0] -= 360 * round((p[0] - (west + east) / 2) / 360);
    for (int a = 0; a < 3; a++) {
        double min = field->space.min[a], max = field->space.max[a], rounding = 2e-7 * (max - min);
        if (a != field->flat_axis && !(p[a] >= min - rounding && p[a] <= max + rounding)) return false;
    }
    return true;
}

static double locate(const ed_field *field, int a, double p, size_t *cell) {
    const double *at = field->axes[a];
    size_t low = 0, high = field->dims[a] - 1;
    *cell = 0;
    if (high == 0) return 0;
    /* On a uniform axis the first guess is right. */
    double guess = (p - at[0]) / (at[high] - at[0]) * (double)high;
    size_t first = (size_t)ED_CLAMP(guess, 0, (double)(high - 1));
    if (at[first] <= p) low = first;
    if (at[first + 1] > p) high = first + 1;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        *(at[middle] <= p ? &low : &high) = middle;
    }
    *cell = low;
    double fraction = (p - at[low]) / (at[low + 1] - at[low]);
    return ED_CLAMP(fraction, 0, 1);
}

static bool interpolate(const ed_field *field, const ed_volume *volume, const size_t cell[3],
                        const double fraction[3], double *out) {
    for (size_t c = 0; c < volume->width; c++) out[c] = 0;
    for (size_t corner = 0; corner < 8; corner++) {
        double weight = 1;
        size_t node = 0;
        for (size_t a = 0; a < 3; a++) {
            size_t side = corner >> a & 1;
            weight *= side ? fraction[a] : 1 - fraction[a];
            node += (cell[a] + side) * (size_t)field->grid.axis[a].stride;
        }
        for (size_t c = 0; c < volume->width; c++)
            out[c] += weight * volume->values[node * volume->width + c];
    }
    return !isnan(out[0]);
}

bool ed_field_sample_grid(const ed_field *field, const ed_volume *volume, const double p[3],
                          ed_grid_place *found, double *out) {
    size_t cell[3];
    double fraction[3];
    for (int a = 0; a < 3; a++) fraction[a] = locate(field, a, p[a], &cell[a]);
    /* A point on a face belongs to the cells on both sides, and either may be the valid one. */
    for (size_t sides = 0; sides < 8; sides++) {
        bool touches = true;
        for (size_t a = 0; a < 3; a++) {
            size_t below = sides >> a & 1;
            touches &= !below || (fraction[a] == 0 && cell[a] > 0);
            found->cell[a] = cell[a] - below;
            found->fraction[a] = below ? 1 : fraction[a];
        }
        if (touches && interpolate(field, volume, found->cell, found->fraction, out)) return true;
    }
    return false;
}

bool ed_field_sample(const ed_field *field, const ed_volume *volume, const double p[3], ed_cell *near,
                     double *out) {
    double place[3] = {p[0], p[1], p[2]};
    if (!ed_field_admit(field, place)) return false;
    if (field->atlas) {
        bool found = ed_atlas_find(field->atlas, place, volume->values, volume->width, near);
        if (found) ed_atlas_interpolate(field->atlas, near, place, volume->values, volume->width, out);
        return found && !isnan(out[0]);
    }
    if (field->mesh) {
        bool found = ed_mesh_find(field->mesh, place, volume->values, volume->width, near);
        if (found) ed_cell_interpolate(near, volume->values, volume->width, out);
        return found && !isnan(out[0]);
    }
    return ed_field_sample_grid(field, volume, place, &(ed_grid_place){0}, out);
}

typedef struct sampling {
    const ed_field *field;
    const ed_volume *volume;
    const ed_array *points;
    double *out;
} sampling;

static void sample_rows(void *context, size_t begin, size_t end) {
    const sampling *job = context;
    ed_cell near = {0};
    for (size_t row = begin; row < end; row++) {
        double p[3], *out = job->out + row * job->volume->width;
        for (size_t a = 0; a < 3; a++) p[a] = ed_array_get(job->points, 3 * row + a);
        if (ed_field_sample(job->field, job->volume, p, &near, out)) continue;
        for (size_t c = 0; c < job->volume->width; c++) out[c] = NAN;
    }
}

ed_array *ed_field_sample_all(const ed_field *field, const ed_volume *volume, const ed_array *points,
                              ed_error *err) {
    ed_array *values = ed_array_new(ED_F64, points->rows, volume->width, err);
    if (values)
        ed_parallel_for(points->rows, 4096, sample_rows, &(sampling){field, volume, points, values->data});
    return values;
}

void ed_field_node(const ed_field *field, size_t node, double p[3]) {
    for (size_t a = 0, rest = node; a < 3; rest /= ED_MAX(field->dims[a], 1), a++)
        p[a] = field->mesh ? field->mesh->points[node][a] : field->axes[a][rest % field->dims[a]];
}

ed_array *ed_field_nodes(const ed_field *field, size_t most, ed_error *err) {
    ed_array *points = ed_array_new(ED_F64, ED_MIN(most, field->given_nodes), 3, err);
    for (size_t row = 0; points && row < points->rows; row++) {
        /* A random one from each stretch, since a fixed stride could keep to one side of a grid. */
        size_t first = row * field->given_nodes / points->rows,
               count = (row + 1) * field->given_nodes / points->rows - first;
        size_t node = first + ed_hash(row) % count;
        ed_field_node(field, node + (field->seam ? node / (field->dims[0] - 1) : 0),
                      (double *)points->data + 3 * row);
    }
    return points;
}
