/* trace.c: shares seeds among threads and lanes. All lines go backward first and then forward; pathlines
 * cross one pair of time steps together, so only those two need be in memory. */
#include "base/cpu.h"
#include "base/pool.h"
#include "trace/lanes.h"
#include "trace/plan.h"

#include <stdlib.h>
#include <string.h>

enum { STEPS_PER_CHECK = 4096 }; /* between looks at the job and the memory limit */

typedef struct sweep {
    const ed_field *field;
    const ed_array *seeds;
    const ed_trace_opts *opts;
    ed_lines *lines;
    ed_walk walk;
    bool simd;
    int end;            /* the end of the lines being traced */
    bool first, last;   /* of the legs in this direction */
    ed_walker *paused;  /* pathlines between legs */
    double done, share; /* progress before this sweep, and what it adds */
    atomic_size_t next, points;
    size_t max_points;
    atomic_bool failed;
    ed_error *err; /* belongs to whoever sets `failed` */
} sweep;

/* A line being traced, in a lane or alone. */
typedef struct runner {
    ed_line *line;
    ed_leg leg;
} runner;

static bool give_up(sweep *all, const ed_error *cause) {
    if (!atomic_exchange(&all->failed, true)) *all->err = *cause;
    return false;
}

static bool keep_going(sweep *all, size_t new_points) {
    ed_error err;
    if (atomic_fetch_add(&all->points, new_points) > all->max_points) {
        ed_error_set(&err, "the lines would fill over half of the memory; trace fewer, or lower max_steps");
        return give_up(all, &err);
    }
    double taken = fmin((double)atomic_load(&all->next) / (double)all->lines->count, 1);
    if (!ed_job_continue(all->opts->job, all->done + all->share * taken, &err)) return give_up(all, &err);
    return !atomic_load(&all->failed);
}

static bool add_point(sweep *all, runner *run, const ed_walker *walker, bool end) {
    ed_error err;
    return ed_leg_add(&run->leg, walker, end, &err) || give_up(all, &err);
}

static void end_leg(sweep *all, runner *run, const ed_walker *walker, ed_stop stop) {
    ed_error err;
    if (stop == ED_STOP_DURATION && !all->last) {
        all->paused[run->line - all->lines->line] = *walker;
        stop = walker->steps >= all->walk.max_steps ? ED_STOP_STEPS : ED_STOP_NONE;
    }
    run->line->stop[all->end] = stop;
    if (!ed_line_extend(run->line, &run->leg, &err)) give_up(all, &err);
}

/* Takes the next line that has a step to make. False when none is left. */
static bool begin_leg(sweep *all, runner *run, ed_walker *walker) {
    for (size_t i; !atomic_load(&all->failed) && (i = atomic_fetch_add(&all->next, 1)) < all->lines->count;) {
        run->line = &all->lines->line[i];
        if (run->line->stop[all->end]) continue;
        ed_stop stop;
        if (all->first) {
            double seed[3];
            for (size_t a = 0; a < 3; a++) seed[a] = ed_array_get(all->seeds, 3 * i + a);
            stop = ed_plan_seed(all->field, &all->walk, seed, run->line, walker);
        } else {
            *walker = all->paused[i];
            stop = ed_flow_evaluate(&all->walk.flow, &walker->at);
        }
        if (stop != ED_STOP_OUTSIDE && !add_point(all, run, walker, false)) return false;
        if (!stop) return true;
        end_leg(all, run, walker, stop);
    }
    return false;
}

/* One step by the scalar kernel, moving on to the next line if this one ends. False when out of work. */
static bool step_alone(sweep *all, runner *run, ed_walker *walker) {
    int steps = walker->steps;
    ed_stop stop = ed_walker_step(&all->walk, walker);
    if (walker->steps > steps && !add_point(all, run, walker, stop != ED_STOP_NONE)) return false;
    if (!stop) return true;
    end_leg(all, run, walker, stop);
    return begin_leg(all, run, walker);
}

static void run_scalar(sweep *all) {
    runner run = {0};
    ed_walker walker;
    bool busy = begin_leg(all, &run, &walker);
    for (size_t steps = 1; busy; steps++)
        busy = step_alone(all, &run, &walker) && (steps % STEPS_PER_CHECK || keep_going(all, STEPS_PER_CHECK));
    free(run.leg.points);
}

#if ED_HAVE_AVX2
static void load_lane(const ed_lanes *lanes, size_t lane, ed_walker *walker) {
    for (size_t at = 0; at < sizeof *walker; at += 4)
        memcpy((char *)walker + at, (const char *)lanes + at * ED_LANES + 4 * lane, 4);
}

static void store_lane(ed_lanes *lanes, size_t lane, const ed_walker *walker) {
    for (size_t at = 0; at < sizeof *walker; at += 4)
        memcpy((char *)lanes + at * ED_LANES + 4 * lane, (const char *)walker + at, 4);
}

static void run_lanes(sweep *all) {
    ed_lanes lanes = {0};
    runner runs[ED_LANES] = {0};
    ed_walker walker;
    unsigned busy = 0;
    for (size_t lane = 0; lane < ED_LANES && begin_leg(all, &runs[lane], &walker); lane++) {
        store_lane(&lanes, lane, &walker);
        busy |= 1U << lane;
    }
    for (size_t steps = 0; busy;) {
        unsigned moved = ed_lanes_step_avx2(&all->walk, all->opts->method, &lanes);
        for (size_t lane = 0; lane < ED_LANES; lane++) {
            if (!(busy >> lane & 1)) continue;
            ed_leg *leg = &runs[lane].leg;
            steps++;
            if (moved >> lane & 1 && leg->count < leg->capacity) {
                leg->points[leg->count++] = (ed_point){{lanes.state[0][lane], lanes.state[1][lane], lanes.state[2][lane]},
                                                       lanes.state[ED_TIME][lane], lanes.speed[lane]};
                continue;
            }
            load_lane(&lanes, lane, &walker);
            if (moved >> lane & 1 ? add_point(all, &runs[lane], &walker, false) : step_alone(all, &runs[lane], &walker))
                store_lane(&lanes, lane, &walker);
            else busy &= ~(1U << lane);
        }
        if (steps < STEPS_PER_CHECK) continue;
        if (!keep_going(all, steps)) break;
        steps = 0;
    }
    for (size_t lane = 0; lane < ED_LANES; lane++) free(runs[lane].leg.points);
}
#else
#define run_lanes run_scalar
#endif

static void run_worker(void *context, size_t begin, size_t end) {
    (void)begin, (void)end;
    sweep *all = context;
    if (all->simd) run_lanes(all);
    else run_scalar(all);
}

static bool run_sweep(sweep *all) {
    atomic_store(&all->next, 0);
    size_t workers = ED_MIN((size_t)ed_threads(), (all->lines->count + ED_LANES - 1) / ED_LANES);
    ed_parallel_for(workers, 1, run_worker, all);
    all->done += all->share;
    return keep_going(all, 0);
}

static bool any_paused(const sweep *all) {
    for (size_t i = 0; i < all->lines->count; i++)
        if (!all->lines->line[i].stop[all->end]) return true;
    return false;
}

/* Traces pathlines from time step `from` towards its neighbour `to`. */
static bool sweep_interval(sweep *all, int from, int to, double until) {
    const double *times = all->field->times;
    ed_volume *near = ed_field_volume(all->field, ED_VELOCITY, times[from], all->err);
    ed_volume *far = near ? ed_field_volume(all->field, ED_VELOCITY, times[to], all->err) : NULL;
    bool traced = far != NULL;
    if (traced) {
        ed_flow *flow = &all->walk.flow;
        flow->velocity = near->values;
        flow->later = far->values;
        flow->masked = ED_MIN(near->valid_nodes, far->valid_nodes) < all->field->nodes;
        flow->blend = (float)((all->opts->time - times[from]) / (times[to] - times[from]));
        flow->blend_rate = (float)(all->lines->time_unit / fabs(times[to] - times[from]));
        all->walk.max_time = (float)(until / all->lines->time_unit);
        traced = run_sweep(all);
    }
    ed_release(near);
    ed_release(far);
    return traced;
}

static bool sweep_through_time(sweep *all, int sign) {
    const ed_field *field = all->field;
    int step, final = sign > 0 ? field->steps - 1 : 0;
    double weight, start = all->opts->time, share = all->share;
    double total = fmax(sign * (field->times[final] - start), 0), reached = 0;
    if (all->opts->duration > 0) total = fmin(total, all->opts->duration);
    ed_field_find_time(field, start, &step, &weight);
    if (sign < 0) step += weight > 0 || step == 0;
    for (; all->first || (!all->last && any_paused(all)); step += sign) {
        double until = fmin(fmax(sign * (field->times[step + sign] - start), 0), total);
        all->last = until >= total * (1 - 1e-9) || step + sign == final;
        all->share = total > 0 ? share * (until - reached) / total : share;
        reached = until;
        if (!sweep_interval(all, step, step + sign, until)) return false;
        all->first = false;
    }
    return true;
}

static bool trace_end(sweep *all, int end) {
    bool both = all->opts->direction == ED_BOTH;
    int sign = end == ED_FORWARD_END ? 1 : -1;
    all->end = end;
    all->first = all->last = true;
    all->share = both ? 0.5 : 1;
    all->done = both && sign > 0 ? 0.5 : 0;
    all->walk.flow.scale = copysignf(all->walk.flow.scale, (float)sign);
    if (!(all->paused ? sweep_through_time(all, sign) : run_sweep(all))) return false;
    for (size_t i = 0; sign < 0 && i < all->lines->count; i++) ed_line_reverse(&all->lines->line[i], all->opts->direction);
    return true;
}

ed_lines *ed_trace(const ed_field *field, const ed_array *seeds, ed_trace_opts opts, ed_error *err) {
    sweep all = {.field = field, .seeds = seeds, .opts = &opts, .err = err};
    all.simd = !opts.scalar && ed_cpu_has_avx2();
    all.max_points = ed_physical_memory() / 2 / sizeof(ed_point);
    ed_volume *velocity;
    all.lines = ed_plan(field, &opts, seeds->rows, &all.walk, &velocity, err);
    bool traced = all.lines != NULL;
    if (traced && opts.pathlines && field->steps > 1)
        traced = (all.paused = ed_alloc(seeds->rows, sizeof *all.paused, err)) != NULL;
    if (traced && opts.direction != ED_FORWARD) traced = trace_end(&all, ED_BACKWARD_END);
    if (traced && opts.direction != ED_BACKWARD) traced = trace_end(&all, ED_FORWARD_END);
    free(all.paused);
    ed_release(velocity);
    if (!traced) {
        ed_release(all.lines);
        return NULL;
    }
    ed_lines_finish(all.lines);
    return all.lines;
}
