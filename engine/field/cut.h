/* cut.h: the polygons in which a plane meets the cells of a 3D grid or prepared mesh. */
#pragma once
#include "field/gather.h"

/* A plane this near to a node, as a share of an edge, goes through it: coordinates are often floats. */
#define ED_SNAP 1e-5

static inline double ed_snap_weight(double weight) {
    return weight < ED_SNAP ? 0 : weight > 1 - ED_SNAP ? 1 : weight;
}

typedef struct ed_cut_plane {
    double normal[3], level; /* normal . p = level */
    ed_matrix place;         /* a node of the result is at place . p + shift... */
    double shift[3];
    int flat_axis; /* ...but along this axis at `flat_at` */
    double flat_at;
} ed_cut_plane;

/* A flat mesh, and for free() where each of its given nodes lies in the field. */
ed_mesh *ed_cut_cells(const ed_field *field, const ed_cut_plane *plane, ed_blend **blends, ed_error *err);
