#include "field/difference.h"

#include "base/pool.h"
#include "field/derived.h"

#include <stdlib.h>
#include <string.h>

typedef struct difference_source {
    ed_source source;
    ed_field *field;
    ed_difference_opts opts;
    bool same_nodes; /* so nothing is interpolated, and the two sides of a thin wall stay apart */
} difference_source;

static void clear_difference(void *self) {
    difference_source *from = self;
    ed_release(from->field);
    ed_release(from->opts.other);
    free((void *)from->opts.steps);
    free((void *)from->opts.scalars);
}

static void place_in_other(const difference_source *from, size_t row, double p[3]) {
    ed_row_position(from->field, row, p);
    for (int a = 0; a < 3; a++) p[a] *= from->opts.to_other[a];
}

static bool have_same_nodes(const difference_source *from) {
    const ed_field *other = from->opts.other;
    if (!other || other->given_nodes != from->field->given_nodes) return false;
    for (size_t row = 0; row < other->given_nodes; row++) {
        double p[3], q[3];
        place_in_other(from, row, p);
        ed_row_position(other, row, q);
        for (int a = 0; a < 3; a++)
            if (a != other->flat_axis &&
                fabs(p[a] - q[a]) > 1e-9 * (other->space.max[a] - other->space.min[a]))
                return false;
    }
    return true;
}

/* Takes `factors` times a volume of the other field from some columns of `out`. */
typedef struct subtraction {
    const difference_source *from;
    const ed_volume *volume;
    const double *factors;
    float *out;
    size_t width; /* of a row of `out` */
} subtraction;

static void subtract_rows(void *context, size_t begin, size_t end) {
    const subtraction *job = context;
    const ed_field *other = job->from->opts.other;
    size_t width = job->volume->width;
    ed_cell near = {0};
    for (size_t row = begin; row < end; row++) {
        double p[3], value[3];
        bool valid = true;
        if (job->from->same_nodes) {
            const float *own = job->volume->values + ed_node_of_row(other, row) * width;
            for (size_t c = 0; c < width; c++) value[c] = own[c];
        } else {
            place_in_other(job->from, row, p);
            valid = ed_field_sample(other, job->volume, p, &near, value);
        }
        float *out = job->out + row * job->width;
        for (size_t c = 0; c < width; c++)
            out[c] = valid ? (float)(out[c] - job->factors[c] * value[c]) : NAN;
    }
}

static bool subtract(subtraction job, int scalar, double time, ed_error *err) {
    ed_volume *volume = ed_field_volume(job.from->opts.other, scalar, time, err);
    job.volume = volume;
    if (volume) ed_parallel_for(job.from->field->given_nodes, 4096, subtract_rows, &job);
    ed_release(volume);
    return volume != NULL;
}

static bool read_difference(ed_source *self, int step, int scalar, const ed_window *part, float *out,
                            ed_error *err) {
    (void)part;
    const difference_source *from = (difference_source *)self;
    const ed_difference_opts *opts = &from->opts;
    ed_difference_step when = opts->steps[step];
    if (scalar != ED_VELOCITY) {
        const ed_scalar_term *term = &opts->scalars[scalar];
        if (!ed_read_step(from->field, term->own, when.own, out, err)) return false;
        if (term->other >= 0)
            return subtract((subtraction){from, NULL, &term->factor, out, 1}, term->other, when.other_time,
                            err);
        for (size_t i = 0; i < from->field->given_nodes; i++) out[i] = (float)(out[i] - term->factor);
        return true;
    }
    if (!ed_read_step(from->field, ED_VELOCITY, when.own, out, err)) return false;
    const ed_field *other = opts->other;
    if (!other) {
        for (size_t i = 0; i < 3 * from->field->given_nodes; i++)
            out[i] = (float)(out[i] - opts->frame[i % 3]);
        return true;
    }
    if (!subtract((subtraction){from, NULL, opts->factors, out, 3}, ED_VELOCITY, when.other_time, err))
        return false;
    return other->out_of_plane < 0 ||
           subtract((subtraction){from, NULL, opts->factors + other->flat_axis, out + other->flat_axis, 3},
                    other->out_of_plane, when.other_time, err);
}

static bool check_indices(const ed_field *field, const ed_difference_opts *opts, ed_error *err) {
    bool fit = opts->step_count > 0;
    for (int i = 0; i < opts->step_count; i++)
        fit &= opts->steps[i].own >= 0 && opts->steps[i].own < field->steps;
    for (const ed_scalar_term *term = opts->scalars; term < opts->scalars + opts->scalar_count; term++)
        fit &= term->own >= 0 && term->own < field->scalar_count && term->own != field->out_of_plane &&
               term->other < (opts->other ? opts->other->scalar_count : 0);
    return fit || ED_FAIL(err, "minus: a step or a scalar is not among the field's");
}

static void *copy_of(const void *items, int count, size_t size, ed_error *err) {
    void *copy = ed_alloc((size_t)count + 1, size, err);
    return copy ? memcpy(copy, items, (size_t)count * size) : NULL;
}

static void take_clock(ed_units *units, const ed_units *from) {
    memcpy(units->time, from->time, sizeof units->time);
    units->seconds = from->seconds;
    units->origin = from->origin;
    units->dated = from->dated;
    units->calendar = from->calendar;
}

ed_field *ed_field_difference(const ed_field *field, const ed_difference_opts *opts, ed_error *err) {
    difference_source *from =
        check_indices(field, opts, err) ? ed_object_new(sizeof *from, clear_difference, err) : NULL;
    if (!from) return NULL;
    from->source.read = read_difference;
    from->field = ed_retain(field);
    from->opts = *opts;
    ed_retain(opts->other);
    from->opts.steps = copy_of(opts->steps, opts->step_count, sizeof *opts->steps, err);
    from->opts.scalars = copy_of(opts->scalars, opts->scalar_count, sizeof *opts->scalars, err);
    from->same_nodes = have_same_nodes(from);
    size_t count = (size_t)opts->scalar_count;
    double *times = ed_alloc((size_t)opts->step_count, sizeof *times, err);
    const char **names = ed_alloc(2 * count + 1, sizeof *names, err);
    ed_field *made = NULL;
    if (from->opts.steps && from->opts.scalars && times && names) {
        for (int i = 0; i < opts->step_count; i++) times[i] = opts->steps[i].time;
        for (size_t i = 0; i < count; i++) {
            names[i] = field->scalars[opts->scalars[i].own];
            names[count + i] = field->scalar_units[opts->scalars[i].own];
        }
        ed_field_spec spec = ed_spec_on_nodes_of(field, &from->source);
        spec.steps = opts->step_count;
        spec.times = times;
        spec.scalar_count = opts->scalar_count;
        spec.scalars = names;
        spec.scalar_units = names + count;
        spec.planar = false; /* what is taken away may leave the plane */
        if (opts->other && opts->others_clock) take_clock(&spec.units, &opts->other->units);
        made = ed_field_new(&spec, err);
    }
    free(times);
    free(names);
    ed_release(from);
    return made;
}
