#include "io/dataset/ghosts.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef enum convention { BITS, LEVELS, BLANKING } convention;
typedef enum location { NODES = 1, CELLS = 2, EITHER = NODES | CELLS } location;

typedef struct ghost_array {
    const char *name;
    location where;
    convention kind;
    unsigned duplicate, refined, hidden, known; /* masks, for BITS */
} ghost_array;

/* The bits are those of VTK's vtkDataSetAttributes.h and VisIt's avtGhostData.h. VTK's exterior cells (16)
 * lie on the boundary and count; VisIt's lie beyond it. */
static const ghost_array ghost_arrays[] = {
    {"vtkGhostType", CELLS, BITS, .duplicate = 1, .refined = 8, .hidden = 32, .known = 63},
    {"vtkGhostType", NODES, BITS, .duplicate = 1, .hidden = 2, .known = 3},
    {"avtGhostZones", CELLS, BITS, .duplicate = 1 | 2 | 4, .refined = 8, .hidden = 16 | 32, .known = 63},
    {"avtGhostNodes", NODES, BITS, .duplicate = 1, .hidden = 2, .known = 15},
    {"vtkGhostLevels", EITHER, .kind = LEVELS},
    {"iblank", EITHER, .kind = BLANKING},
    {"iblanks", EITHER, .kind = BLANKING},
    {"iblank_cell", CELLS, .kind = BLANKING},
    {"cellMask", CELLS, .kind = BLANKING},          /* OpenFOAM's overset solvers */
    {"vtkValidPointMask", CELLS, .kind = BLANKING}, /* on nodes, it has ED_ROLE_VALID */
};

static const ghost_array *find_convention(const ed_variable *variable) {
    if (variable->components != 1 || (variable->role == ED_ROLE_VALID && !variable->on_cells)) return NULL;
    for (const ghost_array *known = ghost_arrays; known < ghost_arrays + ED_COUNT(ghost_arrays); known++)
        if (known->where & (variable->on_cells ? CELLS : NODES) &&
            strcasecmp(known->name, variable->name) == 0)
            return known;
    return NULL;
}

bool ed_is_ghost_array(const ed_variable *variable) { return find_convention(variable) != NULL; }

bool ed_is_blanking_array(const ed_variable *variable) {
    const ghost_array *known = find_convention(variable);
    return known && known->kind == BLANKING;
}

bool ed_has_ghost_array(const ed_dataset *data, bool on_cells) {
    for (size_t i = 0; i < data->variable_count; i++)
        if (data->variables[i].on_cells == on_cells && ed_is_ghost_array(&data->variables[i])) return true;
    return false;
}

void ed_add_ghost_flags(const ed_variable *array, const float *values, size_t count, uint8_t *flags) {
    const ghost_array *known = find_convention(array);
    for (size_t i = 0; i < count; i++) {
        float value = values[i];
        if (known->kind == BLANKING) {
            if (value == 0) flags[i] |= ED_GHOST_HIDDEN;
        } else if (known->kind == LEVELS) {
            if (value > 0) flags[i] |= ED_GHOST_DUPLICATE;
            if (value < 0) flags[i] |= ED_GHOST_UNKNOWN;
        } else if (value != 0 && !isnan(value)) {
            bool is_byte = value > 0 && value < 256 && value == floorf(value);
            unsigned bits = is_byte ? (unsigned)value : 0;
            if (bits & known->duplicate) flags[i] |= ED_GHOST_DUPLICATE;
            if (bits & known->refined) flags[i] |= ED_GHOST_REFINED;
            if (bits & known->hidden) flags[i] |= ED_GHOST_HIDDEN;
            if (!is_byte || bits & ~known->known) flags[i] |= ED_GHOST_UNKNOWN;
        }
    }
}

/* Allocates `flags` if it is NULL. */
static bool read_array(ed_dataset *data, const ed_variable *array, int step, uint8_t **flags, ed_error *err) {
    size_t count = ed_dataset_tuples(data, array->on_cells);
    if (!*flags && !(*flags = ed_alloc(count, 1, err))) return false;
    float *values = ed_alloc(count, sizeof *values, err);
    bool read = values && ed_dataset_read_plain(data, array, step, values, err);
    if (read) ed_add_ghost_flags(array, values, count, *flags);
    free(values);
    if (read) return true;
    free(*flags);
    *flags = NULL;
    ed_error cause = *err;
    return ED_FAIL(err, "array \"%s\": %s", array->name, cause.message);
}

bool ed_read_ghost_flags(ed_dataset *data, bool on_cells, int step, uint8_t **flags, ed_error *err) {
    *flags = NULL;
    for (size_t i = 0; i < data->variable_count; i++) {
        const ed_variable *array = &data->variables[i];
        if (array->on_cells == on_cells && ed_is_ghost_array(array) &&
            !read_array(data, array, step, flags, err))
            return false;
    }
    return true;
}

bool ed_read_hidden_cells(ed_dataset *data, int step, uint8_t **hidden, ed_error *err) {
    if (!ed_read_ghost_flags(data, true, step, hidden, err)) return false;
    /* A grid that is opened alone lacks the finer cells, so its refined cells are the best that it has. */
    uint8_t unwanted = ED_GHOST_DUPLICATE | ED_GHOST_HIDDEN | (data->unstructured ? ED_GHOST_REFINED : 0);
    bool any = false;
    for (size_t i = 0, count = ed_dataset_tuples(data, true); *hidden && i < count; i++) {
        (*hidden)[i] = ((*hidden)[i] & unwanted) != 0;
        any |= (*hidden)[i];
    }
    if (any) return true;
    free(*hidden);
    *hidden = NULL;
    return true;
}

static bool notice_values(ed_dataset *data, const ed_variable *array, ed_error *err) {
    uint8_t *flags = NULL;
    if (!read_array(data, array, 0, &flags, err)) return false;
    size_t count = ed_dataset_tuples(data, array->on_cells), hidden = 0, unknown = 0;
    for (size_t i = 0; i < count; i++) {
        hidden += (flags[i] & ED_GHOST_HIDDEN) != 0;
        unknown += (flags[i] & ED_GHOST_UNKNOWN) != 0;
    }
    free(flags);
    const char *items = array->on_cells ? "cells" : "nodes";
    if (unknown > 0)
        ed_dataset_notice(data, "\"%s\" marks %zu of the %s in a way that is not understood, and is ignored",
                          array->name, unknown, items);
    /* Some immersed-boundary codes give the name the opposite sense. */
    if (hidden > 0 && ed_is_blanking_array(array))
        ed_dataset_notice(data, "\"%s\" is 0 at %zu of the %zu %s, which are taken as blanked", array->name,
                          hidden, count, items);
    return true;
}

bool ed_may_mark_ghosts(const char *name) {
    return strcasestr(name, "ghost") || strcasestr(name, "blank") || strcmp(name, "avtRealDims") == 0;
}

bool ed_notice_ghost_arrays(ed_dataset *data, bool read_values, ed_error *err) {
    for (size_t i = 0; i < data->variable_count; i++) {
        const ed_variable *array = &data->variables[i];
        if (ed_is_ghost_array(array)) {
            if (read_values && !notice_values(data, array, err)) return false;
        } else if (array->role != ED_ROLE_VALID && ed_may_mark_ghosts(array->name)) {
            ed_dataset_notice(
                data, "\"%s\" may mark ghost or blanked %s, but is not understood, so it hides nothing",
                array->name, array->on_cells ? "cells" : "nodes");
        }
    }
    return true;
}

void ed_notice_field_array(ed_dataset *data, const char *name) {
    if (ed_may_mark_ghosts(name))
        ed_dataset_notice(data, "\"%s\" may mark ghost cells, but is not understood, so it hides nothing",
                          name);
}

bool ed_find_cell_nodes(const ed_dataset *data, size_t cell, ed_cell_nodes *found, ed_error *err) {
    size_t most = data->unstructured ? data->cells.cells[cell].size + 1 : 8;
    if (!ed_reserve(&found->nodes, &found->capacity, most, sizeof *found->nodes, err)) return false;
    found->count = 0;
    if (data->unstructured) {
        const ed_cell_entry *entry = &data->cells.cells[cell];
        const uint32_t *numbers = data->cells.numbers + entry->first;
        size_t size = ed_cell_list_uses(&data->cells, cell) ? entry->size : 0;
        for (size_t i = 0, next_size = 1; i < size; i++)
            if (ed_cell_is_node(entry->type, numbers, i, &next_size))
                found->nodes[found->count++] = numbers[i];
        return true;
    }
    found->nodes[found->count++] = 0;
    for (size_t a = 0, stride = 1, rest = cell; a < 3; stride *= data->dims[a++]) {
        size_t span = data->dims[a] - 1;
        if (span == 0) continue;
        for (size_t k = 0; k < found->count; k++) {
            found->nodes[k] += rest % span * stride;
            found->nodes[found->count + k] = found->nodes[k] + stride;
        }
        found->count *= 2;
        rest /= span;
    }
    return true;
}

uint8_t *ed_find_enclosed_nodes(const ed_dataset *data, const uint8_t *marked, ed_error *err) {
    enum { IN_MARKED = 1, IN_UNMARKED = 2 };
    size_t nodes = ed_dataset_nodes(data), cells = ed_dataset_tuples(data, true);
    uint8_t *uses = ed_alloc(nodes, 1, err);
    ed_cell_nodes found = {0};
    bool done = uses != NULL;
    for (size_t cell = 0; done && cell < cells; cell++) {
        done = ed_find_cell_nodes(data, cell, &found, err);
        for (size_t k = 0; done && k < found.count; k++) {
            size_t node = data->twins ? data->twins[found.nodes[k]] : found.nodes[k];
            uses[node] |= marked[cell] ? IN_MARKED : IN_UNMARKED;
        }
    }
    /* Backwards, since a node's twin never comes after it. */
    for (size_t node = nodes; done && node-- > 0;)
        uses[node] = uses[data->twins ? data->twins[node] : node] == IN_MARKED;
    free(found.nodes);
    if (done) return uses;
    free(uses);
    return NULL;
}
