#include "io/records.h"

#include "io/number.h"

#include <string.h>

enum { LONGEST_QUOTE = 1 << 15, MOST_WRAPS = 16, MOST_STARTS = 8 };

ed_text ed_take_line(ed_text *rest) {
    const char *feed = memchr(rest->start, '\n', (size_t)(rest->end - rest->start));
    ed_text line = {rest->start, feed ? feed : rest->end};
    rest->start = feed ? feed + 1 : rest->end;
    while (line.end > line.start && (line.end[-1] == '\r' || line.end[-1] == 0x1a)) line.end--;
    return line;
}

size_t ed_line_number(ed_text file, const char *at) {
    size_t line = 1;
    for (const char *c = file.start; c < at; c++) line += *c == '\n' || *c == ED_JOINT;
    return line;
}

static void join(char *start, const char *end) {
    for (char *c = start; c < end; c++) {
        if (*c == '\n') *c = ED_JOINT;
        if (*c == '\r') *c = ' ';
    }
}

static bool bounds_field(char c) {
    return c == ',' || c == ';' || c == '\t' || c == '|' || c == '\n' || c == '\r';
}

/* A quote counts only if it opens a field and another closes it, so that one for inches joins nothing. */
void ed_join_quoted_lines(char *text, size_t size) {
    char *end = text + size;
    for (char *c = text; c < end; c++) {
        if (*c != '"' && !(c = memchr(c, '"', (size_t)(end - c)))) return;
        if (c > text && !bounds_field(c[-1])) continue;
        char *closing = c + 1;
        const char *limit = c + ED_MIN(end - c, LONGEST_QUOTE);
        bool broken = false;
        for (; closing < limit; closing++) {
            broken |= *closing == '\n';
            if (*closing != '"') continue;
            if (closing + 1 == end || closing[1] != '"') break;
            closing++;
        }
        if (closing >= limit || (closing + 1 < end && !bounds_field(closing[1]))) continue;
        if (broken) join(c, closing);
        c = closing + (closing + 1 < end);
    }
}

/* How many words a line has; 0 if `numbers` is set and one is no number. */
static size_t count_words(ed_text line, bool numbers) {
    size_t count = 0;
    for (const char *c = line.start; c < line.end; c++) {
        if (*c == ' ') continue;
        const char *word = c;
        while (c + 1 < line.end && c[1] != ' ') c++;
        size_t length = (size_t)(c - word) + 1;
        if (numbers && ed_parse_number(word, length, &(double){0}) != length) return 0;
        count += length > 1 || (*word != '#' && *word != '%');
    }
    return count;
}

/* Full lines and then a shorter one, again and again. Lines of three numbers are no table on their own, so
 * there the names above may tell the length of a row. */
static size_t lines_in_row(const ed_text *lines, size_t count, size_t names) {
    size_t full = count_words(lines[0], true), period = 1;
    while (period < ED_MIN(count, MOST_WRAPS) && count_words(lines[period], true) == full) period++;
    size_t last = period < count ? count_words(lines[period], true) : 0, seen = 0;
    period++;
    if (last == 0 || last >= full) {
        period = full == 3 && names % 3 == 0 ? names / 3 : 0;
        last = full;
    }
    if (period < 2 || full < 3) return 1;
    for (size_t i = 0; i < count; i++) {
        size_t numbers = count_words(lines[i], true);
        if (numbers == 0 && seen % period == 0) continue;
        if (numbers != (++seen % period ? full : last)) return 1;
    }
    return seen >= 3 * period ? period : 1;
}

size_t ed_join_wrapped_rows(char *text, size_t size, const ed_text *lines, size_t count, bool has_positions) {
    size_t period = 1, first = 0;
    for (size_t tried = 0; first < count && tried < MOST_STARTS; first++) {
        if (count_words(lines[first], true) == 0) continue;
        bool named = has_positions && first > 0 && count_words(lines[first - 1], true) == 0;
        period = lines_in_row(lines + first, count - first, named ? count_words(lines[first - 1], false) : 0);
        if (period > 1) break;
        tried++;
    }
    if (period == 1) return 1;
    size_t seen = 0;
    for (ed_text rest = {lines[first].start, text + size}; rest.start < rest.end;) {
        ed_text line = ed_take_line(&rest);
        seen = count_words(line, true) > 0 ? seen + 1 : 0;
        if (seen % period) join(text + (line.end - text), rest.start);
    }
    return period;
}
