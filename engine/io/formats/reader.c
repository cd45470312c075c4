#include "io/formats/reader.h"

#include "io/formats/foreign.h"

#include <stdio.h>
#include <string.h>

enum { DEEPEST_FILES = 8, MOST_PIECES = 100000 };

bool ed_recognizes(const ed_format *format, ed_stream *in) {
    ed_stream_seek(in, 0);
    size_t size = ed_stream_look(in, 4096);
    return format->recognizes((const char *)in->next, ED_MIN(size, 4096));
}

const ed_format *ed_marked_format(const ed_format_list *formats, ed_stream *in) {
    for (size_t i = 0; formats->marked[i]; i++)
        if (ed_recognizes(formats->marked[i], in)) return formats->marked[i];
    return NULL;
}

static void append_names(const ed_format *const *formats, char *names, size_t size) {
    for (; *formats; formats++) {
        size_t length = strlen(names);
        snprintf(names + length, size - length, "%s%s", length ? ", " : "", (*formats)->name);
    }
}

bool ed_fail_as_unknown(const ed_dataset *data, ed_error *err) {
    char names[400] = "";
    append_names(data->hints->formats->marked, names, sizeof names);
    append_names(data->hints->formats->unmarked, names, sizeof names);
    return ED_FAIL(err, "its content is in no format that Eddyline reads (%s); for bare values, give --dims",
                   names);
}

ed_dataset *ed_open_file(const char *path, ed_hints *hints, ed_reader *read, ed_error *err) {
    ed_dataset *data = ed_dataset_new(path, NULL, err);
    if (data) data->hints = hints;
    if (data && (data->in = ed_stream_open(path, err)) &&
        (hints->dtype[0] || ed_stream_decode_text(data->in, err)) &&
        (read ? read : hints->formats->read_any)(data, err))
        return data;
    if (data && !data->in) ed_explain_foreign(path, NULL, ED_IN_NOTHING, err);
    ed_error_prefix(err, path);
    ed_release(data);
    return NULL;
}

bool ed_resolve_name(const ed_dataset *data, const char *name, char path[PATH_MAX], ed_error *err) {
    if (strstr(name, "://"))
        return ED_FAIL(err, "it names the URL %.200s, and only local files are read", name);
    const char *slash = strrchr(data->path, '/');
    int folder = slash && name[0] != '/' ? (int)(slash - data->path) + 1 : 0;
    if (!name[0] || snprintf(path, PATH_MAX - 1, "%.*s%s", folder, data->path, name) >= PATH_MAX - 1)
        return ED_FAIL(err, "it has an empty or overlong name of a file");
    for (char *c = path + folder; (c = strchr(c, '\\'));) *c = '/'; /* written on Windows */
    path[strlen(path) + 1] = '\0';
    return ed_paths_add(data->hints->named, path, err);
}

ed_dataset *ed_open_piece(const char *path, ed_hints *hints, ed_reader *read, ed_error *err) {
    if (hints->depth == DEEPEST_FILES)
        return ED_FAIL_NULL(err, "files name one another deeper than the limit of %d", DEEPEST_FILES);
    if (++hints->opened > MOST_PIECES)
        return ED_FAIL_NULL(err, "it has over %d pieces, which is the limit", MOST_PIECES);
    hints->depth++;
    ed_dataset *piece = ed_open_file(path, hints, read, err);
    hints->depth--;
    if (piece) ed_stream_rest(piece->in);
    if (!piece || piece->frames.count == 0) return piece;
    ed_release(piece);
    return ED_FAIL_NULL(err, "%s lists time steps, so it cannot be a piece", path);
}

ed_dataset *ed_dataset_open_named(const ed_dataset *data, const char *name, ed_reader *read, ed_error *err) {
    char path[PATH_MAX];
    return ed_resolve_name(data, name, path, err) ? ed_open_piece(path, data->hints, read, err) : NULL;
}
