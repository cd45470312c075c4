/* contours.c: marching squares. Edge 2n leads from node n along the first index, and 2n + 1 along the last.
 */
#include "analysis/cube.h"
#include "geometry/isosurface.h"

#include <stdlib.h>

typedef struct chaining {
    ed_lattice grid;
    const float *values;
    float level;
    uint32_t *next; /* for each edge, the one that its line goes on to, from 1 */
    bool *entered;
    size_t points, lines;
    ed_array *parts[2]; /* NULL while counting */
} chaining;

static void link_cell(chaining *all, uint32_t node) {
    uint32_t up = (uint32_t)all->grid.size[0];
    const uint32_t ring[4] = {node, node + 1, node + up + 1, node + up},
                   edges[4] = {2 * node, 2 * node + 3, 2 * (node + up), 2 * node + 1};
    bool above[4];
    for (int k = 0; k < 4; k++) {
        if (isnan(all->values[ring[k]])) return;
        above[k] = all->values[ring[k]] >= all->level;
    }
    for (int k = 0; k < 4; k++) {
        int last = k + 1;
        if (above[k] || !above[last % 4]) continue;
        while (above[(last + 1) % 4]) last++;
        all->next[edges[k]] = edges[last % 4] + 1;
        all->entered[edges[last % 4]] = true;
    }
}

static void add_point(chaining *all, uint32_t edge) {
    if (all->parts[0]) {
        int node[3], index = edge % 2 ? 2 : 0;
        const float *from = all->values + edge / 2;
        ed_lattice_place(&all->grid, edge / 2, node);
        double place[3] = {node[0], 0, node[2]};
        place[index] +=
            ((double)all->level - *from) / ((double)from[ed_lattice_stride(&all->grid, index)] - *from);
        ed_lattice_position(&all->grid, place, (double *)all->parts[0]->data + 3 * all->points);
        ((int32_t *)all->parts[1]->data)[all->lines]++;
    }
    all->points++;
}

/* Lines with ends first; what is left is loops. */
static void chain(chaining *all, uint32_t nodes) {
    all->points = all->lines = 0;
    for (uint32_t node = 0, up = (uint32_t)all->grid.size[0]; node + up < nodes; node++)
        if (node % up != up - 1) link_cell(all, node);
    for (int loops = 0; loops < 2; loops++)
        for (uint32_t first = 0; first < 2 * nodes; first++) {
            if (!all->next[first] || (all->entered[first] && !loops)) continue;
            for (uint32_t edge = first + 1, next; edge; edge = next) {
                add_point(all, edge - 1);
                next = all->next[edge - 1];
                all->next[edge - 1] = 0;
            }
            all->lines++;
        }
}

ed_bundle *ed_contours(const ed_field *field, const ed_volume *scalar, double level, ed_error *err) {
    chaining all = {ed_field_lattice(field), scalar->values, (float)level,
                    .next = ed_alloc(field->nodes, 2 * sizeof(uint32_t), err)};
    all.grid.wraps = false; /* a line ends at the seam, on its own side */
    if (all.next && (all.entered = ed_alloc(field->nodes, 2, err))) {
        chain(&all, (uint32_t)field->nodes);
        if ((all.parts[0] = ed_array_new(ED_F64, all.points, 3, err)) &&
            (all.parts[1] = ed_array_new(ED_I32, all.lines, 1, err)))
            chain(&all, (uint32_t)field->nodes);
    }
    free(all.next);
    free(all.entered);
    return ed_bundle_of(all.parts, 2, err);
}
