/* A cell lists its corners, then the inner nodes of each edge, of each face, and of its body. The inner nodes
 * of a simplex make a smaller one, which is listed in the same way. */
#include "mesh/lagrange.h"

#include <string.h>

typedef struct cursor {
    ed_lagrange_cell *cell;
    const uint32_t *next;
} cursor;

static void take(cursor *at, const int place[3]) {
    at->cell->nodes[place[0]][place[1]][place[2]] = *at->next++;
}

/* `base` has barycentric coordinates, and the simplex spans the `count` of them that `axes` names. */
static void take_simplex(cursor *at, const int base[4], const int *axes, int count, int order) {
    static const int edges[6][2] = {{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}};
    static const int faces[4][3] = {{0, 1, 3}, {2, 3, 1}, {0, 3, 2}, {0, 2, 1}};
    int place[4];
    if (order == 0) take(at, base + 1);
    if (order <= 0) return;
    for (int k = 0; k < count; k++) {
        memcpy(place, base, sizeof place);
        place[axes[k]] += order;
        take(at, place + 1);
    }
    for (int edge = 0; edge < (count == 3 ? 3 : 6); edge++)
        for (int i = 1; i < order; i++) {
            memcpy(place, base, sizeof place);
            place[axes[edges[edge][0]]] += order - i;
            place[axes[edges[edge][1]]] += i;
            take(at, place + 1);
        }
    for (int face = 0; count == 4 && face < 4; face++) {
        memcpy(place, base, sizeof place);
        for (int k = 0; k < 3; k++) place[faces[face][k]]++;
        take_simplex(at, place, faces[face], 3, order - 3);
    }
    memcpy(place, base, sizeof place);
    for (int k = 0; k < count; k++) place[axes[k]]++;
    take_simplex(at, place, axes, count, order - count);
}

/* A part of a box has a character for each axis: 0 or 1 at an end, and * for the nodes in between. */
static void take_parts(cursor *at, const char *parts) {
    int order = at->cell->order;
    for (const char *part = parts; *part; part += 4) {
        int first[3], last[3], place[3];
        for (int a = 0; a < 3; a++) {
            first[a] = part[a] == '*' ? 1 : (part[a] - '0') * order;
            last[a] = part[a] == '*' ? order - 1 : first[a];
        }
        for (place[2] = first[2]; place[2] <= last[2]; place[2]++)
            for (place[1] = first[1]; place[1] <= last[1]; place[1]++)
                for (place[0] = first[0]; place[0] <= last[0]; place[0]++) take(at, place);
    }
}

static double squared_distance(const ed_mesh *mesh, uint32_t a, uint32_t b) {
    const double *p = mesh->points[a], *q = mesh->points[b];
    return (p[0] - q[0]) * (p[0] - q[0]) + (p[1] - q[1]) * (p[1] - q[1]) + (p[2] - q[2]) * (p[2] - q[2]);
}

/* VTK 9 exchanged the last two edges of a hexahedron. Writers do not always state the version that they
 * follow, so the nodes go to the edge that they are nearer to. */
static void sort_last_edges(const ed_mesh *mesh, ed_lagrange_cell *cell) {
    int order = cell->order;
    uint32_t *edges[2] = {cell->nodes[order][order], cell->nodes[0][order]};
    double kept = 0, exchanged = 0;
    for (int edge = 0; edge < 2; edge++)
        for (int end = 0; end <= order; end += order) {
            kept += squared_distance(mesh, edges[edge][order / 2], edges[edge][end]);
            exchanged += squared_distance(mesh, edges[1 - edge][order / 2], edges[edge][end]);
        }
    for (int k = 1; exchanged < kept && k < order; k++) {
        uint32_t moved = edges[0][k];
        edges[0][k] = edges[1][k];
        edges[1][k] = moved;
    }
}

/* A box of unlike orders, such as 1 and 7, may have as many nodes as one of a single order. Then the nodes
 * that would make its first edges do not lead from corner to corner. */
static bool edges_are_in_order(const ed_mesh *mesh, const ed_lagrange_cell *cell) {
    int order = cell->order;
    for (int along = 0; along < 2; along++) {
        uint32_t edge[ED_MAX_LAGRANGE_ORDER + 1];
        for (int i = 0; i <= order; i++) edge[i] = along ? cell->nodes[order][i][0] : cell->nodes[i][0][0];
        for (int i = 1; i <= order; i++)
            if (squared_distance(mesh, edge[i], edge[order]) >
                squared_distance(mesh, edge[i - 1], edge[order]))
                return false;
    }
    return true;
}

static size_t count_nodes(ed_shape shape, size_t order) {
    size_t side = order + 1;
    switch (shape) {
    case ED_TRIANGLE: return side * (side + 1) / 2;
    case ED_TETRA: return side * (side + 1) * (side + 2) / 6;
    case ED_QUAD: return side * side;
    default: return side * side * side;
    }
}

bool ed_lagrange_arrange(const ed_mesh *mesh, int type, const uint32_t *nodes, size_t count,
                         ed_lagrange_cell *cell) {
    static const ed_shape shapes[] = {ED_TRIANGLE, ED_QUAD, ED_TETRA, ED_HEXAHEDRON};
    if (type < ED_VTK_LAGRANGE_TRIANGLE || type > ED_VTK_LAGRANGE_HEXAHEDRON) return false;
    cell->shape = shapes[type - ED_VTK_LAGRANGE_TRIANGLE];
    cell->order = 2;
    while (cell->order < ED_MAX_LAGRANGE_ORDER && count_nodes(cell->shape, (size_t)cell->order) < count)
        cell->order++;
    if (count_nodes(cell->shape, (size_t)cell->order) != count) return false;
    cursor at = {cell, nodes};
    if (cell->shape == ED_TRIANGLE || cell->shape == ED_TETRA) {
        take_simplex(&at, (int[4]){0}, (int[]){0, 1, 2, 3}, ed_shapes[cell->shape].corners, cell->order);
        return true;
    }
    if (cell->shape == ED_QUAD) {
        take_parts(&at, "000 100 110 010 *00 1*0 *10 0*0 **0 ");
    } else {
        take_parts(&at, "000 100 110 010 001 101 111 011 ");
        take_parts(&at, "*00 1*0 *10 0*0 *01 1*1 *11 0*1 00* 10* 11* 01* ");
        take_parts(&at, "0** 1** *0* *1* **0 **1 *** ");
        sort_last_edges(mesh, cell);
    }
    return cell->order == 2 || edges_are_in_order(mesh, cell);
}
