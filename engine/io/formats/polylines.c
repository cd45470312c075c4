#include "io/formats/polylines.h"

#include "io/formats/formats.h"
#include "io/formats/tables/delimited.h"
#include "io/formats/vtk/xml_outline.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define NO_LINES "it has points, but no lines through them"

static void clear_file(void *self) {
    ed_polyline_file *file = self;
    for (size_t i = 0; i < file->piece_count; i++) {
        ed_polyline_piece *piece = &file->pieces[i];
        for (size_t k = 0; k < piece->array_count; k++) {
            free(piece->arrays[k].name);
            ed_release(piece->arrays[k].values);
        }
        free(piece->arrays);
        ed_release(piece->points);
        ed_release(piece->sizes);
    }
    free(file->pieces);
}

/* Takes over `values`, and fails if that is NULL. */
static bool add_array(ed_polyline_piece *piece, const char *name, bool on_lines, ed_array *values,
                      ed_error *err) {
    char *copy = values ? ed_copy_text(name, err) : NULL;
    if (!copy || !ed_reserve(&piece->arrays, &piece->array_capacity, piece->array_count + 1,
                             sizeof *piece->arrays, err)) {
        free(copy);
        ed_release(values);
        return false;
    }
    piece->arrays[piece->array_count++] = (ed_polyline_array){copy, on_lines, values};
    return true;
}

static ed_type type_for(ed_number_type stored) {
    if (stored.kind == 'f') return stored.size == 4 ? ED_F32 : ED_F64;
    if (stored.kind != 'i' && stored.size <= 1) return ED_U8;
    return stored.size < 4 || (stored.size == 4 && stored.kind == 'i') ? ED_I32 : ED_F64;
}

/* An array as a file stores it. */
typedef struct stored_array {
    const char *name;
    ed_run run;
    size_t components;
    bool on_cells;
} stored_array;

/* A piece of polydata that is being read. */
typedef struct reading {
    ed_stream *in;
    double nodes, cells; /* of all kinds */
    ed_poly_lines lines;
    ed_polyline_piece *out;
    ed_error *err;
} reading;

static bool read_numbers(const reading *r, const char *name, ed_run run, double count, ed_numbers *numbers) {
    if (ed_read_numbers(r->in, run, count, numbers, r->err)) return true;
    ed_error cause = *r->err;
    return ED_FAIL(r->err, "array \"%s\": %s", name, cause.message);
}

/* Its rows for the lines, or for the points along them. */
static ed_array *read_rows(const reading *r, stored_array array) {
    size_t width = array.components;
    if (width == 0) return ED_FAIL_NULL(r->err, "array \"%s\" has no components", array.name);
    ed_numbers all = {0};
    if (!read_numbers(r, array.name, array.run, (array.on_cells ? r->cells : r->nodes) * (double)width, &all))
        return NULL;
    const ed_lists *lists = &r->lines.lists;
    size_t count = array.on_cells ? lists->ends.count : lists->items.count;
    ed_array *rows = NULL;
    if (array.on_cells && (r->lines.first_cell + count) * width > all.count)
        ed_error_set(r->err, "array \"%s\" has no value for some of the lines", array.name);
    else
        rows = ed_array_new(type_for(array.run.type), count, width, r->err);
    for (size_t i = 0; rows && i < count; i++) {
        size_t row = array.on_cells ? r->lines.first_cell + i : (size_t)lists->items.values[i];
        for (size_t c = 0; c < width; c++) ed_array_set(rows, i * width + c, all.values[row * width + c]);
    }
    free(all.values);
    return rows;
}

static bool take_array(const reading *r, stored_array array) {
    return add_array(r->out, array.name, array.on_cells, read_rows(r, array), r->err);
}

/* Checks the lines' lists, and gives the piece its sizes and points. */
static bool take_geometry(reading *r, ed_run points) {
    ed_lists *lists = &r->lines.lists;
    if (!(r->out->sizes = ed_array_new(ED_I32, lists->ends.count, 1, r->err))) return false;
    size_t total = 0;
    for (size_t i = 0; i < lists->ends.count; i++) {
        const double *first;
        size_t size;
        if (!ed_lists_get(lists, (double)i, &first, &size, r->err)) return false;
        ed_array_set(r->out->sizes, i, (double)size);
        total += size;
    }
    lists->items.count = total;
    for (size_t i = 0; i < total; i++) {
        double point = lists->items.values[i];
        if (!(point >= 0 && point < floor(r->nodes) && point == floor(point)))
            return ED_FAIL(r->err, "a line goes through point %.15g, but there are %.15g points", point,
                           r->nodes);
    }
    r->out->points = read_rows(r, (stored_array){"Points", points, 3, false});
    return r->out->points != NULL;
}

static bool read_legacy(ed_dataset *data, ed_polyline_file *file, ed_error *err) {
    if (!(file->pieces = ed_alloc(1, sizeof *file->pieces, err))) return false;
    reading r = {.in = data->in, .out = file->pieces, .err = err};
    bool read = ed_read_legacy_lines(data, &r.lines, err);
    r.nodes = (double)ed_dataset_tuples(data, false);
    r.cells = (double)ed_dataset_tuples(data, true);
    if (read && r.lines.lists.ends.count > 0) {
        file->piece_count = 1;
        read = take_geometry(&r, data->point_run);
        for (size_t i = 0; read && i < data->variable_count; i++) {
            const ed_variable *variable = &data->variables[i];
            read = take_array(
                &r, (stored_array){variable->name, variable->run, variable->components, variable->on_cells});
        }
    } else if (read && r.nodes > 0) {
        read = ED_FAIL(err, NO_LINES);
    }
    ed_lists_clear(&r.lines.lists);
    return read;
}

static const ed_xml_array *find_array(const ed_xml_outline *outline, const ed_xml_piece *piece, int section,
                                      const char *name) {
    for (size_t i = piece->first_array; i < piece->first_array + piece->array_count; i++)
        if (outline->arrays[i].section == section && (!name || strcmp(outline->arrays[i].name, name) == 0))
            return &outline->arrays[i];
    return NULL;
}

static bool read_piece(ed_stream *in, const ed_xml_outline *outline, const ed_xml_piece *piece,
                       ed_polyline_piece *out, ed_error *err) {
    const ed_xml_array *points = find_array(outline, piece, ED_IN_POINTS, NULL);
    const ed_xml_array *offsets = find_array(outline, piece, ED_LINES, "offsets");
    const ed_xml_array *connectivity = find_array(outline, piece, ED_LINES, "connectivity");
    if (!points || points->components != 3)
        return ED_FAIL(err, "a piece has no <Points> of three components");
    if (!offsets || !connectivity) return ED_FAIL(err, "its <Lines> lack offsets or connectivity");
    reading r = {in, piece->nodes, .lines.first_cell = (size_t)piece->cells[ED_VERTS], .out = out,
                 .err = err};
    for (int section = 0; section < ED_POLY_SECTIONS; section++) r.cells += piece->cells[section];
    ed_lists *lists = &r.lines.lists;
    bool read = read_numbers(&r, offsets->name, offsets->run, piece->cells[ED_LINES], &lists->ends) &&
                read_numbers(&r, connectivity->name, connectivity->run,
                             lists->ends.values[lists->ends.count - 1], &lists->items) &&
                take_geometry(&r, points->run);
    for (size_t i = 0; read && i < piece->array_count; i++) {
        const ed_xml_array *array = &outline->arrays[piece->first_array + i];
        bool on_cells = array->section == ED_IN_CELL_DATA;
        if (on_cells || array->section == ED_IN_POINT_DATA)
            read = take_array(&r, (stored_array){array->name, array->run, array->components, on_cells});
    }
    ed_lists_clear(lists);
    return read;
}

static bool read_pieces(ed_stream *in, const ed_xml_outline *outline, ed_polyline_file *file, ed_error *err) {
    if (strcmp(outline->type, "PolyData") != 0)
        return ED_FAIL(err,
                       "it holds VTK data of the type \"%.40s\", and lines are read from PolyData (.vtp)",
                       outline->type);
    if (outline->steps > 1) return ED_FAIL(err, "it holds several time steps; write a file for each");
    if (!(file->pieces = ed_alloc(outline->piece_count, sizeof *file->pieces, err))) return false;
    bool has_points = false;
    for (size_t i = 0; i < outline->piece_count; i++) {
        const ed_xml_piece *piece = &outline->pieces[i];
        for (int section = 0; section < ED_POLY_SECTIONS; section++) {
            double count = piece->cells[section];
            if (!(count >= 0 && count <= INT32_MAX && count == floor(count)))
                return ED_FAIL(err, "a piece claims %.15g cells", count);
        }
        has_points |= piece->nodes > 0;
        if (piece->cells[ED_LINES] > 0 &&
            !read_piece(in, outline, piece, &file->pieces[file->piece_count++], err))
            return false;
    }
    return file->piece_count > 0 || !has_points || ED_FAIL(err, NO_LINES);
}

static bool read_polydata(ed_stream *in, ed_polyline_file *file, ed_error *err) {
    ed_xml_outline outline = {0};
    bool read = ed_xml_outline_read(in, &outline, err) && read_pieces(in, &outline, file, err);
    ed_xml_outline_clear(&outline);
    return read;
}

/* Undoes the doubling of quotes, and the apostrophe that keeps a spreadsheet from running a name. */
static void take_name(ed_text *heading, char separator, char name[ED_NAME_SIZE]) {
    ed_text field = ed_take_field(heading, separator);
    if (field.end - field.start > 1 && field.start[0] == '\'' && strchr("=+-@", field.start[1]))
        field.start++;
    size_t length = 0;
    for (const char *c = field.start; c < field.end && length + 1 < ED_NAME_SIZE; c++) {
        name[length++] = (char)(*c == ED_JOINT ? '\n' : *c);
        if (*c == '"' && c + 1 < field.end && c[1] == '"') c++;
    }
    name[length] = '\0';
}

/* A spreadsheet may have saved the table again with another than a comma. */
static char first_separator(ed_text heading) {
    for (const char *c = heading.start; c < heading.end; c++)
        if (*c == ',' || *c == ';' || *c == '\t') return *c;
    return ',';
}

static ed_table *table_with_heading(ed_text heading, char separator, ed_error *err) {
    size_t columns = 0;
    for (ed_text rest = heading; rest.start; columns++) ed_take_field(&rest, separator);
    ed_table *table = ed_table_new(columns, err);
    bool known = false;
    for (size_t c = 0; table && c < columns; c++) {
        take_name(&heading, separator, table->column[c].name);
        const char *name = table->column[c].name;
        known |= strcasecmp(name, "line") == 0 || strcasecmp(name, "x") == 0 || strcasecmp(name, "y") == 0;
    }
    if (!table || known) return table;
    ed_release(table);
    return ED_FAIL_NULL(err, "lines are read from VTK's polydata (.vtp or .vtk), or from a table (.csv) "
                             "whose first row names the columns line, x, y and z; this is neither");
}

static bool add_columns(const ed_table *table, ed_polyline_piece *piece, ed_error *err) {
    for (size_t c = 0; c < table->columns; c++) {
        ed_array *column = ed_array_new(ED_F64, table->rows, 1, err);
        for (size_t row = 0; column && row < table->rows; row++)
            ed_array_set(column, row, table->values[row * table->columns + c]);
        if (!add_array(piece, table->column[c].name, false, column, err)) return false;
    }
    return true;
}

static bool parse_table(ed_dataset *data, ed_text text, ed_polyline_file *file, ed_error *err) {
    ed_text rows = text, heading = ed_take_line(&rows);
    ed_dialect dialect = {.separator = first_separator(heading)};
    if (dialect.separator == ',') dialect.decimal = '.';
    ed_table *table = table_with_heading(heading, dialect.separator, err);
    bool read = table && (rows.start == rows.end || ed_read_rows(data, table, text, rows, &dialect, err));
    /* A row that was left out would change a line's shape, so what a field only notes is refused here. */
    if (read && data->notice_count > 0) read = ED_FAIL(err, "it cannot be read whole: %s", data->notices[0]);
    read = read && (file->pieces = ed_alloc(1, sizeof *file->pieces, err)) &&
           add_columns(table, &file->pieces[file->piece_count++], err);
    ed_release(table);
    return read;
}

static bool read_table(ed_dataset *data, ed_polyline_file *file, ed_error *err) {
    char *text = ed_alloc(data->in->size + 1, 1, err);
    if (!text) return false;
    size_t size = ed_stream_read(data->in, text, data->in->size);
    for (size_t i = 0; i < size; i++)
        if (text[i] == '\r' && text[i + 1] != '\n') text[i] = '\n';
    ed_join_quoted_lines(text, size);
    bool read = parse_table(data, (ed_text){text, text + size}, file, err);
    free(text);
    return read;
}

static bool read_content(ed_dataset *data, ed_polyline_file *file, ed_error *err) {
    size_t size = ed_stream_look(data->in, 4096);
    size = ED_MIN(size, 4096);
    const char *start = (const char *)data->in->next;
    if (ed_format_vtk_legacy.recognizes(start, size)) return read_legacy(data, file, err);
    if (ed_format_vtk_xml.recognizes(start, size)) return read_polydata(data->in, file, err);
    return read_table(data, file, err);
}

ed_polyline_file *ed_read_polylines(const char *path, ed_error *err) {
    ed_hints no_hints = {0};
    ed_stream *in = ed_stream_open(path, err);
    ed_dataset *data = in && ed_stream_decode_text(in, err) ? ed_dataset_new(path, in, err) : NULL;
    ed_polyline_file *file = data ? ed_object_new(sizeof *file, clear_file, err) : NULL;
    if (file) data->hints = &no_hints;
    bool read = file && read_content(data, file, err);
    ed_release(data);
    ed_release(in);
    if (read) return file;
    ed_release(file);
    return NULL;
}
