#include "io/formats/inputs.h"

#include "io/formats/formats.h"
#include "io/formats/vtk/xml_outline.h"

#include <stdio.h>
#include <string.h>

enum { START_BYTES = 4096, DEEPEST = 8, MOST_BYTES_OF_NAMES = 256 << 20 };

static bool starts_like(const ed_format *format, ed_stream *in) {
    size_t size = ED_MIN(ed_stream_look(in, START_BYTES), START_BYTES);
    return format->recognizes((const char *)in->next, size);
}

/* VTK's XML files that hold data have no attribute that names a file, and may be too long to scan. */
static bool is_xml_list(ed_stream *in) {
    static const char *const elements[] = {
        "<Collection",        "<vtk",      "<PImageData", "<PRectilinearGrid", "<PStructuredGrid",
        "<PUnstructuredGrid", "<PPolyData"};
    size_t size = ED_MIN(ed_stream_look(in, START_BYTES), START_BYTES);
    for (size_t i = 0; i < ED_COUNT(elements); i++)
        if (memmem(in->next, size, elements[i], strlen(elements[i]))) return true;
    return false;
}

static void list_xml_pieces(const ed_dataset *data, ed_error *err) {
    ed_xml_outline outline = {0};
    char path[PATH_MAX];
    bool read = ed_xml_outline_read(data->in, &outline, err);
    for (size_t i = 0; read && i < outline.piece_count; i++)
        if (outline.pieces[i].file) ed_resolve_name(data, outline.pieces[i].file, path, err);
    ed_xml_outline_clear(&outline);
}

/* The readers of headers and of .series files only describe, so they can be asked themselves. */
static void list_directly_named(const char *path, ed_paths *named) {
    ed_error ignored;
    ed_hints hints = {.named = named, .in_parts = true, .formats = &ed_formats};
    ed_dataset *data = ed_dataset_new(path, NULL, &ignored);
    if (!data) return;
    data->hints = &hints;
    data->in = ed_stream_open(path, &ignored);
    if (data->in && ed_stream_decode_text(data->in, &ignored)) {
        const ed_format *headers[] = {&ed_format_vtk_series, &ed_format_nrrd, &ed_format_metaimage, NULL};
        const ed_format *header = NULL;
        for (size_t i = 0; headers[i]; i++)
            if (starts_like(headers[i], data->in)) header = headers[i];
        if (header)
            header->read(data, &ignored);
        else if (starts_like(&ed_format_vtk_xml, data->in) && is_xml_list(data->in))
            list_xml_pieces(data, &ignored);
    }
    ed_release(data);
}

bool ed_list_named_files(const char *const *paths, size_t count, ed_paths *named, ed_job *job,
                         ed_error *err) {
    size_t next = named->size;
    for (size_t i = 0; i < count; i++) {
        if (!ed_job_continue(job, (double)i / (double)count, err)) return false;
        list_directly_named(paths[i], named);
    }
    for (int depth = 1; depth < DEEPEST; depth++)
        for (size_t end = named->size; next < end; next += strlen(named->text + next) + 1) {
            char path[PATH_MAX]; /* a copy, since the list moves as it grows */
            snprintf(path, sizeof path, "%s", named->text + next);
            if (ed_job_cancelled(job)) return ED_FAIL(err, "cancelled");
            if (named->size > MOST_BYTES_OF_NAMES)
                return ED_FAIL(err, "%s: the files name too many others, or name each other", paths[0]);
            list_directly_named(path, named);
        }
    return true;
}
