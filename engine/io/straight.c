/* straight.c: recognizing a structured grid whose lines are straight, as a rectilinear one.
 * The points are streamed, since they would take more memory than the field. */
#include "io/dataset.h"

#include <math.h>
#include <stdlib.h>

typedef struct edges {
    double *points[3]; /* the nodes along each grid index, from the first corner */
    double bulge[3];   /* how far any node lies from where the edges put it, along x, y and z */
} edges;

static bool measure(ed_dataset *data, ed_values *values, edges *found, ed_error *err) {
    double *row = ed_alloc(data->dims[0], 3 * sizeof *row, err);
    bool read = row != NULL;
    for (size_t r = 0; read && r < data->dims[1] * data->dims[2]; r++) {
        size_t j = r % data->dims[1], k = r / data->dims[1];
        read = ed_values_doubles(values, row, 3 * data->dims[0], err);
        for (size_t i = 0; read && i < 3 * data->dims[0]; i++) {
            size_t axis = i % 3;
            if (r == 0) found->points[0][i] = row[i];
            if (i < 3 && k == 0) found->points[1][3 * j + axis] = row[i];
            if (i < 3 && j == 0) found->points[2][3 * k + axis] = row[i];
            double corner = found->points[0][axis];
            double expected = found->points[0][i] + (found->points[1][3 * j + axis] - corner) +
                              (found->points[2][3 * k + axis] - corner);
            found->bulge[axis] =
                fmax(found->bulge[axis], isfinite(row[i]) ? fabs(row[i] - expected) : INFINITY);
        }
    }
    free(row);
    return read;
}

/* The axis along which an edge mostly runs, among those not yet taken. Its drift along the others is bulge.
 */
static size_t follow_edge(const double *points, size_t count, const bool taken[3], double bulge[3]) {
    double span[3] = {0, 0, 0};
    for (size_t i = 0; i < 3 * count; i++) span[i % 3] = fmax(span[i % 3], fabs(points[i] - points[i % 3]));
    size_t along = 3;
    for (size_t axis = 0; axis < 3; axis++)
        if (!taken[axis] && (along == 3 || span[axis] > span[along])) along = axis;
    for (size_t axis = 0; axis < 3; axis++)
        if (axis != along) bulge[axis] = fmax(bulge[axis], span[axis]);
    return along;
}

static bool make_axes(ed_dataset *data, edges *found, bool single_precision, ed_error *err) {
    bool taken[3] = {false, false, false};
    double finest[3] = {INFINITY, INFINITY, INFINITY}, largest[3] = {0, 0, 0};
    for (int turn = 0; turn < 6; turn++) {
        int index = turn % 3;
        size_t count = data->dims[index];
        if ((count == 1) != (turn >= 3)) continue; /* a flat index takes the axis that is left */
        size_t axis = follow_edge(found->points[index], count, taken, found->bulge);
        taken[axis] = true;
        data->world_axis[index] = (int)axis;
        double *at = data->axes[index] = ed_alloc(count, sizeof *at, err);
        if (!at) return false;
        for (size_t i = 0; i < count; i++) {
            at[i] = found->points[index][3 * i + axis];
            largest[axis] = fmax(largest[axis], fabs(at[i]));
            if (i) finest[axis] = fmin(finest[axis], fabs(at[i] - at[i - 1]));
        }
        if (count == 1) finest[axis] = fmin(finest[0], fmin(finest[1], finest[2]));
    }
    for (int axis = 0; axis < 3; axis++)
        if (found->bulge[axis] > fmax(1e-3 * finest[axis], (single_precision ? 3e-7 : 1e-14) * largest[axis]))
            return ED_FAIL(
                err,
                "the grid is curved or tilted (nodes stray by %.3g along %c), and only grids with straight "
                "lines along x, y and z can be read; resample it to an image first",
                found->bulge[axis], 'x' + axis);
    return true;
}

bool ed_dataset_axes_from_points(ed_dataset *data, const ed_run *points, ed_error *err) {
    edges found = {{NULL, NULL, NULL}, {0, 0, 0}};
    ed_values *values = ed_values_open(data->in, points, err);
    bool made = values != NULL;
    for (int a = 0; a < 3; a++) {
        free(data->axes[a]);
        data->axes[a] = NULL;
        made = made && (found.points[a] = ed_alloc(data->dims[a], 3 * sizeof(double), err)) != NULL;
    }
    made = made && measure(data, values, &found, err) && make_axes(data, &found, points->type.size <= 4, err);
    for (int a = 0; a < 3; a++) free(found.points[a]);
    ed_values_close(values);
    return made;
}
