/* ply.c: the Polygon File Format, as text and in both byte orders. The other properties of vertices and faces
 * become arrays. */
#include "io/formats/surfaces/surface_readers.h"
#include "io/parse/number.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { MOST_ELEMENTS = 32, MOST_PROPERTIES = 512, WORD = 64 };

typedef struct property {
    char name[WORD];
    ed_number_type type, count_type; /* the latter has a size only if this is a list */
    ed_array *target;                /* where its values go, if anywhere */
    size_t column;
    bool is_corners;
} property;

typedef struct element {
    char name[WORD];
    size_t count, first, end; /* the latter two among the properties */
} element;

typedef struct reading {
    ed_stream *in;
    bool text, big_endian, has_format;
    element elements[MOST_ELEMENTS];
    property properties[MOST_PROPERTIES];
    size_t element_count, property_count;
    ed_doubles list;
    ed_surface_file *file;
    ed_error *err;
} reading;

static bool is(const char *a, const char *b) { return strcmp(a, b) == 0; }

static bool find_type(const char *name, ed_number_type *type, ed_error *err) {
    static const struct {
        const char *name, *sized;
        ed_number_type type;
    } types[] = {{"char", "int8", {'i', 1}},     {"uchar", "uint8", {'u', 1}},   {"short", "int16", {'i', 2}},
                 {"ushort", "uint16", {'u', 2}}, {"int", "int32", {'i', 4}},     {"uint", "uint32", {'u', 4}},
                 {"float", "float32", {'f', 4}}, {"double", "float64", {'f', 8}}};
    for (size_t i = 0; i < ED_COUNT(types); i++) {
        *type = types[i].type;
        if (is(name, types[i].name) || is(name, types[i].sized)) return true;
    }
    return ED_FAIL(err, "PLY has no type \"%s\"", name);
}

static bool add_element(reading *r, const char *name, const char *size) {
    double count;
    if (r->element_count == MOST_ELEMENTS) return ED_FAIL(r->err, "it has over %d elements", MOST_ELEMENTS);
    if (ed_parse_numbers(size, &count, 1) != 1 || !(count >= 0 && count == floor(count)))
        return ED_FAIL(r->err, "\"%s\" is not a count", size);
    if (count > (double)r->in->size)
        return ED_FAIL(r->err, "the file is too short for %s of \"%s\" (it is truncated)", size, name);
    element *added = &r->elements[r->element_count++];
    *added = (element){.count = (size_t)count, .first = r->property_count, .end = r->property_count};
    snprintf(added->name, WORD, "%s", name);
    return true;
}

static bool add_property(reading *r, char words[5][WORD]) {
    bool list = is(words[1], "list");
    if (r->element_count == 0) return ED_FAIL(r->err, "a property comes before any element");
    if (r->property_count == MOST_PROPERTIES)
        return ED_FAIL(r->err, "it has over %d properties", MOST_PROPERTIES);
    property *added = &r->properties[r->property_count++];
    r->elements[r->element_count - 1].end = r->property_count;
    memcpy(added->name, words[list ? 4 : 2], WORD);
    return (!list || find_type(words[2], &added->count_type, r->err)) &&
           find_type(words[list ? 3 : 1], &added->type, r->err);
}

static bool set_format(reading *r, const char *name) {
    r->text = is(name, "ascii");
    r->big_endian = is(name, "binary_big_endian");
    r->has_format = r->text || r->big_endian || is(name, "binary_little_endian");
    return r->has_format || ED_FAIL(r->err, "PLY has no format \"%s\"", name);
}

static bool is_known(const char *keyword) {
    static const char *const keywords[] = {"", "ply", "format", "comment", "obj_info", "element", "property"};
    for (size_t i = 0; i < ED_COUNT(keywords); i++)
        if (is(keyword, keywords[i])) return true;
    return false;
}

static bool read_header(reading *r) {
    char line[1024];
    for (size_t number = 1; ed_stream_line(r->in, line, sizeof line); number++) {
        char words[5][WORD] = {""};
        (void)sscanf(line, "%63s %63s %63s %63s %63s", words[0], words[1], words[2], words[3], words[4]);
        if (is(words[0], "end_header")) return r->has_format || ED_FAIL(r->err, "its header names no format");
        if (ed_stream_peek(r->in) < 0) break;
        if ((is(words[0], "format") && !set_format(r, words[1])) ||
            (is(words[0], "element") && !add_element(r, words[1], words[2])) ||
            (is(words[0], "property") && !add_property(r, words)))
            return ed_blame_line(number, r->err);
        if (!is_known(words[0]))
            return ED_FAIL(r->err, "line %zu starts with \"%s\", which is no keyword of PLY", number,
                           words[0]);
    }
    return ED_FAIL(r->err, "the file ends in its header (it is truncated)");
}

static bool read_value(reading *r, ed_number_type type, double *value) {
    unsigned char bytes[8];
    if (r->text ? ed_stream_skip_space(r->in) < 0 : ed_stream_read(r->in, bytes, type.size) < type.size)
        return ED_FAIL(r->err, "the file ends there (it is truncated)");
    if (r->text)
        return ed_stream_number(r->in, value, r->err) ||
               (ed_stream_peek(r->in) < 0 && ED_FAIL(r->err, "the file ends there (it is truncated)"));
    uint64_t bits = 0;
    for (size_t i = 0; i < type.size; i++) bits = bits << 8 | bytes[r->big_endian ? i : type.size - 1 - i];
    if (type.kind != 'f') {
        double span = ldexp(1, 8 * (int)type.size);
        *value = type.kind == 'i' && (double)bits >= span / 2 ? (double)bits - span : (double)bits;
    } else if (type.size == 4) {
        float single;
        memcpy(&single, &(uint32_t){(uint32_t)bits}, sizeof single);
        *value = single;
    } else {
        memcpy(value, &bits, sizeof bits);
    }
    return true;
}

/* Strips are parted by -1. */
static bool add_corners(reading *r, bool strips) {
    size_t nodes = r->file->points->rows, first = 0;
    for (size_t i = 0; i <= r->list.count; i++) {
        if (i < r->list.count && !(strips && r->list.values[i] == -1)) continue;
        if (!ed_cell_list_add(&r->file->cells, strips ? ED_VTK_STRIP : ED_VTK_POLYGON,
                              i > first ? r->list.values + first : NULL, i - first, nodes, r->err))
            return false;
        first = i + 1;
    }
    return true;
}

static bool read_property(reading *r, const element *owner, const property *p, size_t row) {
    double value, count;
    if (!p->count_type.size) {
        if (!read_value(r, p->type, &value)) return false;
        if (p->target) ed_array_set(p->target, row * p->target->width + p->column, value);
        return true;
    }
    if (!read_value(r, p->count_type, &count)) return false;
    if (!(count >= 0 && count == floor(count))) return ED_FAIL(r->err, "a list cannot have %g items", count);
    for (r->list.count = 0; (double)r->list.count < count;)
        if (!read_value(r, p->type, &value) || !ed_doubles_add(&r->list, value, r->err)) return false;
    return !p->is_corners || add_corners(r, is(owner->name, "tristrips"));
}

static bool set_targets(reading *r, const element *owner) {
    bool vertices = is(owner->name, "vertex"), faces = is(owner->name, "face");
    unsigned axes = 0;
    if (vertices && r->file->points) return ED_FAIL(r->err, "it has two elements called vertex");
    if (vertices && !(r->file->points = ed_array_new(ED_F64, owner->count, 3, r->err))) return false;
    for (property *p = r->properties + owner->first; p < r->properties + owner->end; p++) {
        if (p->count_type.size) {
            p->is_corners =
                (faces || is(owner->name, "tristrips")) && strncmp(p->name, "vertex_ind", 10) == 0;
        } else if (vertices && strlen(p->name) == 1 && strchr("xyz", p->name[0])) {
            p->target = r->file->points;
            p->column = (size_t)(p->name[0] - 'x');
            axes |= 1U << p->column;
        } else if (vertices || faces) {
            if (!(p->target = ed_surface_add_array(r->file, p->name, faces, owner->count, 1, r->err)))
                return false;
        }
    }
    return !vertices || (axes & 3) == 3 || ED_FAIL(r->err, "its vertices lack the properties x and y");
}

static bool read_elements(reading *r) {
    const element *end = r->elements + r->element_count;
    for (const element *e = r->elements; e < end; e++)
        if (!set_targets(r, e)) return false;
    if (!r->file->points) return ED_FAIL(r->err, "it has no element called vertex");
    for (const element *e = r->elements; e < end; e++)
        for (size_t row = 0; row < e->count; row++)
            for (size_t i = e->first; i < e->end; i++) {
                if (read_property(r, e, &r->properties[i], row)) continue;
                ed_error cause = *r->err;
                return ED_FAIL(r->err, "%s %zu of %zu: %s", e->name, row + 1, e->count, cause.message);
            }
    return true;
}

bool ed_read_ply(ed_stream *in, ed_surface_file *file, ed_error *err) {
    reading *r = ed_alloc(1, sizeof *r, err);
    if (!r) return false;
    r->in = in;
    r->file = file;
    r->err = err;
    bool read = read_header(r) && read_elements(r);
    free(r->list.values);
    free(r);
    return read;
}
