#include "io/dataset/stored.h"

static bool lands_in_order(const int *nesting, const ed_destination *to) {
    size_t expected = 1;
    for (int level = 0; level < ED_MAX_NESTING; level++) {
        int index = nesting[level];
        size_t count = to->count[index];
        if (count == 1) continue;
        if (index == ED_INDEX_STEP || (index < 3 && to->stride[index] != expected)) return false;
        for (size_t c = 0; index == ED_INDEX_COMPONENT && c < count; c++)
            if (ed_slot_of(to, c) != ed_slot_of(to, 0) + c * expected) return false;
        expected *= count;
    }
    return true;
}

void ed_destination_fill(const float *values, size_t count, const int *nesting, const ed_destination *to,
                         size_t at[ED_MAX_NESTING]) {
    int level = 0;
    while (level < ED_MAX_NESTING - 1 && to->count[nesting[level]] == 1) level++;
    int fastest = nesting[level];
    for (size_t row; count > 0; count -= row, values += row) {
        float *out = to->out + at[0] * to->stride[0] + at[1] * to->stride[1] + at[2] * to->stride[2];
        row = fastest < 3 ? ED_MIN(count, to->count[fastest] - at[fastest]) : 1;
        out += ed_slot_of(to, at[ED_INDEX_COMPONENT]);
        for (size_t i = 0; at[ED_INDEX_STEP] == to->step && i < row; i++)
            out[i * to->stride[fastest % 3]] = values[i];
        at[fastest] += row - 1;
        for (const int *index = nesting + level;
             index < nesting + ED_MAX_NESTING && ++at[*index] == to->count[*index]; index++)
            at[*index] = 0;
    }
}

static bool scatter(ed_values *values, size_t left, const int *nesting, const ed_destination *to,
                    ed_error *err) {
    size_t at[ED_MAX_NESTING] = {0};
    if (lands_in_order(nesting, to)) return ed_values_floats(values, to->out + ed_slot_of(to, 0), left, err);
    float chunk[4096];
    for (size_t count; left > 0; left -= count) {
        count = ED_MIN(left, ED_COUNT(chunk));
        if (!ed_values_floats(values, chunk, count, err)) return false;
        ed_destination_fill(chunk, count, nesting, to, at);
    }
    return true;
}

bool ed_read_run(ed_dataset *data, const ed_variable *variable, ed_destination to, ed_error *err) {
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

ed_destination ed_in_stored_order(const ed_dataset *data, const ed_variable *variable, int step, float *out) {
    ed_destination to = {.count = {0, 0, 0, variable->components, 1}, .step = (size_t)step};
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
    return ed_read_run(data, variable, ed_in_stored_order(data, variable, step, out), err);
}
