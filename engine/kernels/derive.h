/* derive.h: the velocity's gradient at a node, and the scalars that follow from it. */
#pragma once
#include "kernels/lattice.h"
#include "kernels/map.h"

#define ED_RADIANS 0.017453292519943295 /* in a degree */

typedef enum ed_derived {
    ED_SPEED,
    ED_VORTICITY,
    ED_VORTICITY_X,
    ED_VORTICITY_Y,
    ED_VORTICITY_Z,
    ED_DIVERGENCE,
    ED_Q,
    ED_LAMBDA2,
    ED_HELICITY,
    ED_STRAIN_RATE,
} ed_derived;

/* How coordinates relate to the lengths that the velocity is in. */
typedef struct ed_metric {
    double rate[3]; /* of each coordinate, for a unit of length */
    int sphere;     /* x and y are longitude and latitude */
    int horizontal; /* z counts levels, and only what happens within one counts */
    ed_map map;     /* of x and y, if they are projected or polar */
} ed_metric;

/* The slope of the parabola through the origin, (a, rise_a) and (b, rise_b). */
ED_KERNEL void ed_parabola_weights(double a, double b, double weights[2]) {
    double per = 1 / (a * b * (b - a));
    weights[0] = b * b * per;
    weights[1] = -a * a * per;
}

/* From the nodes on both sides, or beside a wall or a mask from the next two, or one. NaN with none. */
ED_KERNEL void ed_slope_at(const ed_lattice *grid, const float *velocity, const int place[3], int index,
                           double slope[3]) {
    ptrdiff_t stride = 3 * (ptrdiff_t)ed_lattice_stride(grid, index);
    const float *here = velocity + 3 * ed_lattice_node(grid, place), *near[2] = {here, here};
    double away[2] = {0, 0}, weights[2] = {NAN, 0};
    int found = 0, side = 0;
    for (int turn = 0; turn < 3 && found < 2; turn++) {
        int offset = turn < 2 ? 2 * turn - 1 : 2 * side,
            i = ed_lattice_reach(grid, index, place[index] + offset);
        if (offset == 0 || i < 0 || isnan(here[(i - place[index]) * stride])) continue;
        near[found] = here + (i - place[index]) * stride;
        away[found++] = grid->at[index][i] - grid->at[index][place[index]] +
                        (i == place[index] + offset ? 0
                         : offset > 0               ? 360
                                                    : -360);
        side = offset;
    }
    if (found == 1) weights[0] = 1 / away[0];
    if (found == 2) ed_parabola_weights(away[0], away[1], weights);
    for (int c = 0; c < 3; c++)
        slope[c] = weights[0] * ((double)near[0][c] - here[c]) + weights[1] * ((double)near[1][c] - here[c]);
}

/* The components' own directions turn from place to place, without bound on the axis of a polar grid. */
ED_KERNEL void ed_map_apply(const ed_metric *metric, const double p[2], const double v[3],
                            double gradient[3][3]) {
    float terms[ED_MAP_TERMS];
    ed_map_terms(&metric->map, p[0], p[1], terms);
    bool on_axis = terms[ED_MAP_ACROSS] < 2e-4 * terms[ED_MAP_BEND_Y] * metric->map.spacing[0];
    double per_area = on_axis ? NAN : metric->rate[0] / ((double)terms[ED_MAP_ALONG] * terms[ED_MAP_ACROSS]);
    for (int c = 0; c < 3; c++) ed_map_slopes(terms, &gradient[c][0], &gradient[c][1]);
    for (int a = 0; a < 2; a++) {
        gradient[0][a] -= v[1] * terms[ED_MAP_BEND_X + a] * per_area;
        gradient[1][a] += v[0] * terms[ED_MAP_BEND_X + a] * per_area;
    }
}

/* Turns gradient[component][axis] at x and y `p` from per coordinate to per length. On a sphere, east and
 * north themselves turn along a parallel; at a pole they are undefined. */
ED_KERNEL void ed_metric_apply(const ed_metric *metric, const double p[2], const double v[3],
                               double gradient[3][3]) {
    for (int c = 0; c < 3; c++)
        for (int a = 0; a < 3; a++)
            gradient[c][a] = metric->horizontal && (c == 2 || a == 2) ? 0 : gradient[c][a] * metric->rate[a];
    if (metric->map.terms) ed_map_apply(metric, p, v, gradient);
    if (!metric->sphere) return;
    double latitude = p[1], sine = sinf((float)(latitude * ED_RADIANS)),
           cosine = sinf((float)((90 - fabs(latitude)) * ED_RADIANS));
    double per_cosine = cosine > 1e-4 ? 1 / cosine : NAN, turning = sine * metric->rate[0] * ED_RADIANS;
    gradient[0][0] = (gradient[0][0] - v[1] * turning) * per_cosine;
    gradient[1][0] = (gradient[1][0] + v[0] * turning) * per_cosine;
    gradient[2][0] *= per_cosine;
}

/* False at an invalid node. */
ED_KERNEL bool ed_gradient_at(const ed_lattice *grid, const ed_metric *metric, const float *velocity,
                              const int place[3], double v[3], double gradient[3][3]) {
    double p[3] = {0, 0, 0};
    for (int c = 0; c < 3; c++) v[c] = velocity[3 * ed_lattice_node(grid, place) + (size_t)c];
    if (isnan(v[0])) return false;
    for (int index = 0; index < 3; index++) {
        double slope[3] = {0, 0, 0};
        if (grid->size[index] > 1) ed_slope_at(grid, velocity, place, index, slope);
        for (int c = 0; c < 3; c++) gradient[c][grid->axis[index]] = slope[c];
        p[grid->axis[index]] = grid->at[index][place[index]];
    }
    ed_metric_apply(metric, p, v, gradient);
    return true;
}

ED_KERNEL double ed_determinant(double m[3][3]) {
    return m[0][0] * (m[1][1] * m[2][2] - m[1][2] * m[2][1]) -
           m[0][1] * (m[1][0] * m[2][2] - m[1][2] * m[2][0]) +
           m[0][2] * (m[1][0] * m[2][1] - m[1][1] * m[2][0]);
}

/* Of a symmetric matrix, which is spoilt: rank 0 is the largest. The roots of the cubic lie on a circle, a
 * third of a turn apart; the outer one is found by Newton's method, and the others by deflation. */
ED_KERNEL double ed_symmetric_eigenvalue(double m[3][3], int rank) {
    double mean = (m[0][0] + m[1][1] + m[2][2]) / 3, squares = 0;
    for (int i = 0; i < 3; i++) m[i][i] -= mean;
    for (int i = 0; i < 9; i++) squares += m[i / 3][i % 3] * m[i / 3][i % 3];
    double size = sqrt(squares / 6);
    if (!(size > 0)) return mean + size;
    for (int i = 0; i < 9; i++) m[i / 3][i % 3] /= size;
    double product = ed_determinant(m), outer = 1.732 + 0.134 * fabs(product); /* x^3 - 3x = |product| */
    for (int round = 0; round < 3; round++)
        outer -= (outer * (outer * outer - 3) - fabs(product)) / (3 * (outer * outer - 1));
    double gap = sqrt(fmax(3 - 0.75 * outer * outer, 0.)), sign = product < 0 ? -1 : 1;
    int order = product < 0 ? 2 - rank : rank;
    return mean + sign * size * (order == 0 ? outer : order == 1 ? gap - outer / 2 : -gap - outer / 2);
}

/* Jeong and Hussain: the middle eigenvalue of S^2 + Omega^2, which is the symmetric part of the gradient's
 * square. */
ED_KERNEL double ed_lambda2(double g[3][3]) {
    double m[3][3];
    for (int i = 0; i < 3; i++)
        for (int j = i; j < 3; j++) {
            double sum = 0;
            for (int k = 0; k < 3; k++) sum += g[i][k] * g[k][j] + g[j][k] * g[k][i];
            m[i][j] = m[j][i] = sum / 2;
        }
    return ed_symmetric_eigenvalue(m, 1);
}

ED_KERNEL double ed_derive_value(ed_derived what, const double v[3], double g[3][3]) {
    double curl[3] = {g[2][1] - g[1][2], g[0][2] - g[2][0], g[1][0] - g[0][1]}, strain = 0;
    double spin = curl[0] * curl[0] + curl[1] * curl[1] + curl[2] * curl[2];
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) strain += (g[i][j] + g[j][i]) * (g[i][j] + g[j][i]) / 2;
    switch (what) {
    case ED_SPEED: return sqrt(v[0] * v[0] + v[1] * v[1] + v[2] * v[2]);
    case ED_VORTICITY: return sqrt(spin);
    case ED_VORTICITY_X: return curl[0];
    case ED_VORTICITY_Y: return curl[1];
    case ED_VORTICITY_Z: return curl[2];
    case ED_DIVERGENCE: return g[0][0] + g[1][1] + g[2][2];
    case ED_Q: return (spin - strain) / 4;
    case ED_LAMBDA2: return ed_lambda2(g);
    case ED_HELICITY: return v[0] * curl[0] + v[1] * curl[1] + v[2] * curl[2];
    default: return sqrt(strain);
    }
}

enum { ED_DERIVE_HALO = 2 };

typedef struct ed_derivation {
    ed_lattice grid;
    ed_metric metric;
    ed_derived what;
    const float *velocity;
    float *out;
} ed_derivation;

ED_KERNEL void ed_derive_node(const ed_derivation *job, size_t node) {
    int place[3];
    double v[3], gradient[3][3];
    ed_lattice_place(&job->grid, node, place);
    bool valid = ed_gradient_at(&job->grid, &job->metric, job->velocity, place, v, gradient);
    job->out[node] = valid ? (float)ed_derive_value(job->what, v, gradient) : NAN;
}
