/* amira.c: lattices in AmiraMesh and Avizo files: uniform, stacked, rectilinear or curvilinear; text, binary
 * or HxZip. The header declares arrays, as in "Lattice { float[3] Data } @1", and each follows its "@1". */
#include "io/cf/measures.h"
#include "io/dataset/join.h"
#include "io/dataset/place.h"
#include "io/formats/header.h"
#include "io/formats/reader.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { MOST = 64 };

typedef struct declared {
    char place[32], name[64], codec[16];
    unsigned mark;
    size_t components;
    unsigned long long packed_size;
    ed_run run;
} declared;

typedef struct outline {
    size_t dims[3], place_count, array_count;
    struct {
        char name[32];
        double size;
    } places[MOST];
    declared arrays[MOST];
    double box[6];
    char unit[32];
    bool transformed;
    bool text, big_endian, has_box;
} outline;

static void read_definition(outline *found, const char *line) {
    int length = 0;
    double sizes[3] = {1, 1, 1};
    char *name = found->places[found->place_count].name;
    if (sscanf(line, " define %31s %n", name, &length) != 1 &&
        sscanf(line, " n%31[A-Za-z] %n", name, &length) != 1)
        return;
    if (ed_header_numbers(line + length, sizes, 3) == 0) return;
    for (int a = 0; a < 3 && strcmp(name, "Lattice") == 0; a++)
        found->dims[a] = (size_t)ED_CLAMP(sizes[a], 0, 1e15);
    found->places[found->place_count++].size = sizes[0] * sizes[1] * sizes[2];
}

static bool read_declaration(outline *found, const char *line, ed_error *err) {
    static const char *const spellings[][2] = {{"|float|", "f4"}, {"|double|", "f8"}, {"|byte|", "u1"},
                                               {"|short|", "i2"}, {"|ushort|", "u2"}, {"|int|", "i4"}};
    declared *array = &found->arrays[found->array_count];
    char type[16];
    const char *mark = strrchr(line, '@'), *rest;
    int length = 0;
    if (!mark || sscanf(line, " %31[A-Za-z0-9_] { %15[a-z]%n", array->place, type, &length) != 2) return true;
    rest = line + length + strspn(line + length, " ");
    array->components = *rest == '[' ? strtoul(rest + 1, NULL, 10) : 1;
    if (*rest == '[') rest += strcspn(rest, "]");
    if (sscanf(rest + (*rest == ']'), " %63[^ }]", array->name) != 1) strcpy(array->name, "Data");
    array->mark = (unsigned)strtoul(mark + 1, NULL, 10);
    const char *codec = strchr(mark, '('), *comma = strchr(mark, ',');
    if (codec && comma && sscanf(codec, "(%15[A-Za-z]", array->codec) == 1)
        array->packed_size = strtoull(comma + 1, NULL, 10);
    if (!ed_header_type(spellings, ED_COUNT(spellings), type, &array->run, err)) return false;
    double size = -1;
    for (size_t i = 0; i < found->place_count; i++)
        if (strcmp(found->places[i].name, array->place) == 0)
            size = found->places[i].size * (double)array->components;
    if (!(size >= 1 && size < 0x1p48 && array->components < 1 << 20))
        return ED_FAIL(err, "array \"%s\" is on \"%s\", which has no possible size", array->name,
                       array->place);
    array->run.count = (uint64_t)size;
    array->run.big_endian = found->big_endian;
    array->run.encoding = found->text ? ED_TEXT : ED_RAW;
    found->array_count++;
    return true;
}

static bool read_outline(ed_stream *in, outline *found, ed_error *err) {
    char line[1024];
    ed_stream_line(in, line, sizeof line);
    found->text = strstr(line, "ASCII");
    found->big_endian = !strstr(line, "LITTLE");
    while (ed_stream_skip_space(in) != '@') {
        if (!ed_stream_line(in, line, sizeof line))
            return ED_FAIL(err, "the file ends in its header (it is truncated)");
        if (found->place_count == MOST || found->array_count == MOST)
            return ED_FAIL(err, "it has over %d arrays, which is the limit", MOST - 1);
        char *box = strstr(line, "BoundingBox ");
        if (line[0] == '#') continue;
        if (box && (box == line || !isalpha((unsigned char)box[-1]))) {
            box[strcspn(box, ",}")] = '\0';
            if (!(found->has_box = ed_header_numbers(box + 12, found->box, 6) >= 4))
                return ED_FAIL(err, "BoundingBox should be 6 numbers");
        }
        const char *unit = strstr(line, "Coordinates \"");
        if (unit) sscanf(unit + 13, "%31[^\"]", found->unit);
        found->transformed |= strstr(line, "TransformationMatrix") != NULL;
        read_definition(found, line);
        if (!read_declaration(found, line, err)) return false;
    }
    return found->dims[0] || ED_FAIL(err, "it defines no Lattice, and only lattices can be read");
}

static bool find_sections(ed_stream *in, outline *found, ed_error *err) {
    for (size_t done = 0; done < found->array_count; done++) {
        char line[64];
        while (ed_stream_skip_space(in) == '#') ed_stream_line(in, line, sizeof line);
        size_t length = 0;
        for (int c = 0; c != '\n' && !(found->text && c == '\r') && (c = ed_stream_peek(in)) >= 0; in->next++)
            if (length < sizeof line - 1) line[length++] = (char)c;
        line[length] = '\0';
        if (!length)
            return ED_FAIL(err, "the file ends after %zu of its %zu arrays (it is truncated)", done,
                           found->array_count);
        declared *array = found->arrays, *end = array + found->array_count;
        while (array < end &&
               (line[0] != '@' || array->mark != strtoul(line + 1, NULL, 10) || array->run.offset))
            array++;
        if (array == end)
            return ED_FAIL(err, "before byte %llu, \"%.20s\" is where an array's @ should be",
                           (unsigned long long)ed_stream_tell(in), line);
        array->run.offset = ed_stream_tell(in);
        uint64_t size = array->codec[0] ? array->packed_size : array->run.count * array->run.type.size;
        if (found->text ? ed_stream_skip_words(in, array->run.count) < array->run.count
                        : size > ed_stream_left(in))
            return ED_FAIL(err, "array \"%s\": the file ends early (it is truncated)", array->name);
        if (!found->text) ed_stream_seek(in, array->run.offset + size);
    }
    return true;
}

static bool take_coordinates(ed_dataset *data, const declared *array, ed_error *err) {
    size_t *dims = data->dims, count = array->run.count;
    bool curved = strcmp(array->place, "Lattice") == 0, stacked = !curved && count == dims[2];
    if (count != (curved    ? 3 * ed_dataset_nodes(data)
                  : stacked ? dims[2]
                            : dims[0] + dims[1] + dims[2]) ||
        array->codec[0] || data->points)
        return ED_FAIL(err, "its %zu coordinates do not fit the lattice, or are compressed", count);
    double *values = ed_run_doubles(data->in, &array->run, err);
    if (!values) return false;
    for (size_t a = stacked ? 2 : 0, first = 0; a < 3; first += dims[a++]) {
        if (!curved) memcpy(data->axes[a], values + first, dims[a] * sizeof *values);
        if (curved) free(data->axes[a]);
        if (curved) data->axes[a] = NULL;
    }
    if (curved)
        data->points = values;
    else
        free(values);
    return true;
}

/* Each array is a piece of its own, since a compressed one has its own stream. */
static bool take_array(ed_dataset *data, const declared *array, ed_pieces *pieces, ed_error *err) {
    if (array->codec[0] && strcmp(array->codec, "HxZip") != 0)
        return ED_FAIL(err, "array \"%s\" is compressed by %s; HxZip can be read", array->name, array->codec);
    ed_dataset *piece = array->codec[0] ? ed_dataset_part(data, err) : data;
    ed_run run = array->run;
    if (piece != data) {
        if (!ed_pieces_add(pieces, piece, err)) return false;
        memcpy(piece->dims, data->dims, sizeof data->dims);
        ed_release(piece->in);
        if (!(piece->in = ed_stream_inflate(data->in, run.offset, array->packed_size, ED_WRAPPED, err)))
            return false;
        run.offset = 0;
    }
    ed_variable *variable = ed_dataset_variable(piece, array->name, array->components, false, err);
    return variable && ed_dataset_store(piece, variable, run, false, err);
}

static bool read_lattice(ed_dataset *data, outline *found, ed_pieces *pieces, ed_error *err) {
    if (!read_outline(data->in, found, err) || !ed_dataset_set_dims(data, found->dims, err) ||
        !find_sections(data->in, found, err))
        return false;
    if (found->transformed)
        ed_dataset_notice(data,
                          "its TransformationMatrix is not applied, so positions are the lattice's own");
    for (size_t a = 0; a < 3; a++) {
        ed_set_label(data->units.axis_units[a], ED_LABEL_SIZE, found->unit);
        double low = found->box[2 * a],
               high = found->has_box ? found->box[2 * a + 1] : (double)data->dims[a] - 1;
        if (!ed_place_axis(data, (int)a, low, (high - low) / (double)ED_MAX(data->dims[a] - 1, 1), 0, err))
            return false;
        if (data->dims[a] > 1) data->axes[a][data->dims[a] - 1] = high;
    }
    for (const declared *array = found->arrays; array < found->arrays + found->array_count; array++) {
        if (strcmp(array->place, "Coordinates") == 0 || strcmp(array->name, "Coordinates") == 0) {
            if (!take_coordinates(data, array, err)) return false;
        } else if (strcmp(array->place, "Lattice") == 0 && !take_array(data, array, pieces, err)) {
            return false;
        }
    }
    return pieces->count == 0 || ed_join_variables(data, pieces, err);
}

static bool read_amira(ed_dataset *data, ed_error *err) {
    outline *found = ed_alloc(1, sizeof *found, err);
    ed_pieces *pieces = found ? ed_pieces_new(err) : NULL;
    bool read = pieces && read_lattice(data, found, pieces, err);
    ed_release(pieces);
    free(found);
    return read;
}

static bool recognizes_amira(const char *start, size_t size) {
    return size >= 11 && (memcmp(start, "# AmiraMesh", 11) == 0 || memcmp(start, "# Avizo", 7) == 0);
}

const ed_format ed_format_amira = {"AmiraMesh", recognizes_amira, read_amira};
