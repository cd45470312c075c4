#include "field/smooth.h"

#include "base/pool.h"
#include "field/derived.h"

#include <stdlib.h>
#include <string.h>

enum { REACH = 4 }; /* in standard deviations */

typedef struct smooth_source {
    ed_source source;
    ed_field *field;
    double cells;
    size_t radius;
    double weights[REACH * ED_MAX_SMOOTHING + 1];
} smooth_source;

typedef struct convolution {
    const smooth_source *from;
    const float *in;
    float *out;
    size_t width, stride, count;
    size_t period; /* of an index that goes round the globe, or 0 */
} convolution;

/* Neighbours count in pairs, one on each side, so that an edge or a mask does not tilt a linear field. */
static void convolve_rows(void *context, size_t begin, size_t end) {
    const convolution *job = context;
    size_t width = job->width, period = job->period;
    for (size_t row = begin; row < end; row++) {
        size_t index = row / job->stride % job->count, step = job->stride * width;
        size_t reach = ED_MIN(job->from->radius, period ? period / 2 : ED_MIN(index, job->count - 1 - index));
        const float *line = job->in + row * width - index * step;
        double total = 1, sums[3] = {0, 0, 0};
        for (size_t c = 0; c < width; c++) sums[c] = line[index * step + c];
        for (size_t k = 1; k <= reach; k++) {
            const float *before = line + (period ? (index + period - k) % period : index - k) * step,
                        *after = line + (period ? (index + k) % period : index + k) * step;
            if (isnan(*before) || isnan(*after)) continue;
            total += 2 * job->from->weights[k];
            for (size_t c = 0; c < width; c++)
                sums[c] += job->from->weights[k] * ((double)before[c] + after[c]);
        }
        for (size_t c = 0; c < width; c++) job->out[row * width + c] = (float)(sums[c] / total);
    }
}

static bool smooth_lattice(const smooth_source *from, float *values, size_t width, ed_error *err) {
    const ed_field *field = from->field;
    size_t dims[3], stride = 1;
    ed_given_dims(field, dims);
    if (field->mesh) memcpy(dims, field->mesh->dims, sizeof dims);
    float *copy = ed_alloc_bulk(field->given_nodes, width * sizeof *copy, false, err);
    for (int a = 0; copy && a < 3; stride *= dims[a++]) {
        if (dims[a] < 3) continue;
        memcpy(copy, values, field->given_nodes * width * sizeof *copy);
        size_t period = a == 0 && field->wraps && !field->mesh ? field->dims[0] - 1 : 0;
        convolution job = {from, copy, values, width, stride, dims[a], period};
        ed_parallel_for(field->given_nodes, 1 << 14, convolve_rows, &job);
    }
    free(copy);
    return copy != NULL;
}

/* Moves each node by `share` of the way to the mean of the valid cells around it. `sums` has rows of 4. */
static void average_cells(const ed_mesh *mesh, float *values, size_t width, double share, double *sums) {
    memset(sums, 0, mesh->nodes * 4 * sizeof *sums);
    for (uint32_t cell = 0; cell < mesh->cells; cell++) {
        uint32_t corners[8];
        int count = ed_shapes[ed_mesh_corners(mesh, cell, corners)].corners;
        double mean[4] = {0, 0, 0, 1};
        for (int k = 0; k < count; k++)
            for (size_t c = 0; c < width; c++) mean[c] += (double)values[corners[k] * width + c] / count;
        for (int k = 0; !isnan(mean[0]) && k < count; k++)
            for (size_t c = 0; c < 4; c++) sums[4 * (size_t)corners[k] + c] += mean[c];
    }
    for (size_t node = 0; node < mesh->nodes; node++)
        for (size_t c = 0; sums[4 * node + 3] > 0 && c < width; c++) {
            float *value = &values[node * width + c];
            *value = (float)(*value + share * (sums[4 * node + c] / sums[4 * node + 3] - *value));
        }
}

static bool smooth_mesh(const smooth_source *from, float *out, size_t width, ed_error *err) {
    const ed_mesh *mesh = from->field->mesh;
    float *values = ed_mesh_prepare(mesh, err) ? ed_alloc(mesh->nodes, width * sizeof *values, err) : NULL;
    double *sums = values ? ed_alloc(mesh->nodes, 4 * sizeof *sums, err) : NULL;
    if (sums) {
        memcpy(values, out, mesh->given_nodes * width * sizeof *out);
        ed_mesh_complete(mesh, values, width);
        double passes =
            2 * from->cells * from->cells; /* on a grid, each adds half a cell squared of variance */
        for (int pass = 0; pass < passes; pass++)
            average_cells(mesh, values, width, fmin(passes - pass, 1), sums);
        memcpy(out, values, mesh->given_nodes * width * sizeof *out);
    }
    free(values);
    free(sums);
    return sums != NULL;
}

static bool read_smoothed(ed_source *self, int step, int scalar, const ed_window *part, float *out,
                          ed_error *err) {
    (void)part;
    const smooth_source *from = (smooth_source *)self;
    const ed_mesh *mesh = from->field->mesh;
    if (!ed_read_step(from->field, scalar, step, out, err)) return false;
    return mesh && !mesh->dims[0] ? smooth_mesh(from, out, ed_width_of(scalar), err)
                                  : smooth_lattice(from, out, ed_width_of(scalar), err);
}

static void clear_smooth(void *self) { ed_release(((smooth_source *)self)->field); }

ed_field *ed_field_smooth(const ed_field *field, double cells, ed_error *err) {
    if (!(cells > 0 && cells <= ED_MAX_SMOOTHING))
        return ED_FAIL_NULL(err, "smooth: cells is %g; give a number above 0, up to %d", cells,
                            ED_MAX_SMOOTHING);
    smooth_source *from = ed_object_new(sizeof *from, clear_smooth, err);
    if (!from) return NULL;
    from->source.read = read_smoothed;
    from->source.array_parts = field->source->array_parts;
    from->field = ed_retain(field);
    from->cells = cells;
    from->radius = (size_t)lround(REACH * cells);
    for (size_t k = 1; k <= from->radius; k++) from->weights[k] = exp(-0.5 * pow((double)k / cells, 2));
    ed_field_spec spec = ed_spec_on_nodes_of(field, &from->source);
    ed_field *made = ed_field_new(&spec, err);
    ed_release(from);
    return made;
}
