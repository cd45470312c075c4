#include "io/formats/tables/row.h"

#include "io/cf/measures.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

ed_text ed_take_field(ed_text *rest, char separator) {
    const char *c = ed_skip_padding(rest->start, rest->end, separator), *end = rest->end;
    const char *closing = c < end && *c == '"' ? memchr(c + 1, '"', (size_t)(end - c - 1)) : NULL;
    while (closing && closing + 1 < end && closing[1] == '"')
        closing = memchr(closing + 2, '"', (size_t)(end - closing - 2));
    ed_text field = {closing ? c + 1 : c, NULL};
    if (closing) c = closing;
    while (c < end && (separator == ' ' ? !ed_is_padding(*c, separator) : *c != separator)) c++;
    field.end = closing && ed_skip_padding(closing + 1, c, separator) == c ? closing : c;
    while (field.end > field.start && ed_is_padding(field.end[-1], ' ')) field.end--;
    field.start = ed_skip_padding(field.start, field.end, ' ');
    ed_end_field(rest, c, separator);
    return field;
}

static bool is_number(ed_entry_kind kind) { return kind == ED_ENTRY_NUMBER || kind == ED_ENTRY_DOUBTFUL; }

bool ed_is_comment(ed_text line, char separator) {
    const char *c = ed_skip_padding(line.start, line.end, ' ');
    bool quoted = c < line.end && *c == '"';
    if (c + quoted == line.end) return true;
    if (c[quoted] != '%' && c[quoted] != '#') return false;
    ed_entry_kind kind = ed_parse_entry(ed_take_field(&line, separator), separator, 0, &(double){0});
    if (!line.start) return true;
    if (kind == ED_ENTRY_MISSING) return false;
    bool may_be_row = quoted || (kind == ED_ENTRY_OVERFLOW && separator != ' ');
    return !may_be_row || !ed_starts_as_number(ed_take_field(&line, separator));
}

ed_row_shape ed_shape_of_row(ed_text line, const ed_dialect *dialect, ed_entry_kind *kinds, size_t most) {
    ed_row_shape shape = {0};
    char spelled[ED_LONGEST_SPELLED_ROW], separator = dialect->separator;
    if (ed_is_comment(line, separator)) return shape;
    if (separator == ' ') line = ed_fortran_spell_row(line, &dialect->fixed, spelled, sizeof spelled);
    for (; line.start; shape.fields++) {
        ed_text field = ed_take_field(&line, separator);
        ed_entry_kind kind = ed_parse_entry(field, separator, 0, &(double){0});
        shape.numbers += is_number(kind);
        shape.labels += kind == ED_ENTRY_LABEL;
        shape.near_numbers += kind == ED_ENTRY_LABEL && ed_starts_as_number(field);
        if (shape.fields < most) kinds[shape.fields] = kind;
    }
    return shape;
}

bool ed_same_heading(ed_text a, ed_text b) {
    for (;; a.start++, b.start++) {
        while (a.start < a.end && !isalnum((unsigned char)*a.start)) a.start++;
        while (b.start < b.end && !isalnum((unsigned char)*b.start)) b.start++;
        if (a.start == a.end || b.start == b.end) return a.start == a.end && b.start == b.end;
        if ((*a.start | 0x20) != (*b.start | 0x20)) return false;
    }
}

bool ed_names_positions(ed_text line, char separator) {
    unsigned axes = 0;
    while (line.start) {
        ed_text field = ed_take_field(&line, separator);
        char name[ED_NAME_SIZE], plain[ED_LABEL_SIZE], units[ED_LABEL_SIZE];
        snprintf(name, sizeof name, "%.*s", (int)ED_MIN(field.end - field.start, ED_NAME_SIZE), field.start);
        ed_split_label(name, plain, units);
        int axis = ed_axis_called(plain).axis;
        if (axis >= 0 && axis < 3) axes |= 1U << axis;
    }
    return (axes & (axes - 1)) != 0;
}
