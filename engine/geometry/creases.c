#include "geometry/creases.h"

#include "analysis/eigen.h"
#include "base/sets.h"
#include "mesh/cell_list.h"

#include <math.h>
#include <stdlib.h>

typedef struct half_edge {
    uint32_t low, high; /* its vertices */
    uint32_t corner;    /* that it starts from, among those of all triangles */
} half_edge;

static int by_vertices(const void *a, const void *b) {
    const half_edge *p = a, *q = b;
    if (p->low != q->low) return p->low < q->low ? -1 : 1;
    if (p->high != q->high) return p->high < q->high ? -1 : 1;
    return (p->corner > q->corner) - (p->corner < q->corner);
}

static uint32_t next_corner(uint32_t corner) { return corner - corner % 3 + (corner + 1) % 3; }

static void find_normal(const ed_array *points, const int32_t *corners, uint32_t corner, double normal[3]) {
    const int32_t *triangle = corners + (corner - corner % 3);
    double sides[2][3];
    for (size_t k = 0; k < 6; k++)
        sides[k / 3][k % 3] = ed_array_get(points, 3 * (size_t)(triangle[1 + k / 3] - 1) + k % 3) -
                              ed_array_get(points, 3 * (size_t)(triangle[0] - 1) + k % 3);
    ed_cross(sides[0], sides[1], normal);
}

static bool join_smooth(const ed_array *points, const int32_t *corners, uint32_t count, double cosine,
                        uint32_t *sets, ed_error *err) {
    uint32_t *twins = ed_find_twins(points->data, points->rows, err);
    half_edge *edges = twins ? ed_alloc(count, sizeof *edges, err) : NULL;
    bool joined = edges != NULL;
    for (uint32_t i = 0; joined && i < count; i++) {
        uint32_t from = twins[corners[i] - 1], to = twins[corners[next_corner(i)] - 1];
        edges[i] = (half_edge){ED_MIN(from, to), ED_MAX(from, to), i};
    }
    if (joined) qsort(edges, count, sizeof *edges, by_vertices);
    ed_sets_start(sets, count);
    for (uint32_t i = 1; joined && i < count; i++) {
        uint32_t a = edges[i - 1].corner, b = edges[i].corner;
        bool shared = edges[i - 1].low == edges[i].low && edges[i - 1].high == edges[i].high;
        if (!shared || twins[corners[a] - 1] == twins[corners[b] - 1]) continue;
        double first[3], second[3];
        find_normal(points, corners, a, first);
        find_normal(points, corners, b, second);
        if (ed_dot(first, second) <= cosine * sqrt(ed_dot(first, first) * ed_dot(second, second))) continue;
        ed_sets_join(sets, a, next_corner(b));
        ed_sets_join(sets, b, next_corner(a));
    }
    free(twins);
    free(edges);
    return joined;
}

ed_bundle *ed_split_creases(const ed_array *points, const ed_array *triangles, double radians,
                            ed_error *err) {
    if (points->width != 3 || points->type != ED_F64 || triangles->width != 3 || triangles->type != ED_I32 ||
        triangles->rows > INT32_MAX / 3)
        return ED_FAIL_NULL(err, "a surface needs rows of x, y, z, and rows of three int32");
    const int32_t *corners = triangles->data;
    uint32_t count = 3 * (uint32_t)triangles->rows, vertices = 0;
    for (uint32_t i = 0; i < count; i++)
        if (corners[i] < 1 || (size_t)corners[i] > points->rows)
            return ED_FAIL_NULL(err, "triangle %u has the vertex %d, of %zu", i / 3 + 1, corners[i],
                                points->rows);
    ed_bundle *split = ed_bundle_of(
        (ed_array *[]){ed_array_new(ED_I32, count, 1, err), ed_array_new(ED_I32, count / 3, 3, err)}, 2, err);
    if (!split || count == 0) return split;
    uint32_t *sets = split->arrays[1]->data;
    if (!join_smooth(points, corners, count, cos(radians), sets, err)) {
        ed_release(split);
        return NULL;
    }
    for (uint32_t i = 0; i < count; i++) {
        if (sets[i] == i) ((int32_t *)split->arrays[0]->data)[vertices] = corners[i];
        sets[i] = sets[i] == i ? ++vertices : sets[sets[i]];
    }
    split->arrays[0]->rows = vertices;
    return split;
}
