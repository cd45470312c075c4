#include "io/formats/vtk/vtk_steps.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { ALL_STEPS = -1 };

typedef struct step_run {
    size_t variable;
    int step;
    ed_run run;
} step_run;

typedef struct step_runs {
    ed_object object;
    step_run *entries;
    size_t count, capacity;
} step_runs;

static void clear_runs(void *self) { free(((step_runs *)self)->entries); }

bool ed_xml_array_has_step(const ed_xml_array *array, int step) {
    for (size_t i = 0; i < array->steps.count; i++)
        if (array->steps.values[i] == step) return true;
    return array->steps.count == 0;
}

static bool fetch_step(ed_dataset *piece, const ed_variable *variable, int step, float *out, ed_error *err) {
    const step_runs *runs = piece->payload;
    const ed_run *run = NULL;
    for (size_t i = 0; i < runs->count; i++) {
        const step_run *entry = &runs->entries[i];
        if (entry->variable == variable->index && (entry->step == step || (entry->step == ALL_STEPS && !run)))
            run = &entry->run;
    }
    size_t count = ed_dataset_tuples(piece, variable->on_cells) * variable->components;
    if (!run) {
        for (size_t i = 0; i < count; i++) out[i] = NAN;
        return true;
    }
    ed_values *values = ed_stream_wake(piece->in, err) ? ed_values_open(piece->in, run, err) : NULL;
    bool read = values && ed_values_floats(values, out, count, err);
    ed_values_close(values);
    if (read && run->encoding == ED_TEXT && ed_stream_skip_space(piece->in) != '<')
        return ED_FAIL(err, "it has more than the %zu values that its extent and components call for", count);
    return read;
}

bool ed_xml_take_steps(ed_dataset *piece, const ed_xml_outline *outline, ed_error *err) {
    const ed_numbers *times = &outline->times;
    piece->steps = outline->steps;
    if (times->count > 0) {
        if (!(piece->times = ed_alloc(times->count, sizeof(double), err))) return false;
        memcpy(piece->times, times->values, times->count * sizeof(double));
    }
    if (piece->steps == 1) return true;
    piece->fetch = fetch_step;
    return (piece->payload = ed_object_new(sizeof(step_runs), clear_runs, err)) != NULL;
}

bool ed_xml_store_steps(ed_dataset *piece, ed_variable *variable, const ed_xml_array *array, ed_error *err) {
    if (piece->steps == 1) return ed_dataset_store(piece, variable, array->run, false, err);
    step_runs *runs = piece->payload;
    ed_run run = array->run;
    run.count = ed_dataset_tuples(piece, variable->on_cells) * variable->components;
    variable->index = (size_t)(variable - piece->variables);
    size_t count = ED_MAX(array->steps.count, 1);
    if ((run.count > 0 && !ed_run_check(piece->in, &run, err)) ||
        !ed_reserve(&runs->entries, &runs->capacity, runs->count + count, sizeof(step_run), err))
        return false;
    for (size_t i = 0; i < count; i++) {
        int step = array->steps.count ? (int)array->steps.values[i] : ALL_STEPS;
        if (step < piece->steps) runs->entries[runs->count++] = (step_run){variable->index, step, run};
    }
    return true;
}

bool ed_xml_notice_missing_steps(ed_dataset *piece, ed_error *err) {
    if (piece->steps == 1) return true;
    const step_runs *runs = piece->payload;
    size_t *held = ed_alloc(piece->variable_count, sizeof *held, err), steps = (size_t)piece->steps;
    if (!held) return false;
    for (size_t i = 0; i < runs->count; i++)
        held[runs->entries[i].variable] += runs->entries[i].step == ALL_STEPS ? steps : 1;
    for (size_t i = 0; i < piece->variable_count; i++)
        if (held[i] < steps)
            ed_dataset_notice(
                piece, "\"%s\" is given for %zu of the %zu time steps, and has no values at the others",
                piece->variables[i].name, held[i], steps);
    free(held);
    return true;
}

bool ed_xml_array_changes(ed_stream *in, const ed_xml_array *first, const ed_xml_array *end, uint64_t count) {
    ed_numbers before = {0}, after = {0};
    ed_error unreadable; /* with that count, so it has changed */
    uint64_t last_offset = first->run.offset;
    bool changes = false;
    for (const ed_xml_array *later = first + 1; !changes && later < end; later++) {
        bool same_kind = later->section == first->section &&
                         (first->section == ED_IN_POINTS || strcmp(later->name, first->name) == 0);
        if (!same_kind || ed_xml_array_has_step(later, 0) || later->run.offset == last_offset) continue;
        last_offset = later->run.offset;
        changes = (!before.values && !ed_read_numbers(in, first->run, (double)count, &before, &unreadable)) ||
                  !ed_read_numbers(in, later->run, (double)count, &after, &unreadable) ||
                  memcmp(before.values, after.values, count * sizeof(double)) != 0;
    }
    free(before.values);
    free(after.values);
    return changes;
}
