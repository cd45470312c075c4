/* map.h: the scale of coordinates that are not true lengths, as on a projected or a polar grid.
 *
 * A step (dx, dy) covers  along * dx + shear * dy  on the ground in the direction of x, and  across * dy  at
 * right angles to that. The velocity's first two components point those two ways. */
#pragma once
#include "kernels/kernel.h"

/* The last two are d(shear)/dx - d(along)/dy and d(across)/dx. Divided by along * across, they are how fast
 * the two directions turn as one goes along each. */
enum { ED_MAP_ALONG, ED_MAP_SHEAR, ED_MAP_ACROSS, ED_MAP_BEND_X, ED_MAP_BEND_Y, ED_MAP_TERMS };

/* A table of the terms over a box. It stays on the CPU. */
typedef struct ed_map {
    const float *terms; /* of size x size nodes, x fastest, NaN off the map; NULL if lengths are true */
    int size;
    double origin[2], spacing[2];
} ed_map;

/* At the axis of a polar grid `across` is 0; it is given as a small number. */
ED_KERNEL void ed_map_terms(const ed_map *map, double x, double y, float terms[ED_MAP_TERMS]) {
    float at[2] = {(float)((x - map->origin[0]) / map->spacing[0]),
                   (float)((y - map->origin[1]) / map->spacing[1])};
    int cell[2];
    for (int a = 0; a < 2; a++) {
        cell[a] = (int)ed_minf(ed_maxf(at[a], 0), (float)(map->size - 2));
        at[a] -= (float)cell[a];
    }
    const float *low = map->terms + (size_t)ED_MAP_TERMS * (size_t)(cell[1] * map->size + cell[0]),
                *high = low + (size_t)ED_MAP_TERMS * (size_t)map->size;
    for (int i = 0; i < ED_MAP_TERMS; i++)
        terms[i] = ed_lerpf(ed_lerpf(low[i], low[ED_MAP_TERMS + i], at[0]),
                            ed_lerpf(high[i], high[ED_MAP_TERMS + i], at[0]), at[1]);
    float least = 1e-4f * low[ED_MAP_TERMS + ED_MAP_ACROSS];
    if (terms[ED_MAP_ACROSS] < least) terms[ED_MAP_ACROSS] = least;
}

/* Turns a step on the ground into one of the coordinates. */
ED_KERNEL void ed_map_from_ground(const float terms[ED_MAP_TERMS], double *x, double *y) {
    *y /= terms[ED_MAP_ACROSS];
    *x = (*x - terms[ED_MAP_SHEAR] * *y) / terms[ED_MAP_ALONG];
}

ED_KERNEL void ed_map_to_ground(const float terms[ED_MAP_TERMS], double *x, double *y) {
    *x = terms[ED_MAP_ALONG] * *x + terms[ED_MAP_SHEAR] * *y;
    *y *= terms[ED_MAP_ACROSS];
}

/* Turns the derivatives of something along x and y into those along the two directions on the ground. */
ED_KERNEL void ed_map_slopes(const float terms[ED_MAP_TERMS], double *x, double *y) {
    *x /= terms[ED_MAP_ALONG];
    *y = (*y - terms[ED_MAP_SHEAR] * *x) / terms[ED_MAP_ACROSS];
}
