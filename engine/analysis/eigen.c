#include "analysis/eigen.h"

#include <string.h>

double ed_normalize(double v[3]) {
    double length = sqrt(ed_dot(v, v));
    for (int i = 0; length > 0 && i < 3; i++) v[i] /= length;
    return length;
}

double ed_adjugate(double m[3][3], double out[3][3]) {
    for (int j = 0; j < 3; j++) {
        double column[3];
        ed_cross(m[(j + 1) % 3], m[(j + 2) % 3], column);
        for (int i = 0; i < 3; i++) out[i][j] = column[i];
    }
    return m[0][0] * out[0][0] + m[0][1] * out[1][0] + m[0][2] * out[2][0];
}

static ed_eigenvalues with_pair(double lone, double middle, double squared_gap) {
    double gap = sqrt(fmax(squared_gap, 0));
    return (ed_eigenvalues){{lone, middle + gap, middle - gap}, sqrt(fmax(-squared_gap, 0))};
}

/* Less their mean, they are the roots of x^3 - 3px - 2q. The one that is furthest out is real and well
 * conditioned, and dividing by it leaves a quadratic. */
ed_eigenvalues ed_eigenvalues_of(double m[3][3], int flat) {
    if (flat >= 0) {
        int a = (flat + 1) % 3, b = (flat + 2) % 3;
        double half = (m[a][a] - m[b][b]) / 2;
        return with_pair(0, (m[a][a] + m[b][b]) / 2, half * half + m[a][b] * m[b][a]);
    }
    double mean = (m[0][0] + m[1][1] + m[2][2]) / 3, centered[3][3], size = 0, p = 0;
    for (int k = 0; k < 9; k++)
        size = fmax(size, fabs(centered[k / 3][k % 3] = m[k / 3][k % 3] - (k % 4 ? 0 : mean)));
    if (size == 0) return with_pair(mean, mean, 0);
    for (int k = 0; k < 9; k++) centered[k / 3][k % 3] /= size;
    for (int k = 0; k < 9; k++) p += centered[k / 3][k % 3] * centered[k % 3][k / 3] / 6;
    double q = ed_determinant(centered) / 2, excess = q * q - p * p * p, lone = 0;
    if (excess > 0) {
        double part = cbrt(fabs(q) + sqrt(excess));
        lone = copysign(1, q) * (part + p / part);
    } else if (p > 0) {
        lone = copysign(2 * sqrt(p) * cos(acos(fmin(fabs(q) / (p * sqrt(p)), 1)) / 3), q);
    }
    return with_pair(mean + size * lone, mean - size * lone / 2, size * size * (3 * p - 0.75 * lone * lone));
}

void ed_eigenvector(double m[3][3], double value, bool left, double out[3]) {
    double rows[3][3], longest = 0;
    for (int k = 0; k < 9; k++)
        rows[k / 3][k % 3] = (left ? m[k % 3][k / 3] : m[k / 3][k % 3]) - (k % 4 ? 0 : value);
    out[0] = out[1] = out[2] = 0;
    for (int i = 0; i < 3; i++) {
        double across[3];
        ed_cross(rows[i], rows[(i + 1) % 3], across);
        if (!(ed_dot(across, across) > longest)) continue;
        longest = ed_dot(across, across);
        memcpy(out, across, sizeof across);
    }
    ed_normalize(out);
}
