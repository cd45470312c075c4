/* mesh.h: curvilinear and unstructured meshes, as cells of six shapes. Positions are doubles in the file's
 * own coordinates. Once prepared, a mesh never changes, and any thread may use it. */
#pragma once
#include "mesh/cell_list.h"

#include <pthread.h>

#define ED_NO_CELL UINT32_MAX

/* In place of a count of parents: four corners and four middles of sides follow, and the node is at the
 * centre of their quadratic quad. */
#define ED_SERENDIPITY UINT32_MAX

static inline double ed_serendipity_weight(size_t parent) { return parent < 4 ? -0.25 : 0.5; }

typedef enum ed_shape { ED_TRIANGLE, ED_QUAD, ED_TETRA, ED_PYRAMID, ED_WEDGE, ED_HEXAHEDRON } ed_shape;

/* A shape in its own coordinates (r, s, t), with its corners in VTK's order. */
typedef struct ed_shape_rules {
    int corners, faces;
    int face_size[6], face[6][4]; /* corners, in order around the face */
    double plane[6][4];           /* inside, plane . (r, s, t, 1) >= 0 for each face */
    int cube[8];                  /* the corner at each of the unit cube's */
    unsigned terms;               /* bit k is set if the map has the product of the coordinates in k's bits */
    double center[3], volume;
} ed_shape_rules;

extern const ed_shape_rules ed_shapes[];

typedef struct ed_mesh_spec {
    const double *points; /* x, y, z of each node */
    size_t nodes;
    size_t dims[3];            /* of a curvilinear grid, or zeros */
    const ed_cell_list *cells; /* of an unstructured one; with neither, the points are triangulated */
    double widest;         /* a curvilinear cell that spans more than this along x is left out; 0 = none is */
    const uint8_t *hidden; /* nonzero for each cell that is left out; may be NULL */
} ed_mesh_spec;

typedef struct ed_mesh {
    ed_object object;
    double (*points)[3];
    size_t given_nodes, nodes; /* those in between were added, at the centres of cells and faces */
    size_t given_cells, cells; /* the latter after splitting */
    size_t dims[3];
    double min[3], max[3];
    int flat_axis;   /* -1 in 3D */
    int slab_axis;   /* the one along which a 3D mesh, or a wedge, is a single cell thick, or -1 */
    bool scattered;  /* it has no cells until it is prepared */
    bool simplified; /* some cells of higher order have lost their other nodes */

    /* The rest is private to this folder. */
    double widest;
    size_t spans[3], strides[3]; /* of a curvilinear grid, in cells and nodes, a flat index last */
    uint8_t *hidden;             /* of a curvilinear grid, as in the spec */
    uint8_t *shapes;
    uint32_t *first, *corners; /* cell i's corners start at first[i] */
    uint32_t *neighbors;       /* across each face; laid out as `corners` is */
    uint32_t *parents;         /* for each added node, a count and then the nodes that it is the mean of; see
                                  ED_SERENDIPITY */
    size_t parent_count;
    uint32_t *
        polygon_of; /* for each cell that was cut from a polygon, where `parents` has that, from 1; or NULL */
    uint32_t
        *block_of; /* for each node, the lowest that cells connect it to; NULL if all cells are connected */
    uint8_t *covered; /* nonzero for each cell that a finer block overlaps; NULL if no blocks overlap */
    struct ed_branch *branches;
    size_t branch_count;
    uint32_t *leaves;
    atomic_bool prepared;
    pthread_mutex_t lock;
} ed_mesh;

ed_mesh *ed_mesh_new(const ed_mesh_spec *spec, ed_error *err);

/* Finds the neighbours and builds the locator, the first time. Whatever looks at cells needs it done. */
bool ed_mesh_prepare(const ed_mesh *mesh, ed_error *err);

/* Fills in the rows of the added nodes. */
void ed_mesh_complete(const ed_mesh *mesh, float *values, size_t width);

ed_shape ed_mesh_corners(const ed_mesh *mesh, uint32_t cell, uint32_t corners[8]);

/* The cell that has the same nodes on that face, or ED_NO_CELL. */
uint32_t ed_mesh_neighbor(const ed_mesh *mesh, uint32_t cell, int face);

/* For build.c: the steps of making and preparing. */
bool ed_mesh_split(ed_mesh *mesh, const ed_cell_list *list, const uint8_t *hidden, ed_error *err);
bool ed_mesh_triangulate(ed_mesh *mesh, ed_error *err);
bool ed_mesh_link(ed_mesh *mesh, ed_error *err);
bool ed_mesh_find_blocks(ed_mesh *mesh, ed_error *err);
bool ed_mesh_open_holes(ed_mesh *mesh, ed_error *err);
bool ed_mesh_plant_tree(ed_mesh *mesh, ed_error *err);
bool ed_mesh_find_overlaps(ed_mesh *mesh, ed_error *err);
