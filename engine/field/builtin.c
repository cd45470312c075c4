#include "field/builtin.h"

#include "base/pool.h"

#include <stdlib.h>

typedef struct builtin_source {
    ed_source source;
    const ed_builtin *flow;
    size_t dims[3];
    double *axes[3], *times;
} builtin_source;

typedef struct sampling {
    const builtin_source *from;
    int step, scalar;
    float *out;
    ed_window part;
} sampling;

static void sample_rows(void *context, size_t begin, size_t end) {
    const sampling *job = context;
    const builtin_source *from = job->from;
    const ed_window *part = &job->part;
    for (size_t row = begin; row < end; row++)
        for (size_t i = 0, node = row * part->count[0]; i < part->count[0]; i++, node++) {
            double p[3] = {from->axes[0][ed_window_at(part, 0, i)],
                           from->axes[1][ed_window_at(part, 1, row % part->count[1])],
                           from->axes[2][ed_window_at(part, 2, row / part->count[1])]};
            if (job->scalar != ED_VELOCITY) {
                job->out[node] = (float)from->flow->scalar(p);
                continue;
            }
            double v[3] = {0, 0, 0};
            from->flow->velocity(p, from->times[job->step], v);
            for (size_t c = 0; c < 3; c++) job->out[3 * node + c] = (float)v[c];
        }
}

static bool read_builtin(ed_source *self, int step, int scalar, const ed_window *part, float *out,
                         ed_error *err) {
    (void)err;
    const builtin_source *from = (builtin_source *)self;
    sampling job = {from, step, scalar, NULL, part ? *part : ed_whole_window(from->dims)};
    job.out = out;
    ed_parallel_for(job.part.count[1] * job.part.count[2], 32, sample_rows, &job);
    return true;
}

static void clear_builtin(void *self) {
    builtin_source *from = self;
    for (int a = 0; a < 3; a++) free(from->axes[a]);
    free(from->times);
}

static double *spread(double first, double last, size_t count, ed_error *err) {
    double *values = ed_alloc(count, sizeof *values, err);
    for (size_t i = 0; values && i < count; i++)
        values[i] = i + 1 == count ? last : first + (last - first) * (double)i / (double)(count - 1);
    return values;
}

ed_field *ed_builtin_field(const ed_builtin *flow, size_t nodes, bool deferred, ed_error *err) {
    ed_field_spec spec = {.steps = flow->steps, .vector = {"velocity"}, .planar = true, .deferred = deferred};
    size_t longest = ED_MAX(flow->dims[0], ED_MAX(flow->dims[1], flow->dims[2]));
    double ratio = nodes ? (double)(nodes - 1) / (double)(longest - 1) : 1;
    for (int a = 0; a < 3; a++)
        spec.dims[a] =
            flow->dims[a] == 1 ? 1 : 1 + (size_t)fmax(round((double)(flow->dims[a] - 1) * ratio), 1);
    if (!ed_check_stored_dims(spec.dims, deferred, err)) return NULL;
    builtin_source *from = ed_object_new(sizeof *from, clear_builtin, err);
    if (!from) return NULL;
    from->source.read = read_builtin;
    from->source.in_parts = true;
    from->flow = flow;
    spec.source = &from->source;
    spec.scalar_count = flow->scalar != NULL;
    spec.scalars = &flow->scalar_name;
    spec.times = from->times = spread(0, flow->duration, (size_t)flow->steps, err);
    for (size_t a = 0; a < 3; a++) {
        from->dims[a] = spec.dims[a];
        spec.axes[a] = from->axes[a] =
            spread(flow->bounds[2 * a], flow->bounds[2 * a + 1], spec.dims[a], err);
    }
    ed_field *field =
        spec.times && spec.axes[0] && spec.axes[1] && spec.axes[2] ? ed_field_new(&spec, err) : NULL;
    ed_release(from);
    return field;
}
