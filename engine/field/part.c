#include "field/part.h"

#include <stdlib.h>

typedef struct part_source {
    ed_source source;
    ed_field *whole;
    ed_window window; /* along the axes as the whole's source has them */
} part_source;

static bool read_within(ed_source *self, int step, int scalar, const ed_window *inner, float *out,
                        ed_error *err) {
    const part_source *from = (part_source *)self;
    ed_field *whole = from->whole;
    ed_source *source = whole->source;
    ed_window part = from->window;
    for (int a = 0; inner && a < 3; a++) {
        part.first[a] = ed_window_at(&from->window, a, inner->first[a]);
        part.stride[a] *= inner->stride[a];
        part.count[a] = inner->count[a];
    }
    size_t width = scalar == ED_VELOCITY ? 3 : 1;
    float *all = source->in_parts ? NULL : ed_alloc_bulk(whole->given_nodes, width * sizeof *all, true, err);
    if (!source->in_parts && !all) return false;
    pthread_mutex_lock(&whole->read_lock);
    bool read = source->read(source, step, scalar, all ? NULL : &part, all ? all : out, err);
    pthread_mutex_unlock(&whole->read_lock);
    if (read && all)
        ed_window_pick(&part, (size_t[]){whole->dims[0] - whole->seam, whole->dims[1], whole->dims[2]}, width,
                       all, out);
    free(all);
    return read;
}

static void clear_part(void *self) { ed_release(((part_source *)self)->whole); }

/* Turns the window round where the source's axis descends, and gives its coordinates in the source's order.
 */
static double *take_axis(const ed_field *field, ed_window *part, int a, ed_error *err) {
    size_t given = field->dims[a] - (a == 0 && field->seam), last = part->count[a] - 1;
    if (!part->count[a] || !part->stride[a] || ed_window_at(part, a, last) >= given)
        return ED_FAIL_NULL(err, "the part does not lie within the %zu nodes along %c", given, 'x' + a);
    double *axis = ed_alloc(last + 1, sizeof *axis, err);
    for (size_t i = 0; axis && i <= last; i++)
        axis[field->descending[a] ? last - i : i] = field->axes[a][ed_window_at(part, a, i)];
    if (field->descending[a]) part->first[a] = given - 1 - ed_window_at(part, a, last);
    return axis;
}

ed_field *ed_field_part(const ed_field *field, ed_window part, ed_error *err) {
    part_source *from = ed_object_new(sizeof *from, clear_part, err);
    if (!from) return NULL;
    ed_field_spec spec = ed_field_spec_like(field, &from->source);
    spec.scalar_count -= spec.out_of_plane = field->out_of_plane >= 0;
    spec.planar = field->flat_axis >= 0 && (field->planar || field->loaded);
    spec.deferred = true;
    for (int a = 0; a < 3 && (a == 0 || spec.axes[a - 1]); a++) {
        spec.dims[a] = part.count[a];
        spec.axes[a] = take_axis(field, &part, a, err);
    }
    from->source.read = read_within;
    from->source.array_parts = field->source->array_parts;
    from->source.in_parts = field->source->in_parts;
    from->whole = ed_retain(field);
    from->window = part;
    ed_field *made = spec.axes[2] ? ed_field_new(&spec, err) : NULL;
    for (int i = 0; made && !spec.out_of_plane && i < field->notice_count; i++)
        ed_field_add_notice(made, field->notices[i]);
    for (int a = 0; a < 3; a++) free((void *)spec.axes[a]);
    ed_release(from);
    return made;
}

ed_field *ed_field_slab(const ed_field *field, size_t first, size_t count, ed_error *err) {
    ed_window part = ed_whole_window(field->dims);
    int axis = ed_field_lattice(field).axis[2];
    part.count[0] -= field->seam;
    part.first[axis] = first;
    part.count[axis] = count;
    return ed_field_part(field, part, err);
}
