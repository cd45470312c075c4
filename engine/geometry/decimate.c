#include "field/field.h"
#include "geometry/surface.h"

#include <meshoptimizer.h>
#include <stdlib.h>

ed_array *ed_decimate(const ed_array *points, const ed_array *triangles, size_t wanted, ed_error *err) {
    ed_space space;
    if (triangles->width != 3) return ED_FAIL_NULL(err, "triangles are rows of three");
    if (!ed_space_around(points, &space, err) || !ed_array_check_rows(points, triangles, err)) return NULL;
    size_t corners = ed_array_size(triangles);
    float *local = ed_alloc(points->rows, 3 * sizeof *local, err);
    ed_array *fewer = local ? ed_array_convert(triangles, ED_I32, err) : NULL;
    if (fewer && wanted < triangles->rows) {
        unsigned *numbers = fewer->data;
        for (size_t i = 0; i < 3 * points->rows; i++)
            local[i] = ed_space_local(&space, (int)(i % 3), ed_array_get(points, i));
        for (size_t i = 0; i < corners; i++) numbers[i]--;
        size_t stride = 3 * sizeof *local;
#if MESHOPTIMIZER_VERSION >= 180
        corners =
            meshopt_simplify(numbers, numbers, corners, local, points->rows, stride, 3 * wanted, 1, 0, NULL);
#else /* it had no options */
        corners =
            meshopt_simplify(numbers, numbers, corners, local, points->rows, stride, 3 * wanted, 1, NULL);
#endif
        fewer->rows = corners / 3;
        for (size_t i = 0; i < 3 * fewer->rows; i++) numbers[i]++;
    }
    free(local);
    return fewer;
}
