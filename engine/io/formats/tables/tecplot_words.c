#include "io/formats/tables/tecplot_words.h"

#include "io/parse/fortran.h"
#include "io/parse/number.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static bool separates(int c) { return ed_is_space(c) || c == ',' || c == ';' || c == 0x1a; }

int ed_tecplot_peek(ed_tecplot_scanner *scan) {
    for (;;) {
        int c = ed_stream_peek(scan->in);
        if (c == '#')
            ed_stream_line(scan->in, (char[1]){0}, 1);
        else if (separates(c))
            scan->in->next++;
        else
            return c;
    }
}

bool ed_tecplot_at_number(ed_tecplot_scanner *scan) {
    if (scan->repeats) return true;
    double unused;
    size_t held = ed_tecplot_peek(scan) < 0 ? 0 : ed_stream_look(scan->in, 64);
    if (held > 1 && memcmp(scan->in->next, "**", 2) == 0) return true;
    size_t length = ed_parse_number((const char *)scan->in->next, held, &unused);
    return length > 0 && (length == held || !isalpha(scan->in->next[length]));
}

bool ed_tecplot_word(ed_tecplot_scanner *scan, char word[ED_NAME_SIZE]) {
    ed_stream *in = scan->in;
    int first = ed_tecplot_peek(scan), closing = first == '"' || first == '\'' ? first
                                                 : first == '('                ? ')'
                                                                               : 0;
    size_t length = 0;
    if (first >= 0 && !closing) word[length++] = (char)first;
    in->next += first >= 0;
    for (int c; (c = ed_stream_peek(in)) >= 0 && (closing || !(separates(c) || c == '=')); in->next++) {
        /* A backslash escapes a quote, unless it ends a path of Windows. */
        if (c == '\\' && ed_stream_look(in, 3) >= 3 && in->next[1] == closing && !separates(in->next[2])) {
            c = *++in->next;
        } else if (closing && (c == closing || (c == '\n' && closing != ')'))) {
            in->next++;
            break;
        }
        if (length < ED_NAME_SIZE - 1) word[length++] = (char)c;
    }
    word[length] = '\0';
    return first >= 0;
}

bool ed_tecplot_equals(ed_tecplot_scanner *scan) {
    bool found = ed_tecplot_peek(scan) == '=';
    scan->in->next += found;
    return found;
}

void ed_tecplot_begin_values(ed_tecplot_scanner *scan) {
    ed_tecplot_peek(scan);
    size_t held = ed_stream_look(scan->in, 4096), gaps = 0;
    const unsigned char *text = scan->in->next;
    held = ED_MIN(held, 4096);
    for (size_t i = 1; i + 1 < held && text[i] != '\n'; i++)
        gaps += isdigit(text[i - 1]) && (text[i] == ' ' || text[i] == '\t' || text[i] == ';');
    scan->decimal_commas = gaps >= 2 && !memchr(text, '.', held);
}

/* Numbers that run together, a repeat count, or stars. */
static size_t take_fortran(ed_tecplot_scanner *scan, ed_text text, double *value) {
    for (const char *c = text.start; c < text.end; c++)
        if (separates(*c) || *c == '#') text.end = c;
    ed_fortran_item item;
    bool fills_fields = ed_stream_tell(scan->in) == scan->last_end;
    size_t length = ed_fortran_take(text, fills_fields ? scan->width : 0, &item);
    if (length == 0) return 0;
    *value = scan->repeated = item.value;
    scan->repeats = item.count - 1;
    if (item.stars) scan->overflows += item.count;
    return length;
}

bool ed_tecplot_number(ed_tecplot_scanner *scan, double *value) {
    if (scan->repeats > 0) {
        scan->repeats--;
        *value = scan->repeated;
        return true;
    }
    if (ed_tecplot_peek(scan) < 0) return ED_FAIL(scan->err, "the file ends early (it is truncated)");
    char copy[400];
    size_t held = ed_stream_look(scan->in, sizeof copy);
    const char *text = (const char *)scan->in->next;
    held = ED_MIN(held, sizeof copy);
    if (scan->decimal_commas) held = ED_MIN(held, 80);
    for (size_t i = 0; scan->decimal_commas && i < held; i++)
        copy[i] =
            (char)(text[i] == ',' && i + 1 < held && isdigit((unsigned char)text[i + 1]) ? '.' : text[i]);
    if (scan->decimal_commas) text = copy;
    size_t length = ed_parse_number(text, held, value);
    if (length == 0 || (length < held && !separates(text[length]) && text[length] != '#'))
        length = take_fortran(scan, (ed_text){text, text + held}, value);
    if (length) {
        bool stars = *scan->in->next == '*';
        scan->in->next += length;
        uint64_t end = ed_stream_tell(scan->in);
        if (!stars) scan->width = end - scan->last_end;
        while (length < held && (text[length] == '\r' || text[length] == '\n')) {
            length++;
            end++;
        }
        scan->last_end = end;
        return true;
    }
    char word[ED_NAME_SIZE];
    ed_stream_word(scan->in, word, sizeof word);
    return ED_FAIL(scan->err, "line %zu has \"%.40s\" where a number should be",
                   ed_stream_line_number(scan->in), word);
}

const char *ed_tecplot_group_of(const char *list, size_t number) {
    for (char *at = (char *)list; *(at += strcspn(at, "[0123456789"));) {
        bool bracketed = *at == '[', found = false;
        do {
            size_t first = strtoul(at + (*at == '[' || *at == ','), &at, 10),
                   last = *at == '-' ? strtoul(at + 1, &at, 10) : first;
            found |= number >= first && number <= last;
            at += strspn(at, " ");
        } while (bracketed && *at == ',' && isdigit((unsigned char)at[1 + strspn(at + 1, " ")]));
        at += strspn(at, "] ");
        const char *value = *at == '=' ? at + 1 + strspn(at + 1, " ") : "";
        if (found) return value;
        if (*at == '=') at += strcspn(at, ",[");
    }
    return NULL;
}
