#include "geometry/surface.h"

#include "analysis/eigen.h"
#include "base/sets.h"

static void survey_triangle(const ed_array *points, const int32_t corners[3], double *normals,
                            uint32_t *pieces, double *area) {
    double sides[2][3], normal[3];
    for (size_t k = 0; k < 6; k++)
        sides[k / 3][k % 3] = ed_array_get(points, 3 * (size_t)(corners[1 + k / 3] - 1) + k % 3) -
                              ed_array_get(points, 3 * (size_t)(corners[0] - 1) + k % 3);
    ed_cross(sides[0], sides[1], normal);
    *area = sqrt(ed_dot(normal, normal)) / 2;
    for (size_t k = 0; k < 9; k++) normals[3 * (size_t)(corners[k / 3] - 1) + k % 3] += normal[k % 3] / 2;
    for (int k = 1; k < 3; k++) ed_sets_join(pieces, (uint32_t)corners[0] - 1, (uint32_t)corners[k] - 1);
}

ed_bundle *ed_surface_survey(const ed_array *points, const ed_array *triangles, ed_error *err) {
    if (points->width != 3 || triangles->width != 3 || triangles->type != ED_I32)
        return ED_FAIL_NULL(err, "a surface needs rows of x, y, z, and rows of three int32");
    const int32_t *corners = triangles->data;
    for (size_t i = 0; i < 3 * triangles->rows; i++)
        if (corners[i] < 1 || (size_t)corners[i] > points->rows)
            return ED_FAIL_NULL(err, "triangle %zu has the vertex %d, of %zu", i / 3 + 1, corners[i],
                                points->rows);
    ed_bundle *found = ed_bundle_of((ed_array *[]){ed_array_new(ED_F64, points->rows, 3, err),
                                                   ed_array_new(ED_I32, points->rows, 1, err),
                                                   ed_array_new(ED_F64, triangles->rows, 1, err)},
                                    3, err);
    if (!found) return NULL;
    uint32_t *pieces = found->arrays[1]->data;
    ed_sets_start(pieces, points->rows);
    for (size_t i = 0; i < triangles->rows; i++)
        survey_triangle(points, corners + 3 * i, found->arrays[0]->data, pieces,
                        (double *)found->arrays[2]->data + i);
    for (uint32_t i = 0, count = 0; i < points->rows; i++)
        pieces[i] = pieces[i] == i ? ++count : pieces[pieces[i]];
    return found;
}
