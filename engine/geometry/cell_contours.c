/* cell_contours.c: each cell gives a polygon, and each polygon gives segments. Neighbouring cells work out a
 * shared point from the same numbers in the same order, so segments can be joined where they are equal. */
#include "geometry/cell_contours.h"

#include "analysis/cube.h"
#include "analysis/eigen.h"
#include "geometry/segments.h"
#include "mesh/cell.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_CORNERS = 24 };

typedef struct corner {
    double at[3], value;
} corner;

typedef struct contouring {
    ed_contour_opts opts;
    double offset; /* normal . p on the plane */
    const ed_array *levels;
    ed_segments *found; /* for each level */
    ed_error *err;
} contouring;

static corner between(const corner *from, const corner *to, double share) {
    if (share >= 1) return *to;
    corner mixed = {.value = from->value + share * (to->value - from->value)};
    for (int a = 0; a < 3; a++) mixed.at[a] = from->at[a] + share * (to->at[a] - from->at[a]);
    return mixed;
}

static corner at_level(const corner *below, const corner *above, double level) {
    return between(below, above, (level - below->value) / (above->value - below->value));
}

static bool add_clipped(const contouring *all, ed_segments *segments, corner from, corner to) {
    double first = 0, last = 1;
    for (size_t a = 0; all->opts.bounded && a < 3; a++) {
        double low = all->opts.within[2 * a], high = all->opts.within[2 * a + 1], run = to.at[a] - from.at[a];
        if (low >= high || (ED_MIN(from.at[a], to.at[a]) >= low && ED_MAX(from.at[a], to.at[a]) <= high))
            continue;
        if (run == 0) return true;
        double at_low = (low - from.at[a]) / run, at_high = (high - from.at[a]) / run;
        first = fmax(first, fmin(at_low, at_high));
        last = fmin(last, fmax(at_low, at_high));
    }
    if (first >= last) return true;
    corner start = between(&from, &to, first), end = between(&from, &to, last);
    return ed_segments_add(segments, start.at, end.at, all->err);
}

/* Where it could go either way, the corners at or above the level are kept apart. */
static bool add_polygon(const contouring *all, const corner *ring, int count) {
    double low = INFINITY, high = -INFINITY;
    for (int k = 0; k < count; k++) {
        if (!isfinite(ring[k].value)) return true;
        low = fmin(low, ring[k].value);
        high = fmax(high, ring[k].value);
    }
    for (size_t i = 0; i < all->levels->rows; i++) {
        double level = ed_array_get(all->levels, i);
        for (int k = 0; level > low && level <= high && k < count; k++) {
            int last = k + 1;
            if (ring[k].value >= level || ring[last % count].value < level) continue;
            while (ring[(last + 1) % count].value >= level) last++;
            if (!add_clipped(all, &all->found[i], at_level(&ring[k], &ring[(k + 1) % count], level),
                             at_level(&ring[(last + 1) % count], &ring[last % count], level)))
                return false;
        }
    }
    return true;
}

static void sort_around_middle(corner *ring, int count, const double normal[3]) {
    int across = 0;
    for (int a = 1; a < 3; a++)
        if (fabs(normal[a]) > fabs(normal[across])) across = a;
    int u = (across + 1) % 3, v = (across + 2) % 3;
    double middle[3] = {0, 0, 0}, angles[MOST_CORNERS];
    for (int k = 0; k < 3 * count; k++) middle[k % 3] += ring[k / 3].at[k % 3] / count;
    for (int k = 0; k < count; k++) {
        corner moved = ring[k];
        double angle = atan2(moved.at[v] - middle[v], moved.at[u] - middle[u]);
        int place = k;
        for (; place > 0 && angles[place - 1] > angle; place--) {
            ring[place] = ring[place - 1];
            angles[place] = angles[place - 1];
        }
        ring[place] = moved;
        angles[place] = angle;
    }
}

static bool is_among(const corner *point, const corner *ring, int count) {
    for (int k = 0; k < count; k++)
        if (ring[k].at[0] == point->at[0] && ring[k].at[1] == point->at[1] && ring[k].at[2] == point->at[2])
            return true;
    return false;
}

static bool add_solid(const contouring *all, ed_shape shape, const corner *corners) {
    const ed_shape_rules *rules = &ed_shapes[shape];
    double heights[8] = {0};
    for (int k = 0; k < rules->corners; k++)
        heights[k] = ed_dot(corners[k].at, all->opts.normal) - all->offset;
    corner ring[MOST_CORNERS];
    int count = 0;
    for (int face = 0; face < rules->faces; face++)
        for (int k = 0, size = rules->face_size[face]; k < size; k++) {
            int a = rules->face[face][k], b = rules->face[face][(k + 1) % size];
            if ((heights[a] < 0) == (heights[b] < 0)) continue;
            int below = heights[a] < 0 ? a : b, above = a + b - below;
            ring[count] =
                between(&corners[below], &corners[above], heights[below] / (heights[below] - heights[above]));
            count += !is_among(&ring[count], ring, count);
        }
    if (count < 3) return true;
    sort_around_middle(ring, count, all->opts.normal);
    return add_polygon(all, ring, count);
}

static bool walk_mesh(const contouring *all, const ed_mesh *mesh, const float *values) {
    for (uint32_t index = 0; index < mesh->cells; index++) {
        uint32_t nodes[8];
        ed_shape shape = ed_mesh_corners(mesh, index, nodes);
        int count = ed_shapes[shape].corners, below = 0;
        bool flat = mesh->flat_axis >= 0;
        for (int k = 0; k < count; k++)
            below += ed_dot(mesh->points[nodes[k]], all->opts.normal) < all->offset;
        if ((!flat && (below == 0 || below == count)) || !ed_cell_load(&(ed_cell){0}, mesh, index)) continue;
        corner corners[8] = {0};
        for (int k = 0; k < count; k++) {
            memcpy(corners[k].at, mesh->points[nodes[k]], sizeof corners[k].at);
            corners[k].value = values[nodes[k]];
        }
        if (!(flat ? add_polygon(all, corners, count) : add_solid(all, shape, corners))) return false;
    }
    return true;
}

static corner grid_corner(const ed_lattice *grid, const float *values, int i, int j, int k) {
    corner node = {
        .value = values[((size_t)k * (size_t)grid->size[1] + (size_t)j) * (size_t)grid->size[0] + (size_t)i]};
    ed_lattice_position(grid, (double[]){i, j, k}, node.at);
    return node;
}

static bool walk_flat_grid(const contouring *all, const ed_lattice *grid, const float *values) {
    for (int k = 0; k + 1 < grid->size[2]; k++)
        for (int i = 0; i + 1 < grid->size[0]; i++) {
            corner ring[4] = {grid_corner(grid, values, i, 0, k), grid_corner(grid, values, i + 1, 0, k),
                              grid_corner(grid, values, i + 1, 0, k + 1),
                              grid_corner(grid, values, i, 0, k + 1)};
            if (!add_polygon(all, ring, 4)) return false;
        }
    return true;
}

/* Halves a block of cells until the plane misses it, or it is one cell. */
static bool walk_block(const contouring *all, const ed_lattice *grid, const float *values, const int low[3],
                       const int high[3]) {
    corner corners[8];
    int below = 0, longest = 0;
    for (int c = 0; c < 8; c++) {
        corners[c] = grid_corner(grid, values, (c + 1) & 2 ? high[0] : low[0], c & 2 ? high[1] : low[1],
                                 c & 4 ? high[2] : low[2]);
        below += ed_dot(corners[c].at, all->opts.normal) < all->offset;
    }
    if (below == 0 || below == 8) return true;
    for (int a = 1; a < 3; a++)
        if (high[a] - low[a] > high[longest] - low[longest]) longest = a;
    if (high[longest] - low[longest] <= 1) return add_solid(all, ED_HEXAHEDRON, corners);
    int first_high[3] = {high[0], high[1], high[2]}, second_low[3] = {low[0], low[1], low[2]};
    first_high[longest] = second_low[longest] = (low[longest] + high[longest]) / 2;
    return walk_block(all, grid, values, low, first_high) && walk_block(all, grid, values, second_low, high);
}

/* A plane that lies in a side of the box, but for rounding, is made to cut the cells along that side. */
static void place_plane(contouring *all, const double first[3], const double last[3]) {
    double *normal = all->opts.normal, least = 0, most = 0;
    for (int a = 0; a < 3; a++) {
        least += fmin(normal[a] * first[a], normal[a] * last[a]);
        most += fmax(normal[a] * first[a], normal[a] * last[a]);
    }
    double slack = 1e-6 * (most - least);
    all->offset = ed_dot(normal, all->opts.through);
    if (fabs(all->offset - most) <= slack) all->offset = most;
    if (fabs(all->offset - least) > slack) return;
    for (int a = 0; a < 3; a++) normal[a] = -normal[a];
    all->offset = -least;
}

static bool walk(contouring *all, const ed_field *field, const float *values) {
    if (field->mesh) {
        place_plane(all, field->mesh->min, field->mesh->max);
        return ed_mesh_prepare(field->mesh, all->err) && walk_mesh(all, field->mesh, values);
    }
    ed_lattice grid = ed_field_lattice(field);
    grid.wraps = false; /* a line ends at the seam, on its own side */
    if (field->flat_axis >= 0) return walk_flat_grid(all, &grid, values);
    int last[3] = {grid.size[0] - 1, grid.size[1] - 1, grid.size[2] - 1};
    corner low = grid_corner(&grid, values, 0, 0, 0),
           high = grid_corner(&grid, values, last[0], last[1], last[2]);
    place_plane(all, low.at, high.at);
    return walk_block(all, &grid, values, (int[]){0, 0, 0}, last);
}

ed_bundle *ed_cell_contours(const ed_field *field, const ed_volume *scalar, const ed_array *levels,
                            ed_contour_opts opts, ed_error *err) {
    if (levels->width != 1 || scalar->width != 1)
        return ED_FAIL_NULL(err, "contours need a scalar, and one column of levels");
    contouring all = {opts, .levels = levels, .found = ed_alloc(levels->rows + 1, sizeof *all.found, err),
                      .err = err};
    if (!all.found) return NULL;
    ed_bundle *lines = walk(&all, field, scalar->values) ? ed_segments_join(all.found, levels, err) : NULL;
    for (size_t i = 0; i < levels->rows; i++) free(all.found[i].ends);
    free(all.found);
    return lines;
}
