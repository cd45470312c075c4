#include "geometry/regions.h"

#include "base/sets.h"

#include <stdlib.h>
#include <string.h>

static void join_earlier(const ed_selection *nodes, const ed_lattice *grid, bool diagonal, uint32_t node,
                         uint32_t *sets) {
    static const int straight[] = {4, 10, 12}; /* among the 13 neighbours that come before a node */
    int place[3];
    ed_lattice_place(grid, node, place);
    for (int turn = 0; turn < (diagonal ? 13 : 3); turn++) {
        int k = diagonal ? turn : straight[turn],
            other[3] = {place[0] + k % 3 - 1, place[1] + k / 3 % 3 - 1, place[2] + k / 9 - 1};
        bool inside = true;
        for (int i = 0; i < 3; i++) inside &= other[i] >= 0 && other[i] < grid->size[i];
        if (inside && ed_selects(nodes, ed_lattice_node(grid, other)))
            ed_sets_join(sets, node, (uint32_t)ed_lattice_node(grid, other));
    }
    if (grid->wraps && place[0] == grid->size[0] - 1 && ed_selects(nodes, node - (uint32_t)place[0]))
        ed_sets_join(sets, node, node - (uint32_t)place[0]);
}

/* Longitudes are taken on the side of the seam where the region's centre is so far. */
static void add_node(const ed_selection *nodes, const ed_lattice *grid, size_t node, ed_region *region) {
    int place[3];
    double share = 1, p[3], value = nodes->scalar->values[node];
    ed_lattice_place(grid, node, place);
    for (int i = 0; i < 3; i++) {
        const double *at = grid->at[i] + place[i];
        if (grid->size[i] > 1) share *= (at[place[i] + 1 < grid->size[i]] - at[-(place[i] > 0)]) / 2;
        p[grid->axis[i]] = *at;
    }
    bool is_first = region->size == 0;
    if (grid->wraps && !is_first) p[0] -= 360 * round((p[0] - region->center[0] / region->size) / 360);
    region->nodes += !(nodes->field->seam && place[0] == grid->size[0] - 1);
    region->size += share;
    for (size_t a = 0; a < 3; a++) {
        region->center[a] += share * p[a];
        region->bounds[2 * a] = is_first ? p[a] : fmin(region->bounds[2 * a], p[a]);
        region->bounds[2 * a + 1] = is_first ? p[a] : fmax(region->bounds[2 * a + 1], p[a]);
    }
    if (is_first || value > region->highest) memcpy(region->peak, p, sizeof p);
    if (is_first || value < region->lowest) memcpy(region->trough, p, sizeof p);
    region->highest = is_first ? value : fmax(region->highest, value);
    region->lowest = is_first ? value : fmin(region->lowest, value);
}

static int by_nodes(const void *a, const void *b) {
    const ed_region *p = a, *q = b;
    return p->nodes != q->nodes ? (p->nodes < q->nodes) - (p->nodes > q->nodes)
                                : (p->label > q->label) - (p->label < q->label);
}

/* Sorts the regions, drops the small ones, and gives the nodes their final numbers. */
static bool number_regions(const ed_field *field, const uint32_t *labels, size_t least_nodes,
                           ed_bundle *found, ed_error *err) {
    ed_region *regions = found->arrays[1]->data;
    size_t *count = &found->arrays[1]->rows;
    int32_t *numbers = ed_alloc(*count + 1, sizeof *numbers, err), *out = found->arrays[0]->data;
    if (!numbers) return false;
    qsort(regions, *count, sizeof *regions, by_nodes);
    while (*count > 0 && regions[*count - 1].nodes < (double)least_nodes) --*count;
    for (size_t i = 0; i < *count; i++) {
        numbers[(size_t)regions[i].label] = (int32_t)i + 1;
        for (int a = 0; a < 3; a++) regions[i].center[a] /= regions[i].size;
    }
    for (size_t node = 0; node < field->nodes; node++)
        if (!field->seam || (node + 1) % field->dims[0]) *out++ = numbers[labels[node]];
    free(numbers);
    return true;
}

ed_bundle *ed_regions(ed_selection nodes, bool diagonal, size_t least_nodes, ed_error *err) {
    const ed_field *field = nodes.field;
    ed_lattice grid = ed_field_lattice(field);
    uint32_t *labels = ed_alloc(field->nodes, sizeof *labels, err), count = 0;
    if (!labels) return NULL;
    ed_sets_start(labels, field->nodes);
    for (uint32_t node = 0; node < field->nodes; node++)
        if (ed_selects(&nodes, node)) join_earlier(&nodes, &grid, diagonal, node, labels);
    for (uint32_t node = 0; node < field->nodes; node++)
        labels[node] = !ed_selects(&nodes, node) ? 0 : labels[node] == node ? ++count : labels[labels[node]];
    ed_bundle *found =
        ed_bundle_of((ed_array *[]){ed_array_new(ED_I32, field->given_nodes, 1, err),
                                    ed_array_new(ED_F64, count, sizeof(ed_region) / sizeof(double), err)},
                     2, err);
    for (size_t node = 0; found && node < field->nodes; node++) {
        if (!labels[node]) continue;
        ed_region *region = (ed_region *)found->arrays[1]->data + labels[node] - 1;
        region->label = labels[node];
        add_node(&nodes, &grid, node, region);
    }
    bool numbered = found && number_regions(field, labels, least_nodes, found, err);
    free(labels);
    if (!numbered) ed_release(found);
    return numbered ? found : NULL;
}
