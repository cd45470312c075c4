#include "io/delimited.h"

#include "base/pool.h"
#include "io/measures.h"
#include "io/number.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { CHUNK = 1 << 19 };

ed_text ed_take_line(ed_text *rest) {
    const char *feed = memchr(rest->start, '\n', (size_t)(rest->end - rest->start));
    ed_text line = {rest->start, feed ? feed : rest->end};
    rest->start = feed ? feed + 1 : rest->end;
    while (line.end > line.start && (line.end[-1] == '\r' || line.end[-1] == 0x1a)) line.end--;
    return line;
}

static bool is_padding(char c, char separator) { return c == ' ' || (c == '\t' && separator != '\t'); }

static const char *skip_padding(const char *c, const char *end, char separator) {
    while (c < end && is_padding(*c, separator)) c++;
    return c;
}

/* Moves past the separator at `c`, if there is one. */
static inline void end_field(ed_text *rest, const char *c, char separator) {
    if (separator == ' ') c = skip_padding(c, rest->end, separator);
    rest->start = c == rest->end ? NULL : c + (separator != ' ');
}

ed_text ed_take_field(ed_text *rest, char separator) {
    const char *c = skip_padding(rest->start, rest->end, separator), *end = rest->end;
    const char *closing = c < end && *c == '"' ? memchr(c + 1, '"', (size_t)(end - c - 1)) : NULL;
    while (closing && closing + 1 < end && closing[1] == '"')
        closing = memchr(closing + 2, '"', (size_t)(end - closing - 2));
    ed_text field = {closing ? c + 1 : c, NULL};
    if (closing) c = closing;
    while (c < end && (separator == ' ' ? !is_padding(*c, separator) : *c != separator)) c++;
    field.end = closing && skip_padding(closing + 1, c, separator) == c ? closing : c;
    while (field.end > field.start && is_padding(field.end[-1], ' ')) field.end--;
    field.start = skip_padding(field.start, field.end, ' ');
    end_field(rest, c, separator);
    return field;
}

typedef enum content { NUMBER, MISSING, LABEL } content;

/* Besides plain numbers: a decimal comma, a typographic minus, dates, truth values and the spellings of "no
 * value".
 */
static content parse_field(ed_text field, double *value) {
    char copy[80];
    size_t length = 0;
    *value = NAN;
    if (field.end - field.start > 70) return LABEL;
    for (const char *c = field.start; c < field.end; c++) {
        bool minus = field.end - c > 3 && memcmp(c, "\xe2\x88\x92", 3) == 0;
        copy[1 + length++] = (char)(minus ? '-' : *c == ',' && c + 1 < field.end ? '.' : *c);
        c += minus ? 2 : 0;
    }
    if (length > 0 && ed_parse_number(copy + 1, length, value) == length)
        return isnan(*value) ? MISSING : NUMBER;
    if (ed_parse_date(field.start, (size_t)(field.end - field.start), value)) return NUMBER;
    copy[0] = copy[length + 1] = '|';
    copy[length + 2] = '\0';
    *value = strcasestr("|true|", copy) && length == 4    ? 1
             : strcasestr("|false|", copy) && length == 5 ? 0
                                                          : NAN;
    if (!isnan(*value)) return NUMBER;
    return strcasestr("||na|n/a|#n/a|#nv|null|none|-|--|?|#num!|#div/"
                      "0!|#value!|#ref!|1.#qnan|-1.#qnan|1.#ind|-1.#ind|",
                      copy)
               ? MISSING
               : LABEL;
}

static bool is_comment(ed_text line) {
    const char *c = skip_padding(line.start, line.end, ' ');
    c += c < line.end && *c == '"';
    return c == line.end || *c == '%' || (*c == '#' && !(line.end - c > 3 && strncmp(c, "#N", 2) == 0));
}

ed_row_shape ed_shape_of_row(ed_text line, char separator, ed_table *table) {
    ed_row_shape shape = {0};
    for (bool comment = is_comment(line); !comment && line.start; shape.fields++) {
        double value;
        content kind = parse_field(ed_take_field(&line, separator), &value);
        shape.numbers += kind == NUMBER;
        shape.labels += kind == LABEL;
        if (table && shape.fields < table->columns) table->column[shape.fields].text &= kind != NUMBER;
    }
    return shape;
}

typedef struct chunk {
    ed_text text;
    size_t first_row, rows; /* room, until it is parsed */
    const char *failed_at;
    char problem[160];
} chunk;

typedef struct parsing {
    ed_table *table;
    char separator;
    chunk *chunks;
} parsing;

static void count_rows(void *context, size_t begin, size_t end) {
    const parsing *all = context;
    for (chunk *part = all->chunks + begin; part < all->chunks + end; part++)
        for (ed_text rest = part->text; rest.start < rest.end;) {
            ed_text line = ed_take_line(&rest);
            part->rows += (size_t)(line.end - line.start) + 1 >= all->table->columns;
        }
}

/* Returns how many of the fields have a value, or SIZE_MAX after a problem. */
static size_t parse_row(const parsing *all, chunk *part, ed_text line, double *row) {
    size_t columns = all->table->columns, count = 0, present = 0;
    char separator = all->separator;
    for (; line.start; count++) {
        const char *c = skip_padding(line.start, line.end, separator);
        double value;
        size_t length = ed_parse_number(c, (size_t)(line.end - c), &value);
        content kind = NUMBER;
        ed_text field = {c, c + length};
        if (length &&
            (field.end == line.end || *field.end == separator || (separator == ' ' && *field.end == '\t')))
            end_field(&line, field.end, separator);
        else
            kind = parse_field(field = ed_take_field(&line, separator), &value);
        if (count < columns) row[count] = value;
        present += kind != MISSING && (kind == LABEL || !isnan(value));
        if (count >= columns ? field.start == field.end : kind != LABEL || all->table->column[count].text)
            continue;
        if (count >= columns)
            snprintf(part->problem, sizeof part->problem, "has more than the %zu values of the other rows",
                     columns);
        else
            snprintf(part->problem, sizeof part->problem,
                     "has \"%.*s\" in column %zu, where a number should be",
                     (int)ED_MIN(field.end - field.start, 40), field.start, count + 1);
        return SIZE_MAX;
    }
    if (count >= columns || present == 0) return present;
    snprintf(part->problem, sizeof part->problem,
             "has %zu values, and the other rows have %zu (it is truncated, or damaged)", count, columns);
    return SIZE_MAX;
}

static void parse_chunks(void *context, size_t begin, size_t end) {
    const parsing *all = context;
    size_t columns = all->table->columns;
    for (chunk *part = all->chunks + begin; part < all->chunks + end; part++) {
        part->rows = 0;
        for (ed_text rest = part->text; rest.start < rest.end && !part->failed_at;) {
            ed_text line = ed_take_line(&rest);
            size_t present = is_comment(line)
                                 ? 0
                                 : parse_row(all, part, line,
                                             all->table->values + (part->first_row + part->rows) * columns);
            if (present == SIZE_MAX) part->failed_at = line.start;
            part->rows += present > 0;
        }
    }
}

static bool gather_rows(ed_table *table, const chunk *chunks, size_t count, ed_text file, ed_error *err) {
    for (const chunk *part = chunks; part < chunks + count; part++) {
        size_t line = 1;
        for (const char *c = file.start; part->failed_at && c < part->failed_at; c++) line += *c == '\n';
        if (part->failed_at) return ED_FAIL(err, "line %zu %s", line, part->problem);
        memmove(table->values + table->rows * table->columns,
                table->values + part->first_row * table->columns,
                part->rows * table->columns * sizeof(double));
        table->rows += part->rows;
    }
    return true;
}

bool ed_read_rows(ed_table *table, ed_text file, ed_text rows, char separator, ed_error *err) {
    size_t count = 0, room = 0;
    parsing all = {table, separator,
                   ed_alloc((size_t)(rows.end - rows.start) / CHUNK + 1, sizeof(chunk), err)};
    if (!all.chunks) return false;
    for (; rows.start < rows.end; count++) {
        all.chunks[count].text.start = rows.start;
        rows.start += ED_MIN(CHUNK, rows.end - rows.start);
        ed_take_line(&rows);
        all.chunks[count].text.end = rows.start;
    }
    ed_parallel_for(count, 1, count_rows, &all);
    for (size_t i = 0; i < count; room += all.chunks[i++].rows + 1)
        all.chunks[i].first_row = room; /* a row to spare, for one that fails */
    bool read = (table->values = ed_alloc_bulk(room, table->columns * sizeof(double), false, err)) != NULL;
    if (read) ed_parallel_for(count, 1, parse_chunks, &all);
    read = read && gather_rows(table, all.chunks, count, file, err);
    free(all.chunks);
    return read;
}
