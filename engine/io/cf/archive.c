#include "io/cf/archive.h"

#include "base/text.h"

#include <math.h>
#include <string.h>

ed_item *ed_archive_add(ed_archive *archive, const char *name, ed_error *err) {
    if (archive->count == ED_MAX_VARIABLES)
        return ED_FAIL_NULL(err, "it has over %d arrays, which is the limit", ED_MAX_VARIABLES);
    if (!ed_reserve(&archive->items, &archive->capacity, archive->count + 1, sizeof(ed_item), err))
        return NULL;
    ed_item *item = &archive->items[archive->count++];
    *item = (ed_item){.scale = 1, .default_fill = NAN, .valid = {-INFINITY, INFINITY}};
    ed_set_label(item->name, sizeof item->name, name);
    const char *slash = strrchr(item->name, '/');
    item->folder = slash ? (size_t)(slash - item->name) + 1 : 0;
    return item;
}

static bool is(const char *a, const char *b) { return strcmp(a, b) == 0; }

size_t ed_item_size(const ed_item *item) {
    double size = 1;
    for (int i = 0; i < item->rank; i++) size *= (double)item->shape[i];
    return (size_t)fmin(size, 0x1p60);
}

const ed_item *ed_archive_find(const ed_archive *archive, const ed_item *near, const char *name) {
    const ed_item *best = NULL;
    for (const ed_item *item = archive->items; item < archive->items + archive->count; item++)
        if (is(item->name + item->folder, name) && strncmp(item->name, near->name, item->folder) == 0 &&
            (!best || item->folder > best->folder))
            best = item;
    return best;
}

static ed_array *read_unpacked(ed_archive *archive, const ed_item *item, const size_t *first,
                               const size_t *count, ed_error *err) {
    double size = 1;
    for (int i = 0; i < item->rank; i++) size *= (double)count[i];
    bool narrow = item->type.size < 4 || (item->type.kind == 'f' && item->type.size == 4);
    ed_array *values = ed_array_new(narrow ? ED_F32 : ED_F64, (size_t)fmin(size, 0x1p60), 1, err);
    if (values && (size == 0 || archive->read(archive, item, first, count, values, err))) {
        if (item->type.kind != 's') ed_item_unpack(item, values);
        return values;
    }
    ed_release(values);
    return NULL;
}

static bool has_gaps(const ed_array *values) {
    for (size_t i = 0; i < values->rows; i++)
        if (isnan(ed_array_get(values, i))) return true;
    return false;
}

ed_array *ed_item_read(ed_archive *archive, const ed_item *item, const size_t *first, const size_t *count,
                       ed_error *err) {
    size_t start[ED_MAX_RANK] = {0};
    if (first) memcpy(start, first, (size_t)item->rank * sizeof *first);
    if (!count) count = item->shape;
    if (item >= archive->items && item < archive->items + archive->count)
        archive->items[item - archive->items].was_read = true;
    if (item->merged_choice) start[item->merged_axis] = item->merged_choice - 1;
    size_t entries = item->merged_choice ? 1 : item->merged_entries;
    ed_array *values = read_unpacked(archive, item, start, count, err);
    for (size_t entry = 1; values && entry < entries && has_gaps(values); entry++) {
        start[item->merged_axis] = entry;
        ed_array *more = read_unpacked(archive, item, start, count, err);
        if (!more) {
            ed_release(values);
            return NULL;
        }
        for (size_t i = 0; i < values->rows; i++)
            if (isnan(ed_array_get(values, i))) ed_array_set(values, i, ed_array_get(more, i));
        ed_release(more);
    }
    return values;
}
