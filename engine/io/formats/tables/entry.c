#include "io/formats/tables/entry.h"

#include "io/cf/measures.h"
#include "io/parse/number.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { LONGEST = 70 };

static bool is_digit(char c) { return c >= '0' && c <= '9'; }

/* Copies an entry, with ASCII for typographic characters. Each kind of space in it becomes an apostrophe,
 * which groups thousands too. Where commas separate, a plain space is more likely the true separator. */
static size_t copy_as_ascii(ed_text entry, char separator, char *out) {
    static const struct {
        const char *bytes;
        char plain;
    } forms[] = {{"\xe2\x88\x92", '-'},  {"\xe2\x80\x93", '-'},  {"\xef\xbc\x8d", '-'},
                 {"\xef\xbc\x8e", '.'},  {"\xe2\x80\xaf", '\''}, {"\xe2\x80\x89", '\''},
                 {"\xe2\x80\x99", '\''}, {"\xc2\xa0", '\''},     {"\xa0", '\''}};
    size_t length = 0;
    for (const char *c = entry.start; c < entry.end; c++) {
        char plain = (char)(*c == ' ' && separator != ',' ? '\'' : *c);
        for (size_t i = 0; (unsigned char)plain > 127 && i < ED_COUNT(forms); i++) {
            size_t size = strlen(forms[i].bytes);
            if ((size_t)(entry.end - c) < size || memcmp(c, forms[i].bytes, size) != 0) continue;
            plain = forms[i].plain;
            c += size - 1;
        }
        if (plain == '\xef' && entry.end - c >= 3 && c[1] == '\xbc' && is_digit((char)(c[2] ^ 0xa0))) {
            c += 2;
            plain = (char)(*c ^ 0xa0); /* a full-width digit */
        }
        out[length++] = plain;
    }
    out[length] = '\0';
    return length;
}

typedef struct grouping {
    char mark; /* 0 if the number does not start as 1,234 or 12.345.678 do */
    bool sure; /* that it is no decimal mark */
} grouping;

static grouping grouping_of(const char *text) {
    const char *first = text + (*text == '-' || *text == '+'), *c = first;
    while (is_digit(*c)) c++;
    char mark = *c;
    if (c == first || c - first > 3 || *first == '0' || (mark != ',' && mark != '.' && mark != '\''))
        return (grouping){0};
    size_t groups = 0;
    for (; *c == mark && is_digit(c[1]) && is_digit(c[2]) && is_digit(c[3]); c += 4) groups++;
    bool fraction = (*c == ',' || *c == '.') && *c != mark;
    if (groups == 0 || (*c && !fraction)) return (grouping){0};
    return (grouping){mark, fraction || groups > 1 || mark == '\''};
}

static bool is_listed(const char *list, const char *word) {
    char wanted[LONGEST + 3];
    snprintf(wanted, sizeof wanted, "|%s|", word);
    return strcasestr(list, wanted) != NULL;
}

static ed_entry_kind parse_word(const char *word, size_t length, double *value) {
    static const char missing[] =
        "|na|n/a|n.a.|<na>|nat|null|none|missing|indeterminate|-|--|---|?|.|nanq|nans|"
        "#n/a|#nv|#num!|#div/0!|#value!|#ref!|#name?|#null!|#wert!|#zahl!|#bezug!|"
        "#valeur!|#nombre!|1.#qnan|1.#snan|1.#ind|1.#inf|";
    *value = NAN;
    if (length == 0) return ED_ENTRY_MISSING;
    if (strspn(word, "*") == length || (length > 2 && strspn(word, "#") == length)) return ED_ENTRY_OVERFLOW;
    if (strcasecmp(word, "true") == 0 || strcasecmp(word, "false") == 0) {
        *value = length == 4;
        return ED_ENTRY_NUMBER;
    }
    const char *magnitude = word + (*word == '-');
    bool from_windows = strncmp(magnitude, "1.#", 3) == 0 || strncmp(magnitude, "nan(", 4) == 0;
    return from_windows || is_listed(missing, word) ? ED_ENTRY_MISSING : ED_ENTRY_LABEL;
}

ed_entry_kind ed_parse_entry(ed_text entry, char separator, char decimal, double *value) {
    char text[LONGEST + 1], number[LONGEST + 1];
    *value = NAN;
    if (entry.end - entry.start > LONGEST) return ED_ENTRY_LABEL;
    size_t size = copy_as_ascii(entry, separator, text), length = 0;
    grouping groups = grouping_of(text);
    if (!groups.sure && (!decimal || groups.mark == decimal)) groups.mark = 0;
    for (size_t i = 0; i < size; i++)
        if (!groups.mark || text[i] != groups.mark)
            number[length++] = (char)(text[i] == ',' && i + 1 < size ? '.' : text[i]);
    if (length > 0 && ed_parse_number(number, length, value) == length) {
        if (isnan(*value)) return ED_ENTRY_MISSING;
        return groups.mark && !groups.sure ? ED_ENTRY_DOUBTFUL : ED_ENTRY_NUMBER;
    }
    if (ed_parse_date(entry.start, (size_t)(entry.end - entry.start), value)) return ED_ENTRY_NUMBER;
    return parse_word(text, size, value);
}

char ed_decimal_mark_of(ed_text entry, char separator) {
    char text[LONGEST + 1];
    if (ed_parse_entry(entry, separator, 0, &(double){0}) != ED_ENTRY_NUMBER) return 0;
    copy_as_ascii(entry, separator, text);
    if (strchr(text, ':')) return 0; /* a time of day */
    grouping groups = grouping_of(text);
    if (groups.mark && !groups.sure) return groups.mark == ',' ? '?' : 0;
    if (groups.mark == ',' || groups.mark == '.') return groups.mark == ',' ? '.' : ',';
    const char *mark = strpbrk(text, ".,");
    return (char)(mark ? *mark : 0);
}

bool ed_starts_as_number(ed_text entry) {
    char text[LONGEST + 1];
    entry.end = entry.start + ED_MIN(entry.end - entry.start, LONGEST);
    copy_as_ascii(entry, ',', text);
    return is_digit(text[strspn(text, "+-.,(<>~")]);
}
