#include "io/write/vtp.h"

#include "base/output.h"
#include "base/text.h"

#include <string.h>

typedef struct writer {
    FILE *file;
    const ed_lines *lines;
    const ed_named_array *extra;
    size_t extra_count, drawn, points; /* a line is drawn in a piece for each time that it crosses the map */
    uint64_t offset;                   /* in the appended data */
} writer;

static bool is_drawn(const ed_line *line) { return line->count > 1; }

static bool ends_piece(const ed_lines *lines, const ed_line *line, size_t i) {
    return i + 1 == line->count || ed_lines_jump(lines, &line->points[i], &line->points[i + 1]);
}

static void declare(writer *w, const char *type, const char *name, size_t components, size_t bytes) {
    fprintf(w->file, "        <DataArray type=\"%s\" Name=\"", type);
    ed_write_xml_text(w->file, name);
    fprintf(w->file, "\" NumberOfComponents=\"%zu\" format=\"appended\" offset=\"%llu\"/>\n", components,
            (unsigned long long)w->offset);
    w->offset += sizeof(uint64_t) + bytes;
}

static size_t row_bytes(const ed_array *array) { return array->width * ed_type_size(array->type); }

/* Up to the points' own arrays. */
static void open_piece(writer *w, const char *cells, const char *scalars) {
    fprintf(w->file,
            "<?xml version=\"1.0\"?>\n<VTKFile type=\"PolyData\" version=\"1.0\" byte_order=\"%s\" "
            "header_type=\"UInt64\">\n"
            "  <PolyData>\n    <Piece NumberOfPoints=\"%zu\" NumberOf%s=\"%zu\">\n      <Points>\n",
            __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "BigEndian" : "LittleEndian", w->points, cells,
            w->drawn);
    declare(w, "Float64", "Points", 3, 24 * w->points);
    fprintf(w->file, "      </Points>\n      <PointData%s>\n", scalars);
}

static void declare_extra(writer *w) {
    static const char *const types[] = {"Float64", "Float32", "Int32", "UInt8"};
    for (const ed_named_array *extra = w->extra; extra < w->extra + w->extra_count; extra++)
        declare(w, types[extra->values->type], extra->name, extra->values->width,
                row_bytes(extra->values) * w->points);
    fputs("      </PointData>\n", w->file);
}

static void close_piece(writer *w, const char *cells, size_t corners) {
    fprintf(w->file, "      <%s>\n", cells);
    declare(w, "Int64", "offsets", 1, 8 * w->drawn);
    declare(w, "Int64", "connectivity", 1, 8 * corners);
    fprintf(w->file, "      </%s>\n    </Piece>\n  </PolyData>\n  <AppendedData encoding=\"raw\">\n_", cells);
}

static void write_header(writer *w) {
    open_piece(w, "Lines", " Scalars=\"speed\"");
    declare(w, "Float64", "time", 1, 8 * w->points);
    declare(w, "Float32", "speed", 1, 4 * w->points);
    declare_extra(w);
    fputs("      <CellData>\n", w->file);
    declare(w, "Int64", "seed", 1, 8 * w->drawn);
    declare(w, "Int64", "stop_reason", 1, 8 * w->drawn);
    fputs("      </CellData>\n", w->file);
    close_piece(w, "Lines", w->points);
}

static void write_integer(const writer *w, uint64_t value) {
    fwrite_unlocked(&value, sizeof value, 1, w->file);
}

/* Line by line, so that no copy of all the points is made. */
static bool write_quantity(const writer *w, ed_line_quantity what, size_t bytes, ed_error *err) {
    write_integer(w, bytes * w->points);
    for (size_t i = 0; i < w->lines->count; i++) {
        if (!is_drawn(&w->lines->line[i])) continue;
        ed_array *values = ed_lines_values(w->lines, what, i, i + 1, err);
        if (!values) return false;
        fwrite(values->data, bytes, values->rows, w->file);
        ed_release(values);
    }
    return true;
}

static bool write_data(const writer *w, ed_error *err) {
    const ed_line *first = w->lines->line, *end = first + w->lines->count;
    if (!write_quantity(w, ED_LINE_POSITION, 24, err) || !write_quantity(w, ED_LINE_TIME, 8, err) ||
        !write_quantity(w, ED_LINE_SPEED, 4, err))
        return false;
    for (size_t i = 0; i < w->extra_count; i++) {
        size_t bytes = row_bytes(w->extra[i].values);
        write_integer(w, bytes * w->points);
        for (const ed_line *line = first; line < end; line++)
            if (is_drawn(line))
                fwrite((char *)w->extra[i].values->data + line->first * bytes, bytes, line->count, w->file);
    }
    for (int column = 0; column < 3; column++) {
        write_integer(w, 8 * w->drawn);
        uint64_t through = 0;
        for (const ed_line *line = first; line < end; line++) {
            if (!is_drawn(line)) continue;
            for (size_t i = 0; i < line->count; i++)
                if (ends_piece(w->lines, line, i))
                    write_integer(w, (uint64_t[]){(uint64_t)(line - first + 1), ed_line_stop(line),
                                                  through + i + 1}[column]);
            through += line->count;
        }
    }
    write_integer(w, 8 * w->points);
    for (size_t i = 0; i < w->points; i++) write_integer(w, i);
    fputs("\n  </AppendedData>\n</VTKFile>\n", w->file);
    return true;
}

bool ed_write_vtp(const ed_lines *lines, const ed_named_array *extra, size_t extra_count, const char *path,
                  ed_error *err) {
    for (size_t i = 0; i < extra_count; i++) {
        if (extra[i].values->rows != lines->point_count)
            return ED_FAIL(err, "array \"%s\" has %zu rows, but the lines have %zu points", extra[i].name,
                           extra[i].values->rows, lines->point_count);
        if (strcmp(extra[i].name, "time") == 0 || strcmp(extra[i].name, "speed") == 0)
            return ED_FAIL(err, "the lines have their own \"%s\"; give that array another name",
                           extra[i].name);
    }
    ed_output out;
    if (!ed_output_open(&out, path, err)) return false;
    writer w = {.file = out.file, .lines = lines, .extra = extra, .extra_count = extra_count};
    for (const ed_line *line = lines->line; line < lines->line + lines->count; line++) {
        for (size_t i = 0; is_drawn(line) && i < line->count; i++) w.drawn += ends_piece(lines, line, i);
        w.points += is_drawn(line) ? line->count : 0;
    }
    write_header(&w);
    if (write_data(&w, err)) return ed_output_commit(&out, err);
    ed_output_discard(&out);
    return false;
}

bool ed_write_vtp_mesh(const ed_array *points, const ed_array *triangles, const ed_named_array *extra,
                       size_t extra_count, const char *path, ed_error *err) {
    for (size_t i = 0; i < extra_count; i++)
        if (extra[i].values->rows != points->rows)
            return ED_FAIL(err, "array \"%s\" has %zu rows, but there are %zu points", extra[i].name,
                           extra[i].values->rows, points->rows);
    ed_output out;
    if (!ed_output_open(&out, path, err)) return false;
    size_t size = triangles ? 3 : 1;
    writer w = {out.file, NULL, extra, extra_count, (triangles ? triangles : points)->rows, points->rows, 0};
    open_piece(&w, triangles ? "Polys" : "Verts", "");
    declare_extra(&w);
    close_piece(&w, triangles ? "Polys" : "Verts", size * w.drawn);
    write_integer(&w, 24 * w.points);
    for (size_t i = 0; i < 3 * w.points; i++)
        fwrite_unlocked(&(double){ed_array_get(points, i)}, sizeof(double), 1, w.file);
    for (size_t i = 0; i < extra_count; i++) {
        write_integer(&w, row_bytes(extra[i].values) * w.points);
        fwrite(extra[i].values->data, row_bytes(extra[i].values), w.points, w.file);
    }
    write_integer(&w, 8 * w.drawn);
    for (size_t i = 1; i <= w.drawn; i++) write_integer(&w, size * i);
    write_integer(&w, 8 * size * w.drawn);
    for (size_t i = 0; i < size * w.drawn; i++)
        write_integer(&w, triangles ? (uint64_t)(ed_array_get(triangles, i) - 1) : i);
    fputs("\n  </AppendedData>\n</VTKFile>\n", w.file);
    return ed_output_commit(&out, err);
}
