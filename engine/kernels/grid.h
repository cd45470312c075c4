/* grid.h: multilinear sampling on a rectilinear grid, in floats measured from the grid's lowest corner.
 * An invalid node holds NaN, which spreads to every sample in the cells around it. */
#pragma once
#include "kernels/kernel.h"

typedef struct ed_grid_axis {
    int cells;          /* 1 on a flat axis */
    float last_cell;    /* cells - 1 */
    int stride;         /* in nodes; 0 on a flat axis */
    float extent;       /* 0 on a flat axis */
    float per_cell;     /* 1 / width of a cell, when the axis is uniform; 0 on a flat axis */
    const float *nodes; /* cells + 1 increasing coordinates; NULL when the axis is uniform */
} ed_grid_axis;

typedef struct ed_grid {
    ed_grid_axis axis[3];
    int order[3]; /* the axes by increasing stride, a flat one last */
} ed_grid;

/* Finds the cell that holds `p`, starting from *cell, and returns how far through that cell `p` lies.
 * Beyond the ends it gives the outermost cell, so that samples extrapolate. */
ED_KERNEL float ed_grid_locate(const ed_grid_axis *axis, float p, int *cell, float *per_cell) {
    if (!axis->nodes) {
        float x = p * axis->per_cell;
        *cell = (int)ed_minf(ed_maxf(x, 0), axis->last_cell);
        *per_cell = axis->per_cell;
        return x - (float)*cell;
    }
    int i = *cell;
    while (i > 0 && p < axis->nodes[i]) i--;
    while (i < axis->cells - 1 && p >= axis->nodes[i + 1]) i++;
    *cell = i;
    *per_cell = 1 / (axis->nodes[i + 1] - axis->nodes[i]);
    return (p - axis->nodes[i]) * *per_cell;
}

ED_KERNEL size_t ed_grid_node(const ed_grid *grid, const int cell[3]) {
    return (size_t)cell[0] * (size_t)grid->axis[0].stride + (size_t)cell[1] * (size_t)grid->axis[1].stride +
           (size_t)cell[2] * (size_t)grid->axis[2].stride;
}

/* Interpolates vectors at `fraction` of the way through `cell`. It reads two floats past the last corner. */
ED_KERNEL void ed_grid_interpolate(const ed_grid *grid, const float *vectors, const int cell[3],
                                   const float fraction[3], float out[3]) {
    size_t row = 3 * (size_t)grid->axis[grid->order[1]].stride,
           slab = 3 * (size_t)grid->axis[grid->order[2]].stride;
    float along = fraction[grid->order[0]], across = fraction[grid->order[1]], up = fraction[grid->order[2]];
    const float *corner = vectors + 3 * ed_grid_node(grid, cell);
    /* Four weights, unlike nested lerps, need no result of one load to use the next. Six sums are wanted,
     * the two ends of an edge; eight make whole vectors. */
    float weight[4] = {(1 - across) * (1 - up), across * (1 - up), (1 - across) * up, across * up}, edge[8];
    ED_SIMD for (size_t c = 0; c < 8; c++) edge[c] =
        (weight[0] * corner[c] + weight[1] * corner[row + c]) +
        (weight[2] * corner[slab + c] + weight[3] * corner[slab + row + c]);
    for (size_t c = 0; c < 3; c++) out[c] = ed_lerpf(edge[c], edge[3 + c], along);
}

ED_KERNEL bool ed_grid_cell_valid(const ed_grid *grid, const float *velocity, const int cell[3]) {
    const float *corner = velocity + 3 * ed_grid_node(grid, cell);
    for (int i = 0; i < 8; i++) {
        int offset[3] = {i & 1, (i >> 1) & 1, i >> 2};
        if (isnan(corner[3 * ed_grid_node(grid, offset)])) return false;
    }
    return true;
}

/* Whether every cell is valid on the straight way from `a`, in cell `from`, to `b`, in cell `to`. */
ED_KERNEL bool ed_grid_way_valid(const ed_grid *grid, const float *velocity, const float a[3],
                                 const int from[3], const float b[3], const int to[3]) {
    int cell[3] = {from[0], from[1], from[2]};
    for (;;) {
        int crossed = -1;
        float soonest = 0;
        for (int i = 0; i < 3; i++) {
            if (cell[i] == to[i]) continue;
            const ed_grid_axis *axis = &grid->axis[i];
            int face = cell[i] + (to[i] > cell[i]);
            float when =
                ((axis->nodes ? axis->nodes[face] : (float)face / axis->per_cell) - a[i]) / (b[i] - a[i]);
            if (crossed < 0 || when < soonest) {
                crossed = i;
                soonest = when;
            }
        }
        if (crossed < 0) return true;
        cell[crossed] += to[crossed] > cell[crossed] ? 1 : -1;
        if (!ed_grid_cell_valid(grid, velocity, cell)) return false;
    }
}
