/* twins.c: the nodes that the pieces of a mesh have in common. */
#include "base/random.h"
#include "mesh/cell_list.h"

#include <math.h>
#include <stdlib.h>

uint32_t *ed_find_twins(const double *points, size_t count, ed_error *err) {
    size_t size = 2 * count + 1;
    uint32_t *table = ed_alloc(size, sizeof *table, err),
             *twins = table ? ed_alloc(count, sizeof *twins, err) : NULL;
    for (size_t i = 0; twins && i < count; i++) {
        const double *p = points + 3 * i;
        uint64_t hash = 0;
        for (int a = 0; a < 3; a++) hash = ed_hash(hash + ed_hash_number(p[a]));
        size_t slot = hash % size;
        for (; table[slot]; slot = (slot + 1) % size) {
            const double *other = points + 3 * (size_t)(table[slot] - 1);
            if ((other[0] == p[0] && other[1] == p[1] && other[2] == p[2]) || isnan(p[0] + p[1] + p[2]))
                break;
        }
        if (!table[slot]) table[slot] = (uint32_t)i + 1;
        twins[i] = table[slot] - 1;
    }
    free(table);
    return twins;
}

/* The box-shaped cells at a node. */
typedef struct surroundings {
    float size;      /* the diagonal of the smallest */
    uint32_t next;   /* the next twin that leads a size of its own, or 0 */
    uint8_t octants; /* which they fill */
    uint8_t taken;   /* likewise for all of its twins, if it is the first */
    bool nested;     /* two of those twins fill one octant */
} surroundings;

static void note_box(const ed_cell_entry *cell, const uint32_t *corners, const double *points,
                     surroundings *around) {
    double low[3] = {INFINITY, INFINITY, INFINITY}, high[3] = {-INFINITY, -INFINITY, -INFINITY}, squared = 0;
    for (size_t i = 0; i < 3 * (size_t)cell->size; i++) {
        double x = points[3 * (size_t)corners[i / 3] + i % 3];
        low[i % 3] = ED_MIN(low[i % 3], x);
        high[i % 3] = ED_MAX(high[i % 3], x);
    }
    for (size_t i = 0; i < 3 * (size_t)cell->size; i++) {
        double x = points[3 * (size_t)corners[i / 3] + i % 3];
        if (x != low[i % 3] && x != high[i % 3]) return;
    }
    for (int a = 0; a < 3; a++) squared += (high[a] - low[a]) * (high[a] - low[a]);
    float size = (float)sqrt(squared);
    for (size_t k = 0; k < cell->size; k++) {
        const double *p = points + 3 * (size_t)corners[k];
        surroundings *own = &around[corners[k]];
        if (!own->octants || size < own->size) own->size = size;
        own->octants |= (uint8_t)(1 << ((p[0] > low[0]) + 2 * (p[1] > low[1]) + 4 * (p[2] > low[2])));
    }
}

bool ed_separate_nested_twins(const ed_cell_list *list, const uint8_t *hidden, const double *points,
                              size_t nodes, uint32_t *twins, ed_error *err) {
    surroundings *around = ed_alloc(nodes, sizeof *around, err);
    if (!around) return false;
    for (size_t i = 0; i < list->count; i++) {
        const ed_cell_entry *cell = &list->cells[i];
        bool boxlike = cell->type == ED_VTK_PIXEL || cell->type == ED_VTK_QUAD ||
                       cell->type == ED_VTK_VOXEL || cell->type == ED_VTK_HEXAHEDRON;
        if (boxlike && ed_cell_list_uses(list, i) && !(hidden && hidden[i]))
            note_box(cell, list->numbers + cell->first, points, around);
    }
    for (size_t node = 0; node < nodes; node++) {
        surroundings *first = &around[twins[node]];
        first->nested |= (first->taken & around[node].octants) != 0;
        first->taken |= around[node].octants;
    }
    for (uint32_t node = 0; node < nodes; node++) {
        uint32_t leader = twins[node];
        if (leader == node || !around[leader].nested) continue;
        while (leader != node && fabsf(around[leader].size - around[node].size) > 0.01f * around[node].size) {
            if (!around[leader].next) around[leader].next = node;
            leader = around[leader].next;
        }
        twins[node] = leader;
    }
    free(around);
    return true;
}
