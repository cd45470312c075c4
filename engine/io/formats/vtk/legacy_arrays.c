#include "io/formats/vtk/legacy_arrays.h"

#include "io/dataset/ghosts.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

/* Names spell spaces and other odd bytes as %20. */
static void decode_name(char *name) {
    char *out = name;
    for (const char *c = name; *c; c++) {
        bool escaped = c[0] == '%' && isxdigit((unsigned char)c[1]) && isxdigit((unsigned char)c[2]);
        *out++ = (char)(escaped ? strtol((char[]){c[1], c[2], '\0'}, NULL, 16) : *c);
        if (escaped) c += 2;
    }
    *out = '\0';
}

bool ed_legacy_store(ed_legacy_parser *p, const char *name, uint64_t components, ed_run run, ed_role role) {
    ed_variable *variable = ed_dataset_variable(p->data, name, components, p->on_cells, p->err);
    if (!variable) return false;
    if (variable->role != ED_ROLE_VALID) variable->role = role;
    uint64_t resume = ed_stream_tell(p->in);
    bool stored = ed_dataset_store(p->data, variable, run, false, p->err);
    ed_stream_seek(p->in, resume);
    return stored;
}

static bool take_array(ed_legacy_parser *p, char *name, ed_number_type type, uint64_t components,
                       uint64_t tuples, ed_role role) {
    decode_name(name);
    snprintf(p->context, sizeof p->context, "array \"%s\"", name);
    if (components > 1U << 20)
        return ED_FAIL(p->err, "it claims %llu components", (unsigned long long)components);
    ed_run run;
    if (!ed_legacy_run(p, type, components, tuples, &run)) return false;
    if (type.kind == 's' || type.kind == 'v' || run.count == 0) return true;
    if (!p->in_attributes && run.count == 1 && (is(name, "TIME") || is(name, "TimeValue"))) {
        ed_numbers time = {0};
        bool read = ed_read_numbers(p->in, run, 1, &time, p->err) &&
                    ed_dataset_set_time(p->data, time.values[0], p->err);
        free(time.values);
        return read;
    }
    if (p->in_attributes && tuples == p->tuples) return ed_legacy_store(p, name, components, run, role);
    if (p->in_attributes && tuples > 1)
        ed_dataset_notice(p->data, "\"%s\" has values for %llu %s and not for %llu, so it is left out", name,
                          (unsigned long long)tuples, p->on_cells ? "cells" : "nodes",
                          (unsigned long long)p->tuples);
    else
        ed_notice_field_array(p->data, name);
    return true;
}

bool ed_legacy_read_field(ed_legacy_parser *p) {
    char name[WORD];
    uint64_t arrays, components, tuples;
    if (!ed_legacy_word(p, name) || !ed_legacy_count(p, &arrays)) return false;
    for (; arrays > 0; arrays--) {
        ed_number_type type;
        if (!ed_legacy_word(p, name)) return false;
        if (is(name, "NULL_ARRAY")) continue;
        if (!ed_legacy_count(p, &components) || !ed_legacy_count(p, &tuples) || !ed_legacy_type(p, &type) ||
            !take_array(p, name, type, components, tuples, ED_ROLE_PLAIN))
            return false;
    }
    return true;
}

static bool read_scalars(ed_legacy_parser *p, char *name) {
    ed_number_type type;
    uint64_t components = 1;
    char table[WORD];
    if (!ed_legacy_type(p, &type)) return false;
    while (ed_stream_peek(p->in) == ' ' || ed_stream_peek(p->in) == '\t') p->in->next++;
    if (isdigit(ed_stream_peek(p->in)) && !ed_legacy_count(p, &components)) return false;
    if (ed_legacy_accept(p, "LOOKUP_TABLE") && !ed_legacy_word(p, table)) return false;
    return take_array(p, name, type, components, p->tuples, ED_ROLE_PLAIN);
}

bool ed_legacy_read_attribute(ed_legacy_parser *p, const char *keyword) {
    static const struct {
        const char *keyword;
        uint64_t components; /* 0 = the next word */
        ed_role role;
    } attributes[] = {
        {"VECTORS", 3, ED_ROLE_VECTOR},
        {"NORMALS", 3, ED_ROLE_NOT_FLOW},
        {"TENSORS", 9, ED_ROLE_NOT_FLOW},
        {"TENSORS6", 6, ED_ROLE_NOT_FLOW},
        {"GLOBAL_IDS", 1, ED_ROLE_PLAIN},
        {"PEDIGREE_IDS", 1, ED_ROLE_PLAIN},
        {"EDGE_FLAGS", 1, ED_ROLE_PLAIN},
        {"COLOR_SCALARS", 0, ED_ROLE_NOT_FLOW},
        {"TEXTURE_COORDINATES", 0, ED_ROLE_NOT_FLOW},
        {"LOOKUP_TABLE", 0, ED_ROLE_NOT_FLOW},
        {"SCALARS", 0, ED_ROLE_PLAIN},
    };
    size_t i = 0;
    while (i < ED_COUNT(attributes) && !is(keyword, attributes[i].keyword)) i++;
    if (i == ED_COUNT(attributes))
        return ED_FAIL(p->err, "line %zu has \"%.40s\" where a keyword should be",
                       ed_stream_line_number(p->in), keyword);
    if (!p->in_attributes) return ED_FAIL(p->err, "it comes before POINT_DATA or CELL_DATA");
    char name[WORD];
    uint64_t components = attributes[i].components;
    ed_number_type type = {'u', 1}; /* colours name no type */
    ed_run run;
    if (!ed_legacy_word(p, name)) return false;
    if (is(keyword, "SCALARS")) return read_scalars(p, name);
    if (components == 0 && !ed_legacy_count(p, &components)) return false;
    if (is(keyword, "LOOKUP_TABLE")) return ed_legacy_run(p, type, 4, components, &run);
    if (!is(keyword, "COLOR_SCALARS") && !ed_legacy_type(p, &type)) return false;
    return take_array(p, name, type, components, p->tuples, attributes[i].role);
}
