/* stl.c: stereolithography files. Each facet has its own three points, so equal ones are merged. Normals are
 * ignored, since the order of the points says the same. */
#include "io/formats/surfaces/surface_readers.h"

#include <endian.h>
#include <string.h>
#include <strings.h>

enum { HEADER_SIZE = 84, FACET_SIZE = 50, WORD = 64 };

static bool merge_points(ed_doubles *corners, ed_surface_file *file, ed_error *err) {
    size_t count = corners->count / 3, kept = 0;
    if (count == 0) return ED_FAIL(err, "it has no facets");
    uint32_t *numbers = ed_find_twins(corners->values, count, err);
    bool merged = numbers != NULL;
    for (size_t i = 0; merged && i < count; i++) {
        if (numbers[i] == i) memmove(corners->values + 3 * kept, corners->values + 3 * i, 3 * sizeof(double));
        numbers[i] = numbers[i] == i ? (uint32_t)kept++ : numbers[numbers[i]];
        if (i % 3 == 2)
            merged = ed_cell_list_add(&file->cells, ED_VTK_TRIANGLE,
                                      (double[]){numbers[i - 2], numbers[i - 1], numbers[i]}, 3, kept, err);
    }
    free(numbers);
    corners->count = 3 * kept;
    return merged && (file->points = ed_doubles_array(corners, ED_F64, 3, err));
}

bool ed_read_binary_stl(ed_stream *in, ed_surface_file *file, ed_error *err) {
    uint32_t header[HEADER_SIZE / 4];
    if (ed_stream_read(in, header, HEADER_SIZE) < HEADER_SIZE)
        return ED_FAIL(err, "the file ends in its header (it is truncated)");
    size_t count = le32toh(header[HEADER_SIZE / 4 - 1]), room = ed_stream_left(in) / FACET_SIZE;
    if (room != count)
        return ED_FAIL(err, "as binary STL it announces %zu facets, but it holds %zu (it is %s)", count, room,
                       room < count ? "truncated, or not STL" : "damaged");
    ed_doubles corners = {0};
    bool read = true;
    for (size_t facet = 0; read && facet < count; facet++) {
        uint32_t words[13];
        read = ed_stream_read(in, words, FACET_SIZE) == FACET_SIZE ||
               ED_FAIL(err, "it cannot be read to its end");
        for (int k = 3; read && k < 12; k++) {
            uint32_t bits = le32toh(words[k]);
            float coordinate;
            memcpy(&coordinate, &bits, sizeof bits);
            read = ed_doubles_add(&corners, coordinate, err);
        }
    }
    read = read && merge_points(&corners, file, err);
    free(corners.values);
    return read;
}

static bool expect(ed_stream *in, const char *keyword, ed_error *err) {
    char word[WORD];
    if (!ed_stream_word(in, word, sizeof word))
        return ED_FAIL(err, "the file ends within a facet (it is truncated)");
    if (strcasecmp(word, keyword) == 0) return true;
    if (ed_stream_peek(in) < 0) return ED_FAIL(err, "the file ends within a facet (it is truncated)");
    return ED_FAIL(err, "line %zu has \"%s\", where STL has \"%s\"", ed_stream_line_number(in), word,
                   keyword);
}

static bool read_facet(ed_stream *in, ed_doubles *corners, ed_error *err) {
    if (!expect(in, "normal", err)) return false;
    ed_stream_skip_words(in, 3);
    if (!expect(in, "outer", err) || !expect(in, "loop", err)) return false;
    for (int k = 0; k < 9; k++) {
        double coordinate;
        if (k % 3 == 0 && !expect(in, "vertex", err)) return false;
        if (!ed_stream_number(in, &coordinate, err))
            return ed_stream_peek(in) < 0 && ED_FAIL(err, "the file ends within a facet (it is truncated)");
        if (!ed_doubles_add(corners, coordinate, err)) return false;
    }
    return expect(in, "endloop", err) && expect(in, "endfacet", err);
}

/* There may be several solids, as there are in the files that OpenFOAM meshes around. */
static bool read_solids(ed_stream *in, ed_doubles *corners, ed_error *err) {
    char word[WORD];
    bool ended = false;
    while (ed_stream_word(in, word, sizeof word) && word[0] != 0x1a) {
        ended = strncasecmp(word, "end", 3) == 0;
        if (strcasecmp(word, "facet") == 0) {
            if (!read_facet(in, corners, err)) return false;
        } else if (ended || strncasecmp(word, "solid", 5) == 0 || strcasecmp(word, "color") == 0) {
            for (int c; (c = ed_stream_peek(in)) >= 0 && c != '\n' && c != '\r';) in->next++;
        } else if (ed_stream_peek(in) >= 0) {
            return ED_FAIL(err, "line %zu has \"%s\", where STL has \"facet\" or \"endsolid\"",
                           ed_stream_line_number(in), word);
        }
    }
    return ended || ED_FAIL(err, "the file ends before \"endsolid\" (it is truncated)");
}

bool ed_read_text_stl(ed_stream *in, ed_surface_file *file, ed_error *err) {
    ed_doubles corners = {0};
    bool read = read_solids(in, &corners, err) && merge_points(&corners, file, err);
    free(corners.values);
    return read;
}
