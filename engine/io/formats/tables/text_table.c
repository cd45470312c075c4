/* text_table.c: CSV and other tables in text. It finds the rows first, as the first few lines in a row that
 * split alike into numbers, and then looks above them for the line that names the columns. */
#include "io/cf/measures.h"
#include "io/formats/plot3d.h"
#include "io/formats/tables/delimited.h"
#include "io/formats/tables/lattice.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { SEARCHED_LINES = 1000, RUN = 3, LONGEST_SHEET = 100000 };

typedef struct layout {
    ed_text file, lines[SEARCHED_LINES];
    size_t line_count, first_row, fields;
    ed_dialect dialect;
} layout;

static ed_row_shape shape_of(const layout *found, size_t line) {
    return ed_shape_of_row(found->lines[line], &found->dialect, NULL, 0);
}

/* How many numbers the rows from `first` on have, if they split alike; otherwise 0. */
static size_t score_run(const layout *found, size_t first, size_t least, size_t *fields) {
    size_t rows = 0, score = 0;
    for (size_t i = first; i < found->line_count && rows < RUN; i++) {
        ed_row_shape shape = shape_of(found, i);
        if (i > first && shape.numbers + shape.labels == 0) continue;
        if (i > first && first > 0 && shape.numbers == 0 &&
            ed_same_heading(found->lines[i], found->lines[first - 1]))
            continue;
        if (shape.fields < least || 2 * shape.numbers < least || 2 * shape.labels > shape.fields - 1 ||
            (rows && shape.fields != *fields))
            return 0;
        *fields = shape.fields;
        score += shape.numbers;
        rows++;
    }
    return rows == RUN ? score : 0;
}

static bool find_rows(layout *found, size_t least) {
    for (found->first_row = 0; found->first_row < found->line_count; found->first_row++) {
        size_t best = 0, fields = 0;
        char chosen = 0;
        for (const char *separator = "\t;|, "; *separator; separator++) {
            /* Between sure separators, a space groups thousands. */
            if (*separator == ' ' && chosen && chosen != ',' && best == RUN * found->fields) break;
            found->dialect.separator = *separator;
            size_t score = score_run(found, found->first_row, least, &fields);
            if (score <= best) continue;
            best = score;
            chosen = *separator;
            found->fields = fields;
        }
        found->dialect.separator = chosen;
        if (best) return true;
    }
    return false;
}

/* Between names that spaces separate, these continue a name: "u (m/s) @ t=0.5", "U m/s". */
static bool continues_name(const char *name, ed_text word) {
    char text[ED_LABEL_SIZE];
    snprintf(text, sizeof text, "%.*s", (int)(word.end - word.start), word.start);
    size_t length = strlen(name);
    const char *opened = strpbrk(name, "[(");
    return length > 0 && (strchr("[(@", text[0]) || strchr(text, '/') || strchr(text, '=') ||
                          strchr("@,", name[length - 1]) || (opened && !strpbrk(opened, "])")) ||
                          strcmp(text, "mm") == 0 || strcmp(text, "px") == 0);
}

typedef enum spacing { AS_GIVEN, WIDE_GAPS, JOINING_UNITS } spacing;

/* Names the columns from `skipped` on. Returns how many names the line has. Empty ones at its end count only
 * if they make one for each column. */
static size_t split_names(ed_text line, char separator, spacing rule, size_t skipped, ed_table *table) {
    size_t count = 0, named = 0;
    for (size_t i = 0; i < table->columns; i++) table->column[i].name[0] = '\0';
    for (const char *after = NULL; line.start;) {
        ed_text word = ed_take_field(&line, separator);
        char *name =
            count > 0 && skipped + count <= table->columns ? table->column[skipped + count - 1].name : NULL;
        bool joins = name && (rule == WIDE_GAPS ? word.start == after + 1
                                                : rule == JOINING_UNITS && continues_name(name, word));
        after = word.end;
        if (!joins)
            name = skipped + count++ < table->columns ? table->column[skipped + count - 1].name : NULL;
        if (word.end > word.start) named = count;
        size_t length = name ? strlen(name) : 0;
        if (name)
            snprintf(name + length, ED_NAME_SIZE - length, "%s%.*s", joins ? " " : "",
                     (int)ED_MIN(word.end - word.start, ED_NAME_SIZE), word.start);
    }
    return named > 1 && skipped + count == table->columns ? count : named;
}

static ed_text strip_marks(ed_text line) {
    const char *c = line.start;
    bool quoted = line.end - c > 1 && c[0] == '"' && strchr("#%", c[1]);
    for (c += quoted; c < line.end && strchr("#%/! ", *c);) c++;
    const char *equals = line.end - c > 9 && strncasecmp(c, "variables", 9) == 0
                             ? memchr(c, '=', (size_t)(line.end - c))
                             : NULL;
    return (ed_text){equals ? equals + 1 : c, line.end};
}

/* Two quotes stand for one, and a line break in a name for a space. */
static void strip_quotes(ed_table *table) {
    for (size_t i = 0; i < table->columns; i++) {
        char *name = table->column[i].name, *to = name;
        for (const char *c = name; *c; c++) {
            if (*c == '"' && c[1] != '"') continue;
            if (*c == '"') c++;
            if (*c == ED_JOINT && to > name && to[-1] == ' ') continue;
            *to++ = (char)(*c == ED_JOINT ? ' ' : *c);
        }
        *to = '\0';
    }
}

/* As after a separator that ends each row. */
static bool is_empty(const ed_table *table, size_t column) {
    for (size_t row = 0; row < table->rows; row++)
        if (!isnan(table->values[row * table->columns + column])) return false;
    return true;
}

static bool counts_rows(const ed_table *table) {
    for (size_t row = 1; row < table->rows; row++)
        if (table->values[row * table->columns] != table->values[0] + (double)row)
            return table->column[0].text;
    return true;
}

typedef enum naming { NO_NAMES, MISCOUNTED_POSITIONS, OTHER_NAMES, POSITIONS } naming;

static naming try_names(ed_text line, char separator, size_t used, ed_table *table) {
    const struct {
        char separator;
        spacing rule;
    } ways[] = {{separator, AS_GIVEN}, {'\t', AS_GIVEN},     {',', AS_GIVEN}, {';', AS_GIVEN},
                {' ', WIDE_GAPS},      {' ', JOINING_UNITS}, {' ', AS_GIVEN}};
    line = strip_marks(line);
    naming otherwise = NO_NAMES;
    for (naming wanted = POSITIONS; wanted >= OTHER_NAMES; wanted--)
        for (size_t i = separator == ' '; i < ED_COUNT(ways); i++) {
            size_t count = split_names(line, ways[i].separator, ways[i].rule, 0, table);
            if (count + 1 == used && counts_rows(table))
                count = 1 + split_names(line, ways[i].separator, ways[i].rule, 1, table);
            strip_quotes(table);
            bool positions = ed_table_positions(table, (int[3]){0}) >= 2;
            if (count >= used && count <= table->columns && (wanted == OTHER_NAMES || positions))
                return wanted;
            if (positions && count >= 3) otherwise = MISCOUNTED_POSITIONS;
        }
    return otherwise;
}

static bool holds_flags(const ed_table *table, size_t column) {
    for (const double *x = table->values + column; x < table->values + table->rows * table->columns;
         x += table->columns)
        if (*x != 0 && *x != 1) return false;
    return true;
}

/* Six columns are x, y, z, u, v, w, unless the first two alone make a lattice, as in OpenPIV's x, y, u, v,
 * flags, mask. */
static bool name_by_count(ed_dataset *data, ed_table *table, size_t used, ed_error *err) {
    const char *names = used < 4                    ? (used == 2 ? "u,v" : "u,v,w")
                        : used >= 6                 ? "x,y,z,u,v,w"
                        : used == 5 && table->davis ? "x,y,u,v,w"
                                                    : "x,y,u,v";
    bool varies = false, finite = true;
    if (used >= 6 && !ed_table_drop_rows_without(data, table, 0, "x", err)) return false;
    if (used >= 6 && !ed_table_drop_rows_without(data, table, 1, "y", err)) return false;
    for (size_t row = 0; used >= 6 && row < table->rows; row++) {
        const double *values = table->values + row * table->columns;
        varies |= values[2] != table->values[2];
        finite &= fabs(values[0]) < 1e100 && fabs(values[1]) < 1e100;
    }
    ed_dataset *plane = ed_dataset_part(data, err);
    uint32_t *node_of = NULL;
    bool named =
        plane && (!varies || !finite || ed_find_lattice(table, (int[]){0, 1, -1}, 1, plane, &node_of, err));
    if (node_of && ed_dataset_nodes(plane) >= table->rows)
        names = !holds_flags(table, 5)  ? "x,y,u,v"
                : holds_flags(table, 4) ? "x,y,u,v,flags,mask"
                                        : "x,y,u,v,sig2noise,mask";
    free(node_of);
    ed_release(plane);
    if (!table->davis)
        ed_dataset_notice(data, "its columns have no names, and are taken as %s; --columns names them",
                          names);
    return named && ed_table_name_columns(table, names, true, err);
}

static bool looks_like_names(const ed_table *table) {
    for (size_t i = 0; i < table->columns; i++) {
        char plain[ED_LABEL_SIZE], units[ED_LABEL_SIZE];
        ed_split_label(table->column[i].name, plain, units);
        if (units[0] || strstr(plain, "vel") || (strchr("uvw", plain[0]) && plain[0] && strlen(plain) <= 2) ||
            ed_axis_called(plain).axis >= 0)
            return true;
    }
    return false;
}

/* Numbers between the names and the first whole row are a row that is damaged. */
static bool check_after_names(const layout *found, size_t names, ed_error *err) {
    for (size_t i = names + 1; i < found->first_row; i++) {
        ed_row_shape shape = shape_of(found, i);
        if (shape.numbers > shape.labels && shape.fields > 1)
            return ED_FAIL(
                err,
                "line %zu has %zu values, and the other rows have %zu (it is truncated, or is not one table)",
                ed_line_number(found->file, found->lines[i].start), shape.fields, found->fields);
    }
    return true;
}

static void take_units(const layout *found, size_t names, ed_table *table) {
    ed_text line = strip_marks(found->lines[names + 1]);
    ed_row_shape shape = ed_shape_of_row(line, &found->dialect, NULL, 0);
    if (names + 1 == found->first_row || shape.fields != table->columns || shape.labels < 2) return;
    for (size_t i = 0; i < table->columns; i++) {
        ed_text field = ed_take_field(&line, found->dialect.separator);
        size_t bracket = field.end - field.start > 2 && strchr("[(", *field.start);
        char text[ED_LABEL_SIZE];
        snprintf(text, sizeof text, "%.*s",
                 (int)ED_MIN((size_t)(field.end - field.start) - 2 * bracket, sizeof text - 1),
                 field.start + bracket);
        ed_set_label(table->column[i].units, ED_LABEL_SIZE, text);
    }
}

static bool name_columns(ed_dataset *data, const layout *found, ed_table *table, ed_error *err) {
    size_t used = table->columns;
    while (used > 2 && !table->column[used - 1].text && is_empty(table, used - 1)) used--;
    if (data->hints->columns[0]) {
        size_t count = 1;
        for (const char *c = data->hints->columns; *c; c++) count += *c == ',';
        return ed_table_name_columns(table, data->hints->columns, count >= used, err);
    }
    for (naming wanted = POSITIONS; wanted > NO_NAMES; wanted--)
        for (size_t i = found->first_row; i-- > 0;) {
            if (try_names(found->lines[i], found->dialect.separator, used, table) != wanted) continue;
            if (wanted == MISCOUNTED_POSITIONS && !table->davis && i + 2 >= found->first_row)
                return ED_FAIL(err,
                               "the names in line %zu are not one for each of its %zu columns; name them "
                               "with --columns, as x,y,u,v",
                               ed_line_number(found->file, found->lines[i].start), used);
            if (wanted == POSITIONS || (wanted == OTHER_NAMES && !table->davis && looks_like_names(table))) {
                take_units(found, i, table);
                return check_after_names(found, i, err);
            }
        }
    bool named = name_by_count(data, table, used, err);
    for (size_t i = used; i < table->columns; i++) table->column[i].name[0] = '\0';
    return named;
}

static bool repeats_earlier_line(const layout *found, size_t line) {
    for (size_t i = 0; i < line; i++)
        if (ed_same_heading(found->lines[i], found->lines[line])) return true;
    return false;
}

/* A damaged row among the first must fail, and not pass for a title. What is above the names is no row. */
static void reach_back(layout *found) {
    for (size_t i = found->first_row; i-- > 0;) {
        ed_row_shape shape = shape_of(found, i);
        if (shape.fields != found->fields) continue;
        size_t words = shape.labels - shape.near_numbers;
        bool mostly_numbers = words <= 1 && shape.numbers + shape.near_numbers >= 2 && shape.numbers > 0;
        bool sparse = shape.labels == 0 && i + 1 == found->first_row;
        if (mostly_numbers || sparse) found->first_row = i;
        if (words >= ED_MIN(shape.fields, 3) && shape.numbers == 0 && !repeats_earlier_line(found, i)) return;
    }
}

/* pandas heads the columns of a bare array 0, 1, 2..., and writes a point in each value. */
static void skip_numbered_names(ed_dataset *data, layout *found) {
    if (found->first_row > 0) return;
    ed_text line = found->lines[0], next = found->lines[1];
    for (size_t i = 0; line.start; i++) {
        ed_text field = ed_take_field(&line, found->dialect.separator);
        ed_text below = next.start ? ed_take_field(&next, found->dialect.separator) : field;
        if (!memchr(below.start, '.', (size_t)(below.end - below.start))) return;
        char number[24];
        int length = snprintf(number, sizeof number, "%zu", i);
        if (field.end - field.start != length || memcmp(field.start, number, (size_t)length) != 0) return;
    }
    found->first_row = 1;
    ed_dataset_notice(data, "line 1 only numbers the columns, and is left out");
}

/* A column holds labels if it has some, and no number, in the first rows. */
static bool mark_labels(const layout *found, ed_table *table, ed_error *err) {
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
static void notice_unread_columns(ed_dataset *data, const layout *found, const ed_table *table) {
    ed_text first = found->lines[found->first_row];
    for (size_t i = 0; i < table->columns && first.start; i++) {
        ed_text field = ed_take_field(&first, found->dialect.separator);
        if (table->column[i].text && ed_starts_as_number(field))
            ed_dataset_notice(data,
                              "column %zu holds text such as \"%.*s\", which is no number, and is left out",
                              i + 1, (int)ED_MIN(field.end - field.start, 40), field.start);
    }
}

/* The mark that the first rows prove to be decimal, if they prove only one. */
static void find_decimal_mark(ed_dataset *data, layout *found) {
    bool points = false, commas = false, doubtful = false;
    char separator = found->dialect.separator;
    for (size_t i = found->first_row; i < found->line_count; i++) {
        ed_text row = found->lines[i];
        if (points && !memchr(row.start, separator == ',' ? '"' : ',', (size_t)(row.end - row.start)))
            continue;
        ed_row_shape shape = shape_of(found, i);
        if (shape.fields != found->fields || shape.numbers < 2) continue;
        while (row.start) {
            char mark = ed_decimal_mark_of(ed_take_field(&row, separator), separator);
            points |= mark == '.';
            commas |= mark == ',';
            doubtful |= mark == '?';
        }
    }
    if (points != commas) found->dialect.decimal = points ? '.' : ',';
    if (doubtful && points == commas)
        ed_dataset_notice(data, "a number such as 1,234 is read with a decimal comma, and not as 1234");
}

/* Of a heading that spaces separate and that names positions; otherwise 0. */
static size_t count_names(ed_text line) {
    size_t count = 0;
    line = strip_marks(line);
    if (!ed_names_positions(line, ' ')) return 0;
    while (line.start) {
        ed_text word = ed_take_field(&line, ' ');
        count += word.start < word.end && !strchr("[(", *word.start);
    }
    return count;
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

static void take_first_lines(layout *found) {
    found->line_count = 0;
    for (ed_text rest = found->file; rest.start < rest.end && found->line_count < SEARCHED_LINES;)
        found->lines[found->line_count++] = ed_take_line(&rest);
}

static bool read_text(ed_dataset *data, layout *found, char *text, size_t size, ed_error *err) {
    bool has_positions = !data->hints->dims[0];
    found->file = (ed_text){text, text + size};
    ed_join_quoted_lines(text, size);
    take_first_lines(found);
    size_t wraps =
        ed_join_wrapped_rows(text, size, found->lines, found->line_count, has_positions ? count_names : NULL);
    if (wraps > 1) {
        ed_dataset_notice(data, "its rows are taken to be wrapped, each over %zu lines", wraps);
        take_first_lines(found);
    }
    ed_find_fixed_columns(found->lines, found->line_count, &found->dialect.fixed);
    if (!find_rows(found, has_positions ? 4 : 2)) {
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
        reach_back(found);
        skip_numbered_names(data, found);
        find_decimal_mark(data, found);
        ed_text rows = {found->lines[found->first_row].start, found->file.end};
        ed_table_note_writer(table, text, (size_t)(rows.start - text));
        read = ed_read_rows(data, table, found->file, rows, &found->dialect, err);
        if (read && has_positions) drop_total(data, table);
        read = read && name_columns(data, found, table, err) &&
               ed_table_attach(data, table, ED_ROWS_IN_ANY_ORDER, err);
    }
    ed_release(table);
    return read;
}

static bool read_table(ed_dataset *data, ed_error *err) {
    size_t size = data->in->size;
    layout *found = ed_alloc(1, sizeof *found, err);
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
