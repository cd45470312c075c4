#include "io/parse/records.h"

#include "io/parse/number.h"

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

/* A quote counts only if it opens a field and another closes it, so that one for inches joins nothing.
 * Returns where the last field that starts in the line ends. */
static const char *join_fields(char *start, const char *line_end, const char *end) {
    char *c = start;
    for (; c < line_end; c++) {
        if (*c != '"' || (c > start && !bounds_field(c[-1]))) continue;
        char *closing = c + 1;
        const char *limit = c + ED_MIN(end - c, LONGEST_QUOTE);
        for (; closing < limit; closing++) {
            if (*closing != '"') continue;
            if (closing + 1 == end || closing[1] != '"') break;
            closing++;
        }
        if (closing >= limit || (closing + 1 < end && !bounds_field(closing[1]))) continue;
        if (closing > line_end) {
            join(c, closing);
            line_end = ed_take_line(&(ed_text){closing, end}).end;
        }
        c = closing;
    }
    return c;
}

/* Eight characters at a time, since some writers quote every value. */
static bool has_odd_quotes(ed_text line) {
    const uint64_t ones = 0x0101010101010101, low = 0x7f * ones;
    uint64_t odd = 0;
    for (; line.end - line.start >= 8; line.start += 8) {
        uint64_t word;
        memcpy(&word, line.start, sizeof word);
        word ^= '"' * ones;
        odd ^= ~(((word & low) + low) | word | low); /* the top bit of each byte that is zero */
    }
    for (; line.start < line.end; line.start++) odd ^= *line.start == '"';
    return __builtin_parityll(odd);
}

void ed_join_quoted_lines(char *text, size_t size) {
    const char *last = memrchr(text, '"', size);
    for (ed_text rest = {text, text + size}; last && rest.start < last;) {
        ed_text line = ed_take_line(&rest);
        if (!has_odd_quotes(line)) continue;
        rest.start = join_fields(text + (line.start - text), line.end, rest.end);
        ed_take_line(&rest);
    }
}

/* How many numbers a line has; 0 if it has anything else. */
static size_t count_numbers(ed_text line) {
    size_t count = 0;
    for (const char *c = line.start; c < line.end; c++) {
        if (*c == ' ') continue;
        c += ed_parse_number(c, (size_t)(line.end - c), &(double){0});
        if (c == line.end) return count + 1;
        if (*c != ' ') return 0;
        count++;
    }
    return count;
}

/* Full lines and then a shorter one, again and again. Lines of three numbers are no table on their own, so
 * there the names above may tell the length of a row. */
static size_t lines_in_row(const ed_text *lines, size_t count, size_t names) {
    size_t full = count_numbers(lines[0]), period = 1;
    while (period < ED_MIN(count, MOST_WRAPS) && count_numbers(lines[period]) == full) period++;
    size_t last = period < count ? count_numbers(lines[period]) : 0, seen = 0;
    period++;
    if (last == 0 || last >= full) {
        period = full == 3 && names % 3 == 0 ? names / 3 : 0;
        last = full;
    }
    if (period < 2 || full < 3) return 1;
    for (size_t i = 0; i < count; i++) {
        size_t numbers = count_numbers(lines[i]);
        if (numbers == 0 && seen % period == 0) continue;
        if (numbers != (++seen % period ? full : last)) return 1;
    }
    return seen >= 3 * period ? period : 1;
}

size_t ed_join_wrapped_rows(char *text, size_t size, const ed_text *lines, size_t count,
                            size_t (*count_names)(ed_text)) {
    size_t period = 1, first = 0;
    for (size_t tried = 0; first < count && tried < MOST_STARTS; first++) {
        if (count_numbers(lines[first]) == 0) continue;
        size_t names = count_names && first > 0 ? count_names(lines[first - 1]) : 0;
        period = lines_in_row(lines + first, count - first, names);
        if (period > 1) break;
        tried++;
    }
    if (period < 2) return 1;
    size_t seen = 0;
    for (ed_text rest = {lines[first].start, text + size}; rest.start < rest.end;) {
        ed_text line = ed_take_line(&rest);
        seen = count_numbers(line) > 0 ? seen + 1 : 0;
        if (seen % period) join(text + (line.end - text), rest.start);
    }
    return period;
}
