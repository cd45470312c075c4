/* walk.h: following one field line: the size of each step, and where and why the line ends. */
#pragma once
#include "kernels/runge_kutta.h"

#define ED_WALL_TOLERANCE 2e-7f /* a line this little outside the box is sliding along its wall */
#define ED_LOOP_GAP 2e-4f       /* a loop is closed when it misses its seed by this share of its length... */
#define ED_LOOP_GAP_CELLS 0.05f /* ...and by no more than this many cells */
#define ED_OVERSHOOT 1.001f     /* a pathline aims just past its time limit, and is then landed on it */

typedef struct ed_walk {
    ed_flow flow;
    ed_tableau method;
    float step;               /* in cells; for an adaptive method, the first step */
    float min_step, max_step; /* in cells */
    float max_turn;           /* in a step: the squared change of the slope, over the squared slope */
    float tolerance;          /* of an adaptive method, in cells per step */
    float fence[3][2];        /* where lines end: the walls of the box, or of a smaller one */
    float max_time, max_length;
    int max_steps;
    bool close_loops;
} ed_walk;

/* Made of 32-bit words only, so that the vector path can spread it over lanes. */
typedef struct ed_walker {
    ed_spot at;
    float seed[3], seed_slope[3];
    float step; /* the next one, in cells */
    int steps;
} ed_walker;

/* ED_STOP_OUTSIDE when `seed` is in no valid cell; ED_STOP_STALLED when nothing moves there. */
ED_KERNEL ed_stop ed_walker_start(const ed_walk *walk, const double seed[3], float sense, ed_walker *walker) {
    ed_stop stop = ED_STOP_MASKED;
    /* A seed on a cell's face belongs to the cells on both sides, and either may be the valid one. */
    for (int side = 0; side < 27 && stop == ED_STOP_MASKED; side++) {
        const float nudge[3] = {1, 1 - 4e-7f, 1 + 4e-7f};
        int choice[3] = {side % 3, side / 3 % 3, side / 9};
        ed_walker fresh = {{{0}, {0}, {0}, 0, {0}, {0}, sense}, {0}, {0}, walk->step, 0};
        for (int a = 0; a < 3; a++) {
            fresh.at.state[a] = ed_minf((float)seed[a] * nudge[choice[a]], walk->flow.grid.axis[a].extent);
            if (walk->flow.probe) fresh.at.carry[a] = (float)(fresh.at.state[a] - seed[a]);
        }
        stop = ed_flow_evaluate(&walk->flow, &fresh.at);
        *walker = fresh;
    }
    for (int a = 0; a < 3; a++) {
        walker->seed[a] = walker->at.state[a];
        walker->seed_slope[a] = walker->at.slope[a];
    }
    return stop == ED_STOP_MASKED || stop == ED_STOP_BOUNDARY ? ED_STOP_OUTSIDE : stop;
}

/* How far past the plane normal . state = level a state lies. */
ED_KERNEL float ed_past(const float normal[ED_STATE], float level, const float state[ED_STATE]) {
    return ed_dot3(normal, state) + normal[ED_TIME] * state[ED_TIME] + normal[ED_LENGTH] * state[ED_LENGTH] -
           level;
}

/* Shortens the step of size *h from `from` to `to`, which crosses a plane, so that it ends on the plane.
 * Within the step the line is the cubic with the slopes of both ends, which is as exact as RK4 is. */
ED_KERNEL void ed_land(const ed_walk *walk, const ed_spot *from, const float normal[ED_STATE], float level,
                       float *h, ed_spot *to) {
    float power[3][ED_STATE]; /* the coefficients of t, t^2 and t^3 */
    for (int i = 0; i < ED_STATE; i++) {
        float change = (to->state[i] - from->state[i]) - (to->carry[i] - from->carry[i]);
        float early = *h * from->slope[i] - change, late = *h * to->slope[i] - change;
        power[0][i] = change + early;
        power[1][i] = -2 * early - late;
        power[2][i] = early + late;
    }
    float start = ed_past(normal, level, from->state) - ed_past(normal, 0, from->carry);
    float a = ed_past(normal, 0, power[0]), b = ed_past(normal, 0, power[1]),
          c = ed_past(normal, 0, power[2]);
    float t = ed_minf(ed_maxf(-start / (a + b + c), 0), 1);
    for (int round = 0; round < 4 && t > 0; round++) {
        float rate = a + t * (2 * b + 3 * t * c);
        if (rate > 0) t = ed_minf(ed_maxf(t - (start + t * (a + t * (b + t * c))) / rate, 0.25f * t), 1);
    }
    ed_spot landed = *to;
    for (int i = 0; i < ED_STATE; i++) {
        landed.state[i] =
            from->state[i] + (t * (power[0][i] + t * (power[1][i] + t * power[2][i])) - from->carry[i]);
        landed.carry[i] = 0;
    }
    if (ed_flow_evaluate(&walk->flow, &landed)) landed.speed = ed_lerpf(from->speed, to->speed, t);
    *h *= t;
    float error; /* a method of higher order takes the shortened step itself */
    if (!walk->method.adaptive || ed_runge_kutta(&walk->flow, &walk->method, from, *h, INFINITY, to, &error))
        *to = landed;
}

/* Cuts a step at the first wall or limit that it passes. */
ED_KERNEL ed_stop ed_cut_at_limits(const ed_walk *walk, const ed_spot *from, float *h, ed_spot *to) {
    ed_stop stop = ED_STOP_NONE;
    int last = 0;
    float last_limit = 0;
    for (int i = 0; i < ED_STATE; i++) {
        float low = i < 3 ? walk->fence[i][0] : 0, high = i < 3          ? walk->fence[i][1]
                                                          : i == ED_TIME ? walk->max_time
                                                                         : walk->max_length;
        bool over = i < 3 ? to->state[i] > high + ED_WALL_TOLERANCE : to->state[i] >= high;
        if (!over && !(i < 3 && to->state[i] < low - ED_WALL_TOLERANCE)) continue;
        float normal[ED_STATE] = {0, 0, 0, 0, 0};
        normal[i] = over ? 1 : -1;
        last = i;
        last_limit = over ? high : low;
        ed_land(walk, from, normal, over ? high : 0 - low, h, to);
        stop = i < 3 ? ED_STOP_BOUNDARY : i == ED_TIME ? ED_STOP_DURATION : ED_STOP_LENGTH;
    }
    if (stop) {
        to->state[last] = last_limit;
        to->carry[last] = 0;
    }
    for (int a = 0; a < 3; a++)
        to->state[a] = ed_minf(ed_maxf(to->state[a], 0), walk->flow.grid.axis[a].extent);
    return stop;
}

/* Whether the step to `to` runs through the seed again. If so, it is made to end there. */
ED_KERNEL bool ed_close_loop(const ed_walk *walk, const ed_walker *walker, float h, ed_spot *to) {
    float before[3], after[3];
    for (int a = 0; a < 3; a++) {
        before[a] = walker->at.state[a] - walker->seed[a];
        after[a] = to->state[a] - walker->seed[a];
    }
    if (!(ed_dot3(before, walker->seed_slope) < 0 && ed_dot3(after, walker->seed_slope) >= 0 &&
          ed_dot3(after, after) < 4 * h * h))
        return false;
    float normal[ED_STATE] = {walker->seed_slope[0], walker->seed_slope[1], walker->seed_slope[2], 0, 0};
    ed_spot landed = *to;
    ed_land(walk, &walker->at, normal, ed_dot3(normal, walker->seed), &h, &landed);
    for (int a = 0; a < 3; a++) after[a] = landed.state[a] - walker->seed[a];
    if (sqrtf(ed_dot3(after, after)) > ED_LOOP_GAP * landed.state[ED_LENGTH] ||
        ed_cells_squared(&landed, after) > ED_LOOP_GAP_CELLS * ED_LOOP_GAP_CELLS)
        return false;
    *to = landed;
    for (int a = 0; a < 3; a++) to->state[a] = walker->seed[a];
    return true;
}

/* The step that follows one of size `step` with the given error. The fourth root, where theory has the
 * fifth, rounds the same on every back end. */
ED_KERNEL float ed_adapt_step(const ed_walk *walk, float step, float error) {
    float growth = ed_minf(0.8f * sqrtf(sqrtf(walk->tolerance / error)), 2);
    return ed_minf(ed_maxf(step * growth, walk->min_step), walk->max_step);
}

/* The last step to a mesh's wall, which is nearer than `h`: straight, and found by bisection. */
ED_KERNEL ed_stop ed_creep_to_wall(const ed_walk *walk, ed_walker *walker, float h) {
    const ed_spot from = walker->at;
    float reached = 0;
    for (int round = 0; round < 8; round++) {
        ed_spot to;
        float error;
        h *= 0.5f;
        if (ed_runge_kutta(&walk->flow, ed_method_tableau(ED_EULER), &from, reached + h, INFINITY, &to,
                           &error))
            continue;
        if (to.state[ED_TIME] > walk->max_time || to.state[ED_LENGTH] > walk->max_length) continue;
        reached += h;
        walker->at = to;
    }
    walker->steps += reached > 0;
    return ED_STOP_BOUNDARY;
}

ED_KERNEL bool ed_leaves_by(const ed_flow *flow, const ed_spot *spot, int axis) {
    return spot->slope[axis] > 0 ? spot->state[axis] >= flow->grid.axis[axis].extent
                                 : spot->slope[axis] < 0 && spot->state[axis] <= 0;
}

/* Whether a spot is on the seam of a map that wraps, or on a pole that lines cross, and leaving by it. */
ED_KERNEL bool ed_at_seam(const ed_flow *flow, const ed_spot *spot) {
    return flow->wraps &&
           (ed_leaves_by(flow, spot, 0) || (flow->poles[spot->slope[1] > 0] && ed_leaves_by(flow, spot, 1)));
}

/* Coming in at the other side of the map counts as a step, so the line gets a point on both. */
ED_KERNEL ed_stop ed_cross_seam(const ed_walk *walk, ed_walker *walker) {
    ed_spot *at = &walker->at, other = *at;
    const ed_grid_axis *around = &walk->flow.grid.axis[0];
    if (walk->flow.poles[at->slope[1] > 0] && ed_leaves_by(&walk->flow, at, 1))
        other.state[0] += (at->state[0] < around->extent / 2 ? 0.5f : -0.5f) * around->extent;
    else
        other.state[0] = at->slope[0] > 0 ? 0 : around->extent;
    other.cell[0] = at->slope[0] > 0 || walk->flow.probe ? 0 : around->cells - 1;
    ed_stop stop = ed_flow_evaluate(&walk->flow, &other);
    if (stop || ed_at_seam(&walk->flow, &other)) return stop ? stop : ED_STOP_STALLED;
    *at = other;
    return ++walker->steps >= walk->max_steps ? ED_STOP_STEPS : ED_STOP_NONE;
}

/* Takes one step, if one can be taken: walker->steps tells. Returns why the line ends here, if it does.
 * `tried` is where the full step leads, if that is known and gave no trouble; otherwise NULL. */
ED_KERNEL ed_stop ed_walker_finish_step(const ed_walk *walk, ed_walker *walker, const ed_spot *tried) {
    const ed_spot *from = &walker->at;
    if (ed_at_seam(&walk->flow, from)) return ed_cross_seam(walk, walker);
    bool pathline = walk->flow.later != NULL;
    float slope = ed_cells_squared(from, from->slope), step = walker->step, h = step / sqrtf(slope),
          error = 0;
    if (pathline) h = ed_minf(h, (walk->max_time - from->state[ED_TIME]) * ED_OVERSHOOT);
    if (!(h > 0)) return pathline ? ED_STOP_DURATION : ED_STOP_STALLED;
    ed_spot to;
    ed_stop stop = ED_STOP_NONE;
    bool near_wall = false;
    for (int halvings = 0;; halvings++) {
        /* A particle that reverses has no slope to compare with; it may move one smallest step freely. */
        float slack = pathline ? walk->min_step / h : 0, taken = h;
        ed_stop trouble = ED_STOP_NONE;
        if (tried && halvings == 0)
            to = *tried;
        else
            trouble = ed_runge_kutta(&walk->flow, &walk->method, from, h,
                                     walk->max_turn * slope + slack * slack, &to, &error);
        bool smallest = step <= walk->min_step;
        if (!trouble && (smallest || error <= walk->tolerance)) {
            stop = ed_cut_at_limits(walk, from, &taken, &to);
            if (!stop || ed_flow_way_valid(&walk->flow, from, &to)) {
                h = taken;
                break;
            }
            trouble = ED_STOP_MASKED;
        }
        near_wall |= trouble == ED_STOP_BOUNDARY;
        if (trouble == ED_STOP_BOUNDARY && smallest) return ed_creep_to_wall(walk, walker, h);
        /* Only a true reversal ends a streamline: among slender cells a gentle bend looks sharp too. */
        float turn[3] = {to.slope[0] - from->slope[0], to.slope[1] - from->slope[1],
                         to.slope[2] - from->slope[2]};
        bool flows_on = pathline || (to.speed > walk->flow.min_speed && ed_dot3(turn, turn) < 0.01f);
        if (trouble == ED_STOP_STALLED && flows_on ? halvings == 40 : smallest) return trouble;
        step *= 0.5f;
        h *= 0.5f;
    }
    if (walk->method.adaptive) walker->step = ed_adapt_step(walk, step, error);
    /* A mesh's wall is nearer than this step was long, so the next goes on bisecting. */
    if (walk->flow.probe && !walk->method.adaptive)
        walker->step =
            near_wall ? ed_maxf(0.5f * step, walk->min_step) : ed_minf(2 * walker->step, walk->step);
    if (walk->close_loops && ed_close_loop(walk, walker, h, &to)) stop = ED_STOP_CLOSED;
    if (stop == ED_STOP_BOUNDARY && ed_at_seam(&walk->flow, &to)) stop = ED_STOP_NONE;
    if (stop == ED_STOP_BOUNDARY && h == 0) return stop;
    walker->at = to;
    walker->steps++;
    return !stop && walker->steps >= walk->max_steps ? ED_STOP_STEPS : stop;
}

ED_KERNEL ed_stop ed_walker_step(const ed_walk *walk, ed_walker *walker) {
    return ed_walker_finish_step(walk, walker, NULL);
}
