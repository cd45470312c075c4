/* vtk_series.c: ParaView's .series, a JSON list of files and their times. */
#include "io/formats/reader.h"

#include <cjson/cJSON.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_BYTES = 64 << 20 };

static bool list_files(ed_dataset *data, const cJSON *files, ed_error *err) {
    const cJSON *file;
    if (!cJSON_IsArray(files) || !files->child) return ED_FAIL(err, "it lists no \"files\"");
    cJSON_ArrayForEach(file, files) {
        const char *name = cJSON_GetStringValue(cJSON_GetObjectItem(file, "name"));
        const cJSON *time = cJSON_GetObjectItem(file, "time");
        char path[PATH_MAX];
        if (!name || (time && !cJSON_IsNumber(time)))
            return ED_FAIL(
                err, "entry %zu of \"files\" needs a \"name\" that is text and a \"time\" that is a number",
                data->frames.count + 1);
        if (!ed_resolve_name(data, name, path, err) ||
            !ed_frames_add(&data->frames, (ed_frame){.paths = path, .time = time ? time->valuedouble : NAN},
                           err))
            return false;
    }
    return true;
}

static bool read_series(ed_dataset *data, ed_error *err) {
    if (data->in->size > MAX_BYTES)
        return ED_FAIL(err, "a list of files is limited to %d MB", MAX_BYTES >> 20);
    char *text = ed_alloc(data->in->size + 1, 1, err);
    if (!text) return false;
    const char *end = text;
    ed_stream_read(data->in, text, data->in->size);
    cJSON *root = cJSON_ParseWithOpts(text, &end, false);
    if (!root) ed_stream_seek(data->in, (uint64_t)(end - text));
    bool read = root ? list_files(data, cJSON_GetObjectItem(root, "files"), err)
                     : ED_FAIL(err, "line %zu is not valid JSON, or the file is truncated",
                               ed_stream_line_number(data->in));
    cJSON_Delete(root);
    free(text);
    return read;
}

static bool recognizes_series(const char *start, size_t size) {
    for (; size > 0 && ed_is_space(*start); size--) start++;
    return size > 0 && *start == '{';
}

const ed_format ed_format_vtk_series = {"ParaView .series", recognizes_series, read_series};
