#include "io/formats/tables/text_layout.h"

#include <stdio.h>
#include <string.h>

enum { RUN = 3 };

void ed_take_first_lines(ed_text_layout *found) {
    found->line_count = 0;
    for (ed_text rest = found->file; rest.start < rest.end && found->line_count < ED_SEARCHED_LINES;)
        found->lines[found->line_count++] = ed_take_line(&rest);
}

/* How many numbers the rows from `first` on have, if they split alike; otherwise 0. */
static size_t score_run(const ed_text_layout *found, size_t first, size_t least, size_t *fields) {
    size_t rows = 0, score = 0;
    for (size_t i = first; i < found->line_count && rows < RUN; i++) {
        ed_row_shape shape = ed_shape_of_line(found, i);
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

bool ed_find_rows(ed_text_layout *found, size_t least) {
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

static bool repeats_earlier_line(const ed_text_layout *found, size_t line) {
    for (size_t i = 0; i < line; i++)
        if (ed_same_heading(found->lines[i], found->lines[line])) return true;
    return false;
}

void ed_reach_back(ed_text_layout *found) {
    for (size_t i = found->first_row; i-- > 0;) {
        ed_row_shape shape = ed_shape_of_line(found, i);
        if (shape.fields != found->fields) continue;
        size_t words = shape.labels - shape.near_numbers;
        bool mostly_numbers = words <= 1 && shape.numbers + shape.near_numbers >= 2 && shape.numbers > 0;
        bool sparse = shape.labels == 0 && i + 1 == found->first_row;
        if (mostly_numbers || sparse) found->first_row = i;
        if (words >= ED_MIN(shape.fields, 3) && shape.numbers == 0 && !repeats_earlier_line(found, i)) return;
    }
}

void ed_skip_numbered_names(ed_dataset *data, ed_text_layout *found) {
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

void ed_find_decimal_mark(ed_dataset *data, ed_text_layout *found) {
    bool points = false, commas = false, doubtful = false;
    char separator = found->dialect.separator;
    for (size_t i = found->first_row; i < found->line_count; i++) {
        ed_text row = found->lines[i];
        if (points && !memchr(row.start, separator == ',' ? '"' : ',', (size_t)(row.end - row.start)))
            continue;
        ed_row_shape shape = ed_shape_of_line(found, i);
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
