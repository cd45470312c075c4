#include "io/parse/fortran.h"

#include "io/parse/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SPARE_BYTES = 64 << 20, MOST_GROWTH = 1000 }; /* of a file whose repeats are written out */

static bool is_digit(char c) { return c >= '0' && c <= '9'; }
static bool is_sign(char c) { return c == '-' || c == '+'; }
static bool is_exponent_letter(char c) { return (c | 0x20) == 'e' || (c | 0x20) == 'd'; }
static bool separates(char c) { return ed_is_space(c) || c == ',' || c == 0x1a; }
static size_t size_of(ed_text text) { return (size_t)(text.end - text.start); }

static const char *skip_digits(const char *c, const char *end) {
    while (c < end && is_digit(*c)) c++;
    return c;
}

/* Whether "-119" at `c` is an exponent that runs into the next number, as in 0.1000-1190.1000E+01. That
 * number has an exponent too, unlike those of 0.1000-1190.1000. */
static bool is_fused_bare_exponent(const char *c, const char *end) {
    for (int numbers = 0; numbers < 64; numbers++) {
        if (c < end && is_exponent_letter(*c)) return numbers > 0;
        if (c == end || !is_sign(*c)) return false;
        const char *point = skip_digits(c + 1, end);
        if (point == end || *point != '.') return numbers > 0 && point - c == 4;
        if (point - c != 4 && point - c != 5) return false;
        c = skip_digits(point + 1, end);
    }
    return false;
}

/* Where a number ends whose exponent has run into the digits before the next one's point; or NULL. */
static const char *end_of_fused_exponent(const char *start, const char *point, const char *end) {
    const char *digits = point, *after = skip_digits(point + 1, end);
    while (digits > start && is_digit(digits[-1])) digits--;
    if (digits == start || !is_sign(digits[-1]) || digits - 1 == start) return NULL;
    if (point - digits == 2) return point;
    if (after == end || !(is_exponent_letter(*after) || is_sign(*after))) return NULL;
    if (point - digits == 3 && *start == '.') return point;
    return point - digits == 3 || point - digits == 4 ? point - 1 : NULL;
}

static size_t take_number(ed_text text, double *value) {
    const char *c = text.start + ed_parse_number(text.start, size_of(text), value);
    if (c == text.start || c == text.end) return (size_t)(c - text.start);
    const char *mantissa_end = skip_digits(text.start + is_sign(*text.start), c);
    bool has_point = mantissa_end < c && *mantissa_end == '.';
    if (has_point) mantissa_end = skip_digits(mantissa_end + 1, c);
    if (*c == '.' && isfinite(*value) && mantissa_end == c) return 0;
    if (*c == '.' && has_point)
        c = end_of_fused_exponent(text.start, c, text.end);
    else if (has_point && mantissa_end == c && is_sign(*c) && is_fused_bare_exponent(c, text.end))
        c += 4;
    else
        return (size_t)(c - text.start);
    size_t length = c ? (size_t)(c - text.start) : 0;
    return length && ed_parse_number(text.start, length, value) == length ? length : 0;
}

size_t ed_fortran_take(ed_text text, size_t width, ed_fortran_item *item) {
    const char *c = text.start, *star = skip_digits(c, text.end);
    *item = (ed_fortran_item){NAN, 1, text, c < text.end && *c == '*'};
    if (item->stars) {
        while (c < text.end && *c == '*') c++;
        size_t length = (size_t)(c - text.start);
        if (width >= 4 && length % width == 0) item->count = length / width;
    } else {
        if (text.end - star > 1 && *star == '*' && star[1] != '*' && star - c <= 12) {
            for (item->count = 0; c < star; c++) item->count = 10 * item->count + (uint64_t)(*c - '0');
            item->number.start = ++c;
        }
        size_t length = take_number(item->number, &item->value);
        if (length == 0 || item->count == 0) return 0;
        c += length;
    }
    item->number.end = c;
    bool ends = c == text.end || separates(*c) || *c == '*' ||
                ed_parse_number(c, (size_t)(text.end - c), &(double){0});
    return ends ? (size_t)(c - text.start) : 0;
}

/* Text that grows past its capacity is only measured. */
typedef struct spelling {
    char *out;
    size_t capacity, length;
    size_t width, overflows; /* of the last field of a real number; so far */
    bool whole_file;
} spelling;

static void put(spelling *to, ed_text word, uint64_t count) {
    size_t size = size_of(word);
    double length = (double)to->length + (double)count * (double)(size + 1);
    for (size_t at = to->length; to->out && length <= (double)to->capacity && count > 0;
         count--, at += size + 1) {
        memcpy(to->out + at, word.start, size);
        to->out[at + size] = ' ';
    }
    to->length = (size_t)fmin(length, 0x1p60);
}

static ed_text literal(const char *text) { return (ed_text){text, text + strlen(text)}; }

static bool is_all_items(ed_text word) {
    ed_fortran_item item;
    for (size_t length = 1; length && word.start < word.end; word.start += length)
        length = ed_fortran_take(word, 0, &item);
    return word.start == word.end;
}

/* `field` is where the blanks before the word start. In a table, 2024-11-28 stays one word. */
static void spell_word(spelling *to, const char *field, ed_text word) {
    bool fortran =
        to->whole_file || memchr(word.start, '.', size_of(word)) || memchr(word.start, '*', size_of(word));
    if (!fortran || !is_all_items(word)) {
        put(to, word, 1);
        return;
    }
    for (ed_fortran_item item; word.start < word.end; field = word.start) {
        bool fills_fields = to->whole_file && word.start == field;
        word.start += ed_fortran_take(word, fills_fields ? to->width : 0, &item);
        put(to, item.stars ? literal(to->whole_file ? "nan" : "*") : item.number, item.count);
        if (item.stars) to->overflows += item.count;
        if (memchr(item.number.start, '.', size_of(item.number))) to->width = (size_t)(word.start - field);
    }
}

static bool ends_word(const spelling *to, char c) { return to->whole_file ? separates(c) : ed_is_space(c); }

static void spell(spelling *to, ed_text text) {
    for (const char *c = text.start, *field = c; c < text.end;) {
        if (!ends_word(to, *c)) {
            ed_text word = {c, c};
            for (bool quoted = false; word.end < text.end && (quoted || !ends_word(to, *word.end));)
                quoted ^= *word.end++ == '"';
            spell_word(to, field, word);
            field = c = word.end;
        } else if (*c++ == '\n') {
            if (to->length < to->capacity) to->out[to->length] = '\n';
            to->length++;
            field = c;
        }
    }
}

static ed_text trim_end(ed_text row) {
    while (row.end > row.start && row.end[-1] == ' ') row.end--;
    return row;
}

typedef struct row_marks {
    size_t words, points, integers;
} row_marks;

/* Marks where the numbers of a row end, as far as it shows. No words are counted if it has other text. */
static row_marks mark_ends(ed_text row, bool *ends) {
    row_marks found = {0};
    if (size_of(row) > ED_WIDEST_FIXED_LINE) return found;
    for (const char *c = row.start; c < row.end; c++) found.points += *c == '.';
    for (const char *c = row.start; c < row.end; found.words++) {
        while (*c == ' ') c++;
        ed_fortran_item item;
        const char *end = c + ed_fortran_take((ed_text){c, row.end}, 0, &item);
        if (end == c) {
            while (end < row.end && (is_digit(*end) || *end == '.' || (end == c && *c == '-'))) end++;
            if (end == c) return (row_marks){0};
        }
        found.integers += skip_digits(c + is_sign(*c), end) == end;
        ends[end - row.start] = true;
        c = end;
    }
    return found;
}

/* The length that most rows of numbers have, by Boyer and Moore's vote; 0 if many have another. */
static size_t usual_length(const ed_text *lines, size_t count) {
    bool unused[ED_WIDEST_FIXED_LINE + 1];
    size_t length = 0, lead = 0, rows = 0;
    for (size_t i = 0; i < count; i++) {
        ed_text row = trim_end(lines[i]);
        if (mark_ends(row, unused).words == 0) continue;
        if (lead == 0) length = size_of(row);
        lead = size_of(row) == length ? lead + 1 : lead - 1;
        rows++;
    }
    return lead >= 3 && 2 * lead > rows ? length : 0;
}

/* Numbers that run together in every row are parted if their points show fields of one width. */
static void part_evenly(ed_fixed_columns *fixed, const bool *points, size_t start, size_t end) {
    size_t count = 0, first = 0, last = 0;
    for (size_t i = start; i < end; i++) {
        if (points[i] && count++ == 0) first = i;
        if (points[i]) last = i;
    }
    size_t width = count > 1 ? (last - first) / (count - 1) : 0;
    if (width < 4 || count * width > end - start || count * width + 1 < end - start) return;
    for (size_t i = 1; i < count; i++)
        if (!points[first + i * width]) return;
    for (size_t i = 1; i < count; i++) fixed->ends[end - i * width] = true;
}

/* Fields end where a number ends in any row. That holds if some row shows all of those ends, or if the
 * decimal points stand in columns. */
void ed_find_fixed_columns(const ed_text *lines, size_t count, ed_fixed_columns *fixed) {
    *fixed = (ed_fixed_columns){usual_length(lines, count), {false}};
    bool points[ED_WIDEST_FIXED_LINE + 1] = {false};
    row_marks most = {0}, all = {0};
    for (size_t i = 0; fixed->length && i < count; i++) {
        ed_text row = trim_end(lines[i]);
        bool ends[ED_WIDEST_FIXED_LINE + 1] = {false};
        row_marks own = size_of(row) == fixed->length ? mark_ends(row, ends) : (row_marks){0};
        if (own.words == 0) continue;
        most = (row_marks){ED_MAX(most.words, own.words), ED_MAX(most.points, own.points),
                           ED_MAX(most.integers, own.integers)};
        for (size_t at = 0; at < fixed->length; at++) {
            points[at] |= row.start[at] == '.';
            fixed->ends[at + 1] |= ends[at + 1];
        }
    }
    for (size_t at = 0; at < fixed->length; at++) all.points += points[at];
    bool aligned = all.points == most.points;
    for (size_t start = 0, end = 1; end <= fixed->length; end++) {
        if (!fixed->ends[end]) continue;
        all.words++;
        all.integers += !memchr(points + start, true, end - start);
        if (aligned) part_evenly(fixed, points, start, end);
        start = end;
    }
    if (all.words != most.words && !(aligned && all.integers <= most.integers)) fixed->length = 0;
}

/* False unless each field holds one number, stars or nothing. */
static bool spell_fields(spelling *to, ed_text row, const ed_fixed_columns *fixed) {
    for (size_t start = 0, end = 1; end <= fixed->length; end++) {
        if (!fixed->ends[end]) continue;
        ed_text field = {row.start + start, row.start + end};
        while (field.start < field.end && *field.start == ' ') field.start++;
        ed_fortran_item item;
        if (ed_fortran_take(field, 0, &item) != size_of(field) || item.count != 1) return false;
        put(to, item.stars ? literal("*") : size_of(field) ? field : literal("nan"), 1);
        start = end;
    }
    return true;
}

ed_text ed_fortran_spell_row(ed_text row, const ed_fixed_columns *fixed, char *buffer, size_t capacity) {
    spelling to = {.out = buffer, .capacity = capacity};
    if (size_of(trim_end(row)) != fixed->length || !spell_fields(&to, row, fixed)) {
        to.length = 0;
        spell(&to, row);
    }
    return to.length <= capacity ? (ed_text){buffer, buffer + to.length} : row;
}

static bool is_plain(ed_stream *in) {
    bool has_point = false;
    char last = ' ';
    ed_stream_seek(in, 0);
    for (; ed_stream_look(in, 1) > 0; in->next = in->end)
        for (const char *c = (const char *)in->next; c < (const char *)in->end; last = *c++) {
            if (is_digit(*c)) continue;
            if (*c == ',' || *c == '*' || *c == 0x1a || (*c == '.' && has_point)) return false;
            if (is_sign(*c) && !ed_is_space(last) && !is_exponent_letter(last)) return false;
            if ((*c == 'N' || *c == 'I') && is_digit(last)) return false;
            has_point = *c == '.' || (has_point && !ed_is_space(*c));
        }
    return true;
}

ed_stream *ed_fortran_spell_file(ed_stream *in, size_t *overflows, ed_error *err) {
    bool plain = is_plain(in);
    ed_stream_seek(in, 0);
    if (plain) return ed_retain(in);
    char *content = ed_alloc_bulk(in->size, 1, false, err);
    if (!content) return NULL;
    ed_text text = {content, content + ed_stream_read(in, content, in->size)};
    spelling to = {.whole_file = true};
    spell(&to, text);
    to = (spelling){.capacity = to.length, .whole_file = true};
    if (to.capacity > SPARE_BYTES + MOST_GROWTH * in->size)
        ed_error_set(err, "its repeat counts make it over %d times as long, which is the limit", MOST_GROWTH);
    else if ((to.out = ed_alloc_bulk(to.capacity + 1, 1, false, err)))
        spell(&to, text);
    free(content);
    *overflows += to.overflows;
    return to.out ? ed_stream_of(to.out, to.length, err) : NULL;
}
