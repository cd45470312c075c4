/* volume.c: reading a field's time steps on demand. */
#include "base/pool.h"
#include "field/atlas.h"
#include "field/cache.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { GRAIN = 1 << 16 };

static void clear_volume(void *self) {
    ed_volume *volume = self;
    if (!volume->lender) free(volume->values);
    ed_release(volume->lender);
}

static ed_volume *volume_without_values(const ed_field *field, size_t width, ed_error *err) {
    if (!field->mesh &&
        !ed_check_dims((size_t[]){field->dims[0] - field->seam, field->dims[1], field->dims[2]}, err))
        return NULL;
    ed_volume *volume = ed_object_new(sizeof *volume, clear_volume, err);
    if (!volume) return NULL;
    static _Atomic uint64_t serials;
    volume->serial = ++serials;
    volume->width = width;
    volume->nodes = field->nodes;
    return volume;
}

ed_volume *ed_volume_new(const ed_field *field, size_t width, ed_error *err) {
    ed_volume *volume = volume_without_values(field, width, err);
    if (!volume) return NULL;
    size_t rows = field->nodes + (field->atlas ? field->atlas->charts->nodes : 0);
    volume->values = ed_alloc_bulk(rows * width + ED_PADDING, sizeof(float), true, err);
    if (volume->values) return volume;
    ed_release(volume);
    return NULL;
}

static void flip(const ed_field *field, int axis, ed_volume *volume) {
    size_t run = volume->width * (size_t)field->grid.axis[axis].stride, count = field->dims[axis];
    for (size_t start = 0; start < field->nodes * volume->width; start += run * count)
        for (size_t i = 0; i < count / 2; i++) {
            float *a = volume->values + start + i * run, *b = volume->values + start + (count - 1 - i) * run;
            for (size_t k = 0; k < run; k++) {
                float swapped = a[k];
                a[k] = b[k];
                b[k] = swapped;
            }
        }
}

/* Spreads the rows out, and repeats each one's westernmost node, which is its last if the axis descends. */
static void add_seam(const ed_field *field, ed_volume *volume) {
    size_t width = volume->width, given = (field->dims[0] - 1) * width, bytes = width * sizeof(float);
    for (size_t row = field->dims[1] * field->dims[2]; row-- > 0;) {
        float *to = volume->values + row * (given + width);
        memmove(to + (field->descending[0] ? width : 0), volume->values + row * given, given * sizeof(float));
        memcpy(field->descending[0] ? to : to + given, field->descending[0] ? to + given : to, bytes);
    }
}

typedef struct survey {
    ed_volume *volume;
    int flat_axis; /* the component to zero, or -1 */
    bool out_of_plane;
    pthread_mutex_t lock;
} survey;

/* Spreads NaN over the components of invalid nodes, and takes the statistics. */
static void survey_nodes(void *context, size_t begin, size_t end) {
    survey *all = context;
    size_t width = all->volume->width, valid = 0;
    double largest = 0;
    bool out_of_plane = false, writable = !all->volume->lender;
    for (float *v = all->volume->values + begin * width; begin < end; begin++, v += width) {
        if (all->flat_axis >= 0) {
            out_of_plane |= fabsf(v[all->flat_axis]) > 0;
            if (writable) v[all->flat_axis] = 0;
        }
        double squared = (double)v[0] * v[0];
        if (width == 3) squared += (double)v[1] * v[1] + (double)v[2] * v[2];
        if (squared < INFINITY) {
            valid++;
            largest = ED_MAX(largest, squared);
        } else if (writable) {
            for (size_t c = 0; c < width; c++) v[c] = NAN;
        }
    }
    pthread_mutex_lock(&all->lock);
    all->volume->valid_nodes += valid;
    all->volume->max_norm = fmax(all->volume->max_norm, sqrt(largest));
    all->out_of_plane |= out_of_plane;
    pthread_mutex_unlock(&all->lock);
}

/* Returns whether an out-of-plane component was removed. */
static bool finish_volume(const ed_field *field, ed_volume *volume) {
    survey all = {volume, volume->width == 3 ? field->flat_axis : -1, false, PTHREAD_MUTEX_INITIALIZER};
    ed_parallel_for(field->mesh ? field->given_nodes : field->nodes, GRAIN, survey_nodes, &all);
    if (field->mesh) ed_mesh_complete(field->mesh, volume->values, volume->width);
    if (field->atlas) ed_atlas_complete(field->atlas, volume->values, volume->width);
    for (size_t node = 0; field->seam && node < field->nodes; node += field->dims[0])
        if (!isnan(volume->values[node * volume->width])) volume->valid_nodes--;
    return all.out_of_plane;
}

ed_volume *ed_volume_finish(const ed_field *field, ed_volume *volume, bool filled) {
    if (filled)
        finish_volume(field, volume);
    else
        ed_release(volume);
    return filled ? volume : NULL;
}

/* Whether survey_nodes would leave a node as it is. */
static bool is_finished(const float *node, size_t width, int flat_axis) {
    if (width == 1) return !isinf(node[0]);
    if (isnan(node[0]) && isnan(node[1]) && isnan(node[2])) return true;
    if (flat_axis >= 0 && (node[flat_axis] != 0 || signbit(node[flat_axis]))) return false;
    return isfinite(node[0]) && isfinite(node[1]) && isfinite(node[2]);
}

/* Wide loads run past the last node and discard what they find there, so the padding need only be readable.
 */
static bool has_readable_padding(const ed_array *array) {
    uintptr_t page = (uintptr_t)sysconf(_SC_PAGESIZE);
    uintptr_t last = (uintptr_t)array->data + ed_array_size(array) * sizeof(float) - 1;
    return last / page == (last + ED_PADDING * sizeof(float)) / page;
}

/* The lent array that can be a step's volume just as it is, or NULL. */
static const ed_array *array_in_place(const ed_field *field, int scalar, int step) {
    const ed_array *array = field->source->lent ? field->source->lent(field->source, step, scalar) : NULL;
    bool rearranged = field->mesh || field->atlas || field->seam || field->descending[0] ||
                      field->descending[1] || field->descending[2];
    if (!array || rearranged || array->type != ED_F32 || array->rows != field->nodes ||
        !has_readable_padding(array))
        return NULL;
    for (size_t node = 0; node < array->rows; node++)
        if (!is_finished((const float *)array->data + node * array->width, array->width, field->flat_axis))
            return NULL;
    return array;
}

static ed_volume *borrow_volume(const ed_field *field, const ed_array *array, ed_error *err) {
    ed_volume *volume = volume_without_values(field, array->width, err);
    if (!volume) return NULL;
    volume->lender = ed_retain(array);
    volume->values = array->data;
    return ed_volume_finish(field, volume, true);
}

static ed_volume *read_step(ed_field *field, int scalar, int step, bool *out_of_plane, ed_error *err) {
    bool component = scalar != ED_VELOCITY && scalar == field->out_of_plane;
    const ed_array *in_place = component ? NULL : array_in_place(field, scalar, step);
    if (in_place) return borrow_volume(field, in_place, err);
    ed_volume *volume = ed_volume_new(field, scalar == ED_VELOCITY || component ? 3 : 1, err);
    if (!volume) return NULL;
    pthread_mutex_lock(&field->read_lock);
    bool read =
        field->source->read(field->source, step, component ? ED_VELOCITY : scalar, NULL, volume->values, err);
    pthread_mutex_unlock(&field->read_lock);
    if (!read) {
        ed_release(volume);
        return NULL;
    }
    if (component) {
        for (size_t i = 0; i < field->nodes; i++)
            volume->values[i] = volume->values[3 * i + (size_t)field->flat_axis];
        volume->width = 1;
    }
    if (field->seam) add_seam(field, volume);
    for (int a = 0; a < 3; a++)
        if (field->descending[a]) flip(field, a, volume);
    *out_of_plane |= finish_volume(field, volume);
    return volume;
}

static ed_volume *step_volume(ed_field *field, int scalar, int step, ed_error *err) {
    bool out_of_plane = false;
    ed_volume *volume = ed_cache_recall(field, scalar, field->times[step]);
    if (volume) return volume;
    return ed_cache_remember(field, scalar, field->times[step],
                             read_step(field, scalar, step, &out_of_plane, err));
}

bool ed_field_load_first(ed_field *field, bool planar, bool *out_of_plane, ed_error *err) {
    ed_volume *first = ed_cache_remember(field, ED_VELOCITY, field->times[0],
                                         read_step(field, ED_VELOCITY, 0, out_of_plane, err));
    ed_release(first);
    if (!first) return false;
    if (field->flat_axis < 0 || planar || *out_of_plane || field->steps == 1) return true;
    /* A run often starts from rest, so the last step has a say too. */
    ed_volume *last = read_step(field, ED_VELOCITY, field->steps - 1, out_of_plane, err);
    ed_release(last);
    return last != NULL;
}

static ed_volume *volume_at(ed_field *field, int scalar, double time, ed_error *err) {
    int step;
    double weight;
    if (!ed_field_check_time(field, time, err)) return NULL;
    ed_field_find_time(field, time, &step, &weight);
    if (weight == 0 || weight == 1) return step_volume(field, scalar, step + (weight == 1), err);
    ed_volume *blend = ed_cache_recall(field, scalar, time);
    if (blend) return blend;
    ed_volume *before = step_volume(field, scalar, step, err);
    ed_volume *after = before ? step_volume(field, scalar, step + 1, err) : NULL;
    blend = after ? ed_volume_new(field, after->width, err) : NULL;
    if (blend) {
        for (size_t i = 0; i < field->nodes * blend->width; i++)
            blend->values[i] = ed_lerpf(before->values[i], after->values[i], (float)weight);
        finish_volume(field, blend);
    }
    ed_release(before);
    ed_release(after);
    return ed_cache_remember(field, scalar, time, blend);
}

ed_volume *ed_field_first_volume(const ed_field *field, ed_error *err) {
    return step_volume((ed_field *)field, ED_VELOCITY, 0, err);
}

ed_volume *ed_field_volume(const ed_field *field, int scalar, double time, ed_error *err) {
    if (field->mesh && !ed_mesh_prepare(field->mesh, err)) return NULL;
    return volume_at((ed_field *)field, scalar, time, err); /* only the cache changes, under its lock */
}

typedef struct memory_source {
    ed_source source;
    size_t per_step, count;
    ed_array *arrays[];
} memory_source;

static const ed_array *array_of(const ed_source *self, int step, int scalar) {
    const memory_source *memory = (const memory_source *)self;
    return memory->arrays[(size_t)step * memory->per_step + (size_t)(scalar + 1)];
}

static const ed_array *lent_array_of(const ed_source *self, int step, int scalar) {
    const ed_array *array = array_of(self, step, scalar);
    return array->lent ? array : NULL;
}

static bool read_memory(ed_source *self, int step, int scalar, const ed_window *part, float *out,
                        ed_error *err) {
    (void)part, (void)err;
    const ed_array *array = array_of(self, step, scalar);
    for (size_t i = 0; i < ed_array_size(array); i++) out[i] = (float)ed_array_get(array, i);
    return true;
}

static void clear_memory(void *self) {
    memory_source *memory = self;
    for (size_t i = 0; i < memory->count; i++) ed_release(memory->arrays[i]);
}

ed_source *ed_memory_source(const ed_array *const *arrays, int steps, int scalar_count, ed_error *err) {
    size_t per_step = (size_t)scalar_count + 1, count = (size_t)steps * per_step;
    memory_source *memory = ed_object_new(sizeof *memory + count * sizeof(ed_array *), clear_memory, err);
    if (!memory) return NULL;
    memory->source.read = read_memory;
    memory->source.lent = lent_array_of;
    memory->per_step = per_step;
    memory->count = count;
    for (size_t i = 0; i < count; i++) memory->arrays[i] = ed_retain(arrays[i]);
    return &memory->source;
}
