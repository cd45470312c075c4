/* cube.h: the multilinear velocity of one cell of a lattice. A place is in nodes along the lattice's indices,
 * and so are the components here. A plane's cell is a cube too: its middle component is the middle place. */
#pragma once
#include "kernels/lattice.h"

typedef struct ed_cube {
    int cell[3];
    bool flat;
    double corner[8][3]; /* by the bits i + 2j + 4k */
} ed_cube;

/* False if a corner is invalid. */
bool ed_cube_load(ed_cube *cube, const ed_lattice *grid, const float *velocity, const int cell[3]);

/* The cell that holds a place, and how far through it that is. A longitude is taken round the globe. False
 * if it is over `slack` cells outside. */
bool ed_lattice_locate(const ed_lattice *grid, const double place[3], double slack, int cell[3],
                       double through[3]);

void ed_lattice_position(const ed_lattice *grid, const double place[3], double position[3]);

/* slope[component][index] may be NULL. */
void ed_cube_sample(const ed_cube *cube, const double through[3], double v[3], double slope[3][3]);

enum { ED_MOST_BOXES = 48 };

typedef struct ed_cube_zeros {
    int count, spread_count;
    double zero[ED_MOST_BOXES][3];
    bool doubtful[ED_MOST_BOXES];          /* it could not be shown to be simple */
    double spread[ED_MOST_BOXES][3], size; /* cubes of that size, which cover any curves or sheets of zeros */
} ed_cube_zeros;

/* A zero on a face may be listed more than once. */
void ed_cube_find_zeros(const ed_cube *cube, ed_cube_zeros *found);
