/* Each cell lists the sets on it, so a removal updates just the loads that it changes. Loads only fall, so
 * scores only rise, and a heap needs to score a set again only when it comes to the top. */
#include "geometry/footprints.h"

#include <stdlib.h>

#define MOST_MEETINGS 2e10 /* of two sets on a cell; each costs about a nanosecond */

typedef struct ranked {
    double score;
    int32_t set;
} ranked;

typedef struct crowd {
    ed_thinning given;
    const int32_t *cells, *sizes;
    size_t *firsts;                     /* of each set's cells */
    double *loads;                      /* the sum over each set's cells */
    int32_t *starts, *counts, *members; /* the sets that are left on each cell */
    ranked *heap;
    size_t left;
} crowd;

static bool check(const ed_thinning *given, ed_error *err) {
    const ed_array *cells = given->cells, *sizes = given->sizes, *weights = given->weights;
    ed_summary sized = ed_array_summary(sizes), weighed = ed_array_summary(weights);
    if (cells->type != ED_I32 || sizes->type != ED_I32 || sized.min < 0 || cells->width * sizes->width != 1 ||
        sized.sum != (double)cells->rows || cells->rows > INT32_MAX)
        return ED_FAIL(err, "the cells and their sizes are not those of footprints");
    if (ed_array_size(given->worth) != sizes->rows)
        return ED_FAIL(err, "the worth needs a number for each of the %zu lines, not %zu", sizes->rows,
                       ed_array_size(given->worth));
    if (weighed.count != ed_array_size(weights) || !(weighed.min > 0))
        return ED_FAIL(err, "the weights must be finite, and above 0");
    for (const int32_t *cell = cells->data; cell < (const int32_t *)cells->data + cells->rows; cell++)
        if (*cell < 1 || (size_t)*cell > weighed.count)
            return ED_FAIL(err, "cell %d has no weight; there are %zu", *cell, weighed.count);
    return true;
}

static void index_cells(crowd *all) {
    for (size_t i = 0; i < all->given.cells->rows; i++) all->counts[all->cells[i] - 1]++;
    for (size_t cell = 0; cell < ed_array_size(all->given.weights); cell++)
        all->starts[cell + 1] = all->starts[cell] + all->counts[cell];
    for (size_t set = 0, i = 0; set < all->left; set++) {
        double load = 0;
        all->firsts[set] = i;
        for (size_t end = i + (size_t)all->sizes[set]; i < end; i++) {
            size_t cell = (size_t)all->cells[i] - 1;
            all->members[all->starts[cell]++] = (int32_t)set;
            load += ed_array_get(all->given.weights, cell) * all->counts[cell];
        }
        all->loads[set] = load;
    }
    for (size_t cell = 0; cell < ed_array_size(all->given.weights); cell++)
        all->starts[cell] -= all->counts[cell];
}

static void take_away(crowd *all, int32_t set) {
    const int32_t *cells = all->cells + all->firsts[set];
    double *loads = all->loads;
    for (int32_t i = 0; i < all->sizes[set]; i++) {
        size_t cell = (size_t)cells[i] - 1;
        double weight = ed_array_get(all->given.weights, cell);
        int32_t *members = all->members + all->starts[cell], count = all->counts[cell]--, own = 0;
        for (int32_t k = 0; k < count; k++) {
            loads[members[k]] -= weight;
            own = members[k] == set ? k : own;
        }
        members[own] = members[count - 1];
    }
}

static double score_of(const crowd *all, int32_t set) {
    if (all->sizes[set] == 0) return -1;
    double worth = ed_array_get(all->given.worth, (size_t)set);
    return worth > 0 ? worth / fmax(all->loads[set] / all->sizes[set], 0) : 0;
}

static bool goes_before(ranked a, ranked b) {
    return a.score < b.score || (a.score == b.score && a.set > b.set);
}

static void sink(crowd *all, size_t at) {
    ranked moving = all->heap[at];
    for (size_t child; (child = 2 * at + 1) < all->left; at = child) {
        child += child + 1 < all->left && goes_before(all->heap[child + 1], all->heap[child]);
        if (!goes_before(all->heap[child], moving)) break;
        all->heap[at] = all->heap[child];
    }
    all->heap[at] = moving;
}

static int32_t pop_lowest(crowd *all) {
    for (double score; (score = score_of(all, all->heap->set)) > all->heap->score; sink(all, 0))
        all->heap->score = score;
    int32_t set = all->heap->set;
    all->heap[0] = all->heap[--all->left];
    sink(all, 0);
    return set;
}

static int ascending(const void *a, const void *b) { return *(const int32_t *)a - *(const int32_t *)b; }

static bool thin(crowd *all, ed_array *taken, ed_array *kept, ed_error *err) {
    index_cells(all);
    double meetings = 0;
    for (size_t cell = 0; taken->rows > 0 && cell < ed_array_size(all->given.weights); cell++)
        meetings += 0.5 * all->counts[cell] * all->counts[cell];
    if (meetings > MOST_MEETINGS)
        return ED_FAIL(err, "the lines meet %.3g times, past the limit of %.3g; take fewer, or larger cells",
                       meetings, MOST_MEETINGS);
    for (size_t set = all->left; set-- > 0; sink(all, set))
        all->heap[set] = (ranked){score_of(all, (int32_t)set), (int32_t)set};
    for (size_t i = 0; i < taken->rows; i++) {
        if (!ed_job_continue(all->given.job, (double)i / (double)taken->rows, err)) return false;
        int32_t set = pop_lowest(all);
        take_away(all, set);
        ((int32_t *)taken->data)[i] = set + 1;
    }
    for (size_t i = 0; i < kept->rows; i++) ((int32_t *)kept->data)[i] = all->heap[i].set + 1;
    qsort(kept->data, kept->rows, sizeof(int32_t), ascending);
    return true;
}

ed_bundle *ed_thin(ed_thinning given, ed_error *err) {
    if (!check(&given, err)) return NULL;
    size_t sets = given.sizes->rows, cells = ed_array_size(given.weights), keep = ED_MIN(given.keep, sets);
    crowd all = {
        given,
        given.cells->data,
        given.sizes->data,
        .firsts = ed_alloc(sets, sizeof *all.firsts, err),
        .loads = ed_alloc(sets, sizeof *all.loads, err),
        .starts = ed_alloc(cells + 1, sizeof *all.starts, err),
        .counts = ed_alloc(cells, sizeof *all.counts, err),
        .members = ed_alloc_bulk(given.cells->rows, sizeof *all.members, false, err),
        .heap = ed_alloc(sets, sizeof *all.heap, err),
        .left = sets,
    };
    ed_array *results[] = {ed_array_new(ED_I32, sets - keep, 1, err), ed_array_new(ED_I32, keep, 1, err)};
    if (!(all.firsts && all.loads && all.starts && all.counts && all.members && all.heap && results[0] &&
          results[1] && thin(&all, results[0], results[1], err))) {
        ed_release(results[0]);
        results[0] = NULL;
    }
    void *scratch[] = {all.firsts, all.loads, all.starts, all.counts, all.members, all.heap};
    for (size_t i = 0; i < ED_COUNT(scratch); i++) free(scratch[i]);
    return ed_bundle_of(results, 2, err);
}
