/* complements.c: an axis whose entries complete each other, as ERA5's "expver" has the final data in one and
 * the latest months in another. Such an axis is given a length of 1, and each value is taken from the first
 * entry that has it. */
#include "io/cf/layout.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum { MOST_ENTRIES = 8, SAMPLE_SIZE = 1 << 16 };

static bool may_complete(const ed_archive *archive, const ed_item *item, int axis) {
    const char *dim = item->dims[axis];
    if (!*dim || item->type.kind == 's' || item->rank < 3 || item->unlimited[axis] || item->merged_entries ||
        item->shape[axis] < 2 || item->shape[axis] > MOST_ENTRIES)
        return false;
    char plain[ED_LABEL_SIZE], units[ED_LABEL_SIZE];
    ed_split_label(dim, plain, units);
    const ed_item *coordinate = ed_coordinate_of(archive, item, dim);
    if (coordinate && (ed_item_axis(coordinate).axis >= 0 || ed_parse_unit(coordinate->units).size > 0))
        return false;
    return ed_axis_called(plain).axis < 0;
}

/* Reads a box in every entry. Sets *later if any but the first has a value; false if two have one at a place.
 */
static bool are_disjoint(ed_archive *archive, const ed_item *item, int axis, size_t *first,
                         const size_t *count, bool *later) {
    ed_array *held = NULL;
    bool disjoint = true;
    for (first[axis] = 0; disjoint && first[axis] < item->shape[axis]; first[axis]++) {
        ed_array *values = ed_item_read(archive, item, first, count, &(ed_error){""});
        disjoint = values != NULL;
        for (size_t i = 0; held && disjoint && i < values->rows; i++) {
            if (isnan(ed_array_get(values, i))) continue;
            disjoint = isnan(ed_array_get(held, i));
            ed_array_set(held, i, 0);
            *later = true;
        }
        if (held)
            ed_release(values);
        else
            held = values;
    }
    ed_release(held);
    return disjoint;
}

/* Samples the middle of the array at the start, middle and end of its slowest other axis, which is time if it
 * has any. */
static bool entries_complete(ed_archive *archive, const ed_item *item, int axis) {
    if (strcasecmp(item->dims[axis], "expver") == 0) return true;
    size_t first[ED_MAX_RANK] = {0}, count[ED_MAX_RANK] = {0}, room = SAMPLE_SIZE;
    for (int i = item->rank - 1; i >= 0; i--) {
        count[i] = i == axis ? 1 : ED_CLAMP(item->shape[i], 1, room);
        first[i] = (item->shape[i] - count[i]) / 2;
        room /= count[i];
    }
    int slowest = axis == 0;
    size_t spare = item->shape[slowest] - count[slowest];
    bool later = false;
    for (size_t half = 0; half <= (spare ? 2 : 0); half++) {
        first[slowest] = spare * half / 2;
        if (!are_disjoint(archive, item, axis, first, count, &later)) return false;
    }
    return later;
}

static int axis_called(const ed_item *item, const char *dim) {
    for (int axis = 0; axis < item->rank; axis++)
        if (strcmp(item->dims[axis], dim) == 0) return axis;
    return -1;
}

/* The first of the largest arrays with an axis decides for all of them. */
static bool decides(const ed_archive *archive, const ed_item *item, const char *dim) {
    size_t size = ed_item_size(item);
    for (const ed_item *other = archive->items; other < archive->items + archive->count; other++)
        if (axis_called(other, dim) >= 0 && ed_item_size(other) + (other < item) > size) return false;
    return size > 0;
}

void ed_archive_merge_complements(ed_archive *archive) {
    ed_item *end = archive->items + archive->count;
    for (const ed_item *item = archive->items; item < end; item++)
        for (int axis = 0; axis < item->rank; axis++) {
            if (!may_complete(archive, item, axis) || !decides(archive, item, item->dims[axis]) ||
                !entries_complete(archive, item, axis))
                continue;
            size_t entries = item->shape[axis];
            for (ed_item *other = archive->items; other < end; other++) {
                int own = axis_called(other, item->dims[axis]);
                if (own < 0 || other->shape[own] != entries || other->merged_entries) continue;
                other->merged_axis = own;
                other->merged_entries = entries;
                other->shape[own] = 1;
            }
        }
}
