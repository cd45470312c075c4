/* holes.c: a triangulation also fills the obstacles and bays where the points have none. A hole starts at a
 * cell far larger than the spacing at its corners, and spreads across faces longer than that spacing. Random
 * points leave large gaps by chance, so the bar rises with the unevenness of the whole set. */
#include "base/array.h"
#include "mesh/cell.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct survey {
    ed_mesh *mesh;
    size_t corners;
    float *spacing; /* at each node */
    float *excess;  /* each cell's longest edge, over its spacing */
} survey;

static double longest_edge(const ed_mesh *mesh, const uint32_t *nodes, size_t count) {
    double longest = 0;
    for (size_t i = 1; i < count; i++)
        for (size_t k = 0; k < i; k++) {
            const double *p = mesh->points[nodes[i]], *q = mesh->points[nodes[k]];
            longest = fmax(longest, (p[0] - q[0]) * (p[0] - q[0]) + (p[1] - q[1]) * (p[1] - q[1]) +
                                        (p[2] - q[2]) * (p[2] - q[2]));
        }
    return sqrt(longest);
}

static double widest_spacing(const survey *all, const uint32_t *nodes, size_t count) {
    double widest = 0;
    for (size_t i = 0; i < count; i++) widest = fmax(widest, all->spacing[nodes[i]]);
    return widest;
}

/* The size of the smallest cell at each node, smoothed once. */
static bool measure_spacing(survey *all, ed_error *err) {
    const ed_mesh *mesh = all->mesh;
    double(*sums)[2] = ed_alloc(mesh->nodes, sizeof *sums, err);
    if (!sums) return false;
    for (size_t node = 0; node < mesh->nodes; node++) all->spacing[node] = INFINITY;
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        const uint32_t *nodes = mesh->corners + cell * all->corners;
        all->excess[cell] = (float)longest_edge(mesh, nodes, all->corners);
        for (size_t k = 0; k < all->corners; k++)
            all->spacing[nodes[k]] = fminf(all->spacing[nodes[k]], all->excess[cell]);
    }
    for (const uint32_t *nodes = mesh->corners; nodes < mesh->corners + mesh->cells * all->corners;
         nodes += all->corners)
        for (size_t k = 0; k < all->corners * all->corners; k++) {
            sums[nodes[k / all->corners]][0] += all->spacing[nodes[k % all->corners]];
            sums[nodes[k / all->corners]][1]++;
        }
    for (size_t node = 0; node < mesh->nodes; node++)
        all->spacing[node] = (float)(sums[node][0] / sums[node][1]);
    for (size_t cell = 0; cell < mesh->cells; cell++)
        all->excess[cell] /= (float)widest_spacing(all, mesh->corners + cell * all->corners, all->corners);
    free(sums);
    return true;
}

static size_t find_holes(const survey *all, double unevenness, bool *open, uint32_t *found) {
    const ed_mesh *mesh = all->mesh;
    double dimension = (double)all->corners - 1,
           largest = (all->corners == 3 ? 2 : 0.8) * pow(unevenness, 2 * dimension);
    size_t count = 0;
    ed_cell cell = {0};
    for (uint32_t i = 0; i < mesh->cells; i++) {
        open[i] = all->excess[i] > 2 && ed_cell_load(&cell, mesh, i) &&
                  cell.volume > largest * pow(widest_spacing(all, cell.corners, all->corners), dimension);
        if (open[i]) found[count++] = i;
    }
    for (size_t next = 0; next < count; next++) {
        uint32_t corners[8], nodes[4];
        const ed_shape_rules *rules = &ed_shapes[ed_mesh_corners(mesh, found[next], corners)];
        for (int face = 0; face < rules->faces; face++) {
            uint32_t other = ed_mesh_neighbor(mesh, found[next], face);
            for (size_t k = 0; k < all->corners - 1; k++) nodes[k] = corners[rules->face[face][k]];
            if (other == ED_NO_CELL || open[other] ||
                longest_edge(mesh, nodes, all->corners - 1) <=
                    1.3 * unevenness * unevenness * widest_spacing(all, nodes, all->corners - 1))
                continue;
            open[other] = true;
            found[count++] = other;
        }
    }
    return count;
}

bool ed_mesh_open_holes(ed_mesh *mesh, ed_error *err) {
    survey all = {.mesh = mesh, .corners = mesh->flat_axis < 0 ? 4 : 3};
    bool *open = NULL;
    uint32_t *found = NULL;
    double median = 0.5;
    bool done =
        (all.spacing = ed_alloc(mesh->nodes, sizeof(float), err)) &&
        (all.excess = ed_alloc(mesh->cells, sizeof(float), err)) && (open = ed_alloc(mesh->cells, 1, err)) &&
        (found = ed_alloc(mesh->cells, sizeof *found, err)) && measure_spacing(&all, err) &&
        ed_array_quantiles(&(ed_array){.type = ED_F32, .rows = mesh->cells, .width = 1, .data = all.excess},
                           &median, 1, err);
    size_t holes = done ? find_holes(&all, fmax(median, 1), open, found) : 0, kept = 0;
    if (holes > 0 && holes < mesh->cells) {
        for (size_t cell = 0; cell < mesh->cells; cell++)
            if (!open[cell])
                memmove(mesh->corners + kept++ * all.corners, mesh->corners + cell * all.corners,
                        all.corners * sizeof(uint32_t));
        mesh->cells = kept;
        done = ed_mesh_link(mesh, err);
    }
    free(all.spacing);
    free(all.excess);
    free(open);
    free(found);
    return done;
}
