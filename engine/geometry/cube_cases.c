/* cube_cases.c: the triangles for each of the 256 ways that a cube's corners can lie, worked out from its
 * faces. Two cubes draw the same segments on the face that they share, so the surface has no cracks. */
#include "geometry/cube_cases.h"
#include <pthread.h>

static ed_cube_case cases[256];

static int edge_between(int a, int b) {
    int edge = (a ^ b) / 2 * 4;
    while (ed_edge_start(edge) != (a & b)) edge++;
    return edge;
}

/* Going round a face anticlockwise, a segment leads from where a run of corners above begins to where it
 * ends. */
static void link_face(int above, int axis, int side, int next[12]) {
    int first = 1 << (axis + 2 - side) % 3, second = 1 << (axis + 1 + side) % 3, base = side << axis;
    const int ring[4] = {base, base + first, base + first + second, base + second};
    for (int k = 0; k < 4; k++) {
        int from = ring[(k + 3) % 4], last = k;
        if (above >> from & 1 || !(above >> ring[k] & 1)) continue;
        while (above >> ring[(last + 1) % 4] & 1) last++;
        next[edge_between(from, ring[k])] = edge_between(ring[last % 4], ring[(last + 1) % 4]);
    }
}

static bool share_face(int a, int b) {
    return (7 & ~(ed_edge_start(a) ^ ed_edge_start(b)) & ~(1 << a / 4) & ~(1 << b / 4)) != 0;
}

/* A diagonal that lay in a face could be the next cube's too, and have four triangles. */
static void add_fan(ed_cube_case *shape, const int *loop, int count) {
    int apex = 0;
    for (int k = 2; k < count - 1 && apex < count; k++)
        if (share_face(loop[apex], loop[(apex + k) % count])) {
            apex++;
            k = 1;
        }
    for (int k = 2; k < count; k++, shape->triangles++)
        for (int corner = 0; corner < 3; corner++)
            shape->edges[3 * shape->triangles + corner] =
                (unsigned char)loop[(apex + (corner ? k - 2 + corner : 0)) % count];
}

static void work_out_cases(void) {
    for (int above = 0; above < 256; above++) {
        int next[12] = {-1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1};
        for (int face = 0; face < 6; face++) link_face(above, face / 2, face % 2, next);
        for (int first = 0; first < 12; first++) {
            int loop[12], count = 0;
            for (int edge = first; next[edge] >= 0; count++) {
                loop[count] = edge;
                edge = next[edge];
                next[loop[count]] = -1;
            }
            add_fan(&cases[above], loop, count);
        }
    }
}

const ed_cube_case *ed_cube_cases(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, work_out_cases);
    return cases;
}
