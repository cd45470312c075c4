/* zeros.h: the isolated zeros of a multilinear velocity. */
#pragma once
#include "analysis/cube.h"
#include "base/error.h"

typedef struct ed_zero {
    double place[3];
    double slope[3][3]; /* as ed_cube_sample's; on a face, the mean over the cells around */
    bool doubtful;
} ed_zero;

typedef struct ed_zeros {
    ed_zero *zero; /* for free(); in the order of the cells */
    size_t count, capacity;
} ed_zeros;

/* `top_speed` only tells what is rounding, as sin(pi) on a wall is. */
bool ed_find_zeros(const ed_lattice *grid, const float *velocity, double top_speed, ed_zeros *zeros,
                   ed_error *err);

/* Some of a lattice's layers. */
typedef struct ed_layers {
    const float *velocity;
    int first, count;
    int from, to; /* the cells between these layers are searched; those beside them must be held too */
} ed_layers;

/* The same in two steps, for a lattice that comes in slabs. */
bool ed_add_zeros(const ed_lattice *grid, ed_layers held, double top_speed, ed_zeros *zeros, ed_error *err);
void ed_merge_zeros(ed_zeros *zeros);

/* The nearest to a place, within `reach` cells, whose slopes' determinant has the sign of `sense`; or NULL.
 */
const ed_zero *ed_nearest_zero(const ed_zeros *zeros, const double place[3], double sense, double reach);

double ed_zero_sense(const ed_zero *zero);
