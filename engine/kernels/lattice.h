/* lattice.h: the nodes of a rectilinear grid, in the order that they are stored. */
#pragma once
#include "kernels/kernel.h"

/* A plane's middle index is the flat one, so that the layers of any lattice lie along its last. */
typedef struct ed_lattice {
    int size[3];         /* nodes along each index, fastest first */
    int axis[3];         /* which of x, y and z each runs along */
    const double *at[3]; /* their rising coordinates */
    int wraps;           /* the last node along the first index is the first again, 360 degrees on */
} ed_lattice;

ED_KERNEL bool ed_lattice_is_flat(const ed_lattice *grid) { return grid->size[1] == 1; }

ED_KERNEL size_t ed_lattice_stride(const ed_lattice *grid, int index) {
    return (size_t)(index > 0 ? grid->size[0] : 1) * (size_t)(index > 1 ? grid->size[1] : 1);
}

ED_KERNEL size_t ed_lattice_node(const ed_lattice *grid, const int place[3]) {
    return (size_t)place[0] +
           (size_t)grid->size[0] * ((size_t)place[1] + (size_t)grid->size[1] * (size_t)place[2]);
}

/* There are fewer than 2^31 nodes, and dividing in 32 bits is much the quicker. */
ED_KERNEL void ed_lattice_place(const ed_lattice *grid, size_t node, int place[3]) {
    int row = (int)node / grid->size[0];
    place[0] = (int)node - row * grid->size[0];
    place[2] = row / grid->size[1];
    place[1] = row - place[2] * grid->size[1];
}

/* The place `i` along an index, taken round the globe if it wraps; -1 beyond the ends. */
ED_KERNEL int ed_lattice_reach(const ed_lattice *grid, int index, int i) {
    int period = grid->size[index] - 1;
    if (i >= 0 && i <= period) return i;
    return index == 0 && grid->wraps ? (i % period + period) % period : -1;
}
