/* Amanatides and Woo, "A Fast Voxel Traversal Algorithm for Ray Tracing". */
#include "geometry/rays.h"

#include "base/pool.h"

#include <math.h>

typedef struct piercing {
    ed_rays rays;
    double *out;
} piercing;

/* The filled span, up to `most`; and in `at`, where it ends. */
static double walk(const ed_rays *rays, const double origin[3], const double direction[3], double most,
                   double *at) {
    double t = 0, leave = INFINITY, span = 0, next[3], stride[3];
    for (int a = 0; a < 3; a++) {
        stride[a] = 1 / direction[a];
        double low = -origin[a] * stride[a], high = (rays->dims[a] - origin[a]) * stride[a];
        if (isnan(low + high) && !(direction[a] == 0 && origin[a] >= 0 && origin[a] <= rays->dims[a]))
            return 0;
        if (isnan(low + high)) continue;
        t = ED_MAX(t, ED_MIN(low, high));
        leave = ED_MIN(leave, ED_MAX(low, high));
    }
    if (!(t < leave && leave < INFINITY)) return 0;
    int voxel[3];
    for (int a = 0; a < 3; a++) {
        voxel[a] = (int)ED_CLAMP(origin[a] + t * direction[a], 0, rays->dims[a] - 1);
        next[a] = direction[a] != 0 ? (voxel[a] + (direction[a] > 0) - origin[a]) * stride[a] : INFINITY;
    }
    for (;;) {
        int a = next[0] < next[1] ? (next[0] < next[2] ? 0 : 2) : next[1] < next[2] ? 1 : 2;
        double end = ED_CLAMP(next[a], t, leave);
        if (ed_array_get(rays->filled,
                         (size_t)voxel[0] +
                             (size_t)rays->dims[0] *
                                 ((size_t)voxel[1] + (size_t)rays->dims[1] * (size_t)voxel[2])) != 0) {
            *at = ED_MIN(end, t + most - span);
            span += end - t;
            if (span >= most) return most;
        }
        t = end;
        voxel[a] += direction[a] > 0 ? 1 : -1;
        next[a] += fabs(stride[a]);
        if (t >= leave || voxel[a] < 0 || voxel[a] >= rays->dims[a]) return span;
    }
}

static void pierce_rays(void *context, size_t begin, size_t end) {
    const piercing *job = context;
    const ed_rays *rays = &job->rays;
    for (size_t i = begin; i < end; i++) {
        double origin[3], direction[3], at = NAN;
        for (size_t a = 0; a < 3; a++) {
            origin[a] = ed_array_get(rays->origins, (rays->origins->rows > 1 ? 3 * i : 0) + a);
            direction[a] = ed_array_get(rays->directions, (rays->directions->rows > 1 ? 3 * i : 0) + a);
        }
        double span = walk(rays, origin, direction, INFINITY, &at);
        if (rays->shares && span > 0)
            walk(rays, origin, direction, span * ED_CLAMP(ed_array_get(rays->shares, i), 0, 1), &at);
        job->out[i] = !rays->shares ? span : span > 0 ? at : NAN;
    }
}

ed_array *ed_pierce(ed_rays rays, ed_error *err) {
    size_t count = rays.origins->rows == 1 ? rays.directions->rows : rays.origins->rows;
    double voxels = (double)rays.dims[0] * rays.dims[1] * rays.dims[2];
    if (rays.dims[0] < 1 || rays.dims[1] < 1 || rays.dims[2] < 1 || voxels > INT32_MAX ||
        voxels != (double)ed_array_size(rays.filled))
        return ED_FAIL_NULL(err, "%zu numbers do not fill the block of voxels", ed_array_size(rays.filled));
    if (rays.origins->width != 3 || rays.directions->width != 3 ||
        (rays.directions->rows != 1 && rays.directions->rows != count) ||
        (rays.shares && ed_array_size(rays.shares) != count))
        return ED_FAIL_NULL(err, "the rays' origins, directions and shares do not match");
    ed_array *out = ed_array_new(ED_F64, count, 1, err);
    if (out) ed_parallel_for(count, 1024, pierce_rays, &(piercing){rays, out->data});
    return out;
}
