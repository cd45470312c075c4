/* runge_kutta.h: one explicit Runge-Kutta step through a grid's velocity.
 *
 * The state is (x, y, z, elapsed time, arc length). A streamline advances by arc length, which stays
 * well-behaved where the speed changes quickly; a pathline advances by time, so it can stop and turn back. */
#pragma once
#include "kernels/grid.h"

enum { ED_TIME = 3, ED_LENGTH = 4, ED_STATE = 5, ED_MAX_STAGES = 6 };

typedef enum ed_method { ED_RK4, ED_EULER, ED_RK2, ED_RK45 } ed_method;

typedef enum ed_stop {
    ED_STOP_NONE,
    ED_STOP_BOUNDARY,
    ED_STOP_MASKED,
    ED_STOP_STALLED,
    ED_STOP_CLOSED,
    ED_STOP_STEPS,
    ED_STOP_LENGTH,
    ED_STOP_DURATION,
    ED_STOP_OUTSIDE,
    ED_STOP_CROWDED,
} ed_stop;

/* Row s weighs slopes 0..s to place sample s + 1. The last row is the step itself, and the slope at its
 * end opens the next step. */
typedef struct ed_tableau {
    int stages;
    bool adaptive;
    float row[ED_MAX_STAGES][ED_MAX_STAGES];
    float error[ED_MAX_STAGES + 1];
} ed_tableau;

ED_KERNEL const ed_tableau *ed_method_tableau(ed_method method) {
    static const ed_tableau tableaus[] = {
        {4, false, {{0.5f}, {0, 0.5f}, {0, 0, 1}, {1.f / 6, 1.f / 3, 1.f / 3, 1.f / 6}}, {0}},
        {1, false, {{1}}, {0}},
        {2, false, {{0.5f}, {0, 1}}, {0}},
        /* Dormand and Prince, "A family of embedded Runge-Kutta formulae" */
        {6,
         true,
         {{1.f / 5},
          {3.f / 40, 9.f / 40},
          {44.f / 45, -56.f / 15, 32.f / 9},
          {19372.f / 6561, -25360.f / 2187, 64448.f / 6561, -212.f / 729},
          {9017.f / 3168, -355.f / 33, 46732.f / 5247, 49.f / 176, -5103.f / 18656},
          {35.f / 384, 0, 500.f / 1113, 125.f / 192, -2187.f / 6784, 11.f / 84}},
         {71.f / 57600, 0, -71.f / 16695, 71.f / 1920, -17253.f / 339200, 22.f / 525, -1.f / 40}},
    };
    return &tableaus[method];
}

/* The velocity that lines follow, in the grid's units of length and in units of time chosen so that
 * speeds are near 1. */
typedef struct ed_flow {
    ed_grid grid;
    const float *velocity;
    const float *later;      /* for pathlines, the next time step; otherwise NULL */
    float blend, blend_rate; /* the weight of `later` is blend + blend_rate * elapsed time */
    float scale;             /* multiplies stored velocities */
    float min_speed;         /* a streamline stalls at or below this */
    bool masked;             /* some node is invalid */
} ed_flow;

/* A state, and what the flow does there. */
typedef struct ed_spot {
    float state[ED_STATE];
    float carry[ED_STATE]; /* rounding left over from the sums in `state` (Kahan) */
    float slope[ED_STATE];
    float speed;
    float per_cell[3]; /* 1 / the size of the cell */
    int cell[3];
    float sense; /* 1 with the flow, -1 against it */
} ed_spot;

/* Fills in the slope, speed and cell for spot->state. */
ED_KERNEL ed_stop ed_flow_evaluate(const ed_flow *flow, ed_spot *spot) {
    float fraction[3], v[3];
    for (int a = 0; a < 3; a++)
        fraction[a] = ed_grid_locate(&flow->grid.axis[a], spot->state[a], &spot->cell[a], &spot->per_cell[a]);
    ed_grid_interpolate(&flow->grid, flow->velocity, spot->cell, fraction, v);
    if (flow->later) {
        float later[3], weight = flow->blend + flow->blend_rate * spot->state[ED_TIME];
        ed_grid_interpolate(&flow->grid, flow->later, spot->cell, fraction, later);
        for (int a = 0; a < 3; a++) v[a] = ed_lerpf(v[a], later[a], weight);
    }
    for (int a = 0; a < 3; a++) v[a] *= flow->scale * spot->sense;
    spot->speed = sqrtf(ed_dot3(v, v));
    if (isnan(spot->speed)) return ED_STOP_MASKED;
    if (!flow->later && spot->speed <= flow->min_speed) return ED_STOP_STALLED;
    float pace = flow->later ? 1 : 1 / spot->speed;
    for (int a = 0; a < 3; a++) spot->slope[a] = v[a] * pace;
    spot->slope[ED_TIME] = pace;
    spot->slope[ED_LENGTH] = flow->later ? spot->speed : 1;
    return ED_STOP_NONE;
}

/* The squared length of `v`, counted in cells of the size found at `spot`. */
ED_KERNEL float ed_cells_squared(const ed_spot *spot, const float v[3]) {
    float scaled[3] = {v[0] * spot->per_cell[0], v[1] * spot->per_cell[1], v[2] * spot->per_cell[2]};
    return ed_dot3(scaled, scaled);
}

ED_KERNEL bool ed_flow_way_valid(const ed_flow *flow, const ed_spot *from, const ed_spot *to) {
    if (!flow->masked) return true;
    return ed_grid_way_valid(&flow->grid, flow->velocity, from->state, from->cell, to->state, to->cell) &&
           (!flow->later ||
            ed_grid_way_valid(&flow->grid, flow->later, from->state, from->cell, to->state, to->cell));
}

/* Steps by `h` from `from` to `to`, and estimates the error in cells (0 unless the method is adaptive).
 * Gives ED_STOP_MASKED or ED_STOP_STALLED when the step cannot be trusted: it met an invalid cell, or by its
 * end the slope changed by more than `allowed`, a squared slope in cells. */
ED_KERNEL ed_stop ed_runge_kutta(const ed_flow *flow, const ed_tableau *method, const ed_spot *from, float h,
                                 float allowed, ed_spot *to, float *error) {
    float slopes[ED_MAX_STAGES + 1][ED_STATE];
    for (int i = 0; i < ED_STATE; i++) slopes[0][i] = from->slope[i];
    *to = *from;
    for (int s = 0; s < method->stages; s++) {
        float change[ED_STATE];
        for (int i = 0; i < ED_STATE; i++) change[i] = h * method->row[s][s] * slopes[s][i];
        for (int j = 0; j < s; j++)
            for (int i = 0; i < ED_STATE && method->row[s][j] != 0; i++)
                change[i] += h * method->row[s][j] * slopes[j][i];
        for (int i = 0; i < ED_STATE && s == method->stages - 1; i++) {
            change[i] -= from->carry[i];
            to->carry[i] = ((from->state[i] + change[i]) - from->state[i]) - change[i];
        }
        for (int i = 0; i < ED_STATE; i++) to->state[i] = from->state[i] + change[i];
        ed_stop trouble = ed_flow_evaluate(flow, to);
        if (trouble) return trouble;
        float turn[3];
        for (int i = 0; i < 3; i++) turn[i] = to->slope[i] - from->slope[i];
        if (s >= method->stages - 2 && !(ed_cells_squared(from, turn) <= allowed)) return ED_STOP_STALLED;
        for (int i = 0; i < ED_STATE; i++) slopes[s + 1][i] = to->slope[i];
    }
    if (!ed_flow_way_valid(flow, from, to)) return ED_STOP_MASKED;
    float miss[3] = {0, 0, 0};
    for (int j = 0; method->adaptive && j <= method->stages; j++)
        for (int i = 0; i < 3; i++) miss[i] += method->error[j] * slopes[j][i];
    *error = h * sqrtf(ed_cells_squared(from, miss));
    return ED_STOP_NONE;
}
