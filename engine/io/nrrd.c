/* nrrd.c: NRRD, with its data attached or in one other file; raw, text or gzip. */
#include "io/formats.h"
#include "io/header.h"
#include "io/place.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MOST_AXES = 5 };

typedef struct frame {
    ed_object object;
    double axes[3][3]; /* what each component points along */
} frame;

static bool find_type(const char *name, ed_run *run, ed_error *err) {
    static const char *const spellings[][2] = {
        {"|float|", "f4"},
        {"|double|", "f8"},
        {"|signed char|int8|int8_t|", "i1"},
        {"|uchar|unsigned char|uint8|uint8_t|", "u1"},
        {"|short|short int|signed short|signed short int|int16|int16_t|", "i2"},
        {"|ushort|unsigned short|unsigned short int|uint16|uint16_t|", "u2"},
        {"|int|signed int|int32|int32_t|", "i4"},
        {"|uint|unsigned int|uint32|uint32_t|", "u4"},
        {"|longlong|long long|long long int|signed long long|signed long long int|int64|int64_t|", "i8"},
        {"|ulonglong|unsigned long long|unsigned long long int|uint64|uint64_t|", "u8"},
    };
    return ed_header_type(spellings, ED_COUNT(spellings), name, run, err);
}

/* Reads vectors such as "none (1,0,0) (0,1,0)"; the first number of a "none" is NaN. Returns how many. */
static size_t parse_vectors(const char *text, double vectors[][3], size_t most) {
    size_t count = 0;
    for (; count < most && *(text += strspn(text, " \t")); count++) {
        size_t length = *text == '(' ? strcspn(text, ")") : strcspn(text, " \t");
        vectors[count][0] = NAN;
        vectors[count][1] = vectors[count][2] = 0;
        char inner[200];
        snprintf(inner, sizeof inner, "%.*s", (int)length - 1, text + 1);
        if (*text == '(' && ed_header_numbers(inner, vectors[count], 3) < 2) return 0;
        text += length + (text[length] != '\0');
    }
    return count;
}

static void word_at(const char *text, size_t index, char word[32]) {
    for (size_t i = 0; text += strspn(text, " \t"), i < index; i++) text += strcspn(text, " \t");
    snprintf(word, 32, "%.*s", (int)strcspn(text, " \t"), text);
}

/* Names each axis with the index that it runs through. */
static bool assign_axes(const ed_header *header, const double *sizes, size_t rank, double directions[][3],
                        bool directed, int *indices, ed_error *err) {
    const char *kinds = ed_header_get(header, "kinds");
    bool has_components = false, has_steps = false;
    int spatial = 0;
    for (size_t i = 0; i < rank; i++) {
        char kind[32];
        word_at(kinds, i, kind);
        bool domain = strcasecmp(kind, "domain") == 0 || strcasecmp(kind, "space") == 0,
             timed = strcasecmp(kind, "time") == 0;
        bool unsaid = !kind[0] || strcasecmp(kind, "none") == 0 || strcmp(kind, "???") == 0,
             few = sizes[i] == 2 || sizes[i] == 3;
        bool outside = directed ? isnan(directions[i][0])
                       : unsaid ? rank > 2 && few && (i == 0 || (i == rank - 1 && rank > 3))
                                : !domain;
        if (outside && few && !timed && !has_components)
            indices[i] = ED_INDEX_COMPONENT;
        else
            indices[i] = timed || (outside && !unsaid) || (outside && directed) || spatial == 3
                             ? ED_INDEX_STEP
                             : spatial++;
        if (indices[i] == ED_INDEX_STEP && (has_steps || (i == 0 && !timed)))
            return ED_FAIL(err, "axis %zu, of %.0f values, is none of x, y, z, time and 2 or 3 components", i,
                           sizes[i]);
        has_components |= indices[i] == ED_INDEX_COMPONENT;
        has_steps |= indices[i] == ED_INDEX_STEP;
    }
    return true;
}

/* Without directions, an axis has a spacing or two ends; of cells, unless it says that its samples are nodes.
 */
static void span_axis(const ed_header *header, size_t axis, double size, double *origin, double *spacing) {
    double given[3][MOST_AXES];
    static const char *const keys[] = {"spacings", "axismins", "axismaxs"};
    for (size_t k = 0; k < 3; k++)
        if (ed_header_numbers(ed_header_get(header, keys[k]), given[k], MOST_AXES) <= axis)
            given[k][axis] = NAN;
    char center[32];
    word_at(*ed_header_get(header, "centers") ? ed_header_get(header, "centers")
                                              : ed_header_get(header, "centerings"),
            axis, center);
    bool cells = strcasecmp(center, "node") != 0;
    double between = (given[2][axis] - given[1][axis]) / fmax(size - !cells, 1);
    *spacing = isfinite(given[0][axis]) ? given[0][axis] : isfinite(between) ? between : 1;
    *origin = isfinite(given[1][axis]) ? given[1][axis] + (cells ? *spacing / 2 : 0) : 0;
}

static bool place_nodes(ed_dataset *data, const ed_header *header, const int *indices, size_t rank,
                        double directions[][3], bool directed, ed_error *err) {
    double origin[1][3] = {{0, 0, 0}}, steps[3][3] = {{0}};
    const char *corner = ed_header_get(header, "spaceorigin");
    if (*corner && parse_vectors(corner, origin, 1) != 1)
        return ED_FAIL(err, "space origin is \"%.60s\", and should be (x,y,z)", corner);
    if (!directed && !*ed_header_get(header, "spacings") && !*ed_header_get(header, "axismins")) return true;
    for (size_t i = 0; i < rank; i++) {
        int index = indices[i];
        if (index < 3 && directed) memcpy(steps[index], directions[i], sizeof *steps);
        if (index < 3 && !directed)
            span_axis(header, i, (double)data->dims[index], &origin[0][index], &steps[index][index]);
    }
    return ed_place_lattice(data, origin[0], steps, NULL, err);
}

static void turn_by_frame(const ed_dataset *data, float *velocity) {
    const frame *by = data->payload;
    for (float *v = velocity; v < velocity + 3 * ed_dataset_nodes(data); v += 3) {
        double own[3] = {v[0], v[1], v[2]};
        for (int a = 0; a < 3; a++)
            v[a] = (float)(own[0] * by->axes[0][a] + own[1] * by->axes[1][a] + own[2] * by->axes[2][a]);
    }
}

static bool take_frame(ed_dataset *data, const char *text, ed_error *err) {
    if (!*text) return true;
    frame *by = data->payload = ed_object_new(sizeof *by, NULL, err);
    data->turn = turn_by_frame;
    return by && (parse_vectors(text, by->axes, 3) >= 2 ||
                  ED_FAIL(err, "measurement frame is \"%.60s\", and should be vectors", text));
}

static bool find_values(ed_dataset *data, const ed_header *header, double count, ed_run *run, ed_error *err) {
    const char *encoding = ed_header_get(header, "encoding");
    bool packed = strcasecmp(encoding, "gz") == 0 || strcasecmp(encoding, "gzip") == 0;
    if (strcasecmp(encoding, "ascii") == 0 || strcasecmp(encoding, "txt") == 0 ||
        strcasecmp(encoding, "text") == 0)
        run->encoding = ED_TEXT;
    if (!packed && run->encoding != ED_TEXT && strcasecmp(encoding, "raw") != 0)
        return ED_FAIL(err, "the encoding \"%.20s\" cannot be read; raw, ascii and gzip can", encoding);
    if (!find_type(ed_header_get(header, "type"), run, err)) return false;
    run->big_endian = strcasecmp(ed_header_get(header, "endian"), "big") == 0;
    double lines = 0, skip = 0;
    ed_header_numbers(ed_header_get(header, "lineskip"), &lines, 1);
    ed_header_numbers(ed_header_get(header, "byteskip"), &skip, 1);
    if (!ed_header_follow(data, ed_header_get(header, "datafile"), err)) return false;
    for (char unused[1]; lines >= 1 && ed_stream_line(data->in, unused, 1);) lines--;
    return ed_header_find_values(data, packed, skip, count, run, err);
}

static bool read_described(ed_dataset *data, const ed_header *header, ed_error *err) {
    double sizes[MOST_AXES], directions[MOST_AXES][3], count = 1;
    size_t rank = ed_header_numbers(ed_header_get(header, "sizes"), sizes, MOST_AXES),
           counts[ED_MAX_NESTING] = {1, 1, 1, 1, 1};
    if (rank < 2)
        return ED_FAIL(err, "sizes is \"%.60s\", and should be 2 to %d numbers (or the file is truncated)",
                       ed_header_get(header, "sizes"), MOST_AXES);
    const char *listed = ed_header_get(header, "spacedirections");
    if (*listed && parse_vectors(listed, directions, MOST_AXES) != rank)
        return ED_FAIL(err, "space directions should have a vector or \"none\" for each of the %zu axes",
                       rank);
    int indices[ED_MAX_NESTING];
    if (!assign_axes(header, sizes, rank, directions, *listed, indices, err)) return false;
    for (size_t i = 0; i < rank; i++)
        count *= (double)(counts[indices[i]] = (size_t)ED_CLAMP(sizes[i], 0, 1e15));
    ed_run run = {0};
    return find_values(data, header, count, &run, err) &&
           ed_dataset_store_array(data, run, indices, rank, counts, err) &&
           place_nodes(data, header, indices, rank, directions, *listed, err) &&
           take_frame(data, ed_header_get(header, "measurementframe"), err);
}

static bool read_nrrd(ed_dataset *data, ed_error *err) {
    ed_header *header = ed_header_read(data->in, ':', NULL, err);
    bool read = header && read_described(data, header, err);
    free(header);
    return read;
}

static bool recognizes_nrrd(const char *start, size_t size) {
    return size >= 7 && memcmp(start, "NRRD000", 7) == 0;
}

const ed_format ed_format_nrrd = {"NRRD", recognizes_nrrd, read_nrrd};
