/* cube.c: zeros are found by subdivision. A multilinear function takes its extremes at the corners of a box,
 * and so do its slopes, so the corners tell both that a box has no zero and that it has at most one. */
#include "analysis/cube.h"

#include "analysis/eigen.h"
#include "base/object.h"

#include <string.h>

#define NOISE 2e-7 /* of a component's largest value in the cell: what a float may be off by */
enum { DEEPEST = 12 };

bool ed_cube_load(ed_cube *cube, const ed_lattice *grid, const float *velocity, const int cell[3]) {
    bool flat = cube->flat = ed_lattice_is_flat(grid);
    memcpy(cube->cell, cell, sizeof cube->cell);
    for (int k = 0; k < 8; k++) {
        const float *v =
            velocity + 3 * ed_lattice_node(grid, (int[]){cell[0] + (k & 1), flat ? 0 : cell[1] + (k >> 1 & 1),
                                                         cell[2] + (k >> 2)});
        if (isnan(*v)) return false;
        for (int i = 0; i < 3; i++)
            cube->corner[k][i] = flat && i == 1 ? (double)(k >> 1 & 1) : v[grid->axis[i]];
    }
    return true;
}

bool ed_lattice_locate(const ed_lattice *grid, const double place[3], double slack, int cell[3],
                       double through[3]) {
    bool inside = true;
    for (int i = 0; i < 3; i++) {
        double cells = grid->size[i] - 1,
               at = place[i] - (i == 0 && grid->wraps ? cells * floor(place[i] / cells) : 0);
        inside &= at >= -slack && at <= cells + slack;
        cell[i] = (int)ED_CLAMP(at, 0, fmax(cells - 1, 0));
        through[i] = at - cell[i];
    }
    return inside;
}

void ed_lattice_position(const ed_lattice *grid, const double place[3], double position[3]) {
    int cell[3];
    double through[3];
    ed_lattice_locate(grid, place, 0, cell, through);
    for (int i = 0; i < 3; i++) {
        const double *at = grid->at[i] + cell[i];
        position[grid->axis[i]] = grid->size[i] == 1 ? *at
                                  : through[i] >= 1  ? at[1]
                                                     : at[0] + fmax(through[i], 0) * (at[1] - at[0]);
    }
}

static double lerp(double a, double b, double t) { return (1 - t) * a + t * b; }

void ed_cube_sample(const ed_cube *cube, const double through[3], double v[3], double slope[3][3]) {
    for (int c = 0; c < 3; c++) {
        double edge[4], rise[4];
        for (size_t k = 0; k < 4; k++) {
            edge[k] = lerp(cube->corner[2 * k][c], cube->corner[2 * k + 1][c], through[0]);
            rise[k] = cube->corner[2 * k + 1][c] - cube->corner[2 * k][c];
        }
        double low = lerp(edge[0], edge[1], through[1]), high = lerp(edge[2], edge[3], through[1]);
        v[c] = lerp(low, high, through[2]);
        if (!slope) continue;
        slope[c][0] =
            lerp(lerp(rise[0], rise[1], through[1]), lerp(rise[2], rise[3], through[1]), through[2]);
        slope[c][1] = lerp(edge[1] - edge[0], edge[3] - edge[2], through[2]);
        slope[c][2] = high - low;
    }
}

static void add_zero(ed_cube_zeros *found, const double through[3], bool doubtful) {
    if (found->count == ED_MOST_BOXES) return;
    found->doubtful[found->count] = doubtful;
    memcpy(found->zero[found->count++], through, sizeof *found->zero);
}

static bool is_still(const ed_cube *cube, int k) {
    return cube->corner[k][0] == 0 && (cube->flat || cube->corner[k][1] == 0) && cube->corner[k][2] == 0;
}

/* Beside a still wall, a component mostly has one sign at all the corners that move. The zeros are then the
 * still corners, and the edges and faces between them. */
static bool take_still_corners(const ed_cube *cube, const double noise[3], ed_cube_zeros *found) {
    bool settled = false;
    for (int c = 0; c < 3 && !settled; c += cube->flat ? 2 : 1) {
        bool rises = true, falls = true;
        for (int k = 0; k < 8; k++) {
            rises &= cube->corner[k][c] > noise[c] || is_still(cube, k);
            falls &= cube->corner[k][c] < -noise[c] || is_still(cube, k);
        }
        settled = rises || falls;
    }
    for (int k = 0; settled && k < 8; k++) {
        const double through[3] = {k & 1, k >> 1 & 1, k >> 2};
        if (!is_still(cube, k) || (cube->flat && k & 2)) continue;
        if (is_still(cube, k ^ 1) || is_still(cube, k ^ 4) || (!cube->flat && is_still(cube, k ^ 2)))
            memcpy(found->spread[found->spread_count++], through, sizeof through);
        else
            add_zero(found, through, false);
    }
    return settled;
}

static bool misses_zero(const ed_cube *box, const double noise[3]) {
    for (int c = 0; c < 3; c++) {
        bool above = true, below = true;
        for (int k = 0; k < 8; k++) {
            above &= box->corner[k][c] > noise[c];
            below &= box->corner[k][c] < -noise[c];
        }
        if (above || below) return true;
    }
    return false;
}

/* Whether subtracting the box's values from a place at least halves any distance. */
static bool contracts(const ed_cube *box, const double noise[3]) {
    for (int c = 0; c < 3; c++) {
        double spread = 6 * noise[c];
        for (int i = 0; i < 3; i++) {
            double most = 0;
            for (int k = 0; k < 8; k++)
                most =
                    fmax(most, fabs(box->corner[k | 1 << i][c] - box->corner[k & ~(1 << i)][c] - (i == c)));
            spread += most;
        }
        if (!(spread < 0.5)) return false;
    }
    return true;
}

/* The iteration is kept in the box, so it has a fixed point; that is a zero unless a wall holds it. */
static void take_only_zero(const ed_cube *box, const double low[3], double size, ed_cube_zeros *found) {
    double at[3] = {0.5, 0.5, 0.5}, v[3] = {0, 0, 0}, moved = 1;
    for (int round = 0; round < 60 && moved > 1e-15; round++) {
        ed_cube_sample(box, at, v, NULL);
        moved = 0;
        for (int i = 0; i < 3; i++) {
            double next = ED_CLAMP(at[i] - v[i], 0, 1);
            moved = fmax(moved, fabs(next - at[i]));
            at[i] = next;
        }
    }
    for (int i = 0; i < 3; i++) at[i] = box->flat && i == 1 ? 0 : low[i] + size * at[i];
    if (size * sqrt(ed_dot(v, v)) < 1e-9) add_zero(found, at, false);
}

/* False if the box must be divided. Mixing the components by the inverse of their slopes at its centre makes
 * them nearly the coordinates, so both tests bite at once wherever the field is nearly linear. */
static bool settle_box(const ed_cube *cube, const double noise[3], const double low[3], double size,
                       ed_cube_zeros *found) {
    ed_cube box = {.flat = cube->flat}, mixed = box;
    for (int k = 0; k < 8; k++)
        ed_cube_sample(
            cube, (double[]){low[0] + size * (k & 1), low[1] + size * (k >> 1 & 1), low[2] + size * (k >> 2)},
            box.corner[k], NULL);
    if (misses_zero(&box, noise)) return true;
    double v[3], slope[3][3], mix[3][3], mixed_noise[3] = {0, 0, 0};
    ed_cube_sample(&box, (double[]){0.5, 0.5, 0.5}, v, slope);
    double determinant = ed_adjugate(slope, mix), per = determinant != 0 ? 1 / determinant : 1;
    for (int c = 0; c < 3; c++) {
        for (int k = 0; k < 8; k++) mixed.corner[k][c] = per * ed_dot(mix[c], box.corner[k]);
        for (int i = 0; i < 3; i++) mixed_noise[c] += fabs(per * mix[c][i]) * noise[i];
    }
    if (misses_zero(&mixed, mixed_noise)) return true;
    if (determinant == 0 || !contracts(&mixed, mixed_noise)) return false;
    take_only_zero(&mixed, low, size, found);
    return true;
}

/* The few boxes that are left at the finest level surround zeros that are not simple. */
static void take_clusters(const ed_cube *cube, ed_cube_zeros *found) {
    for (int first = 0; first < found->spread_count; first++) {
        double sum[3] = {0, 0, 0}, count = 0, *own = found->spread[first];
        for (int other = found->spread_count - 1; other >= first; other--) {
            double *low = found->spread[other];
            if (!(fabs(low[0] - own[0]) + fabs(low[1] - own[1]) + fabs(low[2] - own[2]) < 0.02)) continue;
            for (int i = 0; i < 3; i++) sum[i] += low[i] + found->size / 2;
            count++;
            low[0] = NAN;
        }
        if (count > 0)
            add_zero(found, (double[]){sum[0] / count, cube->flat ? 0 : sum[1] / count, sum[2] / count},
                     true);
    }
    found->spread_count = 0;
}

void ed_cube_find_zeros(const ed_cube *cube, ed_cube_zeros *found) {
    double noise[3] = {0, 0, 0}, parts[ED_MOST_BOXES][3];
    found->count = found->spread_count = 0;
    found->size = 0;
    for (int k = 0; k < 24; k++) noise[k % 3] = fmax(noise[k % 3], NOISE * fabs(cube->corner[k / 3][k % 3]));
    if (take_still_corners(cube, noise, found)) return;
    memset(found->spread[0], 0, sizeof *found->spread);
    found->size = 1;
    found->spread_count = !settle_box(cube, noise, found->spread[0], 1, found);
    if (noise[0] == 0 || noise[1] == 0 || noise[2] == 0) return; /* too few equations to make points */
    for (int depth = 0; depth < DEEPEST && found->spread_count > 0; depth++) {
        int count = 0;
        double half = found->size / 2;
        for (int k = 0; k < 8 * found->spread_count; k++) {
            const double *from = found->spread[k / 8],
                         low[3] = {from[0] + half * (k & 1), from[1] + half * (k >> 1 & 1),
                                   from[2] + half * (k >> 2 & 1)};
            if ((cube->flat && k & 2) || settle_box(cube, noise, low, half, found)) continue;
            if (count == ED_MOST_BOXES) return; /* they multiply, as along a curve */
            memcpy(parts[count++], low, sizeof low);
        }
        memcpy(found->spread, parts, (size_t)count * sizeof *parts);
        found->spread_count = count;
        found->size = half;
    }
    take_clusters(cube, found);
}
