#include "io/dataset/dataset.h"

#include "base/notices.h"
#include "base/text.h"
#include "field/field.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

static void clear_dataset(void *self) {
    ed_dataset *data = self;
    for (size_t i = 0; i < data->variable_count; i++) free(data->variables[i].name);
    for (int a = 0; a < 3; a++) free(data->axes[a]);
    ed_cell_list_clear(&data->cells);
    ed_frames_clear(&data->frames);
    ed_notices_free(data->notices, data->notice_count);
    free(data->points);
    free(data->twins);
    free(data->times);
    free(data->variables);
    free(data->path);
    ed_release(data->payload);
    ed_release(data->in);
}

ed_dataset *ed_dataset_new(const char *path, ed_stream *in, ed_error *err) {
    ed_dataset *data = ed_object_new(sizeof *data, clear_dataset, err);
    if (!data) return NULL;
    data->steps = 1;
    data->in = ed_retain(in);
    for (int a = 0; a < 3; a++) data->world_axis[a] = a;
    if ((data->path = ed_copy_text(path, err))) return data;
    ed_release(data);
    return NULL;
}

ed_dataset *ed_dataset_part(const ed_dataset *whole, ed_error *err) {
    ed_dataset *part = ed_dataset_new(whole->path, whole->in, err);
    if (part) part->hints = whole->hints;
    return part;
}

void ed_dataset_become(ed_dataset *data, ed_dataset *other) {
    enum { START = offsetof(ed_dataset, path), SIZE = sizeof(ed_dataset) - START };
    char swapped[SIZE];
    memcpy(swapped, (char *)data + START, SIZE);
    memcpy((char *)data + START, (char *)other + START, SIZE);
    memcpy((char *)other + START, swapped, SIZE);
    data->hints = other->hints;
    for (int i = 0; i < other->notice_count; i++) ed_dataset_notice(data, "%s", other->notices[i]);
    if (!data->times && data->steps == 1) {
        data->times = other->times;
        other->times = NULL;
    }
    ed_release(other);
}

size_t ed_dataset_tuples(const ed_dataset *data, bool on_cells) {
    if (!on_cells) return ed_dataset_nodes(data);
    if (data->unstructured) return data->cells.count;
    return ED_MAX(data->dims[0] - 1, 1) * ED_MAX(data->dims[1] - 1, 1) * ED_MAX(data->dims[2] - 1, 1);
}

bool ed_dataset_set_dims(ed_dataset *data, const size_t dims[3], ed_error *err) {
    size_t checked[3] = {dims[0], dims[1], dims[2]};
    for (int a = 0; a < 2 && data->hints->depth > 0 && (dims[0] > 1) + (dims[1] > 1) + (dims[2] > 1) < 2; a++)
        checked[a] += dims[a] == 1;
    memcpy(data->dims, dims, sizeof data->dims);
    return ed_check_stored_dims(checked, data->hints->in_parts, err);
}

bool ed_dataset_set_unstructured(ed_dataset *data, double nodes, ed_error *err) {
    if (!(nodes >= 0 && nodes <= (double)ED_MAX_NODES))
        return ED_FAIL(err, "it claims %.15g nodes; the limit is %zu", nodes, ED_MAX_NODES);
    data->unstructured = true;
    data->dims[0] = (size_t)nodes;
    data->dims[1] = data->dims[2] = 1;
    return true;
}

bool ed_dataset_set_time(ed_dataset *data, double time, ed_error *err) {
    if (!data->times && !(data->times = ed_alloc(1, sizeof time, err))) return false;
    data->times[0] = time;
    return true;
}

void ed_dataset_notice(ed_dataset *data, const char *format, ...) {
    char *text;
    va_list args;
    va_start(args, format);
    int length = vasprintf(&text, format, args);
    va_end(args);
    if (length < 0) return;
    ed_notices_add(&data->notices, &data->notice_count, text);
    free(text);
}

const ed_variable *ed_dataset_find(const ed_dataset *data, const char *name, size_t components,
                                   bool on_cells) {
    for (size_t i = 0; i < data->variable_count; i++) {
        const ed_variable *known = &data->variables[i];
        if (known->on_cells == on_cells && known->components == components && strcmp(known->name, name) == 0)
            return known;
    }
    return NULL;
}

ed_variable *ed_dataset_variable(ed_dataset *data, const char *name, size_t components, bool on_cells,
                                 ed_error *err) {
    char *clean = ed_text_as_utf8(name);
    if (!clean) return ED_FAIL_NULL(err, "out of memory");
    ed_variable *variable = (ed_variable *)ed_dataset_find(data, clean, components, on_cells);
    if (!variable && data->variable_count == ED_MAX_VARIABLES) {
        ed_error_set(err, "it has over %d arrays, which is the limit", ED_MAX_VARIABLES);
    } else if (!variable && ed_reserve(&data->variables, &data->variable_capacity, data->variable_count + 1,
                                       sizeof *variable, err)) {
        variable = &data->variables[data->variable_count++];
        *variable = (ed_variable){.name = clean, .components = components, .on_cells = on_cells};
        if (strcmp(name, "vtkValidPointMask") == 0)
            variable->role = ED_ROLE_VALID; /* from ParaView's resampling */
        return variable;
    }
    free(clean);
    return variable;
}

static ed_variable *add_unnamed(ed_dataset *data, size_t components, ed_error *err) {
    const char *slash = strrchr(data->path, '/'), *file = slash ? slash + 1 : data->path;
    size_t length = strcspn(file, ".");
    while (data->hints->numbered && length > 1 && strchr("0123456789_-", file[length - 1])) length--;
    char stem[ED_NAME_SIZE];
    snprintf(stem, sizeof stem, "%.*s", (int)length, file);
    data->unnamed = true;
    return ed_dataset_variable(data, components > 1 ? "velocity" : stem, components, false, err);
}

bool ed_dataset_store(ed_dataset *data, ed_variable *variable, ed_run run, bool planar, ed_error *err) {
    static const int orders[2][ED_MAX_NESTING] = {{ED_INDEX_COMPONENT, 0, 1, 2, ED_INDEX_STEP},
                                                  {0, 1, 2, ED_INDEX_COMPONENT, ED_INDEX_STEP}};
    memcpy(variable->nesting, orders[planar], sizeof variable->nesting);
    variable->run = run;
    variable->run.count =
        ed_dataset_tuples(data, variable->on_cells) * variable->components * (size_t)data->steps;
    return variable->run.count == 0 || ed_run_check(data->in, &variable->run, err);
}

bool ed_dataset_store_array(ed_dataset *data, ed_run run, const int *indices, size_t rank,
                            const size_t counts[ED_MAX_NESTING], ed_error *err) {
    size_t components = counts[ED_INDEX_COMPONENT], steps = counts[ED_INDEX_STEP], listed = 0;
    if (!ed_dataset_set_dims(data, counts, err)) return false;
    if (steps == 0 || steps > ED_MAX_STEPS_IN_FILE)
        return ED_FAIL(err, "the array has %zu time steps; 1 to %d can be read", steps, ED_MAX_STEPS_IN_FILE);
    if (components == 0 || components > 3)
        return ED_FAIL(err, "the array has %zu components; 1 to 3 can be read", components);
    data->steps = (int)steps;
    ed_variable *variable = add_unnamed(data, components, err);
    if (!variable || !ed_dataset_store(data, variable, run, false, err)) return false;
    /* The indices that the array lacks go first, so that its steps stay last if they are. */
    for (int index = 0; index < ED_MAX_NESTING; index++) {
        size_t level = 0;
        while (level < rank && indices[level] != index) level++;
        variable->nesting[level < rank ? ED_MAX_NESTING - rank + level : listed++] = index;
    }
    return true;
}

bool ed_dataset_inflate(ed_dataset *data, uint64_t offset, ed_error *err) {
    ed_stream *whole = ed_stream_inflate(data->in, offset, data->in->size - offset, ED_WRAPPED, err);
    if (!whole) return false;
    ed_release(data->in);
    data->in = whole;
    return true;
}

bool ed_paths_add(ed_paths *paths, const char *path, ed_error *err) {
    size_t size = strlen(path) + 1;
    if (!paths) return true;
    if (!ed_reserve(&paths->text, &paths->capacity, paths->size + size + 1, 1, err)) return false;
    memcpy(paths->text + paths->size, path, size);
    paths->text[paths->size += size] = '\0';
    return true;
}

bool ed_frames_add(ed_frames *frames, ed_frame frame, ed_error *err) {
    if (frames->count == ED_MAX_STEPS_IN_FILE)
        return ED_FAIL(err, "there are over %d time steps, which is the limit", ED_MAX_STEPS_IN_FILE);
    if (!ed_reserve(&frames->frame, &frames->capacity, frames->count + 1, sizeof frame, err)) return false;
    if (frame.paths) {
        const char *paths = frame.paths, *end = paths;
        while (*end) end += strlen(end) + 1;
        if (!(frame.paths = ed_alloc((size_t)(end - paths) + 1, 1, err))) return false;
        memcpy(frame.paths, paths, (size_t)(end - paths));
    }
    ed_retain(frame.data);
    frames->frame[frames->count++] = frame;
    return true;
}

void ed_frames_clear(ed_frames *frames) {
    for (size_t i = 0; i < frames->count; i++) {
        free(frames->frame[i].paths);
        ed_release(frames->frame[i].data);
    }
    free(frames->frame);
    *frames = (ed_frames){0};
}
