/* lagrange.h: where the nodes of VTK's Lagrange cells lie on their lattices. */
#pragma once
#include "mesh/mesh.h"

enum { ED_MAX_LAGRANGE_ORDER = 12 };

typedef struct ed_lagrange_cell {
    ed_shape shape;
    int order;
    /* The mesh's node at each place (r, s, t) * order. A simplex fills only its corner of this. */
    uint32_t nodes[ED_MAX_LAGRANGE_ORDER + 1][ED_MAX_LAGRANGE_ORDER + 1][ED_MAX_LAGRANGE_ORDER + 1];
} ed_lagrange_cell;

/* False unless it is a triangle, quad, tetrahedron or hexahedron with one order in all directions. */
bool ed_lagrange_arrange(const ed_mesh *mesh, int type, const uint32_t *nodes, size_t count,
                         ed_lagrange_cell *cell);
