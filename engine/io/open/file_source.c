#include "io/open/file_source.h"

#include "io/cf/measures.h"
#include "io/dataset/ghosts.h"
#include "io/dataset/stagger.h"

#include <stdlib.h>

static void clear_source(void *self) {
    ed_file_source *from = self;
    ed_series_clear(&from->series);
    free(from->scalars);
    free(from->source.array_parts.part);
    free(from->blanking.left_out);
}

/* What is being read. */
typedef struct reading {
    ed_file_source *from;
    ed_group group;
    int step;
    const ed_window *part;
    size_t nodes;
} reading;

static bool is_mask(const ed_variable *variable) {
    return variable->components == 1 && variable->role == ED_ROLE_VALID && !ed_is_ghost_array(variable);
}

static bool apply_mask(const reading *job, ed_dataset *data, const ed_variable *mask, float *velocity,
                       ed_error *err) {
    float *flags = ed_alloc(job->nodes, sizeof *flags, err);
    bool read = flags && ed_dataset_read(data, mask, ed_series_step_in(&job->from->series, job->step, data),
                                         job->part, 1, (size_t[]){0}, flags, err);
    for (size_t i = 0; read && i < job->nodes; i++)
        if (flags[i] < 1) velocity[3 * i] = velocity[3 * i + 1] = velocity[3 * i + 2] = NAN;
    free(flags);
    return read;
}

static bool apply_blanking(const reading *job, size_t width, float *values, ed_error *err) {
    for (size_t i = 0; i < job->group.count; i++) {
        ed_dataset *data = job->group.files[i];
        int step = ed_series_step_in(&job->from->series, job->step, data);
        if (!ed_blanking_apply(&job->from->blanking, data, step, job->part, width, values, err)) return false;
    }
    return true;
}

/* Values are converted to the unit `wanted`. */
static bool read_named(const reading *job, ed_group group, const char *name, size_t components,
                       const char *wanted, size_t width, const size_t *slots, float *out, ed_error *err) {
    const ed_file_source *from = job->from;
    ed_found found = ed_find_variable(group, name, components, components);
    if (!found.variable)
        return ED_FAIL(err, "%s: array \"%s\" of the first time step is missing here", group.files[0]->path,
                       name);
    if (!ed_dataset_read(found.data, found.variable, ed_series_step_in(&from->series, job->step, found.data),
                         job->part, width, slots, out, err))
        return false;
    const ed_dataset *base = from->series.first[0];
    double factor = ed_unit_ratio(found.variable->units, wanted);
    int halves[2];
    for (size_t c = 0; c < components; c++) {
        if (ed_find_stagger(base, found.data, halves)) ed_undo_stagger(base, halves, out + slots[c], width);
        for (size_t i = 0; factor > 0 && isfinite(factor) && factor != 1 && i < job->nodes; i++)
            out[i * width + slots[c]] *= (float)factor;
    }
    return true;
}

static bool read_velocity(const reading *job, float *out, ed_error *err) {
    const ed_file_source *from = job->from;
    ed_group group = job->group;
    for (size_t i = 0; i < from->velocity.count; i++) {
        const ed_variable *part = from->velocity.parts[i].variable;
        /* Bare arrays may all have one name. */
        ed_group within = group;
        for (size_t file = 0; file < group.count; file++)
            if (from->series.first[file] == from->velocity.parts[i].data)
                within = (ed_group){group.files + file, 1};
        bool like_first = i == 1 && from->slots[i] < 2 && !from->velocity.direction;
        const char *unit = (like_first ? from->velocity.parts->variable : part)->units;
        if (!read_named(job, within, part->name, part->components, unit, 3, from->slots + i, out, err))
            return false;
    }
    for (size_t i = 0; from->velocity.absent && i < job->nodes; i++) {
        float still = isfinite(out[3 * i + from->slots[0]]) ? 0 : NAN;
        out[3 * i] = out[3 * i + 1] = out[3 * i + 2] = still;
    }
    if (from->velocity.direction)
        ed_polar_to_components(from->velocity.direction, from->velocity.parts[1].variable->units, out,
                               job->nodes);
    for (ed_dataset *const *file = group.files; file < group.files + group.count; file++)
        for (size_t i = 0; i < (*file)->variable_count; i++)
            if (is_mask(&(*file)->variables[i]) && !apply_mask(job, *file, &(*file)->variables[i], out, err))
                return false;
    for (size_t file = 0; file < group.count; file++)
        if (from->series.first[file] == from->velocity.parts->data && group.files[file]->turn)
            group.files[file]->turn(group.files[file], out);
    for (size_t i = 0; from->y_down && i < job->nodes; i++) out[3 * i + 1] *= -1;
    return true;
}

/* A symmetric tensor has xx, yy, zz, xy, yz and xz, as in VTK, and each of the last three stands for two. */
static float magnitude_of(const float *tuple, size_t width) {
    double sum = 0;
    for (size_t c = 0; c < width; c++) sum += (width == 6 && c >= 3 ? 2. : 1.) * tuple[c] * tuple[c];
    return (float)sqrt(sum);
}

/* Whether a component changes its sign when y is turned over. */
static bool is_odd_in_y(const ed_array_part *wanted) {
    int c = wanted->component;
    if (wanted->components <= 3) return wanted->components > 1 && c == 1;
    if (wanted->components == 6) return c == 3 || c == 4;
    return wanted->components == 9 && c % 2 == 1;
}

static bool read_array_part(const reading *job, const ed_array_part *wanted, float *out, ed_error *err) {
    size_t width = (size_t)wanted->components, slots[ED_MOST_COMPONENTS];
    for (size_t c = 0; c < width; c++) slots[c] = c;
    float *tuples = ed_alloc_bulk(job->nodes, width * sizeof *tuples, true, err);
    bool read =
        tuples && read_named(job, job->group, wanted->array, width, wanted->units, width, slots, tuples, err);
    float sign = job->from->y_down && is_odd_in_y(wanted) ? -1 : 1;
    for (size_t i = 0; read && i < job->nodes; i++) {
        const float *tuple = tuples + i * width;
        out[i] = wanted->component < 0 ? magnitude_of(tuple, width) : sign * tuple[wanted->component];
    }
    free(tuples);
    return read;
}

static bool read_quantity(const reading *job, int scalar, float *out, ed_error *err) {
    const ed_file_source *from = job->from;
    if (scalar == ED_VELOCITY) return read_velocity(job, out, err);
    if (scalar >= ED_FIRST_ARRAY_PART)
        return read_array_part(job, &from->source.array_parts.part[scalar - ED_FIRST_ARRAY_PART], out, err);
    return read_named(job, job->group, from->scalars[scalar], 1, from->scalar_units[scalar], 1, (size_t[]){0},
                      out, err);
}

static bool read_rows(ed_file_source *from, int step, int scalar, const ed_window *part, float *out,
                      ed_error *err) {
    reading job = {.from = from, .step = step, .part = part};
    if (!ed_series_step(&from->series, step, &job.group, err)) return false;
    job.nodes = part ? ed_window_nodes(part) : ed_dataset_nodes(job.group.files[0]);
    bool read = read_quantity(&job, scalar, out, err) &&
                apply_blanking(&job, scalar == ED_VELOCITY ? 3 : 1, out, err);
    if (read && from->roll.period)
        ed_roll_values(from->roll, out, job.nodes / from->dims[0], from->dims[0],
                       scalar == ED_VELOCITY ? 3 : 1);
    return read;
}

/* Longitudes that are rolled are read in whole rows. */
static bool read_files(ed_source *self, int step, int scalar, const ed_window *part, float *out,
                       ed_error *err) {
    ed_file_source *from = (ed_file_source *)self;
    if (!from->roll.period || (part ? part->count[0] : from->roll.kept) == from->dims[0])
        return read_rows(from, step, scalar, part, out, err);
    ed_window kept = ed_whole_window((size_t[]){from->roll.kept, from->dims[1], from->dims[2]});
    if (!part) part = &kept;
    ed_window rows = *part;
    rows.first[0] = 0;
    rows.stride[0] = 1;
    rows.count[0] = from->dims[0];
    ed_window within = ed_whole_window(part->count);
    within.first[0] = part->first[0];
    within.stride[0] = part->stride[0];
    size_t width = scalar == ED_VELOCITY ? 3 : 1;
    float *values = ed_alloc(ed_window_nodes(&rows), width * sizeof *values, err);
    bool read = values && read_rows(from, step, scalar, &rows, values, err);
    if (read) ed_window_pick(&within, rows.count, width, values, out);
    free(values);
    return read;
}

ed_file_source *ed_file_source_new(ed_error *err) {
    ed_file_source *from = ed_object_new(sizeof *from, clear_source, err);
    if (from) from->source.read = read_files;
    return from;
}
