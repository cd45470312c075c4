#include "geometry/segments.h"

#include "mesh/cell_list.h"

#include <stdlib.h>
#include <string.h>

#define NONE UINT32_MAX

bool ed_segments_add(ed_segments *segments, const double from[3], const double to[3], ed_error *err) {
    if (from[0] == to[0] && from[1] == to[1] && from[2] == to[2]) return true;
    if (segments->count >= INT32_MAX) return ED_FAIL(err, "the lines have too many points");
    if (!ed_reserve(&segments->ends, &segments->capacity, segments->count + 2, sizeof *segments->ends, err))
        return false;
    memcpy(segments->ends[segments->count++], from, sizeof *segments->ends);
    memcpy(segments->ends[segments->count++], to, sizeof *segments->ends);
    return true;
}

/* For each end, the one that it is joined to, or NONE; for free(). */
static uint32_t *pair_ends(const ed_segments *set, ed_error *err) {
    uint32_t *twins = ed_find_twins(set->ends[0], set->count, err);
    uint32_t *partners = twins ? ed_alloc(set->count, 2 * sizeof *partners, err) : NULL;
    if (partners) memset(partners, 0xff, set->count * 2 * sizeof *partners);
    for (uint32_t end = 0; partners && end < set->count; end++) {
        uint32_t *waiting = &partners[set->count + twins[end]], other = *waiting;
        *waiting = other == NONE ? end : NONE;
        if (other == NONE) continue;
        partners[end] = other;
        partners[other] = end;
    }
    free(twins);
    return partners;
}

/* The arrays have room for the most that there can be, and their rows count what there is so far. */
static void add_point(ed_bundle *lines, const double point[3]) {
    memcpy((double *)lines->arrays[0]->data + 3 * lines->arrays[0]->rows++, point, 3 * sizeof *point);
    ((int32_t *)lines->arrays[1]->data)[lines->arrays[1]->rows - 1]++;
}

/* Lines with ends first; what is left is loops. */
static bool join_set(const ed_segments *set, double label, ed_bundle *lines, ed_error *err) {
    uint32_t *partners = pair_ends(set, err);
    bool *used = partners ? ed_alloc(set->count / 2, sizeof *used, err) : NULL, joined = used != NULL;
    for (int loops = 0; joined && loops < 2; loops++)
        for (uint32_t first = 0; first < set->count; first++) {
            if (used[first / 2] || (!loops && partners[first] != NONE)) continue;
            lines->arrays[1]->rows++;
            ed_array_set(lines->arrays[2], lines->arrays[2]->rows++, label);
            add_point(lines, set->ends[first]);
            for (uint32_t end = first; end != NONE && !used[end / 2]; end = partners[end ^ 1]) {
                used[end / 2] = true;
                add_point(lines, set->ends[end ^ 1]);
            }
        }
    free(partners);
    free(used);
    return joined;
}

ed_bundle *ed_segments_join(const ed_segments *sets, const ed_array *labels, ed_error *err) {
    size_t ends = 0;
    for (size_t i = 0; i < labels->rows; i++) ends += sets[i].count;
    ed_bundle *lines = ed_bundle_of((ed_array *[]){ed_array_new(ED_F64, ends, 3, err),
                                                   ed_array_new(ED_I32, ends / 2, 1, err),
                                                   ed_array_new(ED_F64, ends / 2, 1, err)},
                                    3, err);
    if (!lines) return NULL;
    for (int k = 0; k < 3; k++) lines->arrays[k]->rows = 0;
    for (size_t i = 0; i < labels->rows; i++) {
        if (sets[i].count == 0 || join_set(&sets[i], ed_array_get(labels, i), lines, err)) continue;
        ed_release(lines);
        return NULL;
    }
    return lines;
}
