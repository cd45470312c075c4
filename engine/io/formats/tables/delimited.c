#include "io/formats/tables/delimited.h"

#include "base/pool.h"
#include "io/cf/measures.h"
#include "io/parse/number.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    CHUNK = 1 << 19,
    MOST_MISSES = 32 /* of the quickest way, in a chunk */,
    LONGEST_SUMMARY = 12 /* rows */
};

/* How often something was met, and the line of the first. */
typedef struct tally {
    size_t count;
    ed_text first;
} tally;

static void add_to(tally *sum, size_t count, ed_text line) {
    if (sum->count == 0) sum->first = line;
    sum->count += count;
}

typedef struct findings {
    tally left_out, overflows, doubtful;
    bool has_gaps;
} findings;

typedef struct chunk {
    ed_text text;
    size_t first_row, rows; /* room, until it is parsed */
    findings found;
    const char *failed_at;
    char problem[160];
} chunk;

typedef struct parsing {
    ed_table *table;
    const ed_dialect *dialect;
    ed_text head; /* what is above the rows */
    chunk *chunks;
} parsing;

static void count_rows(void *context, size_t begin, size_t end) {
    const parsing *all = context;
    for (chunk *part = all->chunks + begin; part < all->chunks + end; part++)
        for (ed_text rest = part->text; rest.start < rest.end;) {
            ed_text line = ed_take_line(&rest);
            size_t length = (size_t)(line.end - line.start);
            part->rows += length + 1 >= all->table->columns;
        }
}

typedef struct row_result {
    size_t fields, present, overflows, doubtful;
    ed_text unfit; /* the field at which it stopped, if it did */
} row_result;

/* Takes the next field if it is a number and nothing else, as nearly all are. */
static inline bool take_plain_number(ed_text *line, char separator, bool decimal_comma, double *value) {
    const char *c = ed_skip_padding(line->start, line->end, separator);
    bool quoted = c < line->end && *c == '"';
    c += quoted;
    size_t size = (size_t)(line->end - c), length = 0;
    if (decimal_comma) {
        char copy[32], stop = (char)(quoted ? '"' : separator);
        for (; length < ED_MIN(size, sizeof copy) && c[length] != stop && c[length] != '.'; length++)
            copy[length] = (char)(c[length] == ',' ? '.' : c[length]);
        length = ed_parse_number(copy, length, value);
    } else {
        length = ed_parse_number(c, size, value);
    }
    c += length;
    if (length == 0 || (quoted && (c == line->end || *c++ != '"'))) return false;
    if (c < line->end && *c != separator && !(separator == ' ' && *c == '\t')) return false;
    ed_end_field(line, c, separator);
    return true;
}

/* False if the line has a label among its numbers, or too many or too few of them. */
static inline bool parse_row(const parsing *all, ed_text line, double *row, row_result *result) {
    size_t columns = all->table->columns, count = 0, present = 0;
    char separator = all->dialect->separator, decimal = all->dialect->decimal;
    *result = (row_result){0};
    for (; line.start; count++) {
        double value = NAN;
        if (count < columns && take_plain_number(&line, separator, decimal == ',', row + count)) {
            present += isfinite(row[count]) != 0;
            continue;
        }
        ed_text field = ed_take_field(&line, separator);
        bool empty = field.start == field.end, text = count < columns && all->table->column[count].text;
        ed_entry_kind kind =
            empty || text ? ED_ENTRY_MISSING : ed_parse_entry(field, separator, decimal, &value);
        result->overflows += kind == ED_ENTRY_OVERFLOW;
        result->doubtful += kind == ED_ENTRY_DOUBTFUL;
        if (count < columns) row[count] = value;
        present += text ? !empty : isfinite(value) != 0;
        if (count < columns ? kind != ED_ENTRY_LABEL : empty) continue;
        result->fields = count;
        result->unfit = field;
        return false;
    }
    result->fields = count;
    result->present = present;
    while (count < columns && all->table->column[count].text) row[count++] = NAN; /* a note may be left off */
    return count >= columns || present == 0;
}

static bool is_in_head(const parsing *all, ed_text line) {
    for (ed_text rest = all->head; rest.start < rest.end;)
        if (ed_same_heading(ed_take_line(&rest), line)) return true;
    return false;
}

static bool names_lengths(ed_text line, char separator) {
    size_t lengths = 0;
    while (line.start) {
        ed_text field = ed_take_field(&line, separator);
        size_t bracket = field.end - field.start > 2 && (*field.start == '[' || *field.start == '(');
        char unit[8];
        snprintf(unit, sizeof unit, "%.*s",
                 (int)ED_MIN((size_t)(field.end - field.start) - 2 * bracket, sizeof unit),
                 field.start + bracket);
        lengths += strlen(unit) <= 2 && ed_metres_in(unit) > 0;
    }
    return lengths >= 2;
}

/* A comment that names other columns than the heading does must not pass unseen. */
static bool is_new_heading(const parsing *all, ed_text comment) {
    while (comment.start < comment.end && strchr("#% ", *comment.start)) comment.start++;
    if (comment.start == comment.end || !ed_names_positions(comment, all->dialect->separator)) return false;
    return ed_shape_of_row(comment, all->dialect, NULL, 0).numbers == 0 && !is_in_head(all, comment);
}

/* Whether a line that is no row is a remark, such as a title or a total, and not a row that is damaged. */
static bool is_remark(const parsing *all, ed_text line, ed_row_shape shape) {
    char separator = all->dialect->separator;
    size_t words = shape.labels - shape.near_numbers, column = 0;
    if (words > 0 && shape.numbers + shape.near_numbers == 0) return true;
    if (words >= shape.numbers + shape.near_numbers && shape.fields != all->table->columns) return true;
    ed_text first = ed_take_field(&line, separator);
    for (; first.start == first.end && line.start; column++) first = ed_take_field(&line, separator);
    if (column < all->table->columns && all->table->column[column].text) return false;
    return ed_parse_entry(first, separator, 0, &(double){0}) == ED_ENTRY_LABEL &&
           (!ed_starts_as_number(first) || first.end[-1] == '%' ||
            (shape.numbers == 0 && isalpha((unsigned char)first.end[-1])));
}

static void describe_problem(const row_result *result, size_t columns, chunk *part) {
    ed_text field = result->unfit;
    if (!field.start)
        snprintf(part->problem, sizeof part->problem,
                 "has %zu values, and the other rows have %zu (it is truncated, or is not one table)",
                 result->fields, columns);
    else if (result->fields >= columns)
        snprintf(part->problem, sizeof part->problem, "has more than the %zu values of the other rows",
                 columns);
    else
        snprintf(part->problem, sizeof part->problem, "has \"%.*s\" in column %zu, where a number should be",
                 (int)ED_MIN(field.end - field.start, 40), field.start, result->fields + 1);
}

/* For a line that is no plain row. True if it is one as Fortran writes them; otherwise it is left out, or
 * the chunk fails at it. */
static bool parse_odd_line(const parsing *all, chunk *part, ed_text line, double *row, row_result *result) {
    char spelled[ED_LONGEST_SPELLED_ROW];
    const ed_dialect *dialect = all->dialect;
    bool has_room = (size_t)(line.end - line.start) + 1 >= all->table->columns;
    if (dialect->separator == ' ' && has_room &&
        parse_row(all, ed_fortran_spell_row(line, &dialect->fixed, spelled, sizeof spelled), row, result))
        return true;
    ed_row_shape shape = ed_shape_of_row(line, dialect, NULL, 0);
    bool repeated = is_in_head(all, line);
    if (!repeated && shape.numbers == 0 && shape.fields >= all->table->columns &&
        (ed_names_positions(line, dialect->separator) || names_lengths(line, dialect->separator))) {
        snprintf(part->problem, sizeof part->problem,
                 "starts another table, with other names or units; save each table in a file of its own");
    } else if (repeated || is_remark(all, line, shape)) {
        add_to(&part->found.left_out, 1, line);
        return false;
    } else {
        describe_problem(result, all->table->columns, part);
    }
    part->failed_at = line.start;
    return false;
}

/* The quickest way, for a row of bare numbers with one separator, and any spaces, before each. */
static inline bool parse_bare_row(ed_text line, char separator, size_t columns, double *row) {
    const char *c = line.start;
    for (const double *last = row + columns - 1;; row++, c++) {
        while (c < line.end && *c == ' ') c++;
        size_t length = ed_parse_number(c, (size_t)(line.end - c), row);
        if (length == 0 || !isfinite(*row)) return false;
        c += length;
        if (row == last || c == line.end) return row == last && c == line.end;
        if (*c != separator) return false;
    }
}

static void parse_chunks(void *context, size_t begin, size_t end) {
    const parsing *all = context;
    size_t columns = all->table->columns;
    for (chunk *part = all->chunks + begin; part < all->chunks + end; part++) {
        size_t rows = 0, misses = all->dialect->decimal == ',' ? MOST_MISSES : 0;
        for (ed_text rest = part->text; rest.start < rest.end && !part->failed_at;) {
            ed_text line = ed_take_line(&rest);
            double *row = all->table->values + (part->first_row + rows) * columns;
            if (misses < MOST_MISSES && parse_bare_row(line, all->dialect->separator, columns, row)) {
                rows++;
                continue;
            }
            misses++;
            row_result result;
            if (ed_is_comment(line, all->dialect->separator)) {
                if (is_new_heading(all, line)) add_to(&part->found.left_out, 1, line);
                continue;
            }
            if (!parse_row(all, line, row, &result) && !parse_odd_line(all, part, line, row, &result))
                continue;
            if (result.overflows && !result.present) add_to(&part->found.left_out, 1, line);
            if (!result.present) continue;
            if (result.present < columns) part->found.has_gaps = true;
            if (result.overflows) add_to(&part->found.overflows, result.overflows, line);
            if (result.doubtful) add_to(&part->found.doubtful, result.doubtful, line);
            rows++;
        }
        part->rows = rows;
    }
}

static bool gather_rows(ed_table *table, const chunk *chunks, size_t count, ed_text file, findings *found,
                        ed_error *err) {
    for (const chunk *part = chunks; part < chunks + count; part++) {
        if (part->failed_at)
            return ED_FAIL(err, "line %zu %s", ed_line_number(file, part->failed_at), part->problem);
        memmove(table->values + table->rows * table->columns,
                table->values + part->first_row * table->columns,
                part->rows * table->columns * sizeof(double));
        table->rows += part->rows;
        found->has_gaps |= part->found.has_gaps;
        add_to(&found->left_out, part->found.left_out.count, part->found.left_out.first);
        add_to(&found->overflows, part->found.overflows.count, part->found.overflows.first);
        add_to(&found->doubtful, part->found.doubtful.count, part->found.doubtful.first);
    }
    return true;
}

static bool is_summary(ed_text line, char separator) {
    while (line.start) {
        ed_text field = ed_take_field(&line, separator);
        if (field.end > field.start && field.end[-1] == ':') field.end--;
        char word[24];
        snprintf(word, sizeof word, " %.*s ", (int)ED_MIN(field.end - field.start, 20), field.start);
        if (strcasestr(
                " average avg mean median total totals sum count min max minimum maximum std stdev rms ",
                word))
            return true;
    }
    return false;
}

/* Beside a column of labels, a few last rows such as "Mean,2,0,0.3,0.1" would pass for nodes. */
static tally cut_summary(ed_text *rows, const ed_dialect *dialect) {
    tally summary = {0};
    for (const char *end = rows->end; end > rows->start && summary.count <= LONGEST_SUMMARY;) {
        const char *feed = memrchr(rows->start, '\n', (size_t)(end - rows->start - 1));
        ed_text rest = {feed ? feed + 1 : rows->start, end};
        ed_text line = ed_take_line(&rest);
        ed_row_shape shape = ed_shape_of_row(line, dialect, NULL, 0);
        end = line.start;
        if (shape.numbers + shape.labels == 0) continue;
        if (is_summary(line, dialect->separator)) {
            summary = (tally){summary.count + 1, line};
            continue;
        }
        if (summary.count) rows->end = summary.first.start;
        return summary;
    }
    return (tally){0};
}

static void report(ed_dataset *data, ed_text file, const findings *found, char decimal) {
    ed_text line = found->left_out.first;
    if (found->left_out.count) {
        char start[ED_LABEL_SIZE], shown[ED_LABEL_SIZE];
        snprintf(start, sizeof start, "%.*s", (int)ED_MIN(line.end - line.start, 40), line.start);
        ed_set_label(shown, sizeof shown, start);
        size_t number = ed_line_number(file, line.start);
        if (found->left_out.count == 1)
            ed_dataset_notice(data, "line %zu (\"%s\") is no row of values, and is left out", number, shown);
        else
            ed_dataset_notice(
                data, "%zu lines are no rows of values, and are left out; the first is line %zu (\"%s\")",
                found->left_out.count, number, shown);
    }
    if (found->overflows.count)
        ed_dataset_notice(data, ED_OVERFLOW_NOTICE "; the first is in line %zu", found->overflows.count,
                          ed_line_number(file, found->overflows.first.start));
    if (found->doubtful.count)
        ed_dataset_notice(
            data, "its decimal mark is \"%c\", so a number such as 1%c234, as in line %zu, is read as 1234",
            decimal, decimal == ',' ? '.' : ',', ed_line_number(file, found->doubtful.first.start));
}

bool ed_read_rows(ed_dataset *data, ed_table *table, ed_text file, ed_text rows, const ed_dialect *dialect,
                  ed_error *err) {
    size_t count = 0, room = 0;
    parsing all = {table,
                   dialect,
                   {file.start, rows.start},
                   ed_alloc((size_t)(rows.end - rows.start) / CHUNK + 1, sizeof(chunk), err)};
    if (!all.chunks) return false;
    tally summary = cut_summary(&rows, dialect);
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
    findings found = {0};
    read = read && gather_rows(table, all.chunks, count, file, &found, err);
    free(all.chunks);
    table->complete = !found.has_gaps;
    add_to(&found.left_out, summary.count, summary.first);
    if (read && found.left_out.count > table->rows)
        return ED_FAIL(
            err, "most of its lines, from line %zu on, are no rows of %zu numbers, so it is not one table",
            ed_line_number(file, found.left_out.first.start), table->columns);
    if (read) report(data, file, &found, dialect->decimal);
    return read;
}
