#include "field/mean.h"

#include "field/derived.h"

#include <stdlib.h>
#include <string.h>

#define SAMPLES "samples"

typedef enum kind { AVERAGED, COVARIANCE, COUNTED } kind;

typedef struct quantity {
    kind kind;
    int index;     /* among the original's scalars, or the covariances */
    float *values; /* kept once they are known, since they take a pass over every step */
} quantity;

typedef struct mean_source {
    ed_source source;
    ed_field *field;
    ed_mean_opts opts;
    ed_mean_gaps gaps;
    float *velocity, *samples;
    int count;
    quantity scalars[];
} mean_source;

static void clear_mean(void *self) {
    mean_source *from = self;
    ed_release(from->field);
    free(from->velocity);
    free(from->samples);
    for (int i = 0; i < from->count; i++) free(from->scalars[i].values);
}

/* Leaves the mean in `values`, which holds each step in turn. `samples` starts zeroed. */
static bool average(mean_source *from, int scalar, float *values, float *samples, ed_error *err) {
    size_t width = ed_width_of(scalar), nodes = from->field->given_nodes;
    double *sums = ed_alloc_bulk(nodes, width * sizeof *sums, true, err);
    bool read = sums != NULL;
    for (int i = 0; read && i < from->opts.count; i++) {
        read = ed_job_continue(from->opts.job, (double)i / from->opts.count, err) &&
               ed_read_step(from->field, scalar, from->opts.first + i, values, err);
        bool empty = true;
        for (size_t node = 0; read && node < nodes; node++) {
            if (isnan(values[node * width])) continue;
            for (size_t c = node * width; c < (node + 1) * width; c++) sums[c] += values[c];
            samples[node]++;
            empty = false;
        }
        from->gaps.empty_steps += empty && scalar == ED_VELOCITY;
    }
    for (size_t node = 0; read && node < nodes; node++)
        for (size_t c = node * width; c < (node + 1) * width; c++)
            values[c] = samples[node] > 0 ? (float)(sums[c] / samples[node]) : NAN;
    free(sums);
    return read;
}

static bool average_scalar(mean_source *from, quantity *wanted, ed_error *err) {
    size_t nodes = from->field->given_nodes;
    float *values = ed_alloc(nodes, sizeof *values, err);
    float *samples = values ? ed_alloc(nodes, sizeof *samples, err) : NULL;
    if (samples && average(from, wanted->index, values, samples, err))
        wanted->values = values;
    else
        free(values);
    free(samples);
    return wanted->values != NULL;
}

/* The sums of the deviations from the mean, and of their products. The former make up for the rounding of
 * the mean to a float. */
typedef struct moments {
    double first[3], second[ED_COVARIANCES];
} moments;

static void add_deviations(const mean_source *from, const float *step, moments *sums) {
    for (size_t node = 0; node < from->field->given_nodes; node++) {
        if (isnan(step[3 * node])) continue;
        double deviation[3] = {0, 0, 0};
        for (size_t a = 0; a < 3; a++) {
            double along = (double)step[3 * node + a] - from->velocity[3 * node + a];
            for (int c = 0; c < 3; c++) deviation[c] += along * from->opts.frame[a][c];
        }
        for (int c = 0; c < 3; c++) sums[node].first[c] += deviation[c];
        for (int k = 0; k < ED_COVARIANCES; k++)
            sums[node].second[k] += deviation[ed_covariance_axes[k][0]] * deviation[ed_covariance_axes[k][1]];
    }
}

/* One pass gives them all. */
static bool find_covariances(mean_source *from, ed_error *err) {
    size_t nodes = from->field->given_nodes;
    float *step = ed_alloc_bulk(nodes, 3 * sizeof *step, false, err);
    moments *sums = step ? ed_alloc_bulk(nodes, sizeof *sums, true, err) : NULL;
    bool found = sums != NULL;
    for (int i = 0; found && i < from->opts.count; i++) {
        found = ed_read_step(from->field, ED_VELOCITY, from->opts.first + i, step, err);
        if (found) add_deviations(from, step, sums);
    }
    free(step);
    for (quantity *one = from->scalars; found && one < from->scalars + from->count; one++) {
        if (one->kind != COVARIANCE || one->values) continue;
        found = (one->values = ed_alloc(nodes, sizeof *one->values, err)) != NULL;
        const int *axes = ed_covariance_axes[one->index];
        for (size_t node = 0; found && node < nodes; node++) {
            const moments *sum = &sums[node];
            double n = from->samples[node], rounding = sum->first[axes[0]] * sum->first[axes[1]];
            one->values[node] = n > 0 ? (float)((sum->second[one->index] - rounding / n) / n) : NAN;
        }
    }
    free(sums);
    return found;
}

static bool read_mean(ed_source *self, int step, int scalar, const ed_window *part, float *out,
                      ed_error *err) {
    (void)step, (void)part;
    mean_source *from = (mean_source *)self;
    if (scalar >= ED_FIRST_ARRAY_PART) {
        float *samples = ed_alloc(from->field->given_nodes, sizeof *samples, err);
        bool read = samples && average(from, scalar, out, samples, err);
        free(samples);
        return read;
    }
    const float *values = from->velocity;
    if (scalar != ED_VELOCITY) {
        quantity *wanted = &from->scalars[scalar];
        if (!wanted->values && wanted->kind == AVERAGED && !average_scalar(from, wanted, err)) return false;
        if (!wanted->values && wanted->kind == COVARIANCE && !find_covariances(from, err)) return false;
        values = wanted->kind == COUNTED ? from->samples : wanted->values;
    }
    if (values) memcpy(out, values, from->field->given_nodes * ed_width_of(scalar) * sizeof *out);
    return true;
}

static bool average_velocity(mean_source *from, ed_error *err) {
    size_t nodes = from->field->given_nodes;
    if (!(from->velocity = ed_alloc_bulk(nodes, 3 * sizeof(float), false, err)) ||
        !(from->samples = ed_alloc(nodes, sizeof(float), err)) ||
        !average(from, ED_VELOCITY, from->velocity, from->samples, err))
        return false;
    size_t most = (size_t)(from->opts.count - from->gaps.empty_steps);
    from->gaps.fewest = most;
    for (size_t node = 0; node < nodes; node++) {
        size_t samples = (size_t)from->samples[node];
        if (samples == 0 || samples == most) continue;
        from->gaps.partial_nodes++;
        from->gaps.fewest = ED_MIN(from->gaps.fewest, samples);
    }
    return most > 0 || ED_FAIL(err, "mean: none of the steps has a valid node");
}

/* Whether a component of the velocity can be other than 0 in the frame of the covariances. */
static bool has_component(const mean_source *from, int c) {
    const ed_field *field = from->field;
    bool has = false;
    for (int a = 0; a < 3; a++)
        has |= from->opts.frame[a][c] != 0 && (a != field->flat_axis || field->out_of_plane >= 0);
    return has && field->vector[0];
}

static void list_scalars(mean_source *from, int own, const char **names, const char **units) {
    const ed_field *field = from->field;
    bool wanted[ED_COVARIANCES];
    for (int k = 0; k < ED_COVARIANCES; k++)
        wanted[k] =
            has_component(from, ed_covariance_axes[k][0]) && has_component(from, ed_covariance_axes[k][1]);
    for (int i = 0; i < own; i++) {
        bool replaced = strcmp(field->scalars[i], SAMPLES) == 0;
        for (int k = 0; k < ED_COVARIANCES; k++)
            replaced |= wanted[k] && strcmp(field->scalars[i], ed_covariance_names[k]) == 0;
        if (replaced) continue;
        names[from->count] = field->scalars[i];
        units[from->count] = field->scalar_units[i];
        from->scalars[from->count++] = (quantity){AVERAGED, i, NULL};
    }
    for (int k = 0; k < ED_COVARIANCES; k++) {
        if (!wanted[k]) continue;
        names[from->count] = ed_covariance_names[k];
        units[from->count] = from->opts.squared_unit;
        from->scalars[from->count++] = (quantity){COVARIANCE, k, NULL};
    }
    names[from->count] = SAMPLES;
    from->scalars[from->count++] = (quantity){COUNTED, 0, NULL};
}

ed_field *ed_field_mean(const ed_field *field, const ed_mean_opts *opts, ed_mean_gaps *gaps, ed_error *err) {
    if (opts->first < 0 || opts->count < 1 || opts->count > field->steps - opts->first)
        return ED_FAIL_NULL(err, "mean: the steps are not among the field's %d", field->steps);
    size_t most = (size_t)field->scalar_count + ED_COVARIANCES + 1;
    mean_source *from = ed_object_new(sizeof *from + most * sizeof(quantity), clear_mean, err);
    if (!from) return NULL;
    from->source.read = read_mean;
    from->source.array_parts = field->source->array_parts;
    from->field = ed_retain(field);
    from->opts = *opts;
    const char **names = ed_alloc(2 * most, sizeof *names, err);
    ed_field *mean = NULL;
    if (names && average_velocity(from, err)) {
        ed_field_spec spec = ed_spec_on_nodes_of(field, &from->source);
        list_scalars(from, spec.scalar_count, names, names + most);
        spec.scalar_count = from->count;
        spec.scalars = names;
        spec.scalar_units = names + most;
        spec.steps = 1;
        spec.times = field->times + opts->first;
        spec.units.dated = false; /* a mean is of no one date */
        mean = ed_field_new(&spec, err);
    }
    *gaps = from->gaps;
    from->opts.job = NULL;
    free(names);
    ed_release(from);
    return mean;
}
