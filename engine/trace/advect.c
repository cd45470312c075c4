#include "trace/advect.h"

#include "base/pool.h"
#include "base/quota.h"
#include "field/map_factors.h"
#include "trace/advect_avx2.h"
#include "trace/plan.h"

#include <stdlib.h>

enum { LEGS = 64, MOST_STEPS = 1000000, MOST_STEPS_IN_LEG = 64 };

bool ed_swarm_begin(ed_swarm *swarm, const ed_field *field, size_t count, ed_advect_opts opts,
                    ed_error *err) {
    ed_walk walk;
    ed_volume *velocity;
    *swarm = (ed_swarm){field, .count = count, .opts = opts};
    ed_lines *units =
        ed_plan(field, &(ed_trace_opts){.time = opts.start, .pathlines = true}, 0, &walk, &velocity, err);
    ed_release(velocity);
    if (!units) return false;
    swarm->leg = (ed_leg){walk.flow, .sense = opts.duration < 0 ? -1.f : 1.f};
    if (field->units.geographic)
        swarm->leg.longitude = (float)(field->space.unit / field->space.stretch[0] * ED_RADIANS);
    swarm->time_unit = units->time_unit;
    ed_release(units);
    return ed_field_check_time(field, opts.start + opts.duration, err) &&
           (swarm->particles = ed_alloc(count, sizeof(ed_particle), err));
}

ed_particle ed_particle_at(const ed_field *field, const double position[3]) {
    double p[3] = {position[0], position[1], position[2]};
    ed_particle particle = {{NAN, NAN, NAN}, 0, {0, 0, 0}};
    for (int a = 0; a < 3 && (a > 0 || ed_field_admit(field, p)); a++)
        particle.position[a] =
            ed_space_local(&field->space, a, ED_CLAMP(p[a], field->space.min[a], field->space.max[a]));
    return particle;
}

/* The most cells that a unit of velocity crosses anywhere, along one axis. On a mesh, of its mean cell. */
static double cell_rate(const ed_swarm *swarm, const ed_volume *velocity) {
    const ed_field *field = swarm->field;
    const ed_flow *flow = &swarm->leg.flow;
    double factor = field->units.factors ? field->units.factors->typical : 1;
    if (field->mesh)
        return factor * velocity->max_norm * 2 *
               pow((double)field->given_nodes, field->flat_axis < 0 ? 1. / 3 : 0.5);
    float most = 0;
    for (int a = 0; a < 3; a++) {
        const ed_grid_axis *axis = &flow->grid.axis[a];
        size_t run = axis->nodes ? (size_t)axis->stride : field->nodes;
        for (size_t first = 0, turn = 0; axis->stride && first < field->nodes; first += run, turn++) {
            size_t cell = ED_MIN(turn % field->dims[a], (size_t)axis->cells - 1);
            const float *v = velocity->values + 3 * first + (size_t)a;
            float top = 0,
                  per_cell = axis->nodes ? 1 / (axis->nodes[cell + 1] - axis->nodes[cell]) : axis->per_cell;
            for (size_t i = 0; i < run; i++) top = ed_maxf(fabsf(v[3 * i]), top);
            most = fmaxf(most, top * per_cell * fabsf(flow->gain[a]) * (float)(a < 2 ? factor : 1));
        }
    }
    return most;
}

static void carry_range(void *context, size_t begin, size_t end) {
    const ed_swarm *swarm = context;
    ed_probe_scratch scratch = {.field = swarm->field};
    ed_leg leg = swarm->leg;
    leg.flow.scratch = &scratch;
#if ED_HAVE_AVX2
    for (bool simd = !swarm->opts.scalar && ed_cpu_has_avx2() && !leg.flow.probe && !leg.flow.warped;
         simd && begin + 16 <= end; begin += 16)
        ed_advect_avx2(&leg, swarm->particles + begin);
#endif
    for (ed_particle *particle = swarm->particles + begin; particle < swarm->particles + end; particle++)
        while (particle->time < leg.until) ed_particle_step(&leg, particle);
}

/* From `from` to `to`, in elapsed time, between two volumes; `rate` is their cell_rate. */
static bool fly_legs(ed_swarm *swarm, const uint64_t serials[2], double rate, double from, double to,
                     ed_error *err) {
    double total = fabs(swarm->opts.duration), cells = swarm->opts.step > 0 ? swarm->opts.step : 1;
    double step = fmin(cells * swarm->time_unit / (rate * swarm->leg.flow.scale), total / 32);
    if (!(step * MOST_STEPS >= total))
        return ED_FAIL(
            err,
            "a duration of %g would take %.3g steps, past the limit of %d; shorten it, or raise the step",
            total, total / step, MOST_STEPS);
    if (!ed_quota_admit_particle_steps((double)swarm->count * total / step, err)) return false;
    size_t steps = (size_t)fmax(ceil((to - from) / step - 1e-6), 1);
    step = (to - from) / (double)steps;
    swarm->leg.step =
        (float)(1.001 * step / swarm->time_unit); /* so that rounding leaves no sliver of a step */
    for (size_t taken = 0; taken < steps;) {
        double longest = swarm->watch ? fmin(total / LEGS, (from + (double)taken * step) / 4) : total;
        taken += (size_t)ED_CLAMP(longest / step, 1, MOST_STEPS_IN_LEG);
        double reached = taken < steps ? from + (double)taken * step : to;
        swarm->leg.until = (float)(reached / swarm->time_unit);
        if (!ed_job_continue(swarm->opts.job, reached / total, err) ||
            (!swarm->field->mesh && !swarm->leg.flow.map.terms &&
             ED_OFFLOAD(advect, err, &swarm->leg, serials, swarm->particles, swarm->count) == ED_FAILED))
            return false;
        ed_parallel_for(swarm->count, 1024, carry_range, swarm);
        if (swarm->watch) swarm->watch(swarm->context, reached);
    }
    return true;
}

bool ed_swarm_fly(ed_swarm *swarm, ed_error *err) {
    const ed_field *field = swarm->field;
    const double *times = field->times, start = swarm->opts.start, total = fabs(swarm->opts.duration);
    int sign = swarm->opts.duration < 0 ? -1 : 1, step, steady = field->steps == 1;
    double weight, reached = 0;
    ed_field_find_time(field, start, &step, &weight);
    if (sign < 0 && !steady) step += weight > 0 || step == 0;
    ed_gaps *gaps = swarm->opts.losses ? &swarm->opts.losses->gaps : NULL;
    ed_volume *near = ed_velocity_past_gap(field, &step, -sign, NULL, err);
    for (double rate = near ? cell_rate(swarm, near) : 0; near && reached < total;) {
        int next = steady ? 0 : step + sign;
        ed_volume *far = ed_velocity_past_gap(field, &next, sign, gaps, err);
        double until = sign * (times[next] - start);
        if (next == 0 || next == field->steps - 1 || until > total * (1 - 1e-9)) until = total;
        ed_flow *flow = &swarm->leg.flow;
        double earlier_rate = rate;
        if (far) {
            flow->velocity = near->values;
            flow->later = steady ? NULL : far->values;
            flow->masked = ED_MIN(near->valid_nodes, far->valid_nodes) < field->given_nodes;
            flow->blend = (float)((start - times[step]) / (times[next] - times[step]));
            flow->blend_rate = (float)(swarm->time_unit / fabs(times[next] - times[step]));
            rate = steady ? rate : cell_rate(swarm, far);
        }
        if (far && until > reached &&
            !fly_legs(swarm, (uint64_t[]){near->serial, far->serial}, fmax(rate, earlier_rate), reached,
                      until, err)) {
            ed_release(far);
            far = NULL;
        }
        reached = fmax(reached, until);
        ed_release(near);
        near = far;
        step = next;
    }
    ed_release(near);
    return near != NULL;
}

ed_array *ed_advect(const ed_field *field, const ed_array *points, const ed_array *releases,
                    ed_advect_opts opts, ed_error *err) {
    if (points->width != 3 || (releases && ed_array_size(releases) != points->rows))
        return ED_FAIL_NULL(err, "points need three columns, and their starts one number each");
    ed_swarm swarm;
    bool flown = ed_swarm_begin(&swarm, field, points->rows, opts, err);
    for (size_t i = 0; flown && i < swarm.count; i++) {
        swarm.particles[i] =
            ed_particle_at(field, (double[]){ed_array_get(points, 3 * i), ed_array_get(points, 3 * i + 1),
                                             ed_array_get(points, 3 * i + 2)});
        if (releases)
            swarm.particles[i].time = (float)(fabs(ed_array_get(releases, i) - opts.start) / swarm.time_unit);
    }
    ed_array *ends = flown && ed_swarm_fly(&swarm, err) ? ed_array_new(ED_F64, swarm.count, 3, err) : NULL;
    for (size_t i = 0; ends && i < swarm.count; i++) {
        double *end = (double *)ends->data + 3 * i;
        bool inside = ed_particle_inside(&swarm.leg.flow, swarm.particles[i].position);
        for (int a = 0; a < 3; a++)
            end[a] = inside ? ed_space_world(&field->space, a, swarm.particles[i].position[a]) : NAN;
        if (inside) ed_field_admit(field, end);
    }
    free(swarm.particles);
    return ends;
}
