/* surface_readers.h: the readers of surfaces. Each gives a file its points, cells and arrays. */
#pragma once
#include "io/formats/surfaces/surface_file.h"

#include <stdlib.h>

bool ed_read_binary_stl(ed_stream *in, ed_surface_file *file, ed_error *err);
bool ed_read_text_stl(ed_stream *in, ed_surface_file *file, ed_error *err);
bool ed_read_obj(ed_stream *in, ed_surface_file *file, ed_error *err);
bool ed_read_ply(ed_stream *in, ed_surface_file *file, ed_error *err);

/* In faces.c: makes the triangles and their sources from the cells. */
bool ed_triangulate_faces(ed_surface_file *file, ed_error *err);

/* A list that grows. It starts zeroed, and its values are for free(). */
typedef struct ed_doubles {
    double *values;
    size_t count, capacity;
} ed_doubles;

static inline bool ed_doubles_add(ed_doubles *list, double value, ed_error *err) {
    if (!ed_reserve(&list->values, &list->capacity, list->count + 1, sizeof value, err)) return false;
    list->values[list->count++] = value;
    return true;
}

static inline ed_array *ed_doubles_array(const ed_doubles *list, ed_type type, size_t width, ed_error *err) {
    ed_array *array = ed_array_new(type, list->count / width, width, err);
    for (size_t i = 0; array && list->values && i < ed_array_size(array); i++)
        ed_array_set(array, i, list->values[i]);
    return array;
}

/* A new array of zeros, which the file owns. */
static inline ed_array *ed_surface_add_array(ed_surface_file *file, const char *name, bool on_cells,
                                             size_t rows, size_t width, ed_error *err) {
    if (!ed_reserve(&file->arrays, &file->array_capacity, file->array_count + 1, sizeof *file->arrays, err))
        return NULL;
    ed_surface_array *added = &file->arrays[file->array_count++];
    *added = (ed_surface_array){.on_cells = on_cells, .values = ed_array_new(ED_F32, rows, width, err)};
    ed_set_label(added->name, sizeof added->name, name);
    return added->values;
}

/* Puts the number of the line that was read last before the message, and is false. */
static inline bool ed_blame_line(size_t line, ed_error *err) {
    ed_error cause = *err;
    return ED_FAIL(err, "line %zu: %s", line, cause.message);
}
