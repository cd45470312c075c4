#include "io/dataset.h"

#include "base/text.h"
#include "field/field.h"
#include "io/formats.h"

#include <stdlib.h>
#include <string.h>

static void clear_dataset(void *self) {
    ed_dataset *data = self;
    for (size_t i = 0; i < data->variable_count; i++) {
        free(data->variables[i].name);
        free(data->variables[i].parts);
    }
    for (int a = 0; a < 3; a++) free(data->axes[a]);
    free(data->variables);
    free(data->path);
    ed_release(data->in);
}

ed_dataset *ed_dataset_open(const char *path, ed_error *err) {
    ed_dataset *data = ed_object_new(sizeof *data, clear_dataset, err);
    if (!data) return NULL;
    data->steps = 1;
    for (int a = 0; a < 3; a++) data->world_axis[a] = a;
    if ((data->path = ed_copy_text(path, err)) && (data->in = ed_stream_open(path, err)) &&
        ed_read_any_format(data, err))
        return data;
    ed_error_prefix(err, path);
    ed_release(data);
    return NULL;
}

static ed_variable *find_or_add(ed_dataset *data, const char *name, size_t components, bool on_cells,
                                ed_error *err) {
    for (ed_variable *known = data->variables; known < data->variables + data->variable_count; known++)
        if (known->on_cells == on_cells && known->components == components && strcmp(known->name, name) == 0)
            return known;
    if (data->variable_count == ED_MAX_VARIABLES)
        return ED_FAIL_NULL(err, "it has over %d arrays, which is the limit", ED_MAX_VARIABLES);
    if (!ed_reserve(&data->variables, &data->variable_capacity, data->variable_count + 1, sizeof(ed_variable),
                    err))
        return NULL;
    ed_variable *variable = &data->variables[data->variable_count];
    *variable =
        (ed_variable){.name = ed_copy_text(name, err), .components = components, .on_cells = on_cells};
    if (!variable->name) return NULL;
    data->variable_count++;
    return variable;
}

ed_variable *ed_dataset_variable(ed_dataset *data, const char *name, size_t components, bool on_cells,
                                 ed_error *err) {
    char *clean = ed_text_as_utf8(name);
    ed_variable *variable =
        clean ? find_or_add(data, clean, components, on_cells, err) : ED_FAIL_NULL(err, "out of memory");
    free(clean);
    return variable;
}

static size_t cells_along(size_t nodes) { return nodes > 1 ? nodes - 1 : 1; }

ed_part ed_part_of_box(const ed_variable *variable, const size_t dims[3], ed_run run) {
    ed_part part = {.run = run,
                    .count = {0, 0, 0, variable->components, 1},
                    .nesting = {ED_INDEX_COMPONENT, 0, 1, 2, ED_INDEX_STEP}};
    part.run.count = variable->components;
    for (int a = 0; a < 3; a++)
        part.run.count *= part.count[a] = variable->on_cells ? cells_along(dims[a]) : dims[a];
    return part;
}

bool ed_variable_add_part(ed_variable *variable, ed_part part, ed_error *err) {
    if (!ed_reserve(&variable->parts, &variable->part_capacity, variable->part_count + 1, sizeof part, err))
        return false;
    variable->parts[variable->part_count++] = part;
    return true;
}

bool ed_dataset_uniform_axis(ed_dataset *data, int index, double origin, double spacing, double first,
                             ed_error *err) {
    free(data->axes[index]);
    double *axis = data->axes[index] = ed_alloc(data->dims[index], sizeof *axis, err);
    for (size_t i = 0; axis && i < data->dims[index]; i++) axis[i] = origin + (first + (double)i) * spacing;
    return axis != NULL;
}

/* Where a variable's values go: index i moves `stride[i]` floats through `out`. */
typedef struct destination {
    float *out;
    size_t stride[3];
    const size_t *slots;
    size_t step;
} destination;

static bool lands_in_order(const ed_part *part, const destination *to) {
    size_t expected = 1;
    for (int level = 0; level < ED_MAX_NESTING; level++) {
        int index = part->nesting[level];
        size_t count = part->count[index];
        if (count == 1) continue;
        if (index == ED_INDEX_STEP || (index < 3 && to->stride[index] != expected)) return false;
        for (size_t c = 0; index == ED_INDEX_COMPONENT && c < count; c++)
            if (to->slots[c] != to->slots[0] + c * expected) return false;
        expected *= count;
    }
    return true;
}

static float *place_of(const ed_part *part, const destination *to, const size_t at[ED_MAX_NESTING]) {
    float *place = to->out + to->slots[at[ED_INDEX_COMPONENT]];
    for (int a = 0; a < 3; a++) place += (part->first[a] + at[a]) * to->stride[a];
    return place;
}

static bool scatter(ed_values *values, const ed_part *part, const destination *to, ed_error *err) {
    size_t at[ED_MAX_NESTING] = {0};
    if (lands_in_order(part, to))
        return ed_values_floats(values, place_of(part, to, at), part->run.count, err);
    float chunk[4096];
    for (size_t left = part->run.count, count; left > 0; left -= count) {
        count = ED_MIN(left, ED_COUNT(chunk));
        if (!ed_values_floats(values, chunk, count, err)) return false;
        for (size_t i = 0; i < count; i++) {
            if (part->first[ED_INDEX_STEP] + at[ED_INDEX_STEP] == to->step)
                *place_of(part, to, at) = chunk[i];
            for (const int *index = part->nesting;
                 index < part->nesting + ED_MAX_NESTING && ++at[*index] == part->count[*index]; index++)
                at[*index] = 0;
        }
    }
    return true;
}

static bool read_parts(ed_dataset *data, const ed_variable *variable, const destination *to, ed_error *err) {
    for (const ed_part *part = variable->parts; part < variable->parts + variable->part_count; part++) {
        if (to->step - part->first[ED_INDEX_STEP] >= part->count[ED_INDEX_STEP]) continue;
        ed_values *values = ed_values_open(data->in, &part->run, err);
        bool read = values && scatter(values, part, to, err);
        ed_values_close(values);
        /* In XML, text runs up to the next tag; any left over means that the sizes are wrong. */
        if (read && part->run.encoding == ED_TEXT && part->run.header_size &&
            ed_stream_skip_space(data->in) != '<')
            return ED_FAIL(err, "it has more than the %llu values that its extent and components call for",
                           (unsigned long long)part->run.count);
        if (!read) return false;
    }
    return true;
}

/* Lays a box of `dims`, given by grid index, out with x fastest. Returns its size in floats. */
static size_t set_strides(const ed_dataset *data, const size_t dims[3], size_t width, destination *to) {
    for (int axis = 0; axis < 3; axis++)
        for (int index = 0; index < 3; index++) {
            if (data->world_axis[index] != axis) continue;
            to->stride[index] = width;
            width *= dims[index];
        }
    return width;
}

static void average_onto_nodes(const ed_dataset *data, size_t components, const destination *cells,
                               const destination *nodes) {
    size_t total = data->dims[0] * data->dims[1] * data->dims[2];
    for (size_t node = 0; node < total; node++) {
        size_t touching[3][2], place = 0;
        for (size_t a = 0, rest = node; a < 3; rest /= data->dims[a++]) {
            size_t i = rest % data->dims[a];
            touching[a][0] = (i ? i - 1 : 0) * cells->stride[a];
            touching[a][1] = ED_MIN(i, cells_along(data->dims[a]) - 1) * cells->stride[a];
            place += i * nodes->stride[a];
        }
        for (size_t c = 0; c < components; c++) {
            double sum = 0; /* at the edge a cell counts twice, which leaves the mean as it should be */
            for (size_t k = 0; k < 8; k++)
                sum += cells->out[touching[0][k & 1] + touching[1][k >> 1 & 1] + touching[2][k >> 2] + c];
            nodes->out[place + nodes->slots[c]] = (float)(sum / 8);
        }
    }
}

/* Pieces may leave holes, which are invalid. */
static void mark_holes(const ed_variable *variable, const size_t dims[3], size_t width,
                       const destination *to) {
    size_t total = dims[0] * dims[1] * dims[2];
    const size_t *covered = variable->parts[0].count;
    if (covered[0] * covered[1] * covered[2] == total) return;
    for (size_t i = 0; i < total; i++)
        for (size_t c = 0; c < variable->components; c++) to->out[i * width + to->slots[c]] = NAN;
}

static bool read_cells(ed_dataset *data, const ed_variable *variable, const destination *nodes,
                       ed_error *err) {
    size_t dims[3] = {cells_along(data->dims[0]), cells_along(data->dims[1]), cells_along(data->dims[2])};
    destination cells = {.slots = (const size_t[]){0, 1, 2}, .step = nodes->step};
    cells.out = ed_alloc(set_strides(data, dims, variable->components, &cells), sizeof(float), err);
    if (!cells.out) return false;
    mark_holes(variable, dims, variable->components, &cells);
    bool read = read_parts(data, variable, &cells, err);
    if (read) average_onto_nodes(data, variable->components, &cells, nodes);
    free(cells.out);
    return read;
}

bool ed_dataset_read(ed_dataset *data, const ed_variable *variable, int step, size_t width,
                     const size_t *slots, float *out, ed_error *err) {
    destination nodes = {.slots = slots, .step = (size_t)step};
    nodes.out = out;
    set_strides(data, data->dims, width, &nodes);
    if (!variable->on_cells) mark_holes(variable, data->dims, width, &nodes);
    if (ed_stream_unchanged(data->in, err) && (variable->on_cells ? read_cells(data, variable, &nodes, err)
                                                                  : read_parts(data, variable, &nodes, err)))
        return true;
    ed_error cause = *err;
    return ED_FAIL(err, "%s: array \"%s\": %s", data->path, variable->name, cause.message);
}
