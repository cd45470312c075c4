#include "io/cf/placeholders.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { NO_PLACE = 1, NO_HEIGHT = 2, SUSPECT = 4, QUEUED = 8 };
enum { MOST_PLACEHOLDERS = 8 };

typedef struct survey {
    const size_t *dims;
    double (*points)[3];
    size_t nodes;
    bool geographic;
    uint8_t *flags;
    double placeholders[MOST_PLACEHOLDERS][2];
    size_t placeholder_count;
} survey;

/* The node `steps` further along an index, or SIZE_MAX. */
static size_t neighbor(const survey *all, size_t node, int index, int steps) {
    size_t stride = (index > 0 ? all->dims[0] : 1) * (index > 1 ? all->dims[1] : 1);
    size_t at = node / stride % all->dims[index] + (size_t)steps;
    return at < all->dims[index] ? node + (size_t)steps * stride : SIZE_MAX;
}

static bool same_place(const double *a, const double *b) { return a[0] == b[0] && a[1] == b[1]; }

static bool repeats_along(const survey *all, size_t node, int index) {
    for (int side = -1; side <= 1; side += 2) {
        size_t other = neighbor(all, node, index, side);
        if (other != SIZE_MAX && same_place(all->points[node], all->points[other])) return true;
    }
    return false;
}

static bool is_placeholder(const survey *all, const double *p) {
    for (size_t i = 0; i < all->placeholder_count; i++)
        if (same_place(p, all->placeholders[i])) return true;
    return all->geographic && (p[1] == 0 || p[1] == -1) && (p[0] == p[1] || p[0] == p[1] + 360);
}

/* A grid may collapse along one index, as at a pole, and a whole layer of a solid may be one point, as at the
 * centre of a ball. Other positions that repeat are placeholders. */
static bool repeats_oddly(const survey *all, size_t node) {
    const double *p = all->points[node];
    bool along = repeats_along(all, node, 0), across = repeats_along(all, node, 1);
    if (all->geographic && p[0] == p[1] && fabs(p[1]) < 89) return along || across;
    return along && across && (all->geographic || all->dims[2] == 1);
}

static void find_missing(survey *all) {
    for (size_t node = 0; node < all->nodes; node++) {
        const double *p = all->points[node];
        bool usable = all->geographic ? fabs(p[0]) < 900 && fabs(p[1]) <= 90.01
                                      : fabs(p[0]) < 1e19 && fabs(p[1]) < 1e19;
        bool absent = isnan(p[0]) || isnan(p[1]), fill = fabs(p[0]) >= 900 || p[1] < -98;
        if (!usable && (absent || fill || !all->geographic || p[0] == p[1])) all->flags[node] |= NO_PLACE;
        if (!(fabs(p[2]) < 1e19)) all->flags[node] |= NO_HEIGHT;
        bool repeats = (node + 1 < all->nodes && same_place(p, all->points[node + 1])) ||
                       (node >= all->dims[0] && same_place(p, all->points[node - all->dims[0]]));
        if (usable && repeats && all->placeholder_count < MOST_PLACEHOLDERS && !is_placeholder(all, p) &&
            repeats_oddly(all, node))
            memcpy(all->placeholders[all->placeholder_count++], p, sizeof *all->placeholders);
    }
    for (size_t node = 0; node < all->nodes; node++)
        if (is_placeholder(all, all->points[node])) all->flags[node] |= SUSPECT;
}

/* Whether a node lies about where the line through two others puts it, `share` of the way between them. */
static bool lies_in_line(const survey *all, size_t node, const size_t ends[2], double share) {
    double miss = 0, apart = 0;
    for (int a = 0; a < 2; a++) {
        double step = all->points[ends[1]][a] - all->points[ends[0]][a],
               offset = all->points[node][a] - all->points[ends[0]][a];
        if (a == 0 && all->geographic) {
            step = remainder(step, 360);
            offset = remainder(offset, 360);
        }
        miss = hypot(miss, offset - share * step);
        apart = hypot(apart, step);
    }
    return miss <= (share == 0.5 ? 0.4 : 0.75) * apart;
}

/* A true node may have a placeholder's value, as at 0 degrees east on the equator. Its neighbours tell. */
static bool is_out_of_place(const survey *all, size_t node) {
    static const int pairs[3][2] = {{-1, 1}, {-2, -1}, {2, 1}};
    bool doubted = repeats_along(all, node, 0) || repeats_along(all, node, 1);
    for (int k = 0; k < 6; k++) {
        size_t ends[2] = {neighbor(all, node, k / 3, pairs[k % 3][0]),
                          neighbor(all, node, k / 3, pairs[k % 3][1])};
        if (ends[0] == SIZE_MAX || ends[1] == SIZE_MAX ||
            (all->flags[ends[0]] | all->flags[ends[1]]) & (NO_PLACE | SUSPECT))
            continue;
        if (lies_in_line(all, node, ends, k % 3 ? 2 : 0.5)) return false;
        doubted = true;
    }
    return doubted;
}

/* Breadth first from the nodes that have them, gives the others coordinates `first` to `last`. Positions
 * spread within a layer, and heights between layers too. */
static void spread(survey *all, uint8_t lack, int first, int last, size_t *queue) {
    size_t count = 0;
    for (size_t node = 0; node < all->nodes; node++) {
        all->flags[node] &= (uint8_t)~QUEUED;
        if (!(all->flags[node] & lack)) queue[count++] = node;
    }
    for (size_t done = 0; done < count; done++)
        for (int way = 0; way < (lack == NO_HEIGHT ? 6 : 4); way++) {
            size_t from = queue[done], to = neighbor(all, from, way / 2, way % 2 ? 1 : -1);
            if (to == SIZE_MAX || !(all->flags[to] & lack) || all->flags[to] & QUEUED) continue;
            for (int a = first; a <= last; a++) all->points[to][a] = all->points[from][a];
            all->flags[to] |= QUEUED;
            queue[count++] = to;
        }
}

bool ed_mend_placeholders(ed_layout *layout, ed_dataset *data, ed_error *err) {
    if (data->unstructured || data->dims[0] < 2 || data->dims[1] < 2) return true;
    survey all = {data->dims, (double(*)[3])data->points, ed_dataset_nodes(data),
                  .geographic = data->units.geographic};
    if (!(all.flags = ed_alloc(all.nodes, 1, err))) return false;
    find_missing(&all);
    size_t count = 0;
    for (size_t node = 0; node < all.nodes; node++) {
        if (all.flags[node] & SUSPECT && is_out_of_place(&all, node)) all.flags[node] |= NO_PLACE;
        count += (all.flags[node] & (NO_PLACE | NO_HEIGHT)) != 0;
    }
    size_t *queue = count > 0 && count < all.nodes ? ed_alloc(all.nodes, sizeof *queue, err) : NULL;
    if (!queue) {
        free(all.flags);
        return count == 0 || count == all.nodes;
    }
    spread(&all, NO_PLACE, 0, 1, queue);
    spread(&all, NO_HEIGHT, 2, 2, queue);
    free(queue);
    for (size_t node = 0; node < all.nodes; node++) all.flags[node] &= NO_PLACE | NO_HEIGHT;
    layout->unplaced = all.flags;
    ed_dataset_notice(
        data, "the coordinates of %zu nodes are missing or are placeholders, so those nodes are masked",
        count);
    return true;
}
