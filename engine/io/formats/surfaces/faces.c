/* faces.c: the triangles of a list of cells: flat cells themselves, and the faces that no two solid ones
 * share. Cells of higher order keep only their corners. */
#include "analysis/eigen.h"
#include "io/formats/surfaces/surface_readers.h"

#include <string.h>

enum { MOST_CLIPPED = 2000 }; /* corners of a polygon; ear clipping is slow beyond, so a fan is taken */

typedef struct face {
    uint64_t key; /* the same for the same nodes, in any order */
    size_t first; /* in `nodes` */
    uint32_t size, cell;
} face;

typedef struct meshing {
    const double (*points)[3];
    ed_doubles triangles, sources;
    face *faces;
    uint32_t *nodes;
    size_t face_count, face_capacity, node_count, node_capacity;
    ed_error *err;
} meshing;

static bool add_triangle(meshing *m, uint32_t a, uint32_t b, uint32_t c, size_t cell) {
    return a == b || b == c || a == c ||
           (ed_doubles_add(&m->triangles, a + 1., m->err) && ed_doubles_add(&m->triangles, b + 1., m->err) &&
            ed_doubles_add(&m->triangles, c + 1., m->err) &&
            ed_doubles_add(&m->sources, (double)cell + 1, m->err));
}

static void add_normal(const meshing *m, uint32_t a, uint32_t b, uint32_t c, double sum[3]) {
    double first[3], second[3], normal[3];
    for (int k = 0; k < 3; k++) {
        first[k] = m->points[b][k] - m->points[a][k];
        second[k] = m->points[c][k] - m->points[a][k];
    }
    ed_cross(first, second, normal);
    for (int k = 0; k < 3; k++) sum[k] += normal[k];
}

/* Above 0 if the three turn as the polygon does. */
static double turn(const meshing *m, uint32_t a, uint32_t b, uint32_t c, const double normal[3]) {
    double own[3] = {0, 0, 0};
    add_normal(m, a, b, c, own);
    return ed_dot(own, normal);
}

static bool is_ear(const meshing *m, const uint32_t *ring, size_t size, size_t tip, const double normal[3]) {
    uint32_t a = ring[(tip + size - 1) % size], b = ring[tip], c = ring[(tip + 1) % size];
    if (turn(m, a, b, c, normal) <= 0) return false;
    for (const uint32_t *p = ring; p < ring + size; p++)
        if (*p != a && *p != b && *p != c && turn(m, a, b, *p, normal) >= 0 &&
            turn(m, b, c, *p, normal) >= 0 && turn(m, c, a, *p, normal) >= 0)
            return false;
    return true;
}

/* By clipping ears, so that it may be concave. That uses up `ring`. */
static bool add_polygon(meshing *m, uint32_t *ring, size_t size, size_t cell) {
    double normal[3] = {0, 0, 0};
    for (size_t i = 2; i < size; i++) add_normal(m, ring[0], ring[i - 1], ring[i], normal);
    for (size_t tip = 1, failures = 0; size > 3 && size <= MOST_CLIPPED && failures < size; tip %= size) {
        if (!is_ear(m, ring, size, tip, normal)) {
            tip++;
            failures++;
            continue;
        }
        if (!add_triangle(m, ring[(tip + size - 1) % size], ring[tip], ring[(tip + 1) % size], cell))
            return false;
        size--;
        memmove(ring + tip, ring + tip + 1, (size - tip) * sizeof *ring);
        failures = 0;
    }
    for (size_t i = 2; i < size; i++)
        if (!add_triangle(m, ring[0], ring[i - 1], ring[i], cell)) return false;
    return true;
}

static void swap(uint32_t *a, uint32_t *b) {
    uint32_t kept = *a;
    *a = *b;
    *b = kept;
}

static uint64_t scramble(uint64_t x) {
    x = (x + 1) * 0x9e3779b97f4a7c15U;
    x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9U;
    return x ^ x >> 27;
}

/* Notes a face of a solid, wound to look away from the solid's middle. */
static bool note_face(meshing *m, const uint32_t *nodes, size_t size, size_t cell, const double middle[3]) {
    if (size < 3) return true;
    if (!ed_reserve(&m->faces, &m->face_capacity, m->face_count + 1, sizeof *m->faces, m->err) ||
        !ed_reserve(&m->nodes, &m->node_capacity, m->node_count + size, sizeof *m->nodes, m->err))
        return false;
    double normal[3] = {0, 0, 0}, outward[3];
    for (size_t i = 2; i < size; i++) add_normal(m, nodes[0], nodes[i - 1], nodes[i], normal);
    for (int k = 0; k < 3; k++) outward[k] = m->points[nodes[0]][k] - middle[k];
    face noted = {.first = m->node_count, .size = (uint32_t)size, .cell = (uint32_t)cell};
    bool reversed = ed_dot(normal, outward) < 0;
    for (size_t i = 0; i < size; i++) {
        m->nodes[m->node_count++] = nodes[reversed ? size - 1 - i : i];
        noted.key += scramble(nodes[i]);
    }
    m->faces[m->face_count++] = noted;
    return true;
}

static void find_middle(const meshing *m, uint8_t type, const uint32_t *numbers, size_t size,
                        double middle[3]) {
    double count = 0;
    middle[0] = middle[1] = middle[2] = 0;
    for (size_t i = 0, next_size = 1; i < size; i++) {
        if (!ed_cell_is_node(type, numbers, i, &next_size)) continue;
        count++;
        for (int k = 0; k < 3; k++) middle[k] += (m->points[numbers[i]][k] - middle[k]) / count;
    }
}

static bool note_prism(meshing *m, const uint32_t *nodes, size_t sides, size_t cell, const double middle[3]) {
    bool noted = note_face(m, nodes, sides, cell, middle) && note_face(m, nodes + sides, sides, cell, middle);
    for (size_t i = 0; noted && i < sides; i++) {
        size_t next = (i + 1) % sides;
        noted = note_face(m, (uint32_t[]){nodes[i], nodes[next], nodes[sides + next], nodes[sides + i]}, 4,
                          cell, middle);
    }
    return noted;
}

static bool note_solid(meshing *m, ed_cell_kind kind, uint32_t *nodes, size_t size, size_t cell) {
    double middle[3];
    bool noted = true;
    find_middle(m, kind.linear, nodes, size, middle);
    if (kind.linear == ED_VTK_POLYHEDRON) {
        for (size_t i = 1; noted && i < size; i += nodes[i] + 1)
            noted = note_face(m, nodes + i + 1, nodes[i], cell, middle);
        return noted;
    }
    if (kind.linear == ED_VTK_VOXEL) {
        swap(nodes + 2, nodes + 3);
        swap(nodes + 6, nodes + 7);
    }
    if (kind.least >= 6) return note_prism(m, nodes, kind.least / 2, cell, middle);
    size_t sides = kind.least - 1; /* of a tetrahedron's or a pyramid's base */
    noted = note_face(m, nodes, sides, cell, middle);
    for (size_t i = 0; noted && i < sides; i++)
        noted = note_face(m, (uint32_t[]){nodes[i], nodes[(i + 1) % sides], nodes[sides]}, 3, cell, middle);
    return noted;
}

static bool add_cell(meshing *m, const ed_cell_entry *entry, uint32_t *nodes, size_t cell) {
    ed_cell_kind kind;
    size_t size = entry->size;
    if (!ed_cell_kind_of(entry->type, &kind) || kind.dimension == 0) return true;
    if (kind.dimension == 3) return note_solid(m, kind, nodes, size, cell);
    if (kind.linear == ED_VTK_PIXEL) swap(nodes + 2, nodes + 3);
    if (entry->type == ED_VTK_QUADRATIC_POLYGON) size /= 2;
    if (kind.linear != ED_VTK_STRIP)
        return add_polygon(m, nodes, kind.linear == ED_VTK_POLYGON ? size : kind.least, cell);
    for (size_t i = 2; i < size; i++)
        if (!add_triangle(m, nodes[i - 2 + i % 2], nodes[i - 1 - i % 2], nodes[i], cell)) return false;
    return true;
}

static int by_key(const void *a, const void *b) {
    const face *p = a, *q = b;
    return (p->key > q->key) - (p->key < q->key);
}

static bool add_outer_faces(meshing *m) {
    if (!m->faces) return true;
    qsort(m->faces, m->face_count, sizeof *m->faces, by_key);
    for (size_t i = 0; i < m->face_count; i++) {
        const face *f = &m->faces[i];
        if ((i > 0 && f[-1].key == f->key) || (i + 1 < m->face_count && f[1].key == f->key)) continue;
        if (!add_polygon(m, m->nodes + f->first, f->size, f->cell)) return false;
    }
    return true;
}

bool ed_triangulate_faces(ed_surface_file *file, ed_error *err) {
    meshing m = {.points = (const double(*)[3])file->points->data, .err = err};
    ed_cell_list *list = &file->cells;
    /* The pieces of a mesh repeat the nodes along their borders, whose faces are no part of its surface. */
    uint32_t *twins = list->dimension == 3 ? ed_find_twins(m.points[0], file->points->rows, err) : NULL;
    bool made = list->dimension < 3 || twins;
    for (size_t cell = 0; made && cell < list->count; cell++) {
        const ed_cell_entry *entry = &list->cells[cell];
        uint32_t *numbers = list->numbers + entry->first;
        for (size_t i = 0, next_size = 1; twins && i < entry->size; i++)
            if (ed_cell_is_node(entry->type, numbers, i, &next_size)) numbers[i] = twins[numbers[i]];
        made = !ed_cell_list_uses(list, cell) || add_cell(&m, entry, numbers, cell);
    }
    made = made && add_outer_faces(&m) &&
           (file->triangles = ed_doubles_array(&m.triangles, ED_I32, 3, err)) &&
           (file->sources = ed_doubles_array(&m.sources, ED_I32, 1, err));
    free(twins);
    free(m.triangles.values);
    free(m.sources.values);
    free(m.faces);
    free(m.nodes);
    return made;
}
