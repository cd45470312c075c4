#include "geometry/planar.h"

#include "base/pool.h"

ed_array *ed_plane_points(const ed_array *corners, size_t columns, size_t rows, ed_error *err) {
    if (corners->rows != 3 || corners->width != 3)
        return ED_FAIL_NULL(err, "a lattice needs three corners, each x, y, z");
    ed_array *points = ed_array_new(ED_F64, columns * rows, 3, err);
    for (size_t a = 0; points && a < 3; a++) {
        double first = ed_array_get(corners, a), *out = (double *)points->data + a;
        double across = (ed_array_get(corners, 3 + a) - first) / (double)columns,
               up = (ed_array_get(corners, 6 + a) - first) / (double)rows;
        for (size_t j = 0; j < rows; j++)
            for (size_t i = 0; i < columns; i++)
                out[3 * (j * columns + i)] = first + across * ((double)i + 0.5) + up * ((double)j + 0.5);
    }
    return points;
}

typedef struct enclosing {
    const ed_array *points;
    const double (*corners)[2];
    size_t corner_count;
    uint8_t *out;
} enclosing;

static void test_points(void *context, size_t begin, size_t end) {
    const enclosing *job = context;
    for (size_t i = begin; i < end; i++) {
        double x = ed_array_get(job->points, 2 * i), y = ed_array_get(job->points, 2 * i + 1);
        int winding = 0;
        for (size_t k = 0; k < job->corner_count; k++) {
            const double *a = job->corners[k ? k - 1 : job->corner_count - 1], *b = job->corners[k];
            if ((a[1] > y) != (b[1] > y) && x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0]))
                winding += b[1] > y ? 1 : -1;
        }
        job->out[i] = winding != 0;
    }
}

ed_array *ed_inside_polygon(const ed_array *points, const ed_array *polygon, ed_error *err) {
    if (points->width != 2 || polygon->width != 2)
        return ED_FAIL_NULL(err, "points and polygon need two columns each");
    ed_array *corners = ed_array_convert(polygon, ED_F64, err),
             *inside = corners ? ed_array_new(ED_U8, points->rows, 1, err) : NULL;
    if (inside)
        ed_parallel_for(points->rows, 4096, test_points,
                        &(enclosing){points, corners->data, corners->rows, inside->data});
    ed_release(corners);
    return inside;
}
