#include "mesh/cell_list.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool ed_cell_kind_of(int type, ed_cell_kind *kind) {
    /* After each linear type come those of higher order, whose corners are their first nodes. */
    static const struct {
        uint8_t types[7], dimension, least;
    } families[] = {
        {{ED_VTK_TRIANGLE, 22, 34, 69, 76}, 2, 3},
        {{ED_VTK_QUAD, 23, 28, 30, 70, 77}, 2, 4},
        {{ED_VTK_STRIP}, 2, 3},
        {{ED_VTK_POLYGON, 36}, 2, 3},
        {{ED_VTK_PIXEL}, 2, 4},
        {{ED_VTK_TETRA, 24, 71, 78}, 3, 4},
        {{ED_VTK_VOXEL}, 3, 8},
        {{ED_VTK_HEXAHEDRON, 25, 29, 33, 72, 79}, 3, 8},
        {{ED_VTK_WEDGE, 26, 31, 32, 73, 80}, 3, 6},
        {{ED_VTK_PYRAMID, 27, 37, 74, 81}, 3, 5},
        {{15}, 3, 10}, /* prisms on pentagons and hexagons */
        {{16}, 3, 12},
        {{ED_VTK_POLYHEDRON}, 3, 1},
        {{1, 2, 3, 4, 21, 35, 68}, 0, 0},
        {{75}, 0, 0},
    };
    *kind = (ed_cell_kind){0};
    for (size_t f = 0; type > 0 && type < 256 && f < ED_COUNT(families); f++)
        if (memchr(families[f].types, type, sizeof families[f].types)) {
            *kind = (ed_cell_kind){families[f].dimension, families[f].types[0], families[f].least};
            return true;
        }
    return type == ED_VTK_EMPTY;
}

static uint32_t *make_room(ed_cell_list *list, uint8_t type, size_t size, ed_error *err) {
    if (list->count == ED_MAX_CELLS)
        return ED_FAIL_NULL(err, "it has over %d cells, which is the limit", ED_MAX_CELLS);
    if (!ed_reserve(&list->cells, &list->capacity, list->count + 1, sizeof *list->cells, err) ||
        !ed_reserve(&list->numbers, &list->number_capacity, list->number_count + size + 1, sizeof(uint32_t),
                    err))
        return NULL;
    list->cells[list->count++] = (ed_cell_entry){list->number_count, (uint32_t)size, type};
    list->number_count += size;
    return list->numbers + list->number_count - size;
}

bool ed_cell_is_node(uint8_t type, const uint32_t *numbers, size_t i, size_t *next_size) {
    if (type != ED_VTK_POLYHEDRON) return true;
    if (i != *next_size) return i > 0;
    *next_size += (size_t)numbers[i] + 1;
    return false;
}

bool ed_cell_list_add(ed_cell_list *list, double type, const double *numbers, size_t size, size_t nodes,
                      ed_error *err) {
    ed_cell_kind kind;
    size_t cell = list->count, next_size = 1, faces = 0;
    if (!(type >= 0 && type < 256 && ed_cell_kind_of((int)type, &kind)))
        return ED_FAIL(err, "cell %zu has the type %g, which cannot be read", cell, type);
    /* Filters leave polygons that have shrunk to an edge. */
    if (kind.dimension == 0 || (size < 3 && (type == ED_VTK_POLYGON || type == ED_VTK_STRIP)))
        return make_room(list, ED_VTK_EMPTY, 0, err) != NULL;
    if (size < kind.least || size > ED_MAX_CELL_SIZE)
        return ED_FAIL(err, "cell %zu, of type %g, has %zu nodes; it takes %u to %d", cell, type, size,
                       kind.least, ED_MAX_CELL_SIZE);
    uint32_t *out = make_room(list, (uint8_t)type, size, err);
    for (size_t i = 0; out && i < size; i++) {
        out[i] = (uint32_t)ED_CLAMP(numbers[i], 0, UINT32_MAX);
        bool node = ed_cell_is_node((uint8_t)type, out, i, &next_size);
        faces += !node && i > 0;
        if (out[i] != numbers[i] || (node && out[i] >= nodes))
            return ED_FAIL(err, "cell %zu refers to node %.15g, but the nodes are 0 to %.0f", cell,
                           numbers[i], (double)nodes - 1);
    }
    if (out && type == ED_VTK_POLYHEDRON && (next_size != size || faces != out[0]))
        return ED_FAIL(err, "the faces of cell %zu, a polyhedron, do not add up", cell);
    list->dimension = ED_MAX(list->dimension, kind.dimension);
    return out != NULL;
}

bool ed_cell_list_append(ed_cell_list *list, const ed_cell_list *more, size_t first_node, ed_error *err) {
    for (const ed_cell_entry *cell = more->cells; cell && cell < more->cells + more->count; cell++) {
        const uint32_t *numbers = more->numbers + cell->first;
        uint32_t *out = make_room(list, cell->type, cell->size, err);
        if (!out) return false;
        for (size_t i = 0, next_size = 1; i < cell->size; i++)
            out[i] =
                numbers[i] + (ed_cell_is_node(cell->type, numbers, i, &next_size) ? (uint32_t)first_node : 0);
    }
    list->dimension = ED_MAX(list->dimension, more->dimension);
    return true;
}

bool ed_cell_list_append_grid(ed_cell_list *list, const size_t dims[3], size_t first_node, ed_error *err) {
    size_t strides[3] = {0, 0, 0}, cells[3] = {1, 1, 1}, rank = 0;
    for (size_t a = 0, stride = 1; a < 3; stride *= dims[a++]) {
        if (dims[a] == 1) continue;
        strides[rank] = stride;
        cells[rank++] = dims[a] - 1;
    }
    for (size_t cell = 0; cell < cells[0] * cells[1] * cells[2]; cell++) {
        size_t base = first_node + cell % cells[0] * strides[0] + cell / cells[0] % cells[1] * strides[1] +
                      cell / cells[0] / cells[1] * strides[2];
        uint32_t *out = make_room(list, rank == 3 ? ED_VTK_VOXEL : ED_VTK_PIXEL, 1U << rank, err);
        if (!out) return false;
        for (size_t k = 0; k < 1U << rank; k++)
            out[k] =
                (uint32_t)(base + (k & 1) * strides[0] + (k >> 1 & 1) * strides[1] + (k >> 2) * strides[2]);
    }
    list->dimension = ED_MAX(list->dimension, (int)rank);
    return true;
}

void ed_cell_list_clear(ed_cell_list *list) {
    free(list->cells);
    free(list->numbers);
    *list = (ed_cell_list){0};
}

bool ed_cell_list_uses(const ed_cell_list *list, size_t cell) {
    ed_cell_kind kind;
    return ed_cell_kind_of(list->cells[cell].type, &kind) && kind.dimension > 0 &&
           kind.dimension == list->dimension;
}

bool ed_cell_list_average(const ed_cell_list *list, const float *on_cells, size_t width,
                          const uint8_t *hidden, const uint32_t *twins, size_t nodes, float *on_nodes,
                          ed_error *err) {
    /* For each node, its cells so far, the last of them (from 1), and the sums. */
    double *totals = ed_alloc(nodes, (width + 2) * sizeof *totals, err);
    if (!totals) return false;
    for (size_t cell = 0; cell < list->count; cell++) {
        if (hidden && hidden[cell]) continue;
        const ed_cell_entry *entry = &list->cells[cell];
        const uint32_t *numbers = list->numbers + entry->first;
        for (size_t i = 0, next_size = 1, size = ed_cell_list_uses(list, cell) ? entry->size : 0; i < size;
             i++) {
            if (!ed_cell_is_node(entry->type, numbers, i, &next_size)) continue;
            double *total = totals + (width + 2) * (twins ? twins[numbers[i]] : numbers[i]);
            if (total[1] == (double)cell + 1) continue;
            total[0]++;
            total[1] = (double)cell + 1;
            for (size_t c = 0; c < width; c++) total[2 + c] += on_cells[cell * width + c];
        }
    }
    for (size_t node = 0; node < nodes; node++) {
        const double *total = totals + (width + 2) * (twins ? twins[node] : node);
        for (size_t c = 0; c < width; c++)
            on_nodes[node * width + c] = total[0] > 0 ? (float)(total[2 + c] / total[0]) : NAN;
    }
    free(totals);
    return true;
}
