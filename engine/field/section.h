/* section.h: the 2D field in a plane through a 3D one. Values are linear along the edges that it cuts. */
#pragma once
#include "field/gather.h"

typedef struct ed_section_opts {
    double normal[3], level; /* the plane is where normal . p = level */
    int flat_axis;           /* of the result */
    bool aligned;            /* the normal is that axis, and coordinates stay; the next three are not used */
    ed_matrix place;         /* a position in the result is place . p + shift */
    double shift[3];
    ed_matrix turn; /* of the velocity */
    int end;        /* 1 or -1: in place of the level, a curvilinear grid's layer of greatest or least z */
    ed_units units;
} ed_section_opts;

/* A grid that is cut along an axis gives a grid, and a curvilinear one of upright columns that is cut across
 * them a curvilinear one. Any other cut gives a mesh, with a polygon for each cell that the plane meets. */
ed_field *ed_field_section(const ed_field *field, const ed_section_opts *opts, ed_error *err);
