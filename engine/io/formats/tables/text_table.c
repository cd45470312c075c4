/* text_table.c: CSV and other tables in text. It finds the rows first, as the first few lines in a row that
 * split alike into numbers, and then looks above them for the line that names the columns. */
#include "io/cf/calendar.h"
#include "io/formats/plot3d.h"
#include "io/formats/tables/delimited.h"
#include "io/formats/tables/heading.h"
#include "io/formats/tables/table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_SHEET = 100000 };

/* A column holds labels if it has some, and no number, in the first rows. */
static bool mark_labels(const ed_text_layout *found, ed_table *table, ed_error *err) {
    ed_entry_kind *kinds = ed_alloc(table->columns, sizeof *kinds, err);
    bool *numeric = kinds ? ed_alloc(table->columns, sizeof *numeric, err) : NULL;
    for (size_t line = found->first_row; numeric && line < found->line_count; line++) {
        ed_row_shape shape = ed_shape_of_row(found->lines[line], &found->dialect, kinds, table->columns);
        for (size_t i = 0; shape.fields == table->columns && shape.numbers > 0 && i < table->columns; i++) {
            numeric[i] |= kinds[i] == ED_ENTRY_NUMBER;
            table->column[i].text = !numeric[i] && (table->column[i].text || kinds[i] == ED_ENTRY_LABEL);
        }
    }
    ed_text first = found->lines[found->first_row];
    for (size_t i = 0; i < table->columns && first.start; i++) {
        ed_text field = ed_take_field(&first, found->dialect.separator);
        table->column[i].dates = ed_parse_date(field.start, (size_t)(field.end - field.start), &(double){0});
    }
    bool marked = numeric != NULL;
    free(kinds);
    free(numeric);
    return marked;
}

/* Text such as "12 mm" or "3/5/2020" was meant as a value. */
static void notice_unread_columns(ed_dataset *data, const ed_text_layout *found, const ed_table *table) {
    ed_text first = found->lines[found->first_row];
    for (size_t i = 0; i < table->columns && first.start; i++) {
        ed_text field = ed_take_field(&first, found->dialect.separator);
        if (table->column[i].text && ed_starts_as_number(field))
            ed_dataset_notice(data,
                              "column %zu holds text such as \"%.*s\", which is no number, and is left out",
                              i + 1, (int)ED_MIN(field.end - field.start, 40), field.start);
    }
}

/* Whether a column's last value is the mean or the sum of the others, to about four digits. */
static bool ends_with_total(const ed_table *table, size_t column, bool mean, bool *is_zero) {
    double sum = 0, count = 0, low = INFINITY, high = -INFINITY;
    const double *last = table->values + (table->rows - 1) * table->columns + column;
    for (const double *x = table->values + column; x < last; x += table->columns) {
        if (isnan(*x)) continue;
        sum += *x;
        count++;
        low = fmin(low, *x);
        high = fmax(high, *x);
    }
    double tolerance = 1e-4 * (high - low);
    *is_zero = high == low || fabs(*last) <= tolerance;
    return fabs(*last - (mean ? sum / count : sum)) <= tolerance;
}

/* A spreadsheet's last row may sum up the others without a label. The centre of a symmetric flow is their
 * mean too, but has no velocity. */
static void drop_total(ed_dataset *data, ed_table *table) {
    if (table->rows < 8 || table->rows > LONGEST_SHEET) return;
    for (int mean = 0; mean < 2; mean++) {
        size_t column = 0, telling = 0;
        for (bool is_zero; column < table->columns; column++) {
            if (isnan(table->values[(table->rows - 1) * table->columns + column])) continue;
            if (!ends_with_total(table, column, mean, &is_zero)) break;
            telling += !is_zero;
        }
        if (column < table->columns || telling < 3) continue;
        table->rows--;
        ed_dataset_notice(data, "its last row is the %s of the others, and is left out",
                          mean ? "mean" : "sum");
        return;
    }
}

static bool read_text(ed_dataset *data, ed_text_layout *found, char *text, size_t size, ed_error *err) {
    bool has_positions = !data->hints->dims[0];
    found->file = (ed_text){text, text + size};
    ed_join_quoted_lines(text, size);
    ed_take_first_lines(found);
    size_t wraps = ed_join_wrapped_rows(text, size, found->lines, found->line_count,
                                        has_positions ? ed_count_names : NULL);
    if (wraps > 1) {
        ed_dataset_notice(data, "its rows are taken to be wrapped, each over %zu lines", wraps);
        ed_take_first_lines(found);
    }
    ed_find_fixed_columns(found->lines, found->line_count, &found->dialect.fixed);
    if (!ed_find_rows(found, has_positions ? 4 : 2)) {
        ed_fail_as_unknown(data, err);
        if (size > 0 && text[size - 1] != '\n')
            ed_error_prefix(err, "it ends within a line (is it truncated?)");
        ed_error_prefix(err, "a table needs 3 or more rows of 4 or more numbers, and this has none");
        return false;
    }
    ed_table *table = ed_table_new(found->fields, err);
    bool read = table && mark_labels(found, table, err);
    if (read) {
        notice_unread_columns(data, found, table);
        ed_reach_back(found);
        ed_skip_numbered_names(data, found);
        ed_find_decimal_mark(data, found);
        ed_text rows = {found->lines[found->first_row].start, found->file.end};
        ed_table_note_writer(table, text, (size_t)(rows.start - text));
        read = ed_read_rows(data, table, found->file, rows, &found->dialect, err);
        if (read && has_positions) drop_total(data, table);
        read = read && ed_name_text_columns(data, found, table, err) &&
               ed_table_attach(data, table, ED_ROWS_IN_ANY_ORDER, err);
    }
    ed_release(table);
    return read;
}

static bool read_table(ed_dataset *data, ed_error *err) {
    size_t size = data->in->size;
    ed_text_layout *found = ed_alloc(1, sizeof *found, err);
    char *text = found ? ed_alloc_bulk(size, 1, false, err) : NULL;
    bool read = text != NULL;
    if (read) {
        ed_stream_seek(data->in, 0);
        size = ed_stream_read(data->in, text, size);
        bool bare_returns = !memchr(text, '\n', size); /* as Excel for Mac wrote */
        for (char *c = text; bare_returns && (c = memchr(c, '\r', size - (size_t)(c - text)));) *c = '\n';
        read = read_text(data, found, text, size, err);
    }
    bool has_title = read && found->first_row > 0;
    free(text);
    free(found);
    /* The lines of a PLOT3D file can pass for scattered points. */
    bool doubted = !read || (data->unstructured && has_title);
    return (!doubted || ed_refuse_lone_plot3d(data->in, false, err)) && read;
}

/* A stray control character is damage in a table, and is named by its line; many are another format. */
static bool recognizes_text(const char *start, size_t size) {
    size_t controls = 0;
    for (size_t i = 0; i < size; i++)
        controls += (unsigned char)start[i] < ' ' && !ed_is_space(start[i]) && start[i] != 0x1a;
    if (controls > size / 100) return false;
    return memchr(start, '\n', size) || memchr(start, '\r', size) || memchr(start, ' ', size) ||
           memchr(start, ',', size) || size < 64;
}

const ed_format ed_format_table = {"tables in text", recognizes_text, read_table};
