/* advect.h: carrying a particle through the flow in equal steps of time, by RK4, and keeping no trail. */
#pragma once
#include "kernels/runge_kutta.h"

#define ED_ESCAPE 1e-5f /* a particle this far outside the box has left it */

/* One that is lost has NaN for its position. */
typedef struct ed_particle {
    float position[3], time; /* as in ed_spot's state */
    int cell[3];
} ed_particle;

typedef struct ed_leg {
    ed_flow flow;
    float sense, step, until;
    float longitude; /* radians for each unit of x, on the globe; otherwise 0 */
} ed_leg;

ED_KERNEL bool ed_particle_inside(const ed_flow *flow, const float p[3]) {
    bool inside = !isnan(p[0]);
    for (int a = flow->wraps ? 1 : 0; a < 3; a++)
        inside &= p[a] >= -ED_ESCAPE && p[a] <= flow->grid.axis[a].extent + ED_ESCAPE;
    return inside;
}

/* NaN where there is no flow. */
ED_KERNEL void ed_leg_rates(const ed_leg *leg, ed_spot *spot, float v[3]) {
    const ed_flow *flow = &leg->flow;
    float to_cells[3][3], around = flow->grid.axis[0].extent;
    if (flow->wraps) spot->state[0] -= around * floorf(spot->state[0] / around);
    ed_mesh_probe *probe = ED_PROBE_OF(flow);
    if (!probe)
        ed_flow_sample_grid(flow, spot, v);
    else if (isnan(spot->state[0]) || probe(flow, spot, v, to_cells))
        v[0] = v[1] = v[2] = NAN;
    for (int a = 0; a < 3; a++) v[a] *= flow->scale * leg->sense;
    if (flow->warped) ed_flow_warp(flow, spot, v);
}

/* Near a pole the coordinates bend, so a step there covers only part of the way to it. At the pole it is 0.
 */
ED_KERNEL float ed_polar_step(const ed_leg *leg, const ed_spot *spot, const float v[3], float h) {
    const float *latitude = leg->flow.latitude, parallel = cosf(latitude[0] + latitude[1] * spot->state[1]);
    return parallel < 1e-3f
               ? 0
               : ed_minf(0.2f / (fabsf(v[0]) * leg->longitude + fabsf(v[1]) * latitude[1] / parallel), h);
}

/* The step that leaves a grid's box is finished, by extrapolating, and the next one loses the particle.
 * Longitudes go on past the seam. */
ED_KERNEL void ed_particle_step(const ed_leg *leg, ed_particle *particle) {
    float *p = particle->position, left = leg->until - particle->time, h = ed_minf(leg->step, left);
    float sum[3] = {0, 0, 0}, v[3] = {0, 0, 0};
    bool inside = ed_particle_inside(&leg->flow, p);
    ed_spot spot = {{0}, {0}, {0}, 0, {0}, {particle->cell[0], particle->cell[1], particle->cell[2]}, 0};
    for (int stage = 0; inside && stage < 4; stage++) {
        float ahead = stage == 0 ? 0 : stage < 3 ? 0.5f * h : h, weight = stage % 3 ? 2 : 1;
        for (int a = 0; a < 3; a++) spot.state[a] = p[a] + ahead * v[a];
        spot.state[ED_TIME] = particle->time + ahead;
        ed_leg_rates(leg, &spot, v);
        for (int a = 0; a < 3; a++) sum[a] += weight * v[a];
        if (stage > 0 || leg->longitude == 0) continue;
        h = ed_polar_step(leg, &spot, v, h);
        inside = particle->time + h > particle->time;
    }
    inside &= !isnan(sum[0]);
    for (int a = 0; a < 3; a++) {
        p[a] = inside ? p[a] + h * (1.f / 6) * sum[a] : NAN;
        particle->cell[a] = inside ? spot.cell[a] : 0;
    }
    particle->time = inside && h < left ? particle->time + h : leg->until;
}
