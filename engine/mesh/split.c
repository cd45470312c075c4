/* split.c: from the cells of files to the six shapes. A polygon or polyhedron is cut around a new node at its
 * centre, which keeps a linear field exact; a polygon's parts only serve to find it. A polyhedron's quads
 * stay whole, as bases of pyramids, so that it fits the hexahedra beside it even where their faces are
 * warped. */
#include "base/random.h"
#include "mesh/lagrange.h"
#include "mesh/quadratic.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct face_center {
    uint64_t key; /* a hash of the face's nodes in any order; never 0 */
    uint32_t node;
} face_center;

typedef struct splitter {
    ed_mesh *mesh;
    ed_error *err;
    size_t shape_capacity, first_capacity, corner_capacity, corner_count, point_capacity, parent_capacity,
        polygon_capacity;
    uint32_t polygon; /* the one being cut, as in mesh->polygon_of */
    bool has_polygons;
    face_center *centers; /* an open hash table */
    size_t center_slots;
    uint32_t *scratch;
    size_t scratch_capacity;
} splitter;

/* `order` picks from `nodes`, or is NULL to take the first ones. */
static bool emit(splitter *s, ed_shape shape, const uint32_t *nodes, const uint8_t *order) {
    ed_mesh *mesh = s->mesh;
    size_t count = (size_t)ed_shapes[shape].corners;
    if (mesh->cells == ED_MAX_CELLS)
        return ED_FAIL(s->err, "its cells split into over %d, which is the limit", ED_MAX_CELLS);
    if (!ed_reserve(&mesh->shapes, &s->shape_capacity, mesh->cells + 1, 1, s->err) ||
        !ed_reserve(&mesh->first, &s->first_capacity, mesh->cells + 2, sizeof(uint32_t), s->err) ||
        !ed_reserve(&mesh->corners, &s->corner_capacity, s->corner_count + count, sizeof(uint32_t), s->err))
        return false;
    if (s->has_polygons &&
        !ed_reserve(&mesh->polygon_of, &s->polygon_capacity, mesh->cells + 1, sizeof(uint32_t), s->err))
        return false;
    if (s->has_polygons) mesh->polygon_of[mesh->cells] = s->polygon;
    mesh->shapes[mesh->cells] = (uint8_t)shape;
    mesh->first[mesh->cells++] = (uint32_t)s->corner_count;
    for (size_t k = 0; k < count; k++) mesh->corners[s->corner_count++] = nodes[order ? order[k] : k];
    mesh->first[mesh->cells] = (uint32_t)s->corner_count;
    return true;
}

/* `kind` is a count of nodes to take the mean of, or ED_SERENDIPITY. */
static bool add_center(splitter *s, const uint32_t *nodes, size_t kind, uint32_t *center) {
    ed_mesh *mesh = s->mesh;
    bool quadratic = kind == ED_SERENDIPITY;
    size_t count = quadratic ? 8 : kind;
    if (!ed_reserve(&mesh->points, &s->point_capacity, mesh->nodes + 1, sizeof *mesh->points, s->err) ||
        !ed_reserve(&mesh->parents, &s->parent_capacity, mesh->parent_count + count + 1, sizeof(uint32_t),
                    s->err))
        return false;
    mesh->parents[mesh->parent_count++] = (uint32_t)kind;
    for (size_t i = 0; i < count; i++) mesh->parents[mesh->parent_count++] = nodes[i];
    for (int a = 0; a < 3; a++) {
        double first = mesh->points[nodes[0]][a], sum = 0;
        for (size_t i = 0; i < count; i++)
            sum += (quadratic ? ed_serendipity_weight(i) : 1) * (mesh->points[nodes[i]][a] - first);
        double x = mesh->points[mesh->nodes][a] = first + (quadratic ? sum : sum / (double)count);
        /* A curved face may bulge past all of its nodes. */
        mesh->min[a] = ED_MIN(mesh->min[a], x);
        mesh->max[a] = ED_MAX(mesh->max[a], x);
    }
    *center = (uint32_t)mesh->nodes++;
    return true;
}

/* Twice the signed area, in the mesh's plane. */
static double area(const ed_mesh *mesh, uint32_t a, uint32_t b, uint32_t c) {
    int x = (mesh->flat_axis + 1) % 3, y = (mesh->flat_axis + 2) % 3;
    const double *p = mesh->points[a], *q = mesh->points[b], *r = mesh->points[c];
    return (q[x] - p[x]) * (r[y] - p[y]) - (q[y] - p[y]) * (r[x] - p[x]);
}

static bool is_ear(const ed_mesh *mesh, const uint32_t ear[3], const uint32_t *ring, size_t count,
                   double sense) {
    bool empty = sense * area(mesh, ear[0], ear[1], ear[2]) > 0;
    for (const uint32_t *node = ring; empty && node < ring + count; node++) {
        bool inside = *node != ear[0] && *node != ear[1] && *node != ear[2];
        for (int k = 0; inside && k < 3; k++)
            inside = sense * area(mesh, ear[k], ear[(k + 1) % 3], *node) >= 0;
        empty = !inside;
    }
    return empty;
}

static bool clip_ears(splitter *s, const uint32_t *nodes, size_t count, double sense) {
    enum { MOST = 2000 }; /* the method is cubic at worst */
    if (count > MOST)
        return ED_FAIL(s->err, "a concave polygon has %zu corners, past the limit of %d", count, MOST);
    uint32_t ring[MOST];
    memcpy(ring, nodes, count * sizeof *ring);
    for (size_t tip = 0, tried = 0; count > 2 && tried < count; tip++, tried++) {
        tip %= count;
        uint32_t ear[3] = {ring[(tip + count - 1) % count], ring[tip], ring[(tip + 1) % count]};
        if (!is_ear(s->mesh, ear, ring, count, sense)) continue;
        if (!emit(s, ED_TRIANGLE, ear, NULL)) return false;
        memmove(ring + tip, ring + tip + 1, (--count - tip) * sizeof *ring);
        tried = (size_t)-1;
    }
    return true;
}

static bool split_polygon(splitter *s, const uint32_t *nodes, size_t count) {
    if (count == 3) return emit(s, ED_TRIANGLE, nodes, NULL);
    double sense = 0;
    for (size_t i = 2; i < count; i++) sense += area(s->mesh, nodes[0], nodes[i - 1], nodes[i]);
    sense = sense < 0 ? -1 : 1;
    bool star = true;
    uint32_t center;
    s->polygon = (uint32_t)s->mesh->parent_count + 1;
    if (!add_center(s, nodes, count, &center)) return false;
    for (size_t i = 0; i < count; i++)
        star &= sense * area(s->mesh, center, nodes[i], nodes[(i + 1) % count]) >= 0;
    if (!star) return clip_ears(s, nodes, count, sense);
    for (size_t i = 0; i < count; i++)
        if (!emit(s, ED_TRIANGLE, (uint32_t[]){center, nodes[i], nodes[(i + 1) % count]}, NULL)) return false;
    return true;
}

/* The two cells of a face share its centre, so that they are found to be neighbours. */
static bool find_face_center(splitter *s, const uint32_t *nodes, size_t kind, uint32_t *center) {
    uint64_t key = 0;
    for (size_t i = 0; i < (kind == ED_SERENDIPITY ? 8 : kind); i++) key += ed_hash(nodes[i]);
    key |= 1;
    size_t slot = key % s->center_slots;
    while (s->centers[slot].key && s->centers[slot].key != key) slot = (slot + 1) % s->center_slots;
    if (!s->centers[slot].key && !add_center(s, nodes, kind, &s->centers[slot].node)) return false;
    s->centers[slot].key = key;
    *center = s->centers[slot].node;
    return true;
}

static bool split_face(splitter *s, const uint32_t *face, size_t count, uint32_t apex) {
    if (count < 3) return true;
    if (count == 3) return emit(s, ED_TETRA, (uint32_t[]){face[0], face[1], face[2], apex}, NULL);
    if (count == 4) return emit(s, ED_PYRAMID, (uint32_t[]){face[0], face[1], face[2], face[3], apex}, NULL);
    uint32_t center;
    bool split = find_face_center(s, face, count, &center);
    for (size_t i = 0; split && i < count; i++)
        split = emit(s, ED_TETRA, (uint32_t[]){face[i], face[(i + 1) % count], center, apex}, NULL);
    return split;
}

static int by_number(const void *a, const void *b) {
    return (*(const uint32_t *)a > *(const uint32_t *)b) - (*(const uint32_t *)a < *(const uint32_t *)b);
}

static bool split_polyhedron(splitter *s, const uint32_t *numbers, size_t size) {
    if (!ed_reserve(&s->scratch, &s->scratch_capacity, size, sizeof(uint32_t), s->err)) return false;
    size_t count = 0, distinct = 0;
    for (const uint32_t *face = numbers + 1; face < numbers + size; face += face[0] + 1)
        for (uint32_t i = 1; i <= face[0]; i++) s->scratch[count++] = face[i];
    qsort(s->scratch, count, sizeof(uint32_t), by_number);
    for (size_t i = 0; i < count; i++)
        if (i == 0 || s->scratch[i] != s->scratch[i - 1]) s->scratch[distinct++] = s->scratch[i];
    if (distinct < 4) return true;
    uint32_t center;
    bool split = add_center(s, s->scratch, distinct, &center);
    for (const uint32_t *face = numbers + 1; split && face < numbers + size; face += face[0] + 1)
        split = split_face(s, face + 1, face[0], center);
    return split;
}

static bool split_prism(splitter *s, const uint32_t *nodes, size_t sides) {
    uint32_t center;
    bool split = add_center(s, nodes, 2 * sides, &center) && split_face(s, nodes, sides, center) &&
                 split_face(s, nodes + sides, sides, center);
    for (size_t i = 0, next = 1; split && i < sides; i++, next = (i + 1) % sides)
        split = split_face(s, (uint32_t[]){nodes[i], nodes[next], nodes[sides + next], nodes[sides + i]}, 4,
                           center);
    return split;
}

static bool split_quadratic(splitter *s, const ed_quadratic_cell *rule, const uint32_t *given) {
    uint32_t nodes[ED_MAX_QUADRATIC_NODES];
    memcpy(nodes, given, rule->size * sizeof *nodes);
    for (size_t i = 0; i < rule->center_count; i++) {
        uint32_t parents[8], *center = &nodes[rule->size + i];
        for (size_t k = 0; k < 8; k++) parents[k] = nodes[rule->centers[i][k]];
        bool inner = s->mesh->flat_axis >= 0 || rule->size + i == ED_MAX_QUADRATIC_NODES - 1;
        if (!(inner ? add_center : find_face_center)(s, parents, ED_SERENDIPITY, center)) return false;
    }
    for (size_t i = 0; i < rule->part_count; i++)
        if (!emit(s, (ed_shape)rule->parts[i][0], nodes, rule->parts[i] + 1)) return false;
    return true;
}

/* Freudenthal's cut. In the sums u = r + s + t, v = s + t and w = t, the simplex is where u >= v >= w, and
 * each cube of the lattice has one simplex for each order in which a path across it can take the axes. */
static bool split_lattice_cube(splitter *s, const ed_lagrange_cell *cell, const int first[3]) {
    static const int paths[6][3] = {{0, 1, 2}, {1, 0, 2}, {0, 2, 1}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}};
    int corners = ed_shapes[cell->shape].corners;
    for (int path = 0; path < (cell->shape == ED_TRIANGLE ? 2 : 6); path++) {
        int sums[3] = {first[0], first[1], first[2]}, k = 0;
        uint32_t nodes[4];
        for (; k < corners && sums[0] >= sums[1] && sums[1] >= sums[2]; k++) {
            nodes[k] = cell->nodes[sums[0] - sums[1]][sums[1] - sums[2]][sums[2]];
            if (k + 1 < corners) sums[paths[path][k]]++;
        }
        if (k == corners && !emit(s, cell->shape, nodes, NULL)) return false;
    }
    return true;
}

static bool split_lagrange(splitter *s, const ed_lagrange_cell *cell) {
    bool simplex = cell->shape == ED_TRIANGLE || cell->shape == ED_TETRA;
    int order = cell->order, layers = cell->shape >= ED_TETRA ? order : 1;
    for (int i = 0; i < order * order * layers; i++) {
        int first[3] = {i % order, i / order % order, i / order / order};
        uint32_t nodes[8];
        for (int k = 0; !simplex && k < ed_shapes[cell->shape].corners; k++)
            nodes[ed_shapes[cell->shape].cube[k]] =
                cell->nodes[first[0] + (k & 1)][first[1] + (k >> 1 & 1)][first[2] + (k >> 2)];
        if (!(simplex ? split_lattice_cube(s, cell, first) : emit(s, cell->shape, nodes, NULL))) return false;
    }
    return true;
}

/* Its corners come first, and then the middles of its sides. */
static bool split_quadratic_polygon(splitter *s, const uint32_t *nodes, size_t count) {
    if (!ed_reserve(&s->scratch, &s->scratch_capacity, count, sizeof(uint32_t), s->err)) return false;
    for (size_t i = 0; i < count; i++) s->scratch[i] = nodes[i / 2 + i % 2 * (count / 2)];
    return split_polygon(s, s->scratch, count);
}

static bool split_cell(splitter *s, const ed_cell_entry *cell, const uint32_t *nodes) {
    static const uint8_t around[8] = {0, 1, 3, 2, 4, 5, 7, 6};
    ed_cell_kind kind;
    s->polygon = 0;
    ed_cell_kind_of(cell->type, &kind);
    if (cell->type != kind.linear) {
        const ed_quadratic_cell *rule = ed_find_quadratic_cell(cell->type, cell->size);
        if (rule) return split_quadratic(s, rule, nodes);
        ed_lagrange_cell lagrange;
        if (ed_lagrange_arrange(s->mesh, cell->type, nodes, cell->size, &lagrange))
            return split_lagrange(s, &lagrange);
        if (cell->type == ED_VTK_QUADRATIC_POLYGON && cell->size % 2 == 0)
            return split_quadratic_polygon(s, nodes, cell->size);
        s->mesh->simplified |= cell->size > kind.least;
    }
    switch (kind.linear) {
    case ED_VTK_TRIANGLE: return emit(s, ED_TRIANGLE, nodes, NULL);
    case ED_VTK_QUAD: return emit(s, ED_QUAD, nodes, NULL);
    case ED_VTK_PIXEL: return emit(s, ED_QUAD, nodes, around);
    case ED_VTK_TETRA: return emit(s, ED_TETRA, nodes, NULL);
    case ED_VTK_PYRAMID: return emit(s, ED_PYRAMID, nodes, NULL);
    case ED_VTK_WEDGE: return emit(s, ED_WEDGE, nodes, NULL);
    case ED_VTK_HEXAHEDRON: return emit(s, ED_HEXAHEDRON, nodes, NULL);
    case ED_VTK_VOXEL: return emit(s, ED_HEXAHEDRON, nodes, around);
    case ED_VTK_POLYHEDRON: return split_polyhedron(s, nodes, cell->size);
    case ED_VTK_POLYGON:
        return split_polygon(s, nodes, cell->type == kind.linear ? cell->size : ED_MAX(cell->size / 2, 3));
    case ED_VTK_STRIP:
        for (size_t i = 0; i + 2 < cell->size; i++)
            if (!emit(s, ED_TRIANGLE, nodes + i, NULL)) return false;
        return true;
    default: return split_prism(s, nodes, kind.least / 2);
    }
}

bool ed_mesh_split(ed_mesh *mesh, const ed_cell_list *list, const uint8_t *hidden, ed_error *err) {
    splitter s = {.mesh = mesh, .err = err, .point_capacity = mesh->nodes, .center_slots = 1};
    /* A face with a centre takes six numbers or more of a polyhedron, and over three of a quadratic cell. */
    for (const ed_cell_entry *cell = list->cells; cell < list->cells + list->count; cell++) {
        if (cell->type > ED_VTK_PYRAMID)
            s.center_slots += cell->size / (cell->type == ED_VTK_POLYHEDRON ? 3 : 2);
        s.has_polygons |= list->dimension == 2 && cell->size > 3 &&
                          (cell->type == ED_VTK_POLYGON || cell->type == ED_VTK_QUADRATIC_POLYGON);
    }
    bool split = (s.centers = ed_alloc(s.center_slots, sizeof *s.centers, err)) != NULL;
    for (size_t i = 0; split && i < list->count; i++) {
        if (!ed_cell_list_uses(list, i) || (hidden && hidden[i])) continue;
        mesh->given_cells++;
        split = split_cell(&s, &list->cells[i], list->numbers + list->cells[i].first);
    }
    free(s.centers);
    free(s.scratch);
    return split && (mesh->cells > 0 || ED_FAIL(err, "none of its visible cells has an area or a volume"));
}
