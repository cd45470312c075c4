/* vtk_legacy.c: VTK's "simple legacy" format, versions 1.0 to 5.1, for grids, meshes, polydata and blocks of
 * them. Keywords take any letter case, and binary numbers are big-endian. */
#include "io/dataset/join.h"
#include "io/dataset/place.h"
#include "io/formats/reader.h"
#include "io/formats/vtk/legacy_arrays.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MOST_BLOCKS = 100000 };

static bool check_count(ed_legacy_parser *p, uint64_t count, uint64_t expected) {
    const size_t *dims = p->data->dims;
    if (p->kind >= UNSTRUCTURED)
        return count == expected || ED_FAIL(p->err, "it says %llu, but there are %llu",
                                            (unsigned long long)count, (unsigned long long)expected);
    if (dims[0] == 0) return ED_FAIL(p->err, "it comes before DIMENSIONS or EXTENT");
    return count == expected ||
           ED_FAIL(p->err, "it says %llu, but DIMENSIONS %zu %zu %zu gives %llu", (unsigned long long)count,
                   dims[0], dims[1], dims[2], (unsigned long long)expected);
}

static bool take_numbers(ed_legacy_parser *p, bool typed, uint64_t components, uint64_t tuples, ed_run *run) {
    ed_number_type type = {'i', 4};
    if (typed && !ed_legacy_type(p, &type)) return false;
    if (strchr("svb", type.kind)) return ED_FAIL(p->err, "it must be numbers");
    return ed_legacy_run(p, type, components, tuples, run);
}

static bool read_numbers(ed_legacy_parser *p, bool typed, uint64_t count, ed_numbers *numbers) {
    ed_run run;
    return take_numbers(p, typed, 1, count, &run) &&
           ed_read_numbers(p->in, run, (double)count, numbers, p->err);
}

static bool read_axis(ed_legacy_parser *p, int a) {
    uint64_t count;
    ed_numbers axis = {p->data->axes[a], 0};
    bool read = ed_legacy_count(p, &count) && check_count(p, count, p->data->dims[a]) &&
                read_numbers(p, true, count, &axis);
    p->data->axes[a] = axis.values;
    return read;
}

/* A structured grid may give them before its dimensions; finish_geometry compares the two. */
static bool read_points(ed_legacy_parser *p) {
    uint64_t count;
    if (p->data->unstructured || p->data->point_run.count) return ED_FAIL(p->err, "it is given twice");
    return ed_legacy_count(p, &count) &&
           (p->kind == STRUCTURED || ed_dataset_set_unstructured(p->data, (double)count, p->err)) &&
           (!p->data->dims[0] || check_count(p, count, ed_dataset_nodes(p->data))) &&
           take_numbers(p, true, 3, count, &p->data->point_run);
}

/* Before version 4, a structured grid has this mask: 0 at its hidden nodes. */
static bool read_blanking(ed_legacy_parser *p) {
    uint64_t count;
    ed_number_type type;
    ed_run run;
    if (p->in_attributes) return ED_FAIL(p->err, "it comes after POINT_DATA or CELL_DATA");
    if (!ed_legacy_count(p, &count) || !check_count(p, count, ed_dataset_nodes(p->data)) ||
        !ed_legacy_type(p, &type))
        return false;
    if (strchr("sv", type.kind)) return ED_FAIL(p->err, "it must be numbers");
    return ed_legacy_run(p, type, 1, count, &run) && ed_legacy_store(p, "BLANKING", 1, run, ED_ROLE_VALID);
}

/* Since version 5, the count is of offsets, which start with a 0. */
static bool read_cells(ed_legacy_parser *p, ed_lists *cells) {
    uint64_t count, size;
    if (p->in_attributes) return ED_FAIL(p->err, "it comes after POINT_DATA or CELL_DATA");
    if (!ed_legacy_count(p, &count) || !ed_legacy_count(p, &size)) return false;
    if (!ed_legacy_accept(p, "OFFSETS"))
        return read_numbers(p, false, size, &cells->items) && ed_lists_unpack(cells, count, p->err);
    if (!read_numbers(p, true, count, &cells->ends)) return false;
    if (count > 0) memmove(cells->ends.values, cells->ends.values + 1, --cells->ends.count * sizeof(double));
    return ed_legacy_accept(p, "CONNECTIVITY")
               ? read_numbers(p, true, size, &cells->items)
               : ED_FAIL(p->err, "CONNECTIVITY is missing (the file is truncated)");
}

static bool read_cell_types(ed_legacy_parser *p) {
    uint64_t count;
    if (p->in_attributes) return ED_FAIL(p->err, "it comes after POINT_DATA or CELL_DATA");
    return ed_legacy_count(p, &count) &&
           (!p->cells->ends.values || check_count(p, count, p->cells->ends.count)) &&
           read_numbers(p, false, count, &p->types);
}

static bool add_typed_cells(ed_legacy_parser *p) {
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
static bool finish_geometry(ed_legacy_parser *p) {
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

static bool read_dimensions(ed_legacy_parser *p) {
    size_t dims[3];
    if (p->data->dims[0]) return ED_FAIL(p->err, "it is given twice");
    for (int a = 0; a < 3; a++) {
        uint64_t count;
        if (!ed_legacy_count(p, &count)) return false;
        dims[a] = count;
    }
    return ed_dataset_set_dims(p->data, dims, p->err);
}

static bool read_extent(ed_legacy_parser *p) {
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

static bool read_triple(ed_legacy_parser *p, double out[3]) {
    for (int a = 0; a < 3; a++)
        if (!ed_stream_number(p->in, &out[a], p->err)) return false;
    return true;
}

static bool read_section(ed_legacy_parser *p, const char *keyword) {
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
    if (is(keyword, "FIELD")) return ed_legacy_read_field(p);
    if (!is(keyword, "POINT_DATA") && !is(keyword, "CELL_DATA")) return ed_legacy_read_attribute(p, keyword);
    p->on_cells = is(keyword, "CELL_DATA");
    p->in_attributes = true;
    return finish_geometry(p) && ed_legacy_count(p, &p->tuples) &&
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

static bool read_header(ed_legacy_parser *p) {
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
        p->binary = ed_legacy_accept(p, "BINARY");
        bool has_encoding = p->binary || ed_legacy_accept(p, "ASCII");
        if (has_encoding && ed_legacy_accept(p, "FIELD")) {
            p->kind = NO_GEOMETRY;
            snprintf(p->context, sizeof p->context, "FIELD");
            return true;
        }
        found = has_encoding && ed_legacy_accept(p, "DATASET");
        if (found) break;
        ed_stream_seek(p->in, title);
        if (!ed_stream_line(p->in, word, sizeof word))
            return ED_FAIL(p->err, "the file ends in its header (it is truncated)");
        title = ed_stream_tell(p->in);
    }
    if (!found && pasted) return ED_FAIL(p->err, "its text has %s, which a VTK file cannot have", pasted);
    if (!found) return ED_FAIL(p->err, "the title must be followed by ASCII or BINARY, and then DATASET");
    if (!ed_legacy_word(p, word)) return false;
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

static bool read_sections(ed_legacy_parser *p) {
    char keyword[WORD];
    for (uint64_t start = ed_stream_tell(p->in); ed_stream_word(p->in, keyword, sizeof keyword);
         start = ed_stream_tell(p->in)) {
        if (p->in_block && is(keyword, "ENDCHILD")) {
            ed_stream_seek(p->in, start);
            break;
        }
        if (keyword[0] == '#' || keyword[0] == 0x1a) { /* a comment, or the end-of-file mark of DOS */
            ed_legacy_finish_line(p);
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

static bool read_data_set(ed_legacy_parser *p) {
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
    ed_legacy_parser p = {.in = whole->in, .err = err, .in_block = true, .spacing = {1, 1, 1}};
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
    ed_legacy_parser p = {.data = data, .in = data->in, .err = err, .spacing = {1, 1, 1}};
    if (!read_header(&p)) return false;
    if (p.kind != COMPOSITE) return read_data_set(&p);
    ed_pieces *pieces = ed_pieces_new(err);
    bool read = pieces && read_blocks(data, pieces, err);
    ed_release(pieces);
    return read;
}

bool ed_read_legacy_lines(ed_dataset *data, ed_poly_lines *lines, ed_error *err) {
    ed_legacy_parser p = {.data = data, .in = data->in, .err = err, .kept_lines = lines};
    if (!read_header(&p)) return false;
    if (p.kind != POLYDATA)
        return ED_FAIL(err, "lines are read from DATASET POLYDATA, and it holds another kind");
    return read_data_set(&p);
}

const ed_format ed_format_vtk_legacy = {"legacy VTK", recognizes_legacy, read_legacy};
