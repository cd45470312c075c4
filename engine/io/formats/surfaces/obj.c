/* obj.c: the vertices and faces of Wavefront's OBJ. All objects and groups are taken together; normals,
 * textures and materials are ignored. */
#include "io/formats/surfaces/surface_readers.h"
#include "io/parse/number.h"

#include <math.h>
#include <string.h>

enum { LONGEST_LINE = 1 << 20 };

#define SPACES " \t\f\v"

typedef struct reading {
    ed_doubles points, face;
    ed_cell_list *cells;
    double highest; /* of the vertices' numbers in faces, which may name those still to come */
    bool free_form;
    ed_error *err;
} reading;

/* A weight or a colour may follow the coordinates. */
static bool read_vertex(reading *r, char **rest) {
    for (int a = 0; a < 3; a++) {
        const char *word = strtok_r(NULL, SPACES, rest);
        double coordinate;
        if (!word) return ED_FAIL(r->err, "a vertex needs three coordinates (or the file is truncated)");
        if (ed_parse_number(word, strlen(word), &coordinate) != strlen(word))
            return ED_FAIL(r->err, "\"%.40s\" is not a number", word);
        if (!ed_doubles_add(&r->points, coordinate, r->err)) return false;
    }
    return true;
}

/* Each corner is v, v/vt, v//vn or v/vt/vn. Numbers below 0 count back from the latest vertex. */
static bool read_face(reading *r, char **rest) {
    r->face.count = 0;
    for (const char *word; (word = strtok_r(NULL, SPACES, rest));) {
        size_t length = strcspn(word, "/"), so_far = r->points.count / 3;
        double number = 0;
        bool whole = ed_parse_number(word, length, &number) == length && number == floor(number);
        if (number < 0) number += (double)so_far + 1;
        if (!whole || number < 1 || number > INT32_MAX)
            return ED_FAIL(r->err, "\"%.40s\" is not the number of a vertex", word);
        r->highest = fmax(r->highest, number);
        if (!ed_doubles_add(&r->face, number - 1, r->err)) return false;
    }
    if (r->face.count < 3) return ED_FAIL(r->err, "a face needs three vertices (or the file is truncated)");
    return ed_cell_list_add(r->cells, ED_VTK_POLYGON, r->face.values, r->face.count, INT32_MAX, r->err);
}

static bool read_statement(reading *r, char *line) {
    char *rest;
    line[strcspn(line, "#")] = '\0';
    const char *keyword = strtok_r(line, SPACES, &rest);
    if (!keyword) return true;
    r->free_form |= strcmp(keyword, "surf") == 0;
    if (strcmp(keyword, "v") == 0) return read_vertex(r, &rest);
    return (strcmp(keyword, "f") != 0 && strcmp(keyword, "fo") != 0) || read_face(r, &rest);
}

/* A backslash at the end of a line joins the next one to it. */
static bool read_statements(ed_stream *in, reading *r, char *line) {
    size_t length = 0;
    for (size_t number = 1; ed_stream_line(in, line + length, LONGEST_LINE - length); number++) {
        length += strlen(line + length);
        if (length + 2 >= LONGEST_LINE) return ED_FAIL(r->err, "line %zu is too long for OBJ", number);
        if (length > 0 && line[length - 1] == '\\' && !strchr(line, '#')) {
            line[length - 1] = ' ';
            continue;
        }
        length = 0;
        if (!read_statement(r, line)) return ed_blame_line(number, r->err);
    }
    if (length > 0) return ED_FAIL(r->err, "the file ends within a statement (it is truncated)");
    if (r->free_form) return ED_FAIL(r->err, "it has free-form surfaces; export them as polygons");
    size_t count = r->points.count / 3;
    return r->highest <= (double)count ||
           ED_FAIL(r->err, "a face has the vertex %.0f, but there are %zu", r->highest, count);
}

bool ed_read_obj(ed_stream *in, ed_surface_file *file, ed_error *err) {
    reading r = {.cells = &file->cells, .err = err};
    char *line = ed_alloc(LONGEST_LINE, 1, err);
    bool read =
        line && read_statements(in, &r, line) && (file->points = ed_doubles_array(&r.points, ED_F64, 3, err));
    free(line);
    free(r.points.values);
    free(r.face.values);
    return read;
}
