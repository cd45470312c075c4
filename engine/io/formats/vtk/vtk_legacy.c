/* vtk_legacy.c: VTK's "simple legacy" format, versions 1.0 to 5.1, for grids, meshes, polydata and blocks of
 * them. Keywords take any letter case, and binary numbers are big-endian. */
#include "io/dataset/ghosts.h"
#include "io/dataset/join.h"
#include "io/dataset/place.h"
#include "io/formats/reader.h"
#include "io/formats/vtk/vtk_cells.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { WORD = 256, MOST_BLOCKS = 100000 };

typedef enum grid_kind {
    IMAGE,
    RECTILINEAR,
    STRUCTURED,
    UNSTRUCTURED,
    POLYDATA,
    COMPOSITE,
    NO_GEOMETRY
} grid_kind;

typedef struct parser {
    ed_dataset *data;
    ed_stream *in;
    ed_error *err;
    bool binary;
    grid_kind kind;
    bool in_block;                          /* so it ends at ENDCHILD */
    double origin[3], spacing[3], first[3]; /* the last is the index of the first node */
    bool in_attributes, on_cells;           /* POINT_DATA or CELL_DATA has begun, and which */
    uint64_t tuples;                        /* in that section */
    ed_numbers types;                       /* of cells not yet added */
    ed_lists cells[ED_POLY_SECTIONS];       /* not yet added; an unstructured grid's are the first */
    ed_poly_lines *kept_lines;              /* may be NULL */
    char context[WORD + 32];                /* what is being read, for messages */
} parser;

static bool is(const char *word, const char *keyword) { return strcasecmp(word, keyword) == 0; }

static bool next_word(parser *p, char word[WORD]) {
    return ed_stream_word(p->in, word, WORD) || ED_FAIL(p->err, "the file ends early (it is truncated)");
}

static bool next_count(parser *p, uint64_t *count) {
    double value;
    if (!ed_stream_number(p->in, &value, p->err)) return false;
    if (!(value >= 0 && value <= 0x1p40 && value == floor(value)))
        return ED_FAIL(p->err, "line %zu has %g where a count should be", ed_stream_line_number(p->in),
                       value);
    *count = (uint64_t)value;
    return true;
}

/* Consumes `keyword` if it is the next word. */
static bool accept(parser *p, const char *keyword) {
    uint64_t start = ed_stream_tell(p->in);
    size_t length = strlen(keyword);
    ed_stream_skip_space(p->in);
    bool found = ed_stream_look(p->in, length + 1) > length &&
                 strncasecmp((const char *)p->in->next, keyword, length) == 0 &&
                 ed_is_space(p->in->next[length]);
    if (found)
        p->in->next += length;
    else
        ed_stream_seek(p->in, start);
    return found;
}

/* Names spell spaces and other odd bytes as %20. */
static void decode_name(char *name) {
    char *out = name;
    for (const char *c = name; *c; c++) {
        bool escaped = c[0] == '%' && isxdigit((unsigned char)c[1]) && isxdigit((unsigned char)c[2]);
        *out++ = (char)(escaped ? strtol((char[]){c[1], c[2], '\0'}, NULL, 16) : *c);
        if (escaped) c += 2;
    }
    *out = '\0';
}

static bool find_type(parser *p, const char *name, ed_number_type *type) {
    static const struct {
        const char *name;
        ed_number_type type;
    } types[] = {
        {"float", {'f', 4}},          {"double", {'f', 8}},
        {"char", {'i', 1}},           {"signed_char", {'i', 1}},
        {"unsigned_char", {'u', 1}},  {"short", {'i', 2}},
        {"unsigned_short", {'u', 2}}, {"int", {'i', 4}},
        {"unsigned_int", {'u', 4}},   {"long", {'i', 8}},
        {"unsigned_long", {'u', 8}},  {"vtkIdType", {'i', 4}},
        {"vtktypeint32", {'i', 4}},   {"vtktypeint64", {'i', 8}},
        {"vtktypeuint64", {'u', 8}},  {"bit", {'b', 1}},
        {"string", {'s', 1}},         {"utf8_string", {'s', 1}},
        {"variant", {'v', 1}},        {"vtktypeint8", {'i', 1}},
        {"vtktypeuint8", {'u', 1}},   {"vtktypeint16", {'i', 2}},
        {"vtktypeuint16", {'u', 2}},  {"vtktypeuint32", {'u', 4}},
        {"vtktypefloat32", {'f', 4}}, {"vtktypefloat64", {'f', 8}},
    };
    for (size_t i = 0; i < ED_COUNT(types); i++)
        if (is(name, types[i].name)) {
            *type = types[i].type;
            return true;
        }
    return ED_FAIL(p->err, "line %zu has \"%.40s\" where a data type should be", ed_stream_line_number(p->in),
                   name);
}

static bool next_type(parser *p, ed_number_type *type) {
    char word[WORD];
    return next_word(p, word) && find_type(p, word, type);
}

/* Binary data starts after the LF that ends its header line. Text may have any kind of line end. */
static void finish_line(parser *p) {
    char rest[2];
    if (!p->binary) ed_stream_line(p->in, rest, sizeof rest);
    for (int c = 0; p->binary && c != '\n' && (c = ed_stream_peek(p->in)) >= 0;) p->in->next++;
}

/* Variants take a line each, as text, in binary files too. */
static bool skip_strings(parser *p, uint64_t count, bool binary) {
    for (uint64_t i = 0; i < count; i++) {
        int first = ed_stream_peek(p->in);
        if (first < 0) return ED_FAIL(p->err, "the file ends early (it is truncated)");
        if (!binary) {
            finish_line(p);
            continue;
        }
        /* The top two bits of a binary string's length say whether that length takes 8, 4, 2 or 1 bytes. */
        unsigned char bytes[8] = {0};
        size_t size = ed_stream_read(p->in, bytes, 8U >> (first >> 6));
        uint64_t length = bytes[0] & 63U;
        for (size_t k = 1; k < size; k++) length = length << 8 | bytes[k];
        ed_stream_seek(p->in, ed_stream_tell(p->in) + length);
    }
    return true;
}

/* Words are counted here and parsed when the array is wanted. */
static bool skip_words(parser *p, uint64_t count) {
    for (uint64_t i = 0; i < count; i++) {
        int c = ed_stream_skip_space(p->in);
        double unused;
        if (c < 0)
            return ED_FAIL(
                p->err, "the file ends after %llu of its %llu values (it is truncated, or some run together)",
                (unsigned long long)i, (unsigned long long)count);
        if (c > '9' && !ed_stream_number(p->in, &unused, p->err)) return false;
        if (c <= '9') ed_stream_skip_words(p->in, 1);
    }
    return true;
}

/* The block ends at an empty line, but a component without a name has one too. If an editor has dropped that
 * line, it ends at the first that cannot be its own. Lines of one word are the strings of a list. */
static void skip_metadata(parser *p, uint64_t components) {
    if (!accept(p, "METADATA")) return;
    finish_line(p);
    char line[WORD], word[32], second[2];
    for (uint64_t start = ed_stream_tell(p->in); ed_stream_line(p->in, line, sizeof line);
         start = ed_stream_tell(p->in)) {
        if (sscanf(line, "%31s", word) != 1) return;
        bool alone = sscanf(line, "%*s %1s", second) != 1;
        bool own =
            alone ? !is(word, "ENDCHILD") : is(word, "INFORMATION") || is(word, "NAME") || is(word, "DATA");
        if (!own) {
            ed_stream_seek(p->in, start);
            return;
        }
        for (uint64_t c = 0; is(word, "COMPONENT_NAMES") && c < components; c++) finish_line(p);
    }
}

/* Notes where the next values are, and moves past them. */
static bool take_run(parser *p, ed_number_type type, uint64_t components, uint64_t tuples, ed_run *run) {
    uint64_t count = components * tuples;
    bool by_lines = type.kind == 's' || type.kind == 'v';
    if (p->binary || by_lines) finish_line(p);
    *run = (ed_run){ed_stream_tell(p->in), count, type, p->binary ? ED_RAW : ED_TEXT, .big_endian = true};
    if (by_lines) {
        if (!skip_strings(p, count, p->binary && type.kind == 's')) return false;
    } else if (p->binary) {
        if (!ed_run_check(p->in, run, p->err)) return false;
        ed_stream_seek(p->in, run->offset + ed_run_bytes(run));
    } else if (!skip_words(p, count)) {
        return false;
    }
    skip_metadata(p, components);
    return true;
}

/* Of two arrays with one name, VTK keeps the later. */
static bool store(parser *p, const char *name, uint64_t components, ed_run run, ed_role role) {
    ed_variable *variable = ed_dataset_variable(p->data, name, components, p->on_cells, p->err);
    if (!variable) return false;
    if (variable->role != ED_ROLE_VALID) variable->role = role;
    uint64_t resume = ed_stream_tell(p->in);
    bool stored = ed_dataset_store(p->data, variable, run, false, p->err);
    ed_stream_seek(p->in, resume);
    return stored;
}

static bool take_array(parser *p, char *name, ed_number_type type, uint64_t components, uint64_t tuples,
                       ed_role role) {
    decode_name(name);
    snprintf(p->context, sizeof p->context, "array \"%s\"", name);
    if (components > 1U << 20)
        return ED_FAIL(p->err, "it claims %llu components", (unsigned long long)components);
    ed_run run;
    if (!take_run(p, type, components, tuples, &run)) return false;
    if (type.kind == 's' || type.kind == 'v' || run.count == 0) return true;
    if (!p->in_attributes && run.count == 1 && (is(name, "TIME") || is(name, "TimeValue"))) {
        ed_numbers time = {0};
        bool read = ed_read_numbers(p->in, run, 1, &time, p->err) &&
                    ed_dataset_set_time(p->data, time.values[0], p->err);
        free(time.values);
        return read;
    }
    if (p->in_attributes && tuples == p->tuples) return store(p, name, components, run, role);
    if (p->in_attributes && tuples > 1)
        ed_dataset_notice(p->data, "\"%s\" has values for %llu %s and not for %llu, so it is left out", name,
                          (unsigned long long)tuples, p->on_cells ? "cells" : "nodes",
                          (unsigned long long)p->tuples);
    else
        ed_notice_field_array(p->data, name);
    return true;
}

static bool read_field_arrays(parser *p) {
    char name[WORD];
    uint64_t arrays, components, tuples;
    if (!next_word(p, name) || !next_count(p, &arrays)) return false;
    for (; arrays > 0; arrays--) {
        ed_number_type type;
        if (!next_word(p, name)) return false;
        if (is(name, "NULL_ARRAY")) continue;
        if (!next_count(p, &components) || !next_count(p, &tuples) || !next_type(p, &type) ||
            !take_array(p, name, type, components, tuples, ED_ROLE_PLAIN))
            return false;
    }
    return true;
}

static bool read_scalars(parser *p, char *name) {
    ed_number_type type;
    uint64_t components = 1;
    char table[WORD];
    if (!next_type(p, &type)) return false;
    while (ed_stream_peek(p->in) == ' ' || ed_stream_peek(p->in) == '\t') p->in->next++;
    if (isdigit(ed_stream_peek(p->in)) && !next_count(p, &components)) return false;
    if (accept(p, "LOOKUP_TABLE") && !next_word(p, table)) return false;
    return take_array(p, name, type, components, p->tuples, ED_ROLE_PLAIN);
}

static bool read_attribute(parser *p, const char *keyword) {
    static const struct {
        const char *keyword;
        uint64_t components; /* 0 = the next word */
        ed_role role;
    } attributes[] = {
        {"VECTORS", 3, ED_ROLE_VECTOR},
        {"NORMALS", 3, ED_ROLE_NOT_FLOW},
        {"TENSORS", 9, ED_ROLE_NOT_FLOW},
        {"TENSORS6", 6, ED_ROLE_NOT_FLOW},
        {"GLOBAL_IDS", 1, ED_ROLE_PLAIN},
        {"PEDIGREE_IDS", 1, ED_ROLE_PLAIN},
        {"EDGE_FLAGS", 1, ED_ROLE_PLAIN},
        {"COLOR_SCALARS", 0, ED_ROLE_NOT_FLOW},
        {"TEXTURE_COORDINATES", 0, ED_ROLE_NOT_FLOW},
        {"LOOKUP_TABLE", 0, ED_ROLE_NOT_FLOW},
        {"SCALARS", 0, ED_ROLE_PLAIN},
    };
    size_t i = 0;
    while (i < ED_COUNT(attributes) && !is(keyword, attributes[i].keyword)) i++;
    if (i == ED_COUNT(attributes))
        return ED_FAIL(p->err, "line %zu has \"%.40s\" where a keyword should be",
                       ed_stream_line_number(p->in), keyword);
    if (!p->in_attributes) return ED_FAIL(p->err, "it comes before POINT_DATA or CELL_DATA");
    char name[WORD];
    uint64_t components = attributes[i].components;
    ed_number_type type = {'u', 1}; /* colours name no type */
    ed_run run;
    if (!next_word(p, name)) return false;
    if (is(keyword, "SCALARS")) return read_scalars(p, name);
    if (components == 0 && !next_count(p, &components)) return false;
    if (is(keyword, "LOOKUP_TABLE")) return take_run(p, type, 4, components, &run);
    if (!is(keyword, "COLOR_SCALARS") && !next_type(p, &type)) return false;
    return take_array(p, name, type, components, p->tuples, attributes[i].role);
}

static bool check_count(parser *p, uint64_t count, uint64_t expected) {
    const size_t *dims = p->data->dims;
    if (p->kind >= UNSTRUCTURED)
        return count == expected || ED_FAIL(p->err, "it says %llu, but there are %llu",
                                            (unsigned long long)count, (unsigned long long)expected);
    if (dims[0] == 0) return ED_FAIL(p->err, "it comes before DIMENSIONS or EXTENT");
    return count == expected ||
           ED_FAIL(p->err, "it says %llu, but DIMENSIONS %zu %zu %zu gives %llu", (unsigned long long)count,
                   dims[0], dims[1], dims[2], (unsigned long long)expected);
}

static bool take_numbers(parser *p, bool typed, uint64_t components, uint64_t tuples, ed_run *run) {
    ed_number_type type = {'i', 4};
    if (typed && !next_type(p, &type)) return false;
    if (strchr("svb", type.kind)) return ED_FAIL(p->err, "it must be numbers");
    return take_run(p, type, components, tuples, run);
}

static bool read_numbers(parser *p, bool typed, uint64_t count, ed_numbers *numbers) {
    ed_run run;
    return take_numbers(p, typed, 1, count, &run) &&
           ed_read_numbers(p->in, run, (double)count, numbers, p->err);
}

static bool read_axis(parser *p, int a) {
    uint64_t count;
    ed_numbers axis = {p->data->axes[a], 0};
    bool read = next_count(p, &count) && check_count(p, count, p->data->dims[a]) &&
                read_numbers(p, true, count, &axis);
    p->data->axes[a] = axis.values;
    return read;
}

/* A structured grid may give them before its dimensions; finish_geometry compares the two. */
static bool read_points(parser *p) {
    uint64_t count;
    if (p->data->unstructured || p->data->point_run.count) return ED_FAIL(p->err, "it is given twice");
    return next_count(p, &count) &&
           (p->kind == STRUCTURED || ed_dataset_set_unstructured(p->data, (double)count, p->err)) &&
           (!p->data->dims[0] || check_count(p, count, ed_dataset_nodes(p->data))) &&
           take_numbers(p, true, 3, count, &p->data->point_run);
}

/* Before version 4, a structured grid has this mask: 0 at its hidden nodes. */
static bool read_blanking(parser *p) {
    uint64_t count;
    ed_number_type type;
    ed_run run;
    if (p->in_attributes) return ED_FAIL(p->err, "it comes after POINT_DATA or CELL_DATA");
    if (!next_count(p, &count) || !check_count(p, count, ed_dataset_nodes(p->data)) || !next_type(p, &type))
        return false;
    if (strchr("sv", type.kind)) return ED_FAIL(p->err, "it must be numbers");
    return take_run(p, type, 1, count, &run) && store(p, "BLANKING", 1, run, ED_ROLE_VALID);
}

/* Since version 5, the count is of offsets, which start with a 0. */
static bool read_cells(parser *p, ed_lists *cells) {
    uint64_t count, size;
    if (p->in_attributes) return ED_FAIL(p->err, "it comes after POINT_DATA or CELL_DATA");
    if (!next_count(p, &count) || !next_count(p, &size)) return false;
    if (!accept(p, "OFFSETS"))
        return read_numbers(p, false, size, &cells->items) && ed_lists_unpack(cells, count, p->err);
    if (!read_numbers(p, true, count, &cells->ends)) return false;
    if (count > 0) memmove(cells->ends.values, cells->ends.values + 1, --cells->ends.count * sizeof(double));
    return accept(p, "CONNECTIVITY") ? read_numbers(p, true, size, &cells->items)
                                     : ED_FAIL(p->err, "CONNECTIVITY is missing (the file is truncated)");
}

static bool read_cell_types(parser *p) {
    uint64_t count;
    if (p->in_attributes) return ED_FAIL(p->err, "it comes after POINT_DATA or CELL_DATA");
    return next_count(p, &count) && (!p->cells->ends.values || check_count(p, count, p->cells->ends.count)) &&
           read_numbers(p, false, count, &p->types);
}

static bool add_typed_cells(parser *p) {
    size_t count = p->cells->ends.count;
    if (count > 0 && !p->types.values)
        return ED_FAIL(p->err, "CELL_TYPES is missing (the file is truncated)");
    if (p->types.count != count)
        return ED_FAIL(p->err, "CELL_TYPES has %zu cells, and CELLS has %zu", p->types.count, count);
    for (size_t i = 0; i < count; i++) {
        const double *numbers;
        size_t size;
        if (!ed_lists_get(p->cells, (double)i, &numbers, &size, p->err) ||
            !ed_cell_list_add(&p->data->cells, p->types.values[i], numbers, size, p->data->dims[0], p->err))
            return false;
    }
    ed_lists_clear(p->cells);
    free(p->types.values);
    p->types = (ed_numbers){0};
    return true;
}

/* The parts of the geometry come in any order, so it is put together when the attributes begin. */
static bool finish_geometry(parser *p) {
    uint64_t points = p->data->point_run.count / 3;
    if (p->kind == STRUCTURED && points > 0 && !check_count(p, points, ed_dataset_nodes(p->data))) {
        snprintf(p->context, sizeof p->context, "POINTS");
        return false;
    }
    if (p->kind == UNSTRUCTURED) return add_typed_cells(p);
    for (int section = 0; section < ED_POLY_SECTIONS; section++) {
        size_t first_cell = ed_dataset_tuples(p->data, true);
        if (!ed_add_poly_section(p->data, section, &p->cells[section], p->err)) return false;
        if (section == ED_LINES && p->kept_lines && p->cells[section].ends.count > 0) {
            ed_lists_clear(&p->kept_lines->lists);
            *p->kept_lines = (ed_poly_lines){p->cells[section], first_cell};
            p->cells[section] = (ed_lists){0};
        }
        ed_lists_clear(&p->cells[section]);
    }
    return true;
}

static bool read_dimensions(parser *p) {
    size_t dims[3];
    if (p->data->dims[0]) return ED_FAIL(p->err, "it is given twice");
    for (int a = 0; a < 3; a++) {
        uint64_t count;
        if (!next_count(p, &count)) return false;
        dims[a] = count;
    }
    return ed_dataset_set_dims(p->data, dims, p->err);
}

static bool read_extent(parser *p) {
    size_t dims[3];
    if (p->data->dims[0]) return ED_FAIL(p->err, "the size of the grid is given twice");
    for (int a = 0; a < 3; a++) {
        double first, last;
        if (!ed_stream_number(p->in, &first, p->err) || !ed_stream_number(p->in, &last, p->err)) return false;
        if (!(first <= last && first >= -0x1p40 && last <= 0x1p40 && first == floor(first) &&
              last == floor(last)))
            return ED_FAIL(p->err, "%g to %g is no range of indices", first, last);
        p->first[a] = first;
        dims[a] = (size_t)(last - first) + 1;
    }
    return ed_dataset_set_dims(p->data, dims, p->err);
}

static bool read_triple(parser *p, double out[3]) {
    for (int a = 0; a < 3; a++)
        if (!ed_stream_number(p->in, &out[a], p->err)) return false;
    return true;
}

static bool read_section(parser *p, const char *keyword) {
    static const char *const axes[] = {"X_COORDINATES", "Y_COORDINATES", "Z_COORDINATES"};
    static const char *const sections[] = {"VERTICES", "LINES", "POLYGONS", "TRIANGLE_STRIPS"};
    for (int i = 0; i < ED_POLY_SECTIONS; i++)
        if (is(keyword, sections[i]) && p->kind == POLYDATA) return read_cells(p, &p->cells[i]);
    if (is(keyword, "CELLS") && p->kind == UNSTRUCTURED) return read_cells(p, p->cells);
    if (is(keyword, "CELL_TYPES") && p->kind == UNSTRUCTURED) return read_cell_types(p);
    if (is(keyword, "DIMENSIONS") && p->kind <= STRUCTURED) return read_dimensions(p);
    if (is(keyword, "EXTENT") && p->kind <= STRUCTURED) return read_extent(p);
    if (is(keyword, "BLANKING") && p->kind == STRUCTURED) return read_blanking(p);
    if (is(keyword, "ORIGIN")) return read_triple(p, p->origin);
    if (is(keyword, "SPACING") || is(keyword, "ASPECT_RATIO")) return read_triple(p, p->spacing);
    if (is(keyword, "POINTS") && p->kind >= STRUCTURED) return read_points(p);
    for (int a = 0; a < 3; a++)
        if (is(keyword, axes[a]) && p->kind == RECTILINEAR) return read_axis(p, a);
    if (is(keyword, "FIELD")) return read_field_arrays(p);
    if (!is(keyword, "POINT_DATA") && !is(keyword, "CELL_DATA")) return read_attribute(p, keyword);
    p->on_cells = is(keyword, "CELL_DATA");
    p->in_attributes = true;
    return finish_geometry(p) && next_count(p, &p->tuples) &&
           check_count(p, p->tuples, ed_dataset_tuples(p->data, p->on_cells));
}

/* Loosely, so that a file that was pasted from a page or a terminal is still known for what it is. */
static bool recognizes_legacy(const char *start, size_t size) {
    for (; size > 0 && ed_is_space(*start); size--) start++;
    char line[48];
    snprintf(line, sizeof line, "%.*s", (int)ED_MIN(size, sizeof line), start);
    line[strcspn(line, "\r\n")] = '\0';
    const char *mark = line[0] == '#' || line[0] == '\033' ? strcasestr(line, "vtk") : NULL;
    return mark && strcasestr(mark, "DataFile");
}

static bool read_header(parser *p) {
    char word[WORD];
    ed_stream_skip_space(p->in);
    ed_stream_line(p->in, word, sizeof word);
    const char *pasted = strchr(word, '\033')       ? "a terminal's colour codes"
                         : strstr(word, "\xc2\xa0") ? "no-break spaces"
                                                    : NULL;
    /* The title is one line, possibly empty; but files that went through an editor may have more or fewer. */
    uint64_t title = ed_stream_tell(p->in);
    bool found = false;
    for (int line = 0; !found && line < 8; line++) {
        ed_stream_seek(p->in, title);
        p->binary = accept(p, "BINARY");
        bool has_encoding = p->binary || accept(p, "ASCII");
        if (has_encoding && accept(p, "FIELD")) {
            p->kind = NO_GEOMETRY;
            snprintf(p->context, sizeof p->context, "FIELD");
            return true;
        }
        found = has_encoding && accept(p, "DATASET");
        if (found) break;
        ed_stream_seek(p->in, title);
        if (!ed_stream_line(p->in, word, sizeof word))
            return ED_FAIL(p->err, "the file ends in its header (it is truncated)");
        title = ed_stream_tell(p->in);
    }
    if (!found && pasted) return ED_FAIL(p->err, "its text has %s, which a VTK file cannot have", pasted);
    if (!found) return ED_FAIL(p->err, "the title must be followed by ASCII or BINARY, and then DATASET");
    if (!next_word(p, word)) return false;
    static const struct {
        const char *name;
        grid_kind kind;
    } kinds[] = {
        {"STRUCTURED_POINTS", IMAGE},
        {"RECTILINEAR_GRID", RECTILINEAR},
        {"STRUCTURED_GRID", STRUCTURED},
        {"UNSTRUCTURED_GRID", UNSTRUCTURED},
        {"POLYDATA", POLYDATA},
        {"MULTIBLOCK", COMPOSITE},
        {"MULTIPIECE", COMPOSITE},
        {"PARTITIONED", COMPOSITE},
        {"PARTITIONED_COLLECTION", COMPOSITE},
        {"OVERLAPPING_AMR", COMPOSITE},
        {"NON_OVERLAPPING_AMR", COMPOSITE},
        {"HIERARCHICAL_BOX", COMPOSITE},
        {"TABLE", NO_GEOMETRY},
        {"TREE", NO_GEOMETRY},
        {"DIRECTED_GRAPH", NO_GEOMETRY},
        {"UNDIRECTED_GRAPH", NO_GEOMETRY},
        {"MOLECULE", NO_GEOMETRY},
    };
    snprintf(p->context, sizeof p->context, "%s", word);
    for (size_t i = 0; i < ED_COUNT(kinds); i++) {
        p->kind = kinds[i].kind;
        if (is(word, kinds[i].name)) return true;
    }
    return ED_FAIL(p->err, "DATASET %.40s cannot be read (or the file is truncated); grids and POLYDATA can",
                   word);
}

static bool read_sections(parser *p) {
    char keyword[WORD];
    for (uint64_t start = ed_stream_tell(p->in); ed_stream_word(p->in, keyword, sizeof keyword);
         start = ed_stream_tell(p->in)) {
        if (p->in_block && is(keyword, "ENDCHILD")) {
            ed_stream_seek(p->in, start);
            break;
        }
        if (keyword[0] == '#' || keyword[0] == 0x1a) { /* a comment, or the end-of-file mark of DOS */
            finish_line(p);
            continue;
        }
        ed_error after = {""};
        if (isalpha((unsigned char)keyword[0]))
            snprintf(p->context, sizeof p->context, "%.40s", keyword);
        else
            ed_error_set(&after, "after %s", p->context);
        if (read_section(p, keyword)) continue;
        ed_error_prefix(p->err, after.message[0] ? after.message : p->context);
        return false;
    }
    return finish_geometry(p);
}

static bool read_data_set(parser *p) {
    ed_dataset *data = p->data;
    if (p->kind == NO_GEOMETRY) return ed_leave_out_block(data, p->context, p->err);
    bool read = read_sections(p);
    for (int section = 0; section < ED_POLY_SECTIONS; section++) ed_lists_clear(&p->cells[section]);
    free(p->types.values);
    if (!read) return false;
    if (p->in_block && data->dims[0] == 0) return ed_dataset_set_unstructured(data, 0, p->err);
    if (p->kind >= STRUCTURED)
        return data->unstructured || data->point_run.count ||
               ED_FAIL(p->err, "the file ends before POINTS (it is truncated)");
    if (data->dims[0] == 0) return ED_FAIL(p->err, "the file ends before DIMENSIONS (it is truncated)");
    for (int a = 0; a < 3; a++) {
        if (p->kind == IMAGE && !ed_place_axis(data, a, p->origin[a], p->spacing[a], p->first[a], p->err))
            return false;
        if (!data->axes[a])
            return ED_FAIL(p->err, "the file ends before its %c coordinates (it is truncated)", 'x' + a);
    }
    return true;
}

static bool read_block(ed_dataset *whole, ed_pieces *pieces, ed_error *err) {
    parser p = {.in = whole->in, .err = err, .in_block = true, .spacing = {1, 1, 1}};
    if (!read_header(&p)) return false;
    if (p.kind == COMPOSITE) return true;
    p.data = ed_dataset_part(whole, err);
    whole->hints->depth++;
    bool read = ed_pieces_add(pieces, p.data, err) && read_data_set(&p);
    whole->hints->depth--;
    return read;
}

/* Each block is a whole legacy file between the lines CHILD and ENDCHILD. Their nesting, and the boxes of AMR
 * levels, tell nothing that the blocks themselves do not. */
static bool read_blocks(ed_dataset *data, ed_pieces *pieces, ed_error *err) {
    double announced = 0, begun = 0, ended = 0;
    char line[WORD];
    for (uint64_t start = ed_stream_tell(data->in); ed_stream_line(data->in, line, sizeof line);
         start = ed_stream_tell(data->in)) {
        if (strncasecmp(line, "CHILDREN ", 9) == 0) announced += strtod(line + 9, NULL);
        begun += strncasecmp(line, "CHILD ", 6) == 0;
        ended += strncasecmp(line, "ENDCHILD", 8) == 0;
        if (!recognizes_legacy(line, strlen(line))) continue;
        if (pieces->count == MOST_BLOCKS)
            return ED_FAIL(err, "it has over %d blocks, which is the limit", MOST_BLOCKS);
        ed_stream_seek(data->in, start);
        if (!read_block(data, pieces, err)) return false;
    }
    if (begun == 0 || ended < begun || ended < announced)
        return ED_FAIL(err, "the file ends before its last block does (it is truncated)");
    return ed_join_blocks(data, pieces, err);
}

static bool read_legacy(ed_dataset *data, ed_error *err) {
    parser p = {.data = data, .in = data->in, .err = err, .spacing = {1, 1, 1}};
    if (!read_header(&p)) return false;
    if (p.kind != COMPOSITE) return read_data_set(&p);
    ed_pieces *pieces = ed_pieces_new(err);
    bool read = pieces && read_blocks(data, pieces, err);
    ed_release(pieces);
    return read;
}

bool ed_read_legacy_lines(ed_dataset *data, ed_poly_lines *lines, ed_error *err) {
    parser p = {.data = data, .in = data->in, .err = err, .kept_lines = lines};
    if (!read_header(&p)) return false;
    if (p.kind != POLYDATA)
        return ED_FAIL(err, "lines are read from DATASET POLYDATA, and it holds another kind");
    return read_data_set(&p);
}

const ed_format ed_format_vtk_legacy = {"legacy VTK", recognizes_legacy, read_legacy};
