/* build.c: making a field from its spec: checking and laying out its grid, times and names. */
#include "base/notices.h"
#include "field/atlas.h"
#include "field/cache.h"
#include "field/map_factors.h"

#include <float.h>
#include <stdio.h>
#include <stdlib.h>

static bool copy_axis(ed_field *field, int a, const double *given, ed_error *err) {
    size_t count = field->dims[a];
    double *axis = field->axes[a] = ed_alloc(count + 1, sizeof *axis, err); /* with room for a seam */
    if (!axis) return false;
    bool descending = field->descending[a] = given[count - 1] < given[0];
    for (size_t i = 0; i < count; i++) {
        if (!(fabs(given[i]) < 1e150))
            return ED_FAIL(err, "%c coordinate %zu is %g, which is no usable position", 'x' + a, i + 1,
                           given[i]);
        if (i && !(descending ? given[i] < given[i - 1] : given[i] > given[i - 1]))
            return ED_FAIL(err,
                           "%c coordinates must keep rising or keep falling, but number %zu is %g after %g",
                           'x' + a, i + 1, given[i], given[i - 1]);
        axis[descending ? count - 1 - i : i] = given[i];
    }
    return true;
}

static bool lay_out_axis(ed_field *field, int a, size_t stride, ed_error *err) {
    ed_grid_axis *axis = &field->grid.axis[a];
    const double *at = field->axes[a];
    size_t cells = field->dims[a] - 1;
    *axis = (ed_grid_axis){.cells = 1};
    if (cells == 0) return true;
    double width = (at[cells] - at[0]) / (double)cells;
    double unit = field->space.unit / field->space.stretch[a];
    if (width < 1e-15 * unit || width < 1e-150)
        return ED_FAIL(err, "cells are %g wide along %c, too thin to compute with", width, 'x' + a);
    axis->cells = (int)cells;
    axis->last_cell = (float)(cells - 1);
    axis->stride = (int)stride;
    axis->extent = ed_space_local(&field->space, a, at[cells]);
    axis->per_cell = (float)(unit / width);
    bool uniform = true;
    for (size_t i = 0; i < cells; i++) uniform &= fabs(at[i] - at[0] - (double)i * width) <= 1e-4 * width;
    if (uniform) return true;
    float *nodes = ed_alloc(cells + 1, sizeof *nodes, err);
    axis->nodes = nodes;
    /* Nodes too close for floats to tell apart are spread, so that no cell has zero width. */
    for (size_t i = 1; nodes && i <= cells; i++)
        nodes[i] = fmaxf(ed_space_local(&field->space, a, at[i]), nodes[i - 1] * (1 + FLT_EPSILON) + 1e-18f);
    return nodes != NULL;
}

/* Degrees are as long as on the ground in the middle of the map, and levels a quarter as high as it is long.
 */
static void set_space(ed_field *field, const double min[3], const double max[3]) {
    double stretch[3] = {1, 1, 1};
    if (field->units.geographic)
        stretch[0] = round(100 * fmax(cos((min[1] + max[1]) * M_PI / 360), 0.3)) / 100;
    double longest = fmax((max[0] - min[0]) * stretch[0], max[1] - min[1]);
    if (field->units.levels && max[2] > min[2])
        stretch[2] = (field->flat_axis < 0 ? 0.25 : 0.4) * longest / (max[2] - min[2]);
    field->space = ed_space_of(min, max, stretch);
}

/* Longitudes go round when the gap that they leave is about a cell wide, or nothing. */
static void close_seam(ed_field *field) {
    double *at = field->axes[0];
    size_t last = field->dims[0] - 1;
    if (!field->units.geographic || last < 2) return;
    double gap = at[0] + 360 - at[last], cell = fmax(at[1] - at[0], at[last] - at[last - 1]);
    field->wraps = gap > -0.01 * cell && gap < 1.5 * cell;
    field->seam = field->wraps && gap > 0.01 * cell;
    field->dims[0] += field->seam;
    if (field->wraps) at[last + field->seam] = at[0] + 360;
}

static bool adopt_mesh(ed_field *field, const ed_mesh *mesh, ed_error *err) {
    field->mesh = ed_retain(mesh);
    field->nodes = mesh->nodes;
    field->given_nodes = mesh->given_nodes;
    field->flat_axis = mesh->flat_axis;
    if (field->units.geographic && !ed_atlas_new(mesh, &field->atlas, err)) return false;
    const ed_atlas *atlas = field->atlas;
    double min[3] = {mesh->min[0], mesh->min[1], mesh->min[2]},
           max[3] = {mesh->max[0], mesh->max[1], mesh->max[2]};
    if (atlas) {
        field->wraps = true;
        min[0] = atlas->west;
        max[0] = atlas->west + 360;
        if (atlas->cap[0] > 0) min[1] = -90;
        if (atlas->cap[1] > 0) max[1] = 90;
    }
    set_space(field, min, max);
    for (int a = 0; a < 3; a++) field->grid.axis[a].extent = ed_space_local(&field->space, a, max[a]);
    return true;
}

static bool lay_out_grid(ed_field *field, const ed_field_spec *spec, ed_error *err) {
    double min[3], max[3];
    field->flat_axis = -1;
    for (int a = 0; a < 3; a++) {
        field->dims[a] = spec->dims[a];
        if (!copy_axis(field, a, spec->axes[a], err)) return false;
        if (a == 0) close_seam(field);
        min[a] = field->axes[a][0];
        max[a] = field->axes[a][field->dims[a] - 1];
        if (field->dims[a] == 1) field->flat_axis = a;
    }
    set_space(field, min, max);
    field->given_nodes = spec->dims[0] * spec->dims[1] * spec->dims[2];
    field->nodes = 1;
    for (int a = 0, rank = 0; a < 3; a++) {
        if (!lay_out_axis(field, a, field->nodes, err)) return false;
        field->nodes *= field->dims[a];
        field->grid.order[a == field->flat_axis ? 2 : rank++] = a;
    }
    return true;
}

static bool copy_times(ed_field *field, const ed_field_spec *spec, ed_error *err) {
    field->steps = ED_MAX(spec->steps, 1);
    double *times = field->times = ed_alloc((size_t)field->steps, sizeof *times, err);
    for (int i = 0; times && i < field->steps; i++) {
        times[i] = spec->times ? spec->times[i] : i;
        if (!isfinite(times[i]) || (i && times[i] <= times[i - 1]))
            return ED_FAIL(err, "times must be finite and increasing, but step %d is at %g", i + 1, times[i]);
    }
    return times != NULL;
}

static bool add_scalar(ed_field *field, const char *name, const char *units, ed_error *err) {
    int index = field->scalar_count++;
    return (field->scalars[index] = ed_copy_text(name, err)) &&
           (field->scalar_units[index] = ed_copy_text(units ? units : "", err));
}

static bool copy_names(ed_field *field, const ed_field_spec *spec, ed_error *err) {
    for (int c = 0; c < 3 && spec->vector[c]; c++)
        if (!(field->vector[c] = ed_copy_text(spec->vector[c], err))) return false;
    size_t most = (size_t)spec->scalar_count + 1;
    if (!(field->scalars = ed_alloc(2 * most, sizeof *field->scalars, err))) return false;
    field->scalar_units = field->scalars + most;
    for (int i = 0; i < spec->scalar_count; i++)
        if (!add_scalar(field, spec->scalars[i], spec->scalar_units ? spec->scalar_units[i] : NULL, err))
            return false;
    return true;
}

static void clear_field(void *self) {
    ed_field *field = self;
    ed_cache_forget(field);
    ed_release(field->source);
    ed_release(field->atlas);
    ed_release(field->mesh);
    ed_release(field->units.factors);
    for (int a = 0; a < 3; a++) {
        free(field->axes[a]);
        free((void *)field->grid.axis[a].nodes);
        free(field->vector[a]);
    }
    for (int i = 0; i < field->scalar_count; i++) {
        free(field->scalars[i]);
        free(field->scalar_units[i]);
    }
    ed_notices_free(field->notices, field->notice_count);
    free(field->scalars);
    free(field->times);
    free(field->named_files);
    pthread_mutex_destroy(&field->read_lock);
}

static bool keep_out_of_plane(ed_field *field, ed_error *err) {
    char notice[160];
    snprintf(notice, sizeof notice,
             "the field is 2D, so lines ignore the velocity along %c; it is the scalar \"out_of_plane\"",
             'x' + field->flat_axis);
    ed_field_add_notice(field, notice);
    field->out_of_plane = field->scalar_count;
    return add_scalar(field, "out_of_plane", field->units.velocity, err);
}

bool ed_field_load(ed_field *field, bool first_use, ed_error *err) {
    bool found = false;
    if (!ed_field_load_first(field, field->planar || !first_use, &found, err)) return false;
    field->loaded = true;
    return !(found && first_use && field->out_of_plane < 0) || keep_out_of_plane(field, err);
}

ed_field *ed_field_new(const ed_field_spec *spec, ed_error *err) {
    if (!spec->mesh && !ed_check_stored_dims(spec->dims, spec->deferred, err)) return NULL;
    ed_field *field = ed_object_new(sizeof *field, clear_field, err);
    if (!field) return NULL;
    pthread_mutex_init(&field->read_lock, NULL);
    field->source = ed_retain(spec->source);
    field->out_of_plane = -1;
    field->units = spec->units;
    field->units.factors = spec->units.geographic ? NULL : ed_retain(spec->units.factors);
    field->planar = spec->planar;
    if ((spec->mesh ? adopt_mesh(field, spec->mesh, err) : lay_out_grid(field, spec, err)) &&
        copy_times(field, spec, err) && copy_names(field, spec, err) &&
        (!spec->out_of_plane || keep_out_of_plane(field, err)) &&
        (spec->deferred || ed_field_load(field, true, err)))
        return field;
    ed_release(field);
    return NULL;
}
