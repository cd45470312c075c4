/* Picks a row of cells by its usable volume, then a cell within the row, so that a usable share however
 * small costs no retries, and the table needs one number a row. On a mesh, each cell is a row. */
#include "field/scatter.h"

#include "base/pool.h"
#include "base/random.h"

#include <stdlib.h>

typedef struct scattering {
    const ed_field *field;
    const ed_volume *velocity;
    double min_speed;
    uint64_t seed;
    const double *within;
    size_t rows;
    double *volume_through; /* the usable volume of each row, then the running total */
    double *out;
} scattering;

static double cell_width(const ed_field *field, int a, int cell) {
    if (a == field->flat_axis) return 1;
    return (field->axes[a][cell + 1] - field->axes[a][cell]) / field->space.unit;
}

static double speed_of(const float v[3]) {
    return sqrt((double)v[0] * v[0] + (double)v[1] * v[1] + (double)v[2] * v[2]);
}

static bool is_within(const scattering *job, int a, double x) {
    const double *ends = job->within ? job->within + 2 * a : NULL;
    return !ends || ends[0] == ends[1] || a == job->field->flat_axis || (x >= ends[0] && x <= ends[1]);
}

static double usable_volume(const scattering *job, const int cell[3]) {
    const ed_grid *grid = &job->field->grid;
    const float *corner = job->velocity->values + 3 * ed_grid_node(grid, cell);
    double speeds = 0;
    for (int i = 0; i < 8; i++) {
        const float *v = corner + 3 * ed_grid_node(grid, (int[]){i & 1, (i >> 1) & 1, i >> 2});
        speeds += job->min_speed > 0 ? speed_of(v) : 0 * v[0];
    }
    if (!(speeds >= 8 * job->min_speed)) return 0;
    for (int a = 0; job->within && a < 3; a++)
        if (a != job->field->flat_axis &&
            !is_within(job, a, (job->field->axes[a][cell[a]] + job->field->axes[a][cell[a] + 1]) / 2))
            return 0;
    return cell_width(job->field, 0, cell[0]) * cell_width(job->field, 1, cell[1]) *
           cell_width(job->field, 2, cell[2]);
}

/* Walks along `row` until the usable volume passes `target`, leaving `cell` at the last usable cell met. */
static double walk_row(const scattering *job, size_t row, double target, int cell[3]) {
    const ed_grid *grid = &job->field->grid;
    int along = grid->order[0], across = grid->order[1], at[3];
    at[across] = (int)(row % (size_t)grid->axis[across].cells);
    at[grid->order[2]] = (int)(row / (size_t)grid->axis[across].cells);
    double sum = 0;
    for (at[along] = 0; at[along] < grid->axis[along].cells && sum <= target; at[along]++) {
        double volume = usable_volume(job, at);
        for (int a = 0; volume > 0 && a < 3; a++) cell[a] = at[a];
        sum += volume;
    }
    return sum;
}

static void measure_cells(void *context, size_t begin, size_t end) {
    scattering *job = context;
    ed_cell cell = {0};
    for (size_t i = begin; i < end; i++) {
        if (!ed_cell_load(&cell, job->field->mesh, (uint32_t)i)) continue;
        double speeds = 0;
        for (int k = 0; k < ed_shapes[cell.shape].corners; k++)
            speeds += speed_of(job->velocity->values + 3 * (size_t)cell.corners[k]);
        bool usable = speeds >= ed_shapes[cell.shape].corners * job->min_speed;
        for (int a = 0; a < 3; a++) usable &= is_within(job, a, cell.term[0][a] + cell.center[a]);
        if (usable) job->volume_through[i] = cell.volume;
    }
}

/* Uniform in the cell's own coordinates. Sorted draws cut the unit length into a simplex's weights. */
static void place_in_cell(const scattering *job, size_t index, size_t i) {
    ed_cell cell = {0};
    ed_cell_load(&cell, job->field->mesh, (uint32_t)index);
    double r = ed_random(job->seed, 4 * i + 1), s = ed_random(job->seed, 4 * i + 2),
           t = ed_random(job->seed, 4 * i + 3);
    double at[3] = {r, s, cell.shape == ED_PYRAMID ? 1 - cbrt(t) : cell.flat_axis < 0 ? t : 0};
    if (cell.shape == ED_TRIANGLE || cell.shape == ED_WEDGE) {
        at[0] = fmin(r, s);
        at[1] = fabs(r - s);
    } else if (cell.shape == ED_TETRA) {
        at[0] = fmin(fmin(r, s), t);
        at[2] = 1 - fmax(fmax(r, s), t);
        at[1] = r + s + t - 2 * at[0] - (1 - at[2]);
    }
    ed_cell_position(&cell, at, job->out + 3 * i);
}

static void measure_rows(void *context, size_t begin, size_t end) {
    scattering *job = context;
    int cell[3];
    for (size_t row = begin; row < end; row++) job->volume_through[row] = walk_row(job, row, INFINITY, cell);
}

static void place_points(void *context, size_t begin, size_t end) {
    const scattering *job = context;
    for (size_t i = begin; i < end; i++) {
        double target = ed_random(job->seed, 4 * i) * job->volume_through[job->rows - 1];
        size_t low = 0, high = job->rows - 1;
        while (low < high) {
            size_t middle = (low + high) / 2;
            if (job->volume_through[middle] > target)
                high = middle;
            else
                low = middle + 1;
        }
        if (job->field->mesh) {
            place_in_cell(job, low, i);
            continue;
        }
        int cell[3] = {0, 0, 0};
        walk_row(job, low, target - (low ? job->volume_through[low - 1] : 0), cell);
        for (size_t a = 0; a < 3; a++) {
            const double *at = job->field->axes[a] + cell[a];
            double width = (int)a == job->field->flat_axis ? 0 : at[1] - at[0];
            job->out[3 * i + a] = at[0] + width * ed_random(job->seed, 4 * i + 1 + a);
        }
    }
}

ed_array *ed_scatter(const ed_field *field, const ed_volume *velocity, size_t count, uint64_t seed,
                     double min_speed, const double *within, ed_error *err) {
    if (!field->mesh && !within && min_speed <= 0 && velocity->valid_nodes == field->given_nodes) {
        ed_array *points = ed_array_new(ED_F64, count, 3, err);
        for (size_t i = 0; points && i < 3 * count; i++) {
            double min = field->space.min[i % 3], max = field->space.max[i % 3];
            ed_array_set(points, i, min + (max - min) * ed_random(seed, i));
        }
        return points;
    }
    const ed_grid *grid = &field->grid;
    scattering job = {field, velocity, fmax(min_speed, 0), seed, within, 0, NULL, NULL};
    job.rows = field->mesh
                   ? field->mesh->cells
                   : (size_t)grid->axis[grid->order[1]].cells * (size_t)grid->axis[grid->order[2]].cells;
    job.volume_through = ed_alloc(job.rows, sizeof(double), err);
    if (!job.volume_through) return NULL;
    ed_parallel_for(job.rows, 64, field->mesh ? measure_cells : measure_rows, &job);
    for (size_t row = 1; row < job.rows; row++) job.volume_through[row] += job.volume_through[row - 1];
    ed_array *points = ed_array_new(ED_F64, job.volume_through[job.rows - 1] > 0 ? count : 0, 3, err);
    if (points) {
        job.out = points->data;
        ed_parallel_for(points->rows, 256, place_points, &job);
        for (size_t i = 0; within && i < 3 * points->rows; i++)
            if ((int)(i % 3) != field->flat_axis)
                job.out[i] = ED_CLAMP(job.out[i], within[2 * (i % 3)], within[2 * (i % 3) + 1]);
    }
    free(job.volume_through);
    return points;
}
