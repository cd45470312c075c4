#include "field/resample.h"

#include "base/pool.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_BY_DEFAULT = 1 << 23 }; /* nodes */

typedef struct resampler {
    ed_source source;
    ed_field *field;
    ed_space box;
    size_t dims[3];
    double *axes[3];
} resampler;

typedef struct filling {
    const resampler *from;
    const ed_volume *volume;
    float *out;
} filling;

static void fill_rows(void *context, size_t begin, size_t end) {
    const filling *job = context;
    const resampler *from = job->from;
    size_t width = job->volume->width;
    ed_cell near = {0};
    for (size_t row = begin; row < end; row++)
        for (size_t i = 0; i < from->dims[0]; i++) {
            double p[3] = {from->axes[0][i], from->axes[1][row % from->dims[1]],
                           from->axes[2][row / from->dims[1]]},
                   value[3];
            bool valid = ed_field_sample(from->field, job->volume, p, &near, value);
            for (size_t c = 0; c < width; c++)
                job->out[(row * from->dims[0] + i) * width + c] = valid ? (float)value[c] : NAN;
        }
}

static bool read_resampled(ed_source *self, int step, int scalar, const ed_window *part, float *out,
                           ed_error *err) {
    (void)part;
    const resampler *from = (resampler *)self;
    ed_volume *volume = ed_field_volume(from->field, scalar, from->field->times[step], err);
    if (volume) ed_parallel_for(from->dims[1] * from->dims[2], 8, fill_rows, &(filling){from, volume, out});
    ed_release(volume);
    return volume != NULL;
}

static void clear_resampler(void *self) {
    resampler *from = self;
    ed_release(from->field);
    for (int a = 0; a < 3; a++) free(from->axes[a]);
}

static double side_of(const ed_space *box, int a) { return (box->max[a] - box->min[a]) * box->stretch[a]; }

/* The box has no thickness along this axis: the field is flat there, or the box is a plane through it. */
static bool is_flat(const ed_field *field, const ed_space *box, int a) {
    return a == field->flat_axis || box->min[a] == box->max[a];
}

static int dimensions_of(const ed_field *field, const ed_space *box) {
    return 3 - is_flat(field, box, 0) - is_flat(field, box, 1) - is_flat(field, box, 2);
}

static double nodes_in(const ed_field *field, const ed_space *box) {
    double count = 0;
    for (size_t node = 0; field->mesh && node < field->given_nodes; node++) {
        double p[3];
        bool inside = true;
        ed_field_node(field, node, p);
        for (int a = 0; a < 3; a++)
            inside &= is_flat(field, box, a) || (p[a] >= box->min[a] && p[a] <= box->max[a]);
        count += inside;
    }
    return count;
}

/* About how many layers of nodes a 3D mesh has. */
static double layers_of(const ed_field *field) {
    const size_t *dims = field->mesh ? field->mesh->dims : field->dims;
    return dims[0] > 0 ? (double)ED_MIN(ED_MIN(dims[0], dims[1]), dims[2]) : cbrt((double)field->given_nodes);
}

/* A stretched axis gets cells as fine as its finest, up to four times as many. A mesh gets three cells for
 * the width of its mean one, taking its cells to fill the box. */
static void suit_cells(const ed_field *field, const ed_space *box, double cells[3]) {
    bool whole = true;
    for (int a = 0; a < 3; a++)
        whole &= box->min[a] == field->space.min[a] && box->max[a] == field->space.max[a];
    double nodes = whole ? (double)field->given_nodes : fmax(nodes_in(field, box), 1000);
    double dimension = dimensions_of(field, box), volume = 1, total = 1;
    if (field->flat_axis < 0 && dimension == 2) nodes = fmax(nodes / layers_of(field), 1000);
    for (int a = 0; a < 3; a++) volume *= is_flat(field, box, a) ? 1 : side_of(box, a) / field->space.unit;
    for (int a = 0; a < 3; a++) {
        double finest = INFINITY, given = (double)field->dims[a] - 1;
        for (size_t i = 1; i < field->dims[a]; i++)
            finest = fmin(finest, field->axes[a][i] - field->axes[a][i - 1]);
        cells[a] = field->mesh ? 3 * side_of(box, a) / field->space.unit / pow(volume / nodes, 1 / dimension)
                               : fmin(side_of(box, a) / field->space.stretch[a] / finest, 4 * given);
        total *= fmax(cells[a], 1);
    }
    double shrink = pow(fmin(fmax(MOST_BY_DEFAULT, (double)field->given_nodes) / total, 1), 1 / dimension);
    for (int a = 0; a < 3; a++) cells[a] = fmin(cells[a] * shrink, ED_MAX_AXIS_NODES - 1);
}

static bool lay_out(resampler *from, size_t nodes, bool deferred, ed_error *err) {
    const ed_field *field = from->field;
    const ed_space *box = &from->box;
    double cells[3], longest = fmax(fmax(side_of(box, 0), side_of(box, 1)), side_of(box, 2));
    if (dimensions_of(field, box) < 2)
        return ED_FAIL(err,
                       "the box is a line or a point, which is no field; give it a width along two axes");
    suit_cells(field, box, cells);
    for (int a = 0; a < 3; a++) {
        if (nodes) cells[a] = (double)(nodes - 1) * side_of(box, a) / longest;
        from->dims[a] = is_flat(field, box, a) ? 1 : (size_t)fmax(round(cells[a]), 1) + 1;
    }
    if (!ed_check_stored_dims(from->dims, deferred, err)) return false;
    for (int a = 0; a < 3; a++) {
        size_t last = from->dims[a] - 1;
        double min = box->min[a], max = box->max[a];
        if (!(from->axes[a] = ed_alloc(last + 1, sizeof(double), err))) return false;
        for (size_t i = 0; i <= last; i++)
            from->axes[a][i] = i == last ? max : min + (max - min) * (double)i / (double)last;
    }
    return true;
}

ed_field *ed_field_resample(const ed_field *field, size_t nodes, const double *bounds, bool deferred,
                            ed_error *err) {
    resampler *from = ed_object_new(sizeof *from, clear_resampler, err);
    if (!from) return NULL;
    from->source.read = read_resampled;
    from->source.array_parts = field->source->array_parts;
    from->field = ed_retain(field);
    from->box = field->space;
    for (int a = 0; bounds && a < 3; a++) {
        from->box.min[a] = a == field->flat_axis ? from->box.min[a] : bounds[2 * a];
        from->box.max[a] = a == field->flat_axis ? from->box.max[a] : bounds[2 * a + 1];
    }
    ed_field_spec spec = ed_field_spec_like(field, &from->source);
    spec.planar = field->flat_axis >= 0 || dimensions_of(field, &from->box) == 3;
    spec.deferred = deferred;
    ed_field *grid = NULL;
    if (lay_out(from, nodes, deferred, err)) {
        memcpy(spec.dims, from->dims, sizeof spec.dims);
        memcpy(spec.axes, from->axes, sizeof spec.axes);
        grid = ed_field_new(&spec, err);
    }
    ed_release(from);
    return grid;
}

bool ed_measure_resampling(const ed_field *field, const ed_field *grid, ed_resampling_error *found,
                           ed_error *err) {
    ed_volume *exact = ed_field_first_volume(field, err),
              *coarse = exact ? ed_field_first_volume(grid, err) : NULL;
    double valid = 0, compared = 0, squares = 0, most = 0;
    for (size_t node = 0; coarse && node < (field->mesh ? field->given_nodes : field->nodes); node++) {
        const float *wanted = exact->values + 3 * node;
        double p[3], got[3], squared = 0;
        ed_field_node(field, node, p);
        valid += !isnan(wanted[0]);
        if (isnan(wanted[0]) || !ed_field_sample(grid, coarse, p, NULL, got)) continue;
        for (int c = 0; c < 3; c++) squared += (got[c] - wanted[c]) * (got[c] - wanted[c]);
        compared++;
        squares += squared;
        most = fmax(most, squared);
    }
    double top = coarse && exact->max_norm > 0 ? exact->max_norm : 1;
    *found = (ed_resampling_error){sqrt(squares / fmax(compared, 1)) / top, sqrt(most) / top,
                                   compared / fmax(valid, 1)};
    ed_release(exact);
    ed_release(coarse);
    return coarse != NULL;
}
