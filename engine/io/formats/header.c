#include "io/formats/header.h"

#include "io/formats/reader.h"
#include "io/parse/number.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

ed_header *ed_header_read(ed_stream *in, char separator, const char *last_key, ed_error *err) {
    ed_header *header = ed_alloc(1, sizeof *header, err);
    for (char line[8300]; header && ed_stream_line(in, line, sizeof line) && (line[0] || last_key);) {
        char *value = strchr(line, separator), key[48] = "";
        if (!value || line[0] == '#') continue;
        bool own = value[1] == '=';
        if (own && header->count >= ED_COUNT(header->entries) / 2) continue; /* some writers have hundreds */
        for (size_t i = 0, length = 0; line + i < value && length < sizeof key - 1; i++)
            if (!ed_is_space(line[i])) key[length++] = (char)tolower((unsigned char)line[i]);
        value += 1 + own + strspn(value + 1 + own, " \t");
        size_t length = strlen(value), slot = ED_MIN(header->count, ED_COUNT(header->entries) - 1);
        while (length > 0 && ed_is_space(value[length - 1])) length--;
        memcpy(header->entries[slot].key, key, sizeof key);
        snprintf(header->entries[slot].value, sizeof header->entries->value, "%.*s", (int)length, value);
        header->entries[slot].own = own;
        header->count = slot + 1;
        if (last_key && strcmp(key, last_key) == 0) break;
    }
    return header;
}

static const char *find_value(const ed_header *header, const char *key, bool own) {
    for (size_t i = 0; i < header->count; i++)
        if (header->entries[i].own == own && strcmp(header->entries[i].key, key) == 0)
            return header->entries[i].value;
    return "";
}

const char *ed_header_get(const ed_header *header, const char *key) { return find_value(header, key, false); }
const char *ed_header_get_own(const ed_header *header, const char *key) {
    return find_value(header, key, true);
}

size_t ed_header_numbers(const char *text, double *values, size_t most) {
    char spaced[8192];
    snprintf(spaced, sizeof spaced, "%s", text);
    for (char *comma = spaced; (comma = strchr(comma, ','));) *comma = ' ';
    return ed_parse_numbers(spaced, values, most);
}

bool ed_space_steps(ed_dataset *data, double origin, double spacing, ed_error *err) {
    if (!isfinite(origin + data->steps * spacing) || (spacing == 0 && data->steps > 1))
        return ED_FAIL(err, "its time steps start at %g and are %g apart, which gives no distinct times",
                       origin, spacing);
    if (!(data->times = ed_alloc((size_t)data->steps, sizeof(double), err))) return false;
    for (int step = 0; step < data->steps; step++) data->times[step] = origin + step * spacing;
    return true;
}

bool ed_header_type(const char *const spellings[][2], size_t count, const char *name, ed_run *run,
                    ed_error *err) {
    char wanted[64];
    snprintf(wanted, sizeof wanted, "|%.60s|", name);
    for (size_t i = 0; i < count; i++)
        if (strcasestr(spellings[i][0], wanted)) return ed_parse_dtype(spellings[i][1], run);
    return ED_FAIL(err, "the type \"%.40s\" is unknown", name);
}

bool ed_header_follow(ed_dataset *data, const char *name, ed_error *err) {
    char path[PATH_MAX];
    if (!*name) return true;
    if (strncmp(name, "LIST", 4) == 0 || (strchr(name, '%') && strchr(name, ' ')))
        return ED_FAIL(err, "its data is spread over a list of files, and only one can be read");
    if (!ed_resolve_name(data, name, path, err)) return false;
    ed_stream *in = ed_stream_open(path, err);
    if (!in) {
        ed_error_prefix(err, path);
        return false;
    }
    ed_release(data->in);
    data->in = in;
    return true;
}

bool ed_header_find_values(ed_dataset *data, bool packed, double skip, double count, ed_run *run,
                           ed_error *err) {
    if (packed && !ed_dataset_inflate(data, ed_stream_tell(data->in), err)) return false;
    double offset = skip < 0 ? (double)data->in->size - count * (double)run->type.size
                             : (double)ed_stream_tell(data->in) + skip;
    run->offset = (uint64_t)ED_CLAMP(offset, (double)ed_stream_tell(data->in), 0x1p62);
    return true;
}
