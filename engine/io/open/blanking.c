#include "io/open/blanking.h"

#include "io/dataset/ghosts.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    SAMPLED_STEPS = 5,
    SURVEYED_NODES = 1 << 22, /* of a grid that is read in parts, above which its marks are not read whole */
};

/* Where item `i` of a window along x, y and z is stored. `counts` are along the grid's own indices. */
static size_t stored_index(const ed_dataset *data, const size_t counts[3], const ed_window *part, size_t i) {
    size_t at[3] = {i % part->count[0], i / part->count[0] % part->count[1],
                    i / part->count[0] / part->count[1]};
    size_t index = 0;
    for (int a = 2; a >= 0; a--)
        index = index * counts[a] + ed_window_at(part, data->world_axis[a], at[data->world_axis[a]]);
    return index;
}

static ed_window whole_window(const ed_dataset *data, const size_t counts[3]) {
    size_t along[3] = {1, 1, 1};
    for (int a = 0; a < 3; a++) along[data->world_axis[a]] = counts[a];
    return ed_whole_window(along);
}

/* The nodes to mask so that the hidden cells have no values, for free(). `exact` tells whether that leaves
 * all the other cells. `left_out` may be NULL. */
static uint8_t *choose_nodes(const ed_dataset *data, const uint8_t *hidden, const uint8_t *left_out,
                             bool *exact, ed_error *err) {
    uint8_t *masked = ed_find_enclosed_nodes(data, hidden, err);
    ed_cell_nodes found = {0};
    *exact = true;
    for (size_t cell = 0, cells = ed_dataset_tuples(data, true); masked && cell < cells; cell++) {
        if (!hidden[cell] || (left_out && left_out[cell])) continue;
        if (!ed_find_cell_nodes(data, cell, &found, err)) {
            free(masked);
            masked = NULL;
            break;
        }
        size_t k = 0;
        while (k < found.count && !masked[found.nodes[k]]) k++;
        if (k < found.count || found.count == 0) continue;
        masked[found.nodes[0]] = true;
        *exact = false;
    }
    free(found.nodes);
    return masked;
}

/* Leaves in blanking->left_out the cells that all of a few steps hide. `exact` tells whether masking nodes
 * would do for each of those steps. */
static bool sample_steps(ed_blanking *blanking, ed_series *series, bool *exact, ed_error *err) {
    size_t steps = series->strands[0].count, cells = ed_dataset_tuples(series->first[0], true);
    size_t samples = ED_MIN(steps, SAMPLED_STEPS);
    for (size_t sample = 0; sample < samples; sample++) {
        /* Unevenly spaced, so that a periodic motion does not pass for none. */
        double share = sample ? pow((double)sample / (double)(samples - 1), 1.7) : 0;
        int step = (int)(sample + (size_t)(share * (double)(steps - samples)));
        ed_group group;
        uint8_t *hidden = NULL;
        if (!ed_series_step(series, step, &group, err)) return false;
        ed_dataset *data = group.files[0];
        if (!ed_read_hidden_cells(data, ed_series_step_in(series, step, data), &hidden, err)) return false;
        if (hidden && *exact) {
            uint8_t *masked = choose_nodes(data, hidden, NULL, exact, err);
            if (!masked) {
                free(hidden);
                return false;
            }
            free(masked);
        }
        if (sample == 0) {
            blanking->left_out = hidden;
            continue;
        }
        for (size_t i = 0; i < cells; i++) {
            bool before = blanking->left_out && blanking->left_out[i], now = hidden && hidden[i];
            blanking->changes |= before != now;
            if (before && !now) blanking->left_out[i] = false;
        }
        free(hidden);
    }
    return true;
}

bool ed_blanking_plan(ed_blanking *blanking, ed_series *series, bool keep_grid, ed_error *err) {
    bool survey = !series->hints.in_parts || ed_dataset_nodes(series->first[0]) <= SURVEYED_NODES;
    for (size_t i = 0; i < series->strand_count; i++)
        if (!ed_notice_ghost_arrays(series->first[i], survey, err)) return false;
    ed_dataset *first = series->first[0];
    if (!ed_has_ghost_array(first, true)) return true;
    bool exact = true;
    if (!sample_steps(blanking, series, &exact, err)) return false;
    bool kept = keep_grid && !first->points;
    if (!first->unstructured && (exact || kept || blanking->changes)) {
        free(blanking->left_out);
        blanking->left_out = NULL;
    }
    if (blanking->changes && (!exact || blanking->left_out))
        ed_dataset_notice(first, "its hidden cells change with time, so some of the cells beside them may be "
                                 "masked too; a step that is opened alone has exactly its own");
    else if (kept && !exact)
        ed_dataset_notice(first,
                          "some of the cells beside its hidden cells are masked too, since it must stay "
                          "a grid for --crop, --stride, --memory or --geographic");
    return true;
}

ed_mesh *ed_blanking_mesh(const ed_blanking *blanking, const ed_dataset *data, const ed_dataset *places,
                          ed_error *err) {
    size_t spans[3], cells = ed_dataset_tuples(data, true), nodes = ed_dataset_nodes(data);
    for (int a = 0; a < 3; a++) spans[a] = ED_MAX(data->dims[a] - 1, 1);
    ed_window whole = whole_window(data, spans);
    uint8_t *hidden = ed_alloc(cells, 1, err);
    double *points = hidden ? ed_alloc(nodes, 3 * sizeof *points, err) : NULL;
    ed_mesh *mesh = NULL;
    if (points) {
        for (size_t i = 0; i < cells; i++)
            hidden[i] = blanking->left_out[stored_index(data, spans, &whole, i)];
        for (size_t node = 0; node < nodes; node++)
            for (size_t a = 0, rest = node; a < 3; rest /= places->dims[a++])
                points[3 * node + a] = places->axes[a][rest % places->dims[a]];
        ed_mesh_spec spec = {.points = points, .nodes = nodes, .hidden = hidden};
        memcpy(spec.dims, places->dims, sizeof spec.dims);
        mesh = ed_mesh_new(&spec, err);
    }
    free(points);
    free(hidden);
    return mesh;
}

static void mask_row(float *values, size_t row, size_t width) {
    for (size_t c = 0; c < width; c++) values[row * width + c] = NAN;
}

static bool hide_cells(const ed_blanking *blanking, ed_dataset *data, int step, const ed_window *part,
                       size_t width, float *values, ed_error *err) {
    uint8_t *hidden;
    if (!ed_read_hidden_cells(data, step, &hidden, err)) return false;
    const uint8_t *left_out = ed_has_ghost_array(data, true) ? blanking->left_out : NULL;
    bool shows_more = false, exact;
    for (size_t i = 0, cells = ed_dataset_tuples(data, true); left_out && i < cells; i++)
        shows_more |= left_out[i] && !(hidden && hidden[i]);
    if (shows_more && !blanking->changes) {
        free(hidden);
        return ED_FAIL(err, "%s shows cells that the other time steps hide; open it alone", data->path);
    }
    if (!hidden) return true;
    uint8_t *masked = choose_nodes(data, hidden, left_out, &exact, err);
    free(hidden);
    if (!masked) return false;
    for (size_t i = 0, count = ed_window_nodes(part); i < count; i++)
        if (masked[stored_index(data, data->dims, part, i)]) mask_row(values, i, width);
    free(masked);
    return true;
}

static bool hide_nodes(ed_dataset *data, const ed_variable *array, int step, const ed_window *part,
                       size_t width, float *values, ed_error *err) {
    size_t count = ed_window_nodes(part);
    float *marks = ed_alloc(count, sizeof *marks, err);
    uint8_t *flags = marks ? ed_alloc(count, 1, err) : NULL;
    bool read = flags && ed_dataset_read(data, array, step, part, 1, (size_t[]){0}, marks, err);
    if (read) ed_add_ghost_flags(array, marks, count, flags);
    for (size_t i = 0; read && i < count; i++)
        if (flags[i] & ED_GHOST_HIDDEN) mask_row(values, i, width);
    free(flags);
    free(marks);
    return read;
}

bool ed_blanking_apply(const ed_blanking *blanking, ed_dataset *data, int step, const ed_window *part,
                       size_t width, float *values, ed_error *err) {
    ed_window window = part ? *part : whole_window(data, data->dims);
    for (size_t i = 0; i < data->variable_count; i++) {
        const ed_variable *array = &data->variables[i];
        if (!array->on_cells && ed_is_ghost_array(array) &&
            !hide_nodes(data, array, step, &window, width, values, err))
            return false;
    }
    return hide_cells(blanking, data, step, &window, width, values, err);
}
