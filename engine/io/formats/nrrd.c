/* nrrd.c: NRRD, with its data attached or in one other file; raw, text or gzip. */
#include "io/cf/measures.h"
#include "io/dataset/place.h"
#include "io/formats/header.h"
#include "io/formats/reader.h"
#include "io/parse/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MOST_AXES = 5 };

/* NRRD counts time as one more coordinate of "space", so a vector may have four. */
typedef double vector[4];

typedef struct axes {
    size_t rank;
    double sizes[MOST_AXES];
    bool directed;
    vector directions[MOST_AXES], origin;
    int time_coordinate;         /* of the vectors, or -1 */
    int indices[ED_MAX_NESTING]; /* that each axis runs through */
} axes;

typedef struct frame {
    ed_object object;
    vector axes[4]; /* what each component points along */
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

/* Reads vectors such as "none (1,0,0) (0,1,0)"; the first number of a "none" is NaN. Returns how many, and
 * raises *width to the most numbers that one has. */
static size_t parse_vectors(const char *text, vector *vectors, size_t most, size_t *width) {
    size_t count = 0;
    for (; count < most && *(text += strspn(text, " \t")); count++) {
        size_t length = *text == '(' ? strcspn(text, ")") : strcspn(text, " \t");
        memcpy(vectors[count], (vector){NAN, 0, 0, 0}, sizeof(vector));
        char inner[200];
        snprintf(inner, sizeof inner, "%.*s", (int)length - 1, text + 1);
        size_t numbers = *text == '(' ? ed_header_numbers(inner, vectors[count], 4) : 2;
        if (numbers < 2) return 0;
        *width = ED_MAX(*width, numbers);
        text += length + (text[length] != '\0');
    }
    return count;
}

/* One of a list of words, which may be in quotes. */
static void word_at(const char *text, size_t index, char word[ED_LABEL_SIZE]) {
    for (size_t i = 0; i <= index; i++) {
        text += strspn(text, " \t");
        bool quoted = *text == '"';
        text += quoted;
        size_t length = strcspn(text, quoted ? "\"" : " \t");
        snprintf(word, ED_LABEL_SIZE, "%.*s", (int)length, text);
        text += length + (quoted && text[length]);
    }
}

static bool is_among(const char *word, const char *list) {
    char wanted[ED_LABEL_SIZE + 2];
    snprintf(wanted, sizeof wanted, " %.60s ", word);
    return strcasestr(list, wanted) != NULL;
}

static bool is_called_time(const ed_header *header, size_t axis) {
    char kind[ED_LABEL_SIZE], label[ED_LABEL_SIZE];
    word_at(ed_header_get(header, "kinds"), axis, kind);
    word_at(ed_header_get(header, "labels"), axis, label);
    return strcasecmp(kind, "time") == 0 || is_among(label, " t time ");
}

/* The coordinate along which a direction mostly runs. */
static int main_coordinate(const vector direction) {
    int most = 0;
    for (int a = 1; a < 4; a++)
        if (fabs(direction[a]) > fabs(direction[most])) most = a;
    return most;
}

static bool read_axes(const ed_header *header, axes *all, ed_error *err) {
    const char *sizes = ed_header_get(header, "sizes"), *listed = ed_header_get(header, "spacedirections"),
               *corner = ed_header_get(header, "spaceorigin");
    size_t width = 0;
    if ((all->rank = ed_header_numbers(sizes, all->sizes, MOST_AXES)) < 2)
        return ED_FAIL(err, "sizes is \"%.60s\", and should be 2 to %d numbers (or the file is truncated)",
                       sizes, MOST_AXES);
    all->directed = *listed;
    if (*listed && parse_vectors(listed, all->directions, MOST_AXES, &width) != all->rank)
        return ED_FAIL(err, "space directions should have a vector or \"none\" for each of the %zu axes",
                       all->rank);
    if (*corner && parse_vectors(corner, &all->origin, 1, &width) != 1)
        return ED_FAIL(err, "space origin is \"%.60s\", and should be (x,y,z)", corner);
    all->time_coordinate = width == 4 ? 3 : -1;
    for (size_t i = 0; all->directed && width == 3 && i < all->rank; i++) /* a plane in time */
        if (is_called_time(header, i) && !isnan(all->directions[i][0]) &&
            main_coordinate(all->directions[i]) == 2)
            all->time_coordinate = 2;
    return true;
}

static bool is_time(const ed_header *header, const axes *all, size_t axis) {
    if (is_called_time(header, axis)) return true;
    const double *direction = all->directions[axis];
    return all->time_coordinate == 3 && direction[3] != 0 && direction[0] == 0 && direction[1] == 0 &&
           direction[2] == 0;
}

/* Names each axis with the index that it runs through. A list is of steps if another axis is a vector. */
static bool assign_axes(const ed_header *header, axes *all, ed_error *err) {
    const char *kinds = ed_header_get(header, "kinds");
    bool has_components = false, has_steps = false;
    int spatial = 0;
    for (size_t i = 0; i < all->rank; i++) {
        char kind[ED_LABEL_SIZE];
        word_at(kinds, i, kind);
        bool steps =
            is_time(header, all, i) || (strcasecmp(kind, "list") == 0 && strcasestr(kinds, "vector"));
        bool unsaid = !kind[0] || is_among(kind, " none ??? "),
             few = all->sizes[i] == 2 || all->sizes[i] == 3;
        bool outside = !is_among(kind, " domain space ");
        if (unsaid) outside = all->rank > 2 && few && (i == 0 || (i == all->rank - 1 && all->rank > 3));
        if (all->directed) outside = isnan(all->directions[i][0]);
        if (outside && few && !steps && !has_components)
            all->indices[i] = ED_INDEX_COMPONENT;
        else if (steps || (outside && (!unsaid || all->directed)) || spatial == 3)
            all->indices[i] = ED_INDEX_STEP;
        else
            all->indices[i] = spatial++;
        if (all->indices[i] == ED_INDEX_STEP && (has_steps || (i == 0 && !steps)))
            return ED_FAIL(err, "axis %zu, of %.0f values, is none of x, y, z, time and 2 or 3 components", i,
                           all->sizes[i]);
        has_components |= all->indices[i] == ED_INDEX_COMPONENT;
        has_steps |= all->indices[i] == ED_INDEX_STEP;
    }
    return true;
}

/* Without a direction, an axis has a spacing or two ends. Unless it says otherwise, its samples are cells in
 * space and instants in time. False if it has none of these. */
static bool span_axis(const ed_header *header, const axes *all, size_t axis, double *origin,
                      double *spacing) {
    enum { SPACING, MIN, MAX };
    static const char *const keys[] = {"spacings", "axismins", "axismaxs"};
    double given[3], size = all->sizes[axis];
    for (size_t k = 0; k < 3; k++) {
        double numbers[MOST_AXES];
        given[k] = ed_header_numbers(ed_header_get(header, keys[k]), numbers, MOST_AXES) > axis
                       ? numbers[axis]
                       : NAN;
    }
    char center[ED_LABEL_SIZE];
    word_at(ed_header_get(header, *ed_header_get(header, "centers") ? "centers" : "centerings"), axis,
            center);
    bool timed = all->indices[axis] == ED_INDEX_STEP;
    bool cells = timed ? strcasecmp(center, "cell") == 0 : strcasecmp(center, "node") != 0;
    double intervals = fmax(size - !cells, 1), between = (given[MAX] - given[MIN]) / intervals;
    *spacing = isfinite(given[SPACING]) ? given[SPACING] : isfinite(between) ? between : 1;
    if (timed && !isfinite(given[MIN])) given[MIN] = given[MAX] - intervals * *spacing;
    *origin = isfinite(given[MIN]) ? given[MIN] + (cells ? *spacing / 2 : 0) : 0;
    return isfinite(given[SPACING]) || isfinite(given[MIN]);
}

/* 3D Slicer lists the times of a sequence under a key of its own. */
static bool take_listed_times(ed_dataset *data, const char *list, ed_error *err) {
    if (!(data->times = ed_alloc((size_t)data->steps, sizeof(double), err))) return false;
    if (ed_parse_numbers(list, data->times, (size_t)data->steps) == (size_t)data->steps) return true;
    free(data->times);
    data->times = NULL;
    ed_dataset_notice(data,
                      "its index values are not a number for each step, so the steps are at 0, 1, 2...");
    return true;
}

static bool place_steps(ed_dataset *data, const ed_header *header, const axes *all, ed_error *err) {
    size_t axis = 0;
    int t = all->time_coordinate;
    while (axis < all->rank && all->indices[axis] != ED_INDEX_STEP) axis++;
    char unit[ED_LABEL_SIZE], key[40];
    word_at(ed_header_get(header, "units"), axis, unit);
    if (t >= 0 && !unit[0]) word_at(ed_header_get(header, "spaceunits"), (size_t)t, unit);
    ed_parse_time_units(unit, "", &data->units);
    if (axis == all->rank) return t < 0 || ed_dataset_set_time(data, all->origin[t], err);
    const double *direction = all->directions[axis];
    bool directed = all->directed && !isnan(direction[0]);
    for (size_t i = 0; all->directed && i < all->rank; i++)
        for (int a = 0; a < 4 && !isnan(all->directions[i][0]); a++)
            if ((i == axis) != (a == t) && all->directions[i][a] != 0)
                ed_dataset_notice(data, ED_MIXED_AXES_NOTICE);
    if (directed && t >= 0) return ed_space_steps(data, all->origin[t], direction[t], err);
    snprintf(key, sizeof key, "axis%zuindexvalues", axis);
    const char *list = ed_header_get_own(header, key);
    if (*list) return take_listed_times(data, list, err);
    double origin, spacing;
    if (!span_axis(header, all, axis, &origin, &spacing)) return true;
    return ed_space_steps(data, origin == 0 && t >= 0 ? all->origin[t] : origin, spacing, err);
}

static bool place_nodes(ed_dataset *data, const ed_header *header, const axes *all, ed_error *err) {
    double origin[3] = {0, 0, 0}, steps[3][3] = {{0}};
    size_t width = all->time_coordinate == 2 ? 2 : 3;
    if (!all->directed && !*ed_header_get(header, "spacings") && !*ed_header_get(header, "axismins"))
        return true;
    memcpy(origin, all->origin, width * sizeof *origin);
    for (size_t i = 0; i < all->rank; i++) {
        int index = all->indices[i];
        if (index < 3 && all->directed) memcpy(steps[index], all->directions[i], width * sizeof **steps);
        if (index < 3 && !all->directed) span_axis(header, all, i, &origin[index], &steps[index][index]);
    }
    return ed_place_lattice(data, origin, steps, NULL, err);
}

static void take_units(ed_dataset *data, const ed_header *header, const axes *all) {
    char unit[ED_LABEL_SIZE];
    for (int a = 0; a < 3 && a != all->time_coordinate; a++) {
        word_at(ed_header_get(header, "spaceunits"), (size_t)a, unit);
        for (size_t i = 0; !all->directed && !unit[0] && i < all->rank; i++)
            if (all->indices[i] == a) word_at(ed_header_get(header, "units"), i, unit);
        ed_set_label(data->units.axis_units[a], ED_LABEL_SIZE, unit);
    }
    const char *samples = ed_header_get(header, "sampleunits");
    word_at(samples, 0, unit);
    ed_set_label(data->variables[0].units, ED_LABEL_SIZE, *samples == '"' ? unit : samples);
}

static void notice_unread_fields(ed_dataset *data, const ed_header *header) {
    static const char known[] = " dimension type encoding endian content min max oldmin oldmax datafile "
                                "lineskip byteskip number blocksize "
                                "sampleunits space spacedimension spaceunits spaceorigin spacedirections "
                                "measurementframe sizes spacings "
                                "thicknesses axismins axismaxs centers centerings labels units kinds ";
    for (size_t i = 0; i < header->count; i++)
        if (!header->entries[i].own && !is_among(header->entries[i].key, known))
            ed_dataset_notice(data, "the field \"%s\" is not understood, and is ignored",
                              header->entries[i].key);
    double low, high;
    if (ed_header_numbers(ed_header_get(header, "oldmin"), &low, 1) && isfinite(low) &&
        ed_header_numbers(ed_header_get(header, "oldmax"), &high, 1) &&
        data->variables[0].run.type.kind != 'f')
        ed_dataset_notice(
            data, "its values were quantized from %g to %g, and are read as the integers that are stored",
            low, high);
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
    return by && (parse_vectors(text, by->axes, 4, &(size_t){0}) >= 2 ||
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
    axes all = {0};
    if (!read_axes(header, &all, err) || !assign_axes(header, &all, err)) return false;
    size_t counts[ED_MAX_NESTING] = {1, 1, 1, 1, 1};
    double count = 1;
    for (size_t i = 0; i < all.rank; i++)
        count *= (double)(counts[all.indices[i]] = (size_t)ED_CLAMP(all.sizes[i], 0, 1e15));
    ed_run run = {0};
    if (!find_values(data, header, count, &run, err) ||
        !ed_dataset_store_array(data, run, all.indices, all.rank, counts, err))
        return false;
    take_units(data, header, &all);
    notice_unread_fields(data, header);
    return place_nodes(data, header, &all, err) && place_steps(data, header, &all, err) &&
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
