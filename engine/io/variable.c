/* variable.c: from where a file stores a variable to the nodes of a field. */
#include "io/dataset.h"

#include <stdlib.h>
#include <string.h>

/* Where a variable's values go: index i runs to count[i], and moves stride[i] floats through `out`. */
typedef struct destination {
    float *out;
    size_t count[ED_MAX_NESTING], stride[3];
    const size_t *slots; /* of the components; NULL = 0, 1, 2... */
    size_t step;
} destination;

static size_t slot_of(const destination *to, size_t component) {
    return to->slots ? to->slots[component] : component;
}

static bool lands_in_order(const int *nesting, const destination *to) {
    size_t expected = 1;
    for (int level = 0; level < ED_MAX_NESTING; level++) {
        int index = nesting[level];
        size_t count = to->count[index];
        if (count == 1) continue;
        if (index == ED_INDEX_STEP || (index < 3 && to->stride[index] != expected)) return false;
        for (size_t c = 0; index == ED_INDEX_COMPONENT && c < count; c++)
            if (slot_of(to, c) != slot_of(to, 0) + c * expected) return false;
        expected *= count;
    }
    return true;
}

/* Places the next `count` values, and moves `at` past them. */
static void place(const float *values, size_t count, const int *nesting, const destination *to,
                  size_t at[ED_MAX_NESTING]) {
    int level = 0;
    while (level < ED_MAX_NESTING - 1 && to->count[nesting[level]] == 1) level++;
    int fastest = nesting[level];
    for (size_t row; count > 0; count -= row, values += row) {
        float *out = to->out + at[0] * to->stride[0] + at[1] * to->stride[1] + at[2] * to->stride[2];
        row = fastest < 3 ? ED_MIN(count, to->count[fastest] - at[fastest]) : 1;
        out += slot_of(to, at[ED_INDEX_COMPONENT]);
        for (size_t i = 0; at[ED_INDEX_STEP] == to->step && i < row; i++)
            out[i * to->stride[fastest % 3]] = values[i];
        at[fastest] += row - 1;
        for (const int *index = nesting + level;
             index < nesting + ED_MAX_NESTING && ++at[*index] == to->count[*index]; index++)
            at[*index] = 0;
    }
}

static bool scatter(ed_values *values, size_t left, const int *nesting, const destination *to,
                    ed_error *err) {
    size_t at[ED_MAX_NESTING] = {0};
    if (lands_in_order(nesting, to)) return ed_values_floats(values, to->out + slot_of(to, 0), left, err);
    float chunk[4096];
    for (size_t count; left > 0; left -= count) {
        count = ED_MIN(left, ED_COUNT(chunk));
        if (!ed_values_floats(values, chunk, count, err)) return false;
        place(chunk, count, nesting, to, at);
    }
    return true;
}

static bool read_run(ed_dataset *data, const ed_variable *variable, destination to, ed_error *err) {
    ed_run run = variable->run;
    /* Where raw steps follow one another, each can be read alone. */
    if (data->steps > 1 && variable->nesting[ED_MAX_NESTING - 1] == ED_INDEX_STEP && run.encoding == ED_RAW) {
        run.count /= (size_t)data->steps;
        run.offset += to.step * run.count * run.type.size;
        to.step = 0;
    } else {
        to.count[ED_INDEX_STEP] = (size_t)data->steps;
    }
    ed_values *values = ed_stream_wake(data->in, err) ? ed_values_open(data->in, &run, err) : NULL;
    bool read = values && scatter(values, run.count, variable->nesting, &to, err);
    ed_values_close(values);
    /* In XML, text runs up to the next tag; any left over means that the sizes are wrong. */
    if (read && run.encoding == ED_TEXT && run.header_size && ed_stream_skip_space(data->in) != '<')
        return ED_FAIL(err, "it has more than the %llu values that its extent and components call for",
                       (unsigned long long)run.count);
    return read;
}

static destination in_stored_order(const ed_dataset *data, const ed_variable *variable, int step,
                                   float *out) {
    destination to = {.count = {0, 0, 0, variable->components, 1}, .step = (size_t)step};
    to.out = out;
    for (size_t a = 0, stride = variable->components; a < 3; stride *= to.count[a++]) {
        to.stride[a] = stride;
        to.count[a] = !variable->on_cells            ? data->dims[a]
                      : data->unstructured && a == 0 ? data->cells.count
                                                     : ED_MAX(data->dims[a] - 1, 1);
    }
    return to;
}

bool ed_dataset_read_plain(ed_dataset *data, const ed_variable *variable, int step, float *out,
                           ed_error *err) {
    if (ed_dataset_tuples(data, variable->on_cells) == 0) return true;
    if (variable->run.count == 0) return data->fetch(data, variable, step, out, err);
    return read_run(data, variable, in_stored_order(data, variable, step, out), err);
}

static void average_on_grid(const destination *cells, const destination *nodes) {
    size_t total = nodes->count[0] * nodes->count[1] * nodes->count[2];
    for (size_t node = 0; node < total; node++) {
        size_t touching[3][2], first = 0;
        for (size_t a = 0, rest = node; a < 3; rest /= nodes->count[a++]) {
            size_t i = rest % nodes->count[a];
            touching[a][0] = (i ? i - 1 : 0) * cells->stride[a];
            touching[a][1] = ED_MIN(i, cells->count[a] - 1) * cells->stride[a];
            first += i * nodes->stride[a];
        }
        for (size_t c = 0; c < cells->count[ED_INDEX_COMPONENT]; c++) {
            double sum = 0; /* at the edge a cell counts twice, which leaves the mean as it should be */
            for (size_t k = 0; k < 8; k++)
                sum += cells->out[touching[0][k & 1] + touching[1][k >> 1 & 1] + touching[2][k >> 2] + c];
            nodes->out[first + slot_of(nodes, c)] = (float)(sum / 8);
        }
    }
}

static bool read_through_memory(ed_dataset *data, const ed_variable *variable, destination nodes,
                                ed_error *err) {
    static const int plain[ED_MAX_NESTING] = {ED_INDEX_COMPONENT, 0, 1, 2, ED_INDEX_STEP};
    size_t width = variable->components, count = ed_dataset_nodes(data);
    float *stored =
              ed_alloc_bulk(ed_dataset_tuples(data, variable->on_cells), width * sizeof(float), false, err),
          *means = NULL;
    bool read = stored && ed_dataset_read_plain(data, variable, (int)nodes.step, stored, err);
    nodes.step = 0;
    if (read && variable->on_cells && !data->unstructured) {
        destination cells = in_stored_order(data, variable, 0, stored);
        average_on_grid(&cells, &nodes);
    } else if (read) {
        read = !variable->on_cells ||
               ((means = ed_alloc(count, width * sizeof(float), err)) &&
                ed_cell_list_average(&data->cells, stored, width, data->twins, count, means, err));
        if (read) place(means ? means : stored, count * width, plain, &nodes, (size_t[ED_MAX_NESTING]){0});
    }
    free(stored);
    free(means);
    return read;
}

bool ed_dataset_read(ed_dataset *data, const ed_variable *variable, int step, size_t width,
                     const size_t *slots, float *out, ed_error *err) {
    destination nodes = {.count = {data->dims[0], data->dims[1], data->dims[2], variable->components, 1},
                         .slots = slots,
                         .step = (size_t)step};
    nodes.out = out;
    for (int axis = 0; axis < 3; axis++)
        for (int index = 0; index < 3; index++) {
            if (data->world_axis[index] != axis) continue;
            nodes.stride[index] = width;
            width *= data->dims[index];
        }
    if (variable->run.count && !variable->on_cells ? read_run(data, variable, nodes, err)
                                                   : read_through_memory(data, variable, nodes, err))
        return true;
    ed_error cause = *err;
    return ED_FAIL(err, "%s: array \"%s\": %s", data->path, variable->name, cause.message);
}
