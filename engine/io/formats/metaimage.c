/* metaimage.c: ITK's MetaImage (.mha, and .mhd with its data in another file). A fourth axis is time. */
#include "io/cf/measures.h"
#include "io/dataset/place.h"
#include "io/formats/header.h"
#include "io/formats/reader.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* The value of the first of some synonyms that is there. */
static const char *any_of(const ed_header *header, const char *const *keys) {
    while (keys[1] && !*ed_header_get(header, *keys)) keys++;
    return ed_header_get(header, *keys);
}

static bool is_true(const char *value) { return (*value | 0x20) == 't' || *value == '1'; }

/* Leaves `values` alone if the text is empty. */
static bool optional_numbers(const char *text, const char *name, double *values, size_t count,
                             ed_error *err) {
    return !*text || ed_header_numbers(text, values, count) == count ||
           ED_FAIL(err, "%s is \"%.60s\", and should be %zu numbers", name, text, count);
}

static bool place_nodes(ed_dataset *data, const ed_header *header, size_t rank, ed_error *err) {
    double origin[4] = {0}, spacing[4] = {1, 1, 1, 1}, matrix[16] = {0}, steps[3][3] = {{0}};
    for (size_t i = 0; i < rank; i++) matrix[i * rank + i] = 1;
    if (!optional_numbers(any_of(header, (const char *[]){"offset", "origin", "position", NULL}), "Offset",
                          origin, rank, err) ||
        !optional_numbers(any_of(header, (const char *[]){"elementspacing", "elementsize", NULL}),
                          "ElementSpacing", spacing, rank, err) ||
        !optional_numbers(
            any_of(header, (const char *[]){"transformmatrix", "rotation", "orientation", NULL}),
            "TransformMatrix", matrix, rank * rank, err))
        return false;
    for (size_t index = 0; index < ED_MIN(rank, 3); index++)
        for (size_t a = 0; a < ED_MIN(rank, 3); a++)
            steps[index][a] = matrix[index * rank + a] * spacing[index];
    if (rank == 4 && !ed_space_steps(data, origin[3], matrix[15] * spacing[3], err)) return false;
    for (size_t a = 0; rank == 4 && a < 3; a++)
        if (matrix[12 + a] != 0 || matrix[4 * a + 3] != 0) ed_dataset_notice(data, ED_MIXED_AXES_NOTICE);
    const char *unit = ed_header_get(header, "distanceunits");
    for (size_t a = 0; a < 3 && strcmp(unit, "?") != 0; a++)
        ed_set_label(data->units.axis_units[a], ED_LABEL_SIZE, unit);
    return ed_place_lattice(data, origin, steps, NULL, err);
}

static void notice_unread_keys(ed_dataset *data, const ed_header *header) {
    double slope = 1, offset = 0;
    ed_header_numbers(ed_header_get(header, "elementtointensityfunctionslope"), &slope, 1);
    ed_header_numbers(ed_header_get(header, "elementtointensityfunctionoffset"), &offset, 1);
    if (slope != 1 || offset != 0)
        ed_dataset_notice(data,
                          "its ElementToIntensityFunction is not applied, so values are as they are stored");
    if (*ed_header_get(header, "seq_frame0000_timestamp"))
        ed_dataset_notice(data, "the time stamps of its frames are not read; only a fourth axis is time");
}

static bool read_described(ed_dataset *data, const ed_header *header, ed_error *err) {
    static const char *const spellings[][2] = {
        {"|MET_FLOAT|MET_FLOAT_ARRAY|", "f4"},
        {"|MET_DOUBLE|MET_DOUBLE_ARRAY|", "f8"},
        {"|MET_CHAR|", "i1"},
        {"|MET_UCHAR|", "u1"},
        {"|MET_SHORT|", "i2"},
        {"|MET_USHORT|", "u2"},
        {"|MET_INT|MET_LONG|", "i4"},
        {"|MET_UINT|MET_ULONG|", "u4"},
        {"|MET_LONG_LONG|", "i8"},
        {"|MET_ULONG_LONG|", "u8"},
    };
    const char *file = ed_header_get(header, "elementdatafile"),
               *binary = ed_header_get(header, "binarydata");
    const char *object = ed_header_get(header, "objecttype");
    if (!*file && *object && strcasecmp(object, "Image") != 0 && header->count > 1)
        return ED_FAIL(err, "this is a MetaIO %.40s, and only images are read", object);
    notice_unread_keys(data, header);
    if (!*file) return ED_FAIL(err, "the header ends before ElementDataFile (the file is truncated)");
    double sizes[4] = {1, 1, 1, 1}, channels = 1, skip = 0;
    size_t rank = ed_header_numbers(ed_header_get(header, "dimsize"), sizes, 4);
    if (rank < 2)
        return ED_FAIL(err, "DimSize is \"%.60s\", and should be 2 to 4 numbers",
                       ed_header_get(header, "dimsize"));
    ed_run run = {.encoding = *binary && !is_true(binary) ? ED_TEXT : ED_RAW};
    if (!optional_numbers(ed_header_get(header, "elementnumberofchannels"), "ElementNumberOfChannels",
                          &channels, 1, err) ||
        !optional_numbers(ed_header_get(header, "headersize"), "HeaderSize", &skip, 1, err) ||
        !ed_header_type(spellings, ED_COUNT(spellings), ed_header_get(header, "elementtype"), &run, err))
        return false;
    run.big_endian =
        is_true(any_of(header, (const char *[]){"binarydatabyteordermsb", "elementbyteordermsb", NULL}));
    size_t counts[ED_MAX_NESTING];
    for (size_t i = 0; i < ED_MAX_NESTING; i++)
        counts[i] = (size_t)ED_CLAMP(i == ED_INDEX_COMPONENT ? channels : sizes[ED_MIN(i, 3)], 0, 1e15);
    return ed_header_follow(data, strcasecmp(file, "LOCAL") == 0 ? "" : file, err) &&
           ed_header_find_values(data, is_true(ed_header_get(header, "compresseddata")), skip,
                                 channels * sizes[0] * sizes[1] * sizes[2] * sizes[3], &run, err) &&
           ed_dataset_store_array(data, run, (int[]){ED_INDEX_COMPONENT, 0, 1, 2, ED_INDEX_STEP},
                                  ED_MAX_NESTING, counts, err) &&
           place_nodes(data, header, rank, err);
}

static bool read_metaimage(ed_dataset *data, ed_error *err) {
    ed_header *header = ed_header_read(data->in, '=', "elementdatafile", err);
    bool read = header && read_described(data, header, err);
    free(header);
    return read;
}

static bool recognizes_metaimage(const char *start, size_t size) {
    for (const char *line = start, *end = start + size; line && end - line > 10;
         line = memchr(line, '\n', (size_t)(end - line))) {
        while (end - line > 10 && ed_is_space(*line)) line++;
        if (strncasecmp(line, "NDims =", 7) == 0 || strncasecmp(line, "NDims=", 6) == 0 ||
            strncasecmp(line, "ObjectType", 10) == 0)
            return true;
        if (!memchr(line, '=', (size_t)ED_MIN(end - line, 40))) break;
        line++;
    }
    return false;
}

const ed_format ed_format_metaimage = {"MetaImage", recognizes_metaimage, read_metaimage};
