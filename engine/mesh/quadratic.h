/* quadratic.h: how VTK's cells of the second order are cut into linear ones, between all of their nodes. */
#pragma once
#include "mesh/mesh.h"

enum { ED_MAX_QUADRATIC_NODES = 27 };

typedef struct ed_quadratic_cell {
    uint8_t type, size;
    /* Each part is an ed_shape and its corners. */
    const uint8_t (*parts)[9];
    size_t part_count;
    /* The nodes that it lacks, numbered on from its own. Each is given by its parents; see ED_SERENDIPITY. */
    const uint8_t (*centers)[8];
    size_t center_count;
} ed_quadratic_cell;

/* NULL if there is no rule for that type with that many nodes. */
const ed_quadratic_cell *ed_find_quadratic_cell(int type, size_t size);
