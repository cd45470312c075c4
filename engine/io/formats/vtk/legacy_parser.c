#include "io/formats/vtk/legacy_parser.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

bool ed_legacy_word(ed_legacy_parser *p, char word[WORD]) {
    return ed_stream_word(p->in, word, WORD) || ED_FAIL(p->err, "the file ends early (it is truncated)");
}

bool ed_legacy_count(ed_legacy_parser *p, uint64_t *count) {
    double value;
    if (!ed_stream_number(p->in, &value, p->err)) return false;
    if (!(value >= 0 && value <= 0x1p40 && value == floor(value)))
        return ED_FAIL(p->err, "line %zu has %g where a count should be", ed_stream_line_number(p->in),
                       value);
    *count = (uint64_t)value;
    return true;
}

bool ed_legacy_accept(ed_legacy_parser *p, const char *keyword) {
    uint64_t start = ed_stream_tell(p->in);
    size_t length = strlen(keyword);
    ed_stream_skip_space(p->in);
    bool found = ed_stream_look(p->in, length + 1) > length &&
                 strncasecmp((const char *)p->in->next, keyword, length) == 0 &&
                 ed_is_space(p->in->next[length]);
    if (found)
        p->in->next += length;
    else
        ed_stream_seek(p->in, start);
    return found;
}

static bool find_type(ed_legacy_parser *p, const char *name, ed_number_type *type) {
    static const struct {
        const char *name;
        ed_number_type type;
    } types[] = {
        {"float", {'f', 4}},          {"double", {'f', 8}},
        {"char", {'i', 1}},           {"signed_char", {'i', 1}},
        {"unsigned_char", {'u', 1}},  {"short", {'i', 2}},
        {"unsigned_short", {'u', 2}}, {"int", {'i', 4}},
        {"unsigned_int", {'u', 4}},   {"long", {'i', 8}},
        {"unsigned_long", {'u', 8}},  {"vtkIdType", {'i', 4}},
        {"vtktypeint32", {'i', 4}},   {"vtktypeint64", {'i', 8}},
        {"vtktypeuint64", {'u', 8}},  {"bit", {'b', 1}},
        {"string", {'s', 1}},         {"utf8_string", {'s', 1}},
        {"variant", {'v', 1}},        {"vtktypeint8", {'i', 1}},
        {"vtktypeuint8", {'u', 1}},   {"vtktypeint16", {'i', 2}},
        {"vtktypeuint16", {'u', 2}},  {"vtktypeuint32", {'u', 4}},
        {"vtktypefloat32", {'f', 4}}, {"vtktypefloat64", {'f', 8}},
    };
    for (size_t i = 0; i < ED_COUNT(types); i++)
        if (is(name, types[i].name)) {
            *type = types[i].type;
            return true;
        }
    return ED_FAIL(p->err, "line %zu has \"%.40s\" where a data type should be", ed_stream_line_number(p->in),
                   name);
}

bool ed_legacy_type(ed_legacy_parser *p, ed_number_type *type) {
    char word[WORD];
    return ed_legacy_word(p, word) && find_type(p, word, type);
}

void ed_legacy_finish_line(ed_legacy_parser *p) {
    char rest[2];
    if (!p->binary) ed_stream_line(p->in, rest, sizeof rest);
    for (int c = 0; p->binary && c != '\n' && (c = ed_stream_peek(p->in)) >= 0;) p->in->next++;
}

/* Variants take a line each, as text, in binary files too. */
static bool skip_strings(ed_legacy_parser *p, uint64_t count, bool binary) {
    for (uint64_t i = 0; i < count; i++) {
        int first = ed_stream_peek(p->in);
        if (first < 0) return ED_FAIL(p->err, "the file ends early (it is truncated)");
        if (!binary) {
            ed_legacy_finish_line(p);
            continue;
        }
        /* The top two bits of a binary string's length say whether that length takes 8, 4, 2 or 1 bytes. */
        unsigned char bytes[8] = {0};
        size_t size = ed_stream_read(p->in, bytes, 8U >> (first >> 6));
        uint64_t length = bytes[0] & 63U;
        for (size_t k = 1; k < size; k++) length = length << 8 | bytes[k];
        ed_stream_seek(p->in, ed_stream_tell(p->in) + length);
    }
    return true;
}

/* Words are counted here and parsed when the array is wanted. */
static bool skip_words(ed_legacy_parser *p, uint64_t count) {
    for (uint64_t i = 0; i < count; i++) {
        int c = ed_stream_skip_space(p->in);
        double unused;
        if (c < 0)
            return ED_FAIL(
                p->err, "the file ends after %llu of its %llu values (it is truncated, or some run together)",
                (unsigned long long)i, (unsigned long long)count);
        if (c > '9' && !ed_stream_number(p->in, &unused, p->err)) return false;
        if (c <= '9') ed_stream_skip_words(p->in, 1);
    }
    return true;
}

/* The block ends at an empty line, but a component without a name has one too. If an editor has dropped that
 * line, it ends at the first that cannot be its own. Lines of one word are the strings of a list. */
static void skip_metadata(ed_legacy_parser *p, uint64_t components) {
    if (!ed_legacy_accept(p, "METADATA")) return;
    ed_legacy_finish_line(p);
    char line[WORD], word[32], second[2];
    for (uint64_t start = ed_stream_tell(p->in); ed_stream_line(p->in, line, sizeof line);
         start = ed_stream_tell(p->in)) {
        if (sscanf(line, "%31s", word) != 1) return;
        bool alone = sscanf(line, "%*s %1s", second) != 1;
        bool own =
            alone ? !is(word, "ENDCHILD") : is(word, "INFORMATION") || is(word, "NAME") || is(word, "DATA");
        if (!own) {
            ed_stream_seek(p->in, start);
            return;
        }
        for (uint64_t c = 0; is(word, "COMPONENT_NAMES") && c < components; c++) ed_legacy_finish_line(p);
    }
}

bool ed_legacy_run(ed_legacy_parser *p, ed_number_type type, uint64_t components, uint64_t tuples,
                   ed_run *run) {
    uint64_t count = components * tuples;
    bool by_lines = type.kind == 's' || type.kind == 'v';
    if (p->binary || by_lines) ed_legacy_finish_line(p);
    *run = (ed_run){ed_stream_tell(p->in), count, type, p->binary ? ED_RAW : ED_TEXT, .big_endian = true};
    if (by_lines) {
        if (!skip_strings(p, count, p->binary && type.kind == 's')) return false;
    } else if (p->binary) {
        if (!ed_run_check(p->in, run, p->err)) return false;
        ed_stream_seek(p->in, run->offset + ed_run_bytes(run));
    } else if (!skip_words(p, count)) {
        return false;
    }
    skip_metadata(p, components);
    return true;
}
