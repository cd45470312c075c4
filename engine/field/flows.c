/* flows.c: the formulas of the built-in flows. Saved scenes refer to them by name, so they must not change.
 */
#include "base/random.h"
#include "field/builtin.h"

#include <string.h>

static double square(double x) { return x * x; }

/* A funnel around a swaying axis. The updraft comes from the Stokes stream function
 * psi = flux(z) r^2 / (r^2 + R(z)^2), so it draws air in from the sides; a weak overturning adds to it. */
static void tornado(const double p[3], double time, double v[3]) {
    double z = p[2], phase = 2 * M_PI * time / 12;
    double sway_x = 2.9 * z + phase, sway_y = 2.1 * z - phase + 1;
    double x = p[0] - 0.19 * sin(sway_x), y = p[1] - 0.14 * cos(sway_y), r2 = x * x + y * y;
    double radius = 0.1 + 0.07 * z * z * z, widening = 0.21 * z * z / radius,
           falloff = 1 / (r2 + square(radius));
    double flux = 0.002 * z + 0.0045 * z * z * z, flux_rate = 0.002 + 0.0135 * z * z,
           core = square(radius) * falloff;
    double up = 2 * flux * core * falloff,
           outward = up * widening - flux_rate * falloff - 0.03 * (1 - core) * (1 - z);
    double spin = (3.2 - 0.3 * z) / radius * core * core;
    up += 0.06 * (1 - core) * (1 + core) * (z - z * z / 2);
    v[0] = outward * x - spin * y + up * 0.19 * 2.9 * cos(sway_x);
    v[1] = outward * y + spin * x - up * 0.14 * 2.1 * sin(sway_y);
    v[2] = up;
}

/* Arnold-Beltrami-Childress, with the usual A^2 = 3, B^2 = 2, C^2 = 1. */
static void abc(const double p[3], double time, double v[3]) {
    (void)time;
    v[0] = sqrt(3) * sin(p[2]) + cos(p[1]);
    v[1] = sqrt(2) * sin(p[0]) + sqrt(3) * cos(p[2]);
    v[2] = sin(p[1]) + sqrt(2) * cos(p[0]);
}

/* Five linear flows, blended with weights that fall as distance^-4, which leaves each one's zero and
 * Jacobian as planted. Each flow stretches by `along` on its axis, and by `across` and `spin` around it.
 * The places and axes were searched for so that the blend has no sixth zero. */
static void five_critical_points(const double p[3], double time, double v[3]) {
    (void)time;
    static const struct {
        double at[3], axis[3], along, across, spin;
    } points[] = {
        {{0.22, 0.45, 0.27}, {0.953, 0.009, -0.303}, -0.6, -0.4, 2},
        {{0.78, 0.70, 0.78}, {-0.882, 0.126, 0.454}, 0.6, 0.4, -2},
        {{0.78, 0.41, 0.55}, {0.221, -0.149, 0.964}, -1.2, 0.8, 0},
        {{0.22, 0.63, 0.69}, {0.152, 0.927, 0.343}, 1.2, -0.8, 0},
        {{0.66, 0.49, 0.22}, {0.625, -0.757, -0.190}, 1.2, 0.9, 0},
    };
    double total = 0;
    for (size_t i = 0; i < ED_COUNT(points); i++) {
        const double *n = points[i].axis;
        double d[3] = {p[0] - points[i].at[0], p[1] - points[i].at[1], p[2] - points[i].at[2]};
        double weight = 1 / (square(d[0] * d[0] + d[1] * d[1] + d[2] * d[2]) + 1e-30);
        double height = n[0] * d[0] + n[1] * d[1] + n[2] * d[2];
        for (int a = 0; a < 3; a++) {
            int b = (a + 1) % 3, c = (a + 2) % 3;
            v[a] += weight * (points[i].across * d[a] + (points[i].along - points[i].across) * height * n[a] +
                              points[i].spin * (n[b] * d[c] - n[c] * d[b]));
        }
        total += weight;
    }
    for (int a = 0; a < 3; a++) v[a] /= total;
}

/* A wake's counter-rotating pair of upright vortices, with two weak companions. Each core is pumped along
 * its length by the stream function psi = r^2 exp(-r^2 / R^2) f(z), which stagnates at a few heights. */
static void two_swirls(const double p[3], double time, double v[3]) {
    (void)time;
    static const struct {
        double x, y, radius, spin, pump, phase;
    } swirls[] = {
        {-0.44, -0.08, 0.36, 5, 0.42, 0.5},
        {0.44, 0.08, 0.36, -5, -0.42, 1.1},
        {-0.5, 0.7, 0.15, -4, 0.16, 2.4},
        {0.5, -0.7, 0.15, 4, 0.16, 4},
    };
    for (size_t i = 0; i < ED_COUNT(swirls); i++) {
        double bend = 2.4 * p[2] + swirls[i].phase, wave = sin(bend), slope = 2.4 * cos(bend);
        double x = p[0] - swirls[i].x, y = p[1] - swirls[i].y - 0.07 * wave;
        double r2 = (x * x + y * y) / square(swirls[i].radius), core = exp(-r2);
        double up = swirls[i].pump * wave * (1 - r2) * core, outward = -0.5 * swirls[i].pump * slope * core;
        double spin = swirls[i].spin / square(1 + 0.6 * r2);
        v[0] += outward * x - spin * y;
        v[1] += outward * y + spin * x + up * 0.07 * slope;
        v[2] += up;
    }
}

/* Convection between a hot floor and a cold lid: four rolls, pinched into cells by a weaker cross mode.
 * Each mode has no divergence and slips along all six walls. */
static const struct {
    double kx, ky, strength;
} convection[] = {{M_PI, 0, 1}, {M_PI, M_PI, 0.3}, {M_PI / 4, M_PI / 2, 0.16}};

static void benard(const double p[3], double time, double v[3]) {
    (void)time;
    double rise = sin(M_PI * p[2]), spread = M_PI * cos(M_PI * p[2]);
    for (size_t i = 0; i < ED_COUNT(convection); i++) {
        double kx = convection[i].kx, ky = convection[i].ky, strength = convection[i].strength;
        double cx = cos(kx * p[0]), cy = cos(ky * p[1]), sideways = -strength * spread / (kx * kx + ky * ky);
        v[0] += sideways * kx * sin(kx * p[0]) * cy;
        v[1] += sideways * ky * cx * sin(ky * p[1]);
        v[2] += strength * cx * cy * rise;
    }
    v[0] += 0.05 * sin(M_PI * p[0] / 2) *
            cos(M_PI * p[1] / 2); /* a level eddy, which opens the loops into spirals */
    v[1] -= 0.05 * cos(M_PI * p[0] / 2) * sin(M_PI * p[1] / 2);
}

static double benard_temperature(const double p[3]) {
    double v[3] = {0, 0, 0};
    benard(p, 0, v);
    /* Carried from the walls by the vertical flow, which vanishes on them. */
    double height = p[2] - 0.2 * v[2];
    return 1 - height - 0.12 * sin(2 * M_PI * height);
}

/* A unit stream along x, past a square bar of side 1 that lies along y: a stream function that falls to zero
 * on the bar, with a slow wake and a street of eddies that bow across the span. */
static double wake_stream(double x, double y, double z, double *core) {
    static const struct {
        double x, z, radius, strength;
    } eddies[] = {{1.35, 0.33, 0.5, -0.3},
                  {2.3, -0.35, 0.65, 0.55},
                  {4.1, 0.4, 0.75, -0.7},
                  {6, -0.4, 0.8, 0.72},
                  {7.9, 0.4, 0.85, -0.66}};
    double gap2 = square(fmax(fabs(x) - 0.5, 0)) + square(fmax(fabs(z) - 0.5, 0)),
           open = gap2 / (gap2 + 0.06);
    double behind = fmax(x + 0.5, 0),
           slowing = 0.8 * square(behind) / (0.5 + square(behind)) / (1 + 0.04 * behind);
    double psi = z - slowing * z / square(1 + 0.3 * z * z), bow = 0.1 * square(y);
    *core = 0;
    for (size_t i = 0; i < ED_COUNT(eddies); i++) {
        double r2 = (square(x - eddies[i].x + bow) + square(z - eddies[i].z)) / square(eddies[i].radius);
        double bump = 1 / square(square(1 + r2 / 4));
        psi += eddies[i].strength * bump;
        *core += open * square(bump);
    }
    return psi * open;
}

static void cylinder(const double p[3], double time, double v[3]) {
    (void)time;
    if (fabs(p[0]) < 0.47 && fabs(p[2]) < 0.47) {
        v[0] = NAN;
        return;
    }
    const double h = 1e-6;
    double core, unused, psi = wake_stream(p[0], p[1], p[2], &core);
    v[0] = (wake_stream(p[0], p[1], p[2] + h, &unused) - psi) / h;
    v[1] = 0.1 * core * cos(M_PI * p[1] / 3); /* the eddies draw fluid along their cores */
    v[2] = (psi - wake_stream(p[0] + h, p[1], p[2], &unused)) / h;
}

/* A source on the left and a sink on the right, with softened centres. */
static void magnet(const double p[3], double time, double v[3]) {
    (void)time;
    for (int side = -1; side <= 1; side += 2) {
        double x = p[0] - 0.4 * side, strength = -0.2 * side / (x * x + p[1] * p[1] + 0.01);
        v[0] += strength * x;
        v[1] += strength * p[1];
    }
    uint64_t bits[2];
    memcpy(bits, p, sizeof bits);
    double noise = 0.04 * hypot(v[0], v[1]);
    for (uint64_t c = 0; c < 2; c++) v[c] += noise * (ed_random(ed_hash(bits[0]) ^ bits[1], c) - 0.5);
}

/* Shadden, Lekien and Marsden's test flow, with A = 0.1, epsilon = 0.25 and a period of 10. */
static void double_gyre(const double p[3], double time, double v[3]) {
    double a = 0.25 * sin(2 * M_PI * time / 10), b = 1 - 2 * a, f = a * p[0] * p[0] + b * p[0];
    v[0] = -0.1 * M_PI * sin(M_PI * f) * cos(M_PI * p[1]);
    v[1] = 0.1 * M_PI * cos(M_PI * f) * sin(M_PI * p[1]) * (2 * a * p[0] + b);
}

/* clang-format off */
const ed_builtin ed_builtins[] = {
    {"tornado", "a swaying funnel (unsteady)",
     {64, 64, 64}, {-1, 1, -1, 1, 0, 2}, 49, 12, tornado, NULL, NULL},
    {"abc", "the chaotic Arnold-Beltrami-Childress flow",
     {64, 64, 64}, {0, 2 * M_PI, 0, 2 * M_PI, 0, 2 * M_PI}, 1, 0, abc, NULL, NULL},
    {"five_critical_points", "two spirals, two saddles and a source",
     {51, 51, 51}, {0, 1, 0, 1, 0, 1}, 1, 0, five_critical_points, NULL, NULL},
    {"two_swirls", "a pair of wake vortices, with two small companions",
     {64, 64, 64}, {-1, 1, -1, 1, -1, 1}, 1, 0, two_swirls, NULL, NULL},
    {"benard", "convection cells, with a temperature",
     {129, 65, 33}, {0, 4, 0, 2, 0, 1}, 1, 0, benard, "temperature", benard_temperature},
    {"cylinder", "the swirling wake of a square bar, which is masked",
     {193, 49, 65}, {-2.5, 9.5, -1.5, 1.5, -2, 2}, 1, 0, cylinder, NULL, NULL},
    {"magnet", "a source and a sink, with slight noise (2D)",
     {316, 316, 1}, {-1, 1, -1, 1, 0, 0}, 1, 0, magnet, NULL, NULL},
    {"double_gyre", "two gyres whose border oscillates (2D, unsteady)",
     {201, 101, 1}, {0, 2, 0, 1, 0, 0}, 201, 20, double_gyre, NULL, NULL},
};
/* clang-format on */
const size_t ed_builtin_count = ED_COUNT(ed_builtins);
