/* variable.c: from where a file stores a variable to the nodes of a field. */
#include "base/budget.h"
#include "io/dataset/ghosts.h"
#include "io/dataset/stored.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void average_on_grid(const ed_destination *cells, const uint8_t *hidden, const ed_destination *nodes) {
    size_t total = nodes->count[0] * nodes->count[1] * nodes->count[2];
    for (size_t node = 0; node < total; node++) {
        size_t touching[3][2], first = 0;
        for (size_t a = 0, rest = node; a < 3; rest /= nodes->count[a++]) {
            size_t i = rest % nodes->count[a];
            touching[a][0] = (i ? i - 1 : 0) * cells->stride[a];
            touching[a][1] = ED_MIN(i, cells->count[a] - 1) * cells->stride[a];
            first += i * nodes->stride[a];
        }
        /* At the edge a cell counts twice, which leaves the mean as it should be. */
        size_t width = cells->count[ED_INDEX_COMPONENT], around[8], count = 0;
        for (size_t k = 0; k < 8; k++) {
            around[count] = touching[0][k & 1] + touching[1][k >> 1 & 1] + touching[2][k >> 2];
            if (!hidden || !hidden[around[count] / width]) count++;
        }
        for (size_t c = 0; c < width; c++) {
            double sum = 0;
            for (size_t k = 0; k < count; k++) sum += cells->out[around[k] + c];
            nodes->out[first + ed_slot_of(nodes, c)] = count ? (float)(sum / (double)count) : NAN;
        }
    }
}

static const int plain[ED_MAX_NESTING] = {ED_INDEX_COMPONENT, 0, 1, 2, ED_INDEX_STEP};

static bool read_through_memory(ed_dataset *data, const ed_variable *variable, ed_destination nodes,
                                ed_error *err) {
    size_t width = variable->components, count = ed_dataset_nodes(data);
    float *stored =
              ed_alloc_bulk(ed_dataset_tuples(data, variable->on_cells), width * sizeof(float), false, err),
          *means = NULL;
    uint8_t *hidden = NULL;
    bool read = stored && ed_dataset_read_plain(data, variable, (int)nodes.step, stored, err) &&
                (!variable->on_cells || ed_read_hidden_cells(data, (int)nodes.step, &hidden, err));
    nodes.step = 0;
    if (read && variable->on_cells && !data->unstructured) {
        ed_destination cells = ed_in_stored_order(data, variable, 0, stored);
        average_on_grid(&cells, hidden, &nodes);
    } else if (read) {
        read = !variable->on_cells ||
               ((means = ed_alloc(count, width * sizeof(float), err)) &&
                ed_cell_list_average(&data->cells, stored, width, hidden, data->twins, count, means, err));
        if (read)
            ed_destination_fill(means ? means : stored, count * width, plain, &nodes,
                                (size_t[ED_MAX_NESTING]){0});
    }
    free(stored);
    free(means);
    free(hidden);
    return read;
}

/* A run is read a row at a time: the values along the fastest of the grid's indices, with whatever is faster.
 */
typedef struct row_reader {
    ed_values *values;
    uint64_t passed, apart[ED_MAX_NESTING]; /* by index, how far its values lie apart in the run */
    int fastest;
    float *row;
} row_reader;

static bool read_row(row_reader *in, const ed_window *part, const ed_destination *to,
                     size_t at[ED_MAX_NESTING], ed_error *err) {
    int fastest = in->fastest;
    uint64_t unit = in->apart[fastest], first = 0,
             span = ((part->count[fastest] - 1) * part->stride[fastest] + 1) * unit, within = 0;
    for (int index = 0; index < ED_MAX_NESTING; index++) {
        size_t stored = index < 3                ? ed_window_at(part, index, at[index])
                        : index == ED_INDEX_STEP ? to->step
                                                 : at[index];
        *(in->apart[index] < unit ? &within : &first) += stored * in->apart[index];
    }
    if (!ed_values_skip(in->values, first - in->passed, err) ||
        !ed_values_floats(in->values, in->row, span, err))
        return false;
    in->passed = first + span;
    bool together = in->apart[ED_INDEX_COMPONENT] < unit;
    for (size_t c = 0; c < (together ? to->count[ED_INDEX_COMPONENT] : 1); c++) {
        float *out = to->out + at[0] * to->stride[0] + at[1] * to->stride[1] + at[2] * to->stride[2] +
                     ed_slot_of(to, at[ED_INDEX_COMPONENT] + c);
        const float *row = in->row + within + c * in->apart[ED_INDEX_COMPONENT];
        for (size_t i = 0; i < part->count[fastest]; i++)
            out[i * to->stride[fastest]] = row[i * part->stride[fastest] * unit];
    }
    return true;
}

static bool read_run_part(ed_dataset *data, const ed_variable *variable, const ed_window *part,
                          const ed_destination *to, ed_error *err) {
    const size_t stored[] = {data->dims[0], data->dims[1], data->dims[2], variable->components,
                             (size_t)data->steps};
    const int *nesting = variable->nesting, *outer = nesting, *end = nesting + ED_MAX_NESTING;
    row_reader in = {0};
    uint64_t apart = 1;
    for (const int *index = nesting; index < end; apart *= stored[*index++]) in.apart[*index] = apart;
    while (*outer >= 3 || stored[*outer] == 1) outer++;
    in.fastest = *outer++;
    in.row = ed_alloc(stored[in.fastest] * in.apart[in.fastest], sizeof(float), err);
    in.values =
        in.row && ed_stream_wake(data->in, err) ? ed_values_open(data->in, &variable->run, err) : NULL;
    bool read = in.values != NULL;
    size_t at[ED_MAX_NESTING] = {0};
    for (const int *index = outer - 1; read && index < end;) {
        read = read_row(&in, part, to, at, err);
        for (index = outer; index < end && ++at[*index] == to->count[*index]; index++) at[*index] = 0;
    }
    ed_values_close(in.values);
    free(in.row);
    return read;
}

/* In batches along the slowest index, since a library gives the whole box around what is wanted. */
static bool fetch_in_batches(ed_dataset *data, const ed_variable *variable, const ed_window *part,
                             ed_destination to, ed_error *err) {
    int step = (int)to.step, slowest = data->dims[2] > 1 ? 2 : 1;
    size_t room = ed_budget() ? ED_CLAMP(ed_budget() / 32, 1U << 20, 64U << 20) : 32U << 20,
           layer = ed_window_nodes(part) / part->count[slowest] * variable->components,
           spread = part->stride[0] * part->stride[1] * part->stride[2],
           most = slowest == 2 && part->stride[2] > 1 && !variable->chunked
                      ? 1
                      : room / sizeof(float) / (layer * spread);
    most = ED_CLAMP(most, 1, part->count[slowest]);
    float *stored = ed_alloc(most * layer, sizeof *stored, err);
    bool read = stored != NULL;
    to.step = 0;
    for (size_t done = 0; read && done < part->count[slowest]; done += most) {
        ed_window batch = *part;
        size_t at[ED_MAX_NESTING] = {0};
        batch.first[slowest] = ed_window_at(part, slowest, at[slowest] = done);
        batch.count[slowest] = ED_MIN(most, part->count[slowest] - done);
        read = data->fetch_part(data, variable, step, &batch, stored, err);
        if (read) ed_destination_fill(stored, batch.count[slowest] * layer, plain, &to, at);
    }
    free(stored);
    return read;
}

static bool pick_from_whole(ed_dataset *data, const ed_variable *variable, const ed_window *part,
                            ed_destination to, ed_error *err) {
    size_t width = variable->components;
    float *whole = ed_alloc(ed_dataset_nodes(data) + ed_window_nodes(part), width * sizeof *whole, err);
    ed_destination all = {.count = {data->dims[0], data->dims[1], data->dims[2], width, 1},
                          .stride = {width, width * data->dims[0], width * data->dims[0] * data->dims[1]},
                          .step = to.step};
    all.out = whole;
    bool read = whole && read_through_memory(data, variable, all, err);
    if (read) {
        float *picked = whole + ed_dataset_nodes(data) * width;
        ed_window_pick(part, data->dims, width, whole, picked);
        to.step = 0;
        ed_destination_fill(picked, ed_window_nodes(part) * width, plain, &to, (size_t[ED_MAX_NESTING]){0});
    }
    free(whole);
    return read;
}

static bool read_nodes(ed_dataset *data, const ed_variable *variable, const ed_window *part,
                       ed_destination to, ed_error *err) {
    bool whole = ed_window_nodes(part) == ed_dataset_nodes(data);
    if (!ed_dataset_has_parts(data, variable) && !(variable->run.count && !variable->on_cells))
        return whole ? read_through_memory(data, variable, to, err)
                     : pick_from_whole(data, variable, part, to, err);
    if (variable->run.count)
        return whole ? ed_read_run(data, variable, to, err) : read_run_part(data, variable, part, &to, err);
    return whole && !ed_budget() ? read_through_memory(data, variable, to, err)
                                 : fetch_in_batches(data, variable, part, to, err);
}

bool ed_dataset_read(ed_dataset *data, const ed_variable *variable, int step, const ed_window *part,
                     size_t width, const size_t *slots, float *out, ed_error *err) {
    ed_window own = ed_whole_window(data->dims); /* along the indices */
    ed_destination nodes = {
        .count = {0, 0, 0, variable->components, 1}, .slots = slots, .step = (size_t)step};
    nodes.out = out;
    for (int axis = 0; axis < 3; axis++)
        for (int index = 0; index < 3; index++) {
            if (data->world_axis[index] != axis) continue;
            if (part) {
                own.first[index] = part->first[axis];
                own.count[index] = part->count[axis];
                own.stride[index] = part->stride[axis];
            }
            nodes.stride[index] = width;
            width *= nodes.count[index] = own.count[index];
        }
    if (read_nodes(data, variable, &own, nodes, err)) return true;
    ed_error cause = *err;
    return ED_FAIL(err, "%s: array \"%s\": %s", data->path, variable->name, cause.message);
}
