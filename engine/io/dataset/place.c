#include "io/dataset/place.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool ed_place_axis(ed_dataset *data, int index, double origin, double spacing, double first, ed_error *err) {
    free(data->axes[index]);
    double *axis = data->axes[index] = ed_alloc(data->dims[index], sizeof *axis, err);
    for (size_t i = 0; axis && i < data->dims[index]; i++) axis[i] = origin + (first + (double)i) * spacing;
    return axis != NULL;
}

/* The one axis that a step moves along, or 3. */
static int axis_of_step(const double step[3]) {
    for (int a = 0; a < 3; a++)
        if (fabs(step[(a + 1) % 3]) + fabs(step[(a + 2) % 3]) < 1e-9 * fabs(step[a])) return a;
    return 3;
}

bool ed_place_lattice(ed_dataset *data, const double origin[3], double steps[3][3], const double *first,
                      ed_error *err) {
    int axes[3], taken = 0;
    for (int index = 0; index < 3; index++) {
        const double *step = steps[index];
        axes[index] = step[0] == 0 && step[1] == 0 && step[2] == 0 ? -1 : axis_of_step(step);
        if (axes[index] >= 0) taken |= 1 << axes[index];
    }
    for (int index = 0; index < 3; index++)
        if (axes[index] < 0)
            taken |= 1 << (axes[index] = taken >> index & 1 ? __builtin_ctz(~(unsigned)taken) : index);
    for (int index = 0; taken == 7 && index < 3; index++) {
        int a = data->world_axis[index] = axes[index];
        if (!ed_place_axis(data, index, origin[a], steps[index][a], first ? first[index] : 0, err))
            return false;
    }
    if (taken == 7) return true;
    if (!(data->points = ed_alloc(ed_dataset_nodes(data), 3 * sizeof(double), err))) return false;
    for (size_t node = 0; node < ed_dataset_nodes(data); node++) {
        double *p = memcpy(data->points + 3 * node, origin, 3 * sizeof *p);
        for (size_t index = 0, rest = node; index < 3; rest /= data->dims[index++])
            for (int a = 0; a < 3; a++)
                p[a] += ((first ? first[index] : 0) + (double)(rest % data->dims[index])) * steps[index][a];
    }
    return true;
}

bool ed_place_points(ed_dataset *data, ed_error *err) {
    if (data->points) return true;
    if (data->point_run.count)
        return ed_stream_wake(data->in, err) &&
               (data->points = ed_run_doubles(data->in, &data->point_run, err));
    if (!data->axes[0] && ed_dataset_nodes(data) > 0)
        return ED_FAIL(err, "the nodes of %s have no coordinates", data->path);
    if (!(data->points = ed_alloc(ed_dataset_nodes(data), 3 * sizeof(double), err))) return false;
    for (size_t node = 0; node < ed_dataset_nodes(data); node++)
        for (size_t index = 0, rest = node; index < 3; rest /= data->dims[index++])
            data->points[3 * node + (size_t)data->world_axis[index]] =
                data->axes[index][rest % data->dims[index]];
    return true;
}

void ed_place_on_map(const ed_dataset *data, size_t node, double p[2]) {
    p[0] = data->points ? data->points[3 * node] : data->axes[0][node % data->dims[0]];
    p[1] = data->points ? data->points[3 * node + 1] : data->axes[1][node / data->dims[0] % data->dims[1]];
}

void ed_place_box(const ed_dataset *data, double box[4]) {
    for (size_t a = 0; a < 2; a++) {
        box[2 * a] = INFINITY;
        box[2 * a + 1] = -INFINITY;
        for (size_t i = 0; i < (data->points ? ed_dataset_nodes(data) : data->dims[a]); i++) {
            double x = data->points ? data->points[3 * i + a] : data->axes[a][i];
            box[2 * a] = fmin(box[2 * a], x);
            box[2 * a + 1] = fmax(box[2 * a + 1], x);
        }
    }
}

void ed_place_evenly(double *axis, size_t count) {
    double step = count > 2 ? (axis[count - 1] - axis[0]) / (double)(count - 1) : 0;
    for (size_t i = 1; i + 1 < count; i++)
        if (!(fabs(axis[i] - axis[0] - (double)i * step) <= 0.01 * fabs(step))) return;
    for (size_t i = 1; i + 1 < count; i++) axis[i] = axis[0] + (double)i * step;
}

typedef struct edges {
    double *points[3]; /* the nodes along each grid index, from the first corner */
    double bulge[3];   /* how far any node lies from where the edges put it, along x, y and z */
} edges;

/* Points in a file are streamed, since they would take more memory than the field. */
static bool measure(ed_dataset *data, ed_values *values, edges *found, ed_error *err) {
    double *row = ed_alloc(data->dims[0], 3 * sizeof *row, err);
    bool read = row != NULL;
    for (size_t r = 0; read && r < data->dims[1] * data->dims[2]; r++) {
        size_t j = r % data->dims[1], k = r / data->dims[1];
        if (values)
            read = ed_values_doubles(values, row, 3 * data->dims[0], err);
        else
            memcpy(row, data->points + 3 * r * data->dims[0], 3 * sizeof *row * data->dims[0]);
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

/* Leaves the axes in found->points, if the grid is straight. `rounding` is the relative error of a
 * coordinate. */
static bool find_axes(const ed_dataset *data, edges *found, double rounding, int world_axis[3]) {
    bool taken[3] = {false, false, false}, straight = true;
    double finest[3] = {INFINITY, INFINITY, INFINITY}, largest[3] = {0, 0, 0};
    for (int turn = 0; turn < 6; turn++) {
        int index = turn % 3;
        size_t count = data->dims[index];
        if ((count == 1) != (turn >= 3)) continue; /* a flat index takes the axis that is left */
        double *at = found->points[index];
        size_t axis = follow_edge(at, count, taken, found->bulge);
        taken[axis] = true;
        world_axis[index] = (int)axis;
        for (size_t i = 0; i < count; i++) {
            at[i] = at[3 * i + axis];
            largest[axis] = fmax(largest[axis], fabs(at[i]));
            if (i) finest[axis] = fmin(finest[axis], fabs(at[i] - at[i - 1]));
            if (i) straight &= (at[i] - at[i - 1]) * (at[1] - at[0]) > 0;
        }
        if (count == 1) finest[axis] = fmin(finest[0], fmin(finest[1], finest[2]));
    }
    for (int axis = 0; axis < 3; axis++)
        straight &= found->bulge[axis] <=
                    fmax(1e-3 * finest[axis],
                         fmin(rounding * largest[axis], data->points ? 0.05 * finest[axis] : INFINITY));
    return straight;
}

bool ed_place_straighten(ed_dataset *data, ed_error *err) {
    if (!data->points && !data->point_run.count) return true;
    edges found = {{NULL, NULL, NULL}, {0, 0, 0}};
    ed_values *values = !data->points && ed_stream_wake(data->in, err)
                            ? ed_values_open(data->in, &data->point_run, err)
                            : NULL;
    bool read = data->points || values;
    for (int a = 0; read && a < 3; a++)
        read = (found.points[a] = ed_alloc(data->dims[a], 3 * sizeof(double), err)) != NULL;
    read = read && measure(data, values, &found, err);
    ed_values_close(values);
    int world_axis[3];
    if (read && find_axes(data, &found, data->point_run.type.size <= 4 ? 3e-7 : 1e-14, world_axis)) {
        memcpy(data->axes, found.points, sizeof data->axes);
        memcpy(data->world_axis, world_axis, sizeof world_axis);
        free(data->points);
        data->points = NULL;
        return true;
    }
    for (int a = 0; a < 3; a++) free(found.points[a]);
    return read && ed_place_points(data, err);
}
