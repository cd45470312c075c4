#include "io/archive.h"

#include "io/measures.h"

#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

ed_item *ed_archive_add(ed_archive *archive, const char *name, ed_error *err) {
    if (archive->count == ED_MAX_VARIABLES)
        return ED_FAIL_NULL(err, "it has over %d arrays, which is the limit", ED_MAX_VARIABLES);
    if (!ed_reserve(&archive->items, &archive->capacity, archive->count + 1, sizeof(ed_item), err))
        return NULL;
    ed_item *item = &archive->items[archive->count++];
    *item = (ed_item){.scale = 1, .missing = {NAN, NAN, NAN, NAN, NAN, NAN}, .valid = {-INFINITY, INFINITY}};
    ed_set_label(item->name, sizeof item->name, name);
    const char *slash = strrchr(item->name, '/');
    item->folder = slash ? (size_t)(slash - item->name) + 1 : 0;
    return item;
}

const char *const ed_wanted_attributes[] = {
    "units",      "unit",           "standard_name", "calendar",  "coordinates",  "formula_terms",
    "axis",       "cartesian_axis", "positive",      "_Unsigned", "scale_factor", "add_offset",
    "_FillValue", "missing_value",  "valid_min",     "valid_max", "valid_range",  NULL,
};

static bool is(const char *a, const char *b) { return strcmp(a, b) == 0; }

void ed_item_set_attribute(ed_item *item, const char *name, const char *text, const double *numbers,
                           size_t count, bool real) {
    if (text) {
        if (is(name, "units") || is(name, "unit")) ed_set_label(item->units, sizeof item->units, text);
        if (is(name, "standard_name")) ed_set_label(item->meaning, sizeof item->meaning, text);
        if (is(name, "calendar")) ed_set_label(item->calendar, sizeof item->calendar, text);
        if (is(name, "coordinates")) ed_set_label(item->coordinates, sizeof item->coordinates, text);
        if (is(name, "formula_terms")) ed_set_label(item->terms, sizeof item->terms, text);
        if (strstr(name, "axis")) item->axis = (char)(*text | 0x20);
        if (is(name, "positive")) item->positive = (char)(*text | 0x20);
        if (is(name, "_Unsigned")) item->is_unsigned = strcasecmp(text, "true") == 0;
    }
    if (count == 0) return;
    if (is(name, "scale_factor")) item->scale = numbers[0];
    if (is(name, "add_offset")) item->offset = numbers[0];
    if (is(name, "_FillValue")) item->missing[0] = numbers[0];
    if (is(name, "missing_value")) memcpy(item->missing + 1, numbers, count * sizeof *numbers);
    if (is(name, "valid_min") || is(name, "valid_range")) item->valid[0] = numbers[0];
    if (is(name, "valid_max") || (is(name, "valid_range") && count > 1)) item->valid[1] = numbers[count - 1];
    /* CF wants the range of packed integers in integers; one in floats is meant for the unpacked values. */
    if (strncmp(name, "valid_", 6) == 0) item->valid_unpacked = real && item->type.kind != 'f';
}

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

static void unpack(const ed_item *item, ed_array *values) {
    double missing[ED_COUNT(item->missing)], valid[2] = {item->valid[0], item->valid[1]};
    double wrap = item->is_unsigned && item->type.kind == 'i' ? exp2(8 * (double)item->type.size) : 0;
    size_t marks = 0;
    for (size_t k = 0; k < ED_COUNT(missing); k++) {
        double mark = item->missing[k];
        if (!isnan(mark))
            missing[marks++] = values->type == ED_F32 && fabs(mark) < 3.4e38 ? (float)mark : mark;
    }
    for (int end = 0; end < 2 && !item->valid_unpacked; end++) valid[end] += valid[end] < 0 ? wrap : 0;
    if (!(valid[0] < valid[1])) valid[1] = -(valid[0] = -INFINITY);
    float *narrow = values->type == ED_F32 ? values->data : NULL;
    for (size_t i = 0; i < values->rows; i++) {
        double stored = ed_array_get(values, i), whole = stored < 0 ? stored + wrap : stored,
               value = whole * item->scale + item->offset;
        double ranged = item->valid_unpacked ? value : whole;
        for (size_t k = 0; k < marks; k++) value = stored == missing[k] ? NAN : value;
        if (ranged < valid[0] || ranged > valid[1]) value = NAN;
        if (narrow)
            narrow[i] = (float)value;
        else
            ((double *)values->data)[i] = value;
    }
}

ed_array *ed_item_read(ed_archive *archive, const ed_item *item, const size_t *first, const size_t *count,
                       ed_error *err) {
    static const size_t origin[ED_MAX_RANK];
    double size = 1;
    for (int i = 0; i < item->rank; i++) size *= (double)(count ? count : item->shape)[i];
    bool narrow = item->type.size < 4 || (item->type.kind == 'f' && item->type.size == 4);
    ed_array *values = ed_array_new(narrow ? ED_F32 : ED_F64, (size_t)fmin(size, 0x1p60), 1, err);
    if (values && (size == 0 || archive->read(archive, item, first ? first : origin,
                                              count ? count : item->shape, values, err))) {
        if (item->type.kind != 's') unpack(item, values);
        return values;
    }
    ed_release(values);
    return NULL;
}

static pthread_mutex_t library_lock = PTHREAD_MUTEX_INITIALIZER;

void ed_library_lock(void) { pthread_mutex_lock(&library_lock); }
void ed_library_unlock(void) { pthread_mutex_unlock(&library_lock); }
