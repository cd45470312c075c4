#include "io/formats/polylines.h"

#include "io/formats/formats.h"
#include "io/formats/tables/delimited.h"
#include "io/formats/vtk/xml_outline.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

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

static bool read_numbers(ed_stream *in, const ed_xml_array *array, double count, ed_numbers *numbers,
                         ed_error *err) {
    if (ed_read_numbers(in, array->run, count, numbers, err)) return true;
    ed_error cause = *err;
    return ED_FAIL(err, "array \"%s\": %s", array->name, cause.message);
}

/* Of an array of `tuples` rows: `count` rows, which `listed` gives if it is not NULL, or else from `first`.
 */
static ed_array *read_rows(ed_stream *in, const ed_xml_array *array, double tuples, const double *listed,
                           size_t first, size_t count, ed_error *err) {
    size_t width = array->components;
    if (width == 0) return ED_FAIL_NULL(err, "array \"%s\" has no components", array->name);
    ed_numbers all = {0};
    bool read = read_numbers(in, array, tuples * (double)width, &all, err);
    ed_array *rows = read ? ed_array_new(type_for(array->run.type), count, width, err) : NULL;
    for (size_t i = 0; rows && i < count; i++) {
        const double *row = all.values + (listed ? (size_t)listed[i] : first + i) * width;
        for (size_t c = 0; c < width; c++) ed_array_set(rows, i * width + c, row[c]);
    }
    free(all.values);
    return rows;
}

static const ed_xml_array *find_array(const ed_xml_outline *outline, const ed_xml_piece *piece, int section,
                                      const char *name) {
    for (size_t i = piece->first_array; i < piece->first_array + piece->array_count; i++)
        if (outline->arrays[i].section == section && (!name || strcmp(outline->arrays[i].name, name) == 0))
            return &outline->arrays[i];
    return NULL;
}

/* Reads which points each line goes through, and returns the lines' sizes. */
static ed_array *read_connectivity(ed_stream *in, const ed_xml_outline *outline, const ed_xml_piece *piece,
                                   ed_lists *cells, ed_error *err) {
    const ed_xml_array *offsets = find_array(outline, piece, ED_LINES, "offsets");
    const ed_xml_array *connectivity = find_array(outline, piece, ED_LINES, "connectivity");
    if (!offsets || !connectivity) return ED_FAIL_NULL(err, "its <Lines> lack offsets or connectivity");
    if (!read_numbers(in, offsets, piece->cells[ED_LINES], &cells->ends, err) ||
        !read_numbers(in, connectivity, cells->ends.values[cells->ends.count - 1], &cells->items, err))
        return NULL;
    for (size_t i = 0; i < cells->items.count; i++) {
        double point = cells->items.values[i];
        if (!(point >= 0 && point < floor(piece->nodes) && point == floor(point)))
            return ED_FAIL_NULL(err, "a line goes through point %.15g, but there are %.15g points", point,
                                piece->nodes);
    }
    ed_array *sizes = ed_array_new(ED_I32, cells->ends.count, 1, err);
    for (size_t i = 0; sizes && i < sizes->rows; i++) {
        const double *first;
        size_t size;
        if (!ed_lists_get(cells, (double)i, &first, &size, err)) {
            ed_release(sizes);
            return NULL;
        }
        ed_array_set(sizes, i, (double)size);
    }
    return sizes;
}

static bool read_piece(ed_stream *in, const ed_xml_outline *outline, const ed_xml_piece *piece,
                       ed_polyline_piece *out, ed_error *err) {
    const ed_xml_array *points = find_array(outline, piece, ED_IN_POINTS, NULL);
    if (!points || points->components != 3)
        return ED_FAIL(err, "a piece has no <Points> of three components");
    ed_lists cells = {0};
    out->sizes = read_connectivity(in, outline, piece, &cells, err);
    if (out->sizes)
        out->points = read_rows(in, points, piece->nodes, cells.items.values, 0, cells.items.count, err);
    bool read = out->points != NULL;
    double all_cells = 0;
    for (int section = 0; section < ED_POLY_SECTIONS; section++) all_cells += piece->cells[section];
    for (size_t i = 0; read && i < piece->array_count; i++) {
        const ed_xml_array *array = &outline->arrays[piece->first_array + i];
        if (array->section == ED_IN_POINT_DATA)
            read = add_array(
                out, array->name, false,
                read_rows(in, array, piece->nodes, cells.items.values, 0, cells.items.count, err), err);
        if (array->section == ED_IN_CELL_DATA) /* the rows of the vertices come before those of the lines */
            read = add_array(
                out, array->name, true,
                read_rows(in, array, all_cells, NULL, (size_t)piece->cells[ED_VERTS], cells.ends.count, err),
                err);
    }
    ed_lists_clear(&cells);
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
    return file->piece_count > 0 || !has_points || ED_FAIL(err, "it has points, but no lines through them");
}

static bool read_polydata(ed_stream *in, ed_polyline_file *file, ed_error *err) {
    ed_xml_outline outline = {0};
    bool read = ed_xml_outline_read(in, &outline, err) && read_pieces(in, &outline, file, err);
    ed_xml_outline_clear(&outline);
    return read;
}

/* Undoes the doubling of quotes, and the apostrophe that keeps a spreadsheet from running a name. */
static void take_name(ed_text *heading, char name[ED_NAME_SIZE]) {
    ed_text field = ed_take_field(heading, ',');
    if (field.end - field.start > 1 && field.start[0] == '\'' && strchr("=+-@", field.start[1]))
        field.start++;
    size_t length = 0;
    for (const char *c = field.start; c < field.end && length + 1 < ED_NAME_SIZE; c++) {
        name[length++] = (char)(*c == ED_JOINT ? '\n' : *c);
        if (*c == '"' && c + 1 < field.end && c[1] == '"') c++;
    }
    name[length] = '\0';
}

static ed_table *table_with_heading(ed_text heading, ed_error *err) {
    size_t columns = 0;
    for (ed_text rest = heading; rest.start; columns++) ed_take_field(&rest, ',');
    ed_table *table = ed_table_new(columns, err);
    bool numbered = false;
    for (size_t c = 0; table && c < columns; c++) {
        take_name(&heading, table->column[c].name);
        numbered |= strcmp(table->column[c].name, "line") == 0;
    }
    if (!table || numbered) return table;
    ed_release(table);
    return ED_FAIL_NULL(err,
                        "lines are read from VTK's XML polydata (.vtp), or from a table (.csv) whose first "
                        "row names the columns line, x, y and z, and this is neither");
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
    ed_text rows = text;
    ed_table *table = table_with_heading(ed_take_line(&rows), err);
    bool read = table && (rows.start == rows.end ||
                          ed_read_rows(data, table, text, rows, &(ed_dialect){',', '.', {0}}, err));
    /* A row that was left out would change a line's shape, so what a field only notes is refused here. */
    if (read && data->notice_count > 0) read = ED_FAIL(err, "it cannot be read whole: %s", data->notices[0]);
    read = read && (file->pieces = ed_alloc(1, sizeof *file->pieces, err)) &&
           add_columns(table, &file->pieces[file->piece_count++], err);
    ed_release(table);
    return read;
}

static bool read_table(const char *path, ed_stream *in, ed_polyline_file *file, ed_error *err) {
    ed_dataset *data = ed_dataset_new(path, in, err);
    char *text = data ? ed_alloc(in->size + 1, 1, err) : NULL;
    size_t size = text ? ed_stream_read(in, text, in->size) : 0;
    if (text) ed_join_quoted_lines(text, size);
    bool read = text && parse_table(data, (ed_text){text, text + size}, file, err);
    free(text);
    ed_release(data);
    return read;
}

ed_polyline_file *ed_read_polylines(const char *path, ed_error *err) {
    ed_stream *in = ed_stream_open(path, err);
    ed_polyline_file *file =
        in && ed_stream_decode_text(in, err) ? ed_object_new(sizeof *file, clear_file, err) : NULL;
    bool read = false;
    if (file) {
        size_t size = ed_stream_look(in, 4096);
        read = ed_format_vtk_xml.recognizes((const char *)in->next, ED_MIN(size, 4096))
                   ? read_polydata(in, file, err)
                   : read_table(path, in, file, err);
    }
    ed_release(in);
    if (read) return file;
    ed_release(file);
    return NULL;
}
