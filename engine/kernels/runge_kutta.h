/* runge_kutta.h: one explicit Runge-Kutta step through a field's velocity.
 *
 * The state is (x, y, z, elapsed time, arc length). A streamline advances by arc length, which stays
 * well-behaved where the speed changes quickly; a pathline advances by time, so it can stop and turn back. */
#pragma once
#include "kernels/grid.h"
#include "kernels/map.h"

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

struct ed_flow;
struct ed_spot;

/* On a mesh, on the CPU: gives the stored velocity at a spot, and the map from a step to its length in cells.
 */
typedef ed_stop ed_mesh_probe(const struct ed_flow *flow, struct ed_spot *spot, float v[3],
                              float to_cells[3][3]);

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
    bool wraps;              /* the two walls across x are one */
    bool poles[2];           /* lines go over the wall of y at that end, which is a pole */
    bool warped;             /* the velocity's components move the coordinates at different rates: */
    float gain[3];
    float latitude[2];    /* in radians, at y = 0 and for each unit of y; zeros unless x is the longitude */
    ed_map map;           /* in the grid's units */
    ed_mesh_probe *probe; /* with it, `grid` has only its extents */
    void *scratch;        /* the probe's; one for each thread */
} ed_flow;

/* A state, and what the flow does there. */
typedef struct ed_spot {
    float state[ED_STATE];
    float carry[ED_STATE]; /* rounding left over from the sums in `state` (Kahan) */
    float slope[ED_STATE];
    float speed;
    float per_cell[3]; /* 1 / the size of the cell */
    int cell[3];       /* on a mesh, the first is its number from 1, or 0 */
    float sense;       /* 1 with the flow, -1 against it */
} ed_spot;

/* A device has no meshes, and may hold only some layers of a grid; cuda/ defines these two for that. */
#ifndef ED_PROBE_OF
#define ED_PROBE_OF(flow) ((flow)->probe)
#define ED_CELL_AT_HAND(flow, cell) true
#endif

ED_KERNEL float ed_flow_blend(const ed_flow *flow, const ed_spot *spot) {
    return flow->blend + flow->blend_rate * spot->state[ED_TIME];
}

ED_KERNEL void ed_flow_sample_grid(const ed_flow *flow, ed_spot *spot, float v[3]) {
    float fraction[3], later[3];
    for (int a = 0; a < 3; a++)
        fraction[a] = ed_grid_locate(&flow->grid.axis[a], spot->state[a], &spot->cell[a], &spot->per_cell[a]);
    if (!ED_CELL_AT_HAND(flow, spot->cell)) {
        v[0] = v[1] = v[2] = NAN;
        return;
    }
    ed_grid_interpolate(&flow->grid, flow->velocity, spot->cell, fraction, v);
    if (!flow->later) return;
    ed_grid_interpolate(&flow->grid, flow->later, spot->cell, fraction, later);
    for (int a = 0; a < 3; a++) v[a] = ed_lerpf(v[a], later[a], ed_flow_blend(flow, spot));
}

/* Turns a velocity into the rates of the coordinates, and returns their length. A parallel has no length at
 * the pole, so the last 600 m count as one circle. */
ED_KERNEL float ed_flow_warp(const ed_flow *flow, const ed_spot *spot, float v[3]) {
    if (flow->map.terms) {
        float terms[ED_MAP_TERMS];
        double x = v[0], y = v[1];
        ed_map_terms(&flow->map, spot->state[0], spot->state[1], terms);
        ed_map_from_ground(terms, &x, &y);
        v[0] = (float)x;
        v[1] = (float)y;
    }
    for (int a = 0; a < 3; a++) v[a] *= flow->gain[a];
    v[0] /= ed_maxf(cosf(flow->latitude[0] + flow->latitude[1] * spot->state[1]), 1e-4f);
    return sqrtf(ed_dot3(v, v));
}

/* A mesh's cells may lie any way, so their size is taken along the flow; where none moves, across them. */
ED_KERNEL void ed_size_mesh_cell(ed_spot *spot, float to_cells[3][3], float length) {
    float cells[3];
    for (int i = 0; i < 3; i++)
        cells[i] = length > 0 ? ed_dot3(to_cells[i], spot->slope) / length
                              : sqrtf(ed_dot3(to_cells[i], to_cells[i]));
    spot->per_cell[0] = spot->per_cell[1] = spot->per_cell[2] = sqrtf(ed_dot3(cells, cells));
}

/* Fills in the slope, speed and cell for spot->state. */
ED_KERNEL ed_stop ed_flow_evaluate(const ed_flow *flow, ed_spot *spot) {
    float v[3], to_cells[3][3];
    ed_mesh_probe *probe = ED_PROBE_OF(flow);
    ed_stop lost = probe ? probe(flow, spot, v, to_cells) : ED_STOP_NONE;
    if (lost) return lost;
    if (!probe) ed_flow_sample_grid(flow, spot, v);
    for (int a = 0; a < 3; a++) v[a] *= flow->scale * spot->sense;
    spot->speed = sqrtf(ed_dot3(v, v));
    if (isnan(spot->speed)) return ED_STOP_MASKED;
    if (!flow->later && spot->speed <= flow->min_speed) return ED_STOP_STALLED;
    float rate = flow->warped ? ed_flow_warp(flow, spot, v) : spot->speed, pace = flow->later ? 1 : 1 / rate;
    if (flow->warped && isnan(rate)) return ED_STOP_MASKED; /* off the map */
    for (int a = 0; a < 3; a++) spot->slope[a] = v[a] * pace;
    spot->slope[ED_TIME] = pace;
    spot->slope[ED_LENGTH] = flow->later ? rate : 1;
    if (probe) ed_size_mesh_cell(spot, to_cells, spot->slope[ED_LENGTH]);
    return ED_STOP_NONE;
}

/* The squared length of `v`, counted in cells of the size found at `spot`. */
ED_KERNEL float ed_cells_squared(const ed_spot *spot, const float v[3]) {
    float scaled[3] = {v[0] * spot->per_cell[0], v[1] * spot->per_cell[1], v[2] * spot->per_cell[2]};
    return ed_dot3(scaled, scaled);
}

ED_KERNEL bool ed_flow_way_valid(const ed_flow *flow, const ed_spot *from, const ed_spot *to) {
    if (!flow->masked || flow->probe) return true; /* a probe checks each cell on its way */
    return ed_grid_way_valid(&flow->grid, flow->velocity, from->state, from->cell, to->state, to->cell) &&
           (!flow->later ||
            ed_grid_way_valid(&flow->grid, flow->later, from->state, from->cell, to->state, to->cell));
}

/* Steps by `h` from `from` to `to`, and estimates the error in cells (0 unless the method is adaptive).
 * Gives a stop when the step cannot be trusted: it met an invalid cell or a mesh's wall, or by its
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
        /* A boundary layer's cells can be thinner than a float resolves, so a probe uses the carry too. */
        for (int i = 0; i < ED_STATE && (s == method->stages - 1 || flow->probe); i++) {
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
