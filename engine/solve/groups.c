#include "solve/groups.h"

#include "base/sets.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool same_rows(const ed_array *rows, size_t a, size_t b) {
    for (size_t c = 0; c < rows->width; c++) {
        double x = ed_array_get(rows, a * rows->width + c), y = ed_array_get(rows, b * rows->width + c);
        if (x != y && !(isnan(x) && isnan(y))) return false;
    }
    return true;
}

static uint64_t hash_of(const ed_array *rows, size_t row) {
    uint64_t hash = 0, bits = 0;
    for (size_t c = 0; c < rows->width; c++) {
        double x = ed_array_get(rows, row * rows->width + c);
        x = isnan(x) ? INFINITY : x + 0.0; /* one pattern for every NaN, and for both zeros */
        memcpy(&bits, &x, sizeof bits);
        hash = (hash ^ bits ^ bits >> 32) * 0x9e3779b97f4a7c15U;
        hash ^= hash >> 29;
    }
    return hash;
}

/* The slot that has a row like this one, or the empty one where it belongs. */
static int32_t *slot_for(const ed_array *rows, size_t row, int32_t *slots, size_t size) {
    size_t at = hash_of(rows, row) & (size - 1);
    while (slots[at] && !same_rows(rows, row, (size_t)slots[at] - 1)) at = (at + 1) & (size - 1);
    return &slots[at];
}

ed_bundle *ed_distinct(const ed_array *rows, ed_error *err) {
    if (rows->rows > INT32_MAX) return ED_FAIL_NULL(err, "%zu rows are past the limit of 2^31", rows->rows);
    ed_array *numbers = ed_array_new(ED_I32, rows->rows, 1, err);
    ed_array *firsts = numbers ? ed_array_new(ED_I32, rows->rows, 1, err) : NULL;
    size_t size = 1024, count = 0;
    int32_t *slots = firsts ? ed_alloc(size, sizeof *slots, err) : NULL;
    for (size_t i = 0; slots && i < rows->rows; i++) {
        int32_t *number = numbers->data, *first = firsts->data;
        int32_t *slot = i > 0 && same_rows(rows, i, i - 1) ? NULL : slot_for(rows, i, slots, size);
        if (slot && !*slot)
            first[count++] = *slot = (int32_t)i + 1, number[i] = (int32_t)count;
        else
            number[i] = number[slot ? (size_t)*slot - 1 : i - 1];
        if (2 * count <= size) continue;
        free(slots);
        slots = ed_alloc(size *= 4, sizeof *slots, err);
        for (size_t k = 0; slots && k < count; k++)
            *slot_for(rows, (size_t)first[k] - 1, slots, size) = first[k];
    }
    if (slots)
        firsts->rows = count;
    else
        ed_release(firsts), firsts = NULL;
    free(slots);
    return ed_bundle_of((ed_array *[]){numbers, firsts}, 2, err);
}

static inline size_t at(const ed_array *array, size_t i) {
    return (size_t)(array->type == ED_I32 ? ((const int32_t *)array->data)[i]
                                          : (int32_t)ed_array_get(array, i));
}

ed_array *ed_pieces(const ed_edges *edges, ed_error *err) {
    ed_array *out = ed_edges_check(edges, err) ? ed_array_new(ED_I32, edges->nodes, 1, err) : NULL;
    if (!out) return NULL;
    uint32_t *above = out->data, count = 0;
    ed_sets_start(above, edges->nodes);
    for (size_t i = 0; i < edges->from->rows; i++)
        ed_sets_join(above, (uint32_t)at(edges->from, i) - 1, (uint32_t)at(edges->to, i) - 1);
    for (size_t i = 0; i < edges->nodes; i++) above[i] = above[i] == i ? ++count : above[above[i]];
    return out;
}

static bool check_groups(const ed_edges *edges, const ed_array *groups, size_t count, ed_error *err) {
    ed_summary all = ed_array_summary(groups);
    if (ed_array_size(groups) != edges->nodes || all.count != edges->nodes ||
        (all.count && (all.min < 0 || all.max > (double)count)))
        return ED_FAIL(err, "each node needs a group from 0 to %zu", count);
    return ed_edges_check(edges, err);
}

ed_array *ed_quotient(const ed_edges *edges, const ed_array *groups, size_t count, ed_error *err) {
    ed_array *out =
        check_groups(edges, groups, count, err) ? ed_array_new(ED_F64, count, ED_MAX(count, 1), err) : NULL;
    for (size_t i = 0; out && i < edges->from->rows; i++) {
        size_t from = at(groups, at(edges->from, i) - 1), to = at(groups, at(edges->to, i) - 1);
        if (from && to) ((double *)out->data)[(from - 1) * count + to - 1] += ed_edge_weight(edges, i);
    }
    return out;
}

ed_array *ed_signatures(const ed_edges *edges, const ed_array *groups, size_t count, ed_error *err) {
    size_t words = (ED_MAX(count, 1) - 1) / ED_SIGNATURE_BITS + 1;
    ed_array *out =
        check_groups(edges, groups, count, err) ? ed_array_new(ED_I32, edges->nodes, words, err) : NULL;
    for (size_t i = 0; out && i < edges->from->rows; i++) {
        size_t ends[2] = {at(edges->from, i) - 1, at(edges->to, i) - 1};
        for (int side = 0; side < 2; side++) {
            size_t group = at(groups, ends[!side]);
            if (group-- == 0) continue;
            ((int32_t *)out->data)[ends[side] * words + group / ED_SIGNATURE_BITS] |=
                1 << group % ED_SIGNATURE_BITS;
        }
    }
    return out;
}
