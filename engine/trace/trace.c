/* trace.c: shares seeds among threads and lanes. Streamlines take one sweep over the seeds. Pathlines take
 * one for each pair of time steps, backward and then forward, so that only those two need be in memory. */
#include "trace/trace.h"

#include "base/budget.h"
#include "base/cpu.h"
#include "base/pool.h"
#include "trace/lanes.h"
#include "trace/plan.h"

#include <stdlib.h>
#include <string.h>

enum { STEPS_PER_CHECK = 256 }; /* between looks at the job and the memory limit */

/* A pathline between sweeps. */
typedef struct paused {
    ed_draft draft;
    ed_walker walker;
} paused;

typedef struct sweep {
    const ed_field *field;
    const ed_trace_opts *opts;
    ed_lines *lines;
    uint32_t *order; /* in which to take the lines */
    ed_walk walk;
    uint64_t serials[2]; /* of its volumes */
    bool simd;
    int end;            /* that lines start, or go on, with */
    bool first, last;   /* of the sweeps in this direction */
    paused *paused;     /* NULL for streamlines */
    double done, share; /* progress before this sweep, and what it adds */
    ed_point_store stores[ED_MAX_THREADS];
    size_t max_points;
    ed_error *err; /* belongs to whoever sets `failed` */
    atomic_bool failed;
    atomic_size_t next, points; /* last, away from what every step reads */
} sweep;

/* A thread's own. */
typedef struct worker {
    sweep *all;
    ed_walk walk;
    ed_probe_scratch scratch;
    ed_point_store store;
    ed_error err;
} worker;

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

static bool checked(worker *self, bool succeeded) { return succeeded || give_up(self->all, &self->err); }

static void park(sweep *all, ed_draft *draft, const ed_walker *walker) {
    all->paused[draft->line - all->lines->line] = (paused){*draft, *walker};
    *draft = (ed_draft){0};
}

/* Deals with a stop. True if the walker goes on, along the line's other end. */
static bool meet_stop(worker *self, ed_draft *draft, ed_walker *walker, ed_stop stop) {
    sweep *all = self->all;
    if (stop == ED_STOP_DURATION && !all->last)
        stop = walker->steps >= all->walk.max_steps ? ED_STOP_STEPS : ED_STOP_NONE;
    while (!stop || ed_draft_end(draft, stop, all->opts->direction)) {
        if (all->paused) {
            park(all, draft, walker);
            return false;
        }
        if (!checked(self, ed_draft_begin(draft, all->field, &self->walk, ED_FORWARD_END, walker, &stop,
                                          &self->err)))
            return false;
        if (!stop) return true;
    }
    checked(self, ed_draft_store(draft, all->lines, &self->store, &self->err));
    return false;
}

/* Takes the next line that has a step to make. False when none is left. */
static bool take_line(worker *self, ed_draft *draft, ed_walker *walker) {
    sweep *all = self->all;
    for (size_t turn;
         !atomic_load(&all->failed) && (turn = atomic_fetch_add(&all->next, 1)) < all->lines->count;) {
        size_t i = all->order[turn];
        if (all->lines->line[i].stop[all->end]) continue;
        if (all->paused) {
            free(draft->points);
            *draft = all->paused[i].draft;
            *walker = all->paused[i].walker;
            all->paused[i].draft = (ed_draft){0};
        }
        draft->line = &all->lines->line[i];
        ed_stop stop = all->first ? ED_STOP_NONE : ed_flow_evaluate(&self->walk.flow, &walker->at);
        if (all->first && !checked(self, ed_draft_begin(draft, all->field, &self->walk, all->end, walker,
                                                        &stop, &self->err)))
            return false;
        /* Lanes write their last point again, so it must agree with the walker to the bit. */
        if (!stop) draft->points[draft->count - 1].speed = walker->at.speed;
        if (!stop || meet_stop(self, draft, walker, stop)) return true;
    }
    return false;
}

/* One step by the scalar kernel, moving on to the next line if this one ends. False when out of work. */
static bool step_alone(worker *self, ed_draft *draft, ed_walker *walker, const ed_spot *tried) {
    int steps = walker->steps;
    ed_stop stop = ed_walker_finish_step(&self->walk, walker, tried);
    if (walker->steps > steps &&
        !checked(self, ed_draft_add(draft, walker, stop != ED_STOP_NONE, &self->err)))
        return false;
    return !stop || meet_stop(self, draft, walker, stop) || take_line(self, draft, walker);
}

static void run_scalar(worker *self) {
    ed_draft draft = {0};
    ed_walker walker = {0};
    bool busy = take_line(self, &draft, &walker);
    for (size_t steps = 1; busy; steps++)
        busy = step_alone(self, &draft, &walker, NULL) &&
               (steps % STEPS_PER_CHECK || keep_going(self->all, STEPS_PER_CHECK));
    free(draft.points);
}

#if ED_HAVE_AVX2
/* Into a walker, or the spot that one begins with. */
static void load_lane(const ed_lanes *lanes, size_t lane, void *into, size_t size) {
    for (size_t at = 0; at < size; at += 4)
        memcpy((char *)into + at, (const char *)lanes + at * ED_LANES + 4 * lane, 4);
}

static void store_lane(ed_lanes *lanes, size_t lane, const ed_walker *walker) {
    for (size_t at = 0; at < sizeof *walker; at += 4)
        memcpy((char *)lanes + at * ED_LANES + 4 * lane, (const char *)walker + at, 4);
}

typedef struct crew {
    ed_lanes lanes;
    ed_lane_points out;
    ed_draft drafts[ED_LANES];
    ed_point idle_point;
    unsigned busy;
} crew;

/* Gives a busy lane room for the points that it can add before the next check. */
static bool make_room(worker *self, crew *team, size_t lane) {
    ed_draft *draft = &team->drafts[lane];
    if (!checked(self, ed_reserve(&draft->points, &draft->capacity, draft->count + STEPS_PER_CHECK,
                                  sizeof(ed_point), &self->err)))
        return false;
    team->out.points[lane] = draft->points;
    team->out.count[lane] = (int)draft->count;
    return true;
}

static void seat(worker *self, crew *team, size_t lane, const ed_walker *walker) {
    if (walker && make_room(self, team, lane)) {
        store_lane(&team->lanes, lane, walker);
        team->busy |= 1U << lane;
        return;
    }
    team->busy &= ~(1U << lane);
    team->lanes.steps[lane] = self->all->walk.max_steps; /* so it never moves */
    team->out.points[lane] = &team->idle_point;
    team->out.count[lane] = 1;
}

static void run_lanes(worker *self) {
    crew team = {0};
    ed_walker walker = {0};
    for (size_t lane = 0; lane < ED_LANES; lane++)
        seat(self, &team, lane, take_line(self, &team.drafts[lane], &walker) ? &walker : NULL);
    for (bool going = true; going && team.busy;) {
        size_t rounds = 0;
        for (; rounds < STEPS_PER_CHECK && team.busy; rounds++) {
            unsigned moved =
                ed_lanes_step_avx2(&self->all->walk, self->all->opts->method, &team.lanes, &team.out);
            for (unsigned left = team.busy & ~moved; left; left &= left - 1) {
                size_t lane = (size_t)__builtin_ctz(left);
                ed_spot tried;
                load_lane(&team.lanes, lane, &walker, sizeof walker);
                load_lane(&team.out.tried, lane, &tried, sizeof tried);
                team.drafts[lane].count = (size_t)team.out.count[lane];
                bool busy =
                    step_alone(self, &team.drafts[lane], &walker, team.out.sound >> lane & 1 ? &tried : NULL);
                seat(self, &team, lane, busy ? &walker : NULL);
            }
        }
        going = keep_going(self->all, rounds * (size_t)__builtin_popcount(team.busy));
        for (size_t lane = 0; going && lane < ED_LANES; lane++) {
            if (!(team.busy >> lane & 1)) continue;
            team.drafts[lane].count = (size_t)team.out.count[lane];
            going = make_room(self, &team, lane);
        }
    }
    for (size_t lane = 0; lane < ED_LANES; lane++) free(team.drafts[lane].points);
}
#else
#define run_lanes run_scalar
#endif

enum { DEVICE_LANES = 16384, DEVICE_STEPS = 128 };

/* Adds what a walker did on the device to its line. One that did nothing there takes a step here, so all get
 * on. */
static bool take_stride(worker *self, ed_draft *draft, ed_walker *walker, const ed_stride *stride,
                        const ed_trail_point *trail) {
    if (stride->points == 0 && !stride->stop) return step_alone(self, draft, walker, NULL);
    for (int i = 0; i < stride->points; i++) {
        memcpy(walker->at.state, trail[i].state, sizeof trail->state);
        walker->at.speed = trail[i].speed;
        if (!checked(self, ed_draft_add(draft, walker, stride->stop_has_point && i + 1 == stride->points,
                                        &self->err)))
            return false;
    }
    *walker = stride->walker;
    return !stride->stop || meet_stop(self, draft, walker, stride->stop) || take_line(self, draft, walker);
}

/* The lines stay here, and the walkers go to and fro. If the device fails, the CPU finishes those in hand. */
static void run_device(worker *self) {
    sweep *all = self->all;
    size_t lanes = ED_MIN(all->lines->count, DEVICE_LANES), busy = 0;
    struct lane {
        ed_draft draft;
        ed_walker walker;
    } *team = ed_alloc(lanes, sizeof *team, &self->err);
    ed_stride *strides = team ? ed_alloc(lanes, sizeof *strides, &self->err) : NULL;
    ed_trail_point *trails = strides ? ed_alloc(lanes, DEVICE_STEPS * sizeof *trails, &self->err) : NULL;
    while (trails && busy < lanes && take_line(self, &team[busy].draft, &team[busy].walker)) busy++;
    for (bool going = checked(self, trails != NULL); going && busy > 0;) {
        for (size_t i = 0; i < busy; i++) strides[i] = (ed_stride){.walker = team[i].walker};
        ed_outcome outcome =
            ED_OFFLOAD(walk, &self->err, &all->walk, all->serials, strides, busy, trails, DEVICE_STEPS);
        size_t points = 0;
        for (size_t i = busy; checked(self, outcome != ED_FAILED) && i-- > 0;) {
            if (outcome == ED_LEFT_TO_CPU) strides[i] = (ed_stride){0};
            points += (size_t)ED_MAX(strides[i].points, 1);
            if (take_stride(self, &team[i].draft, &team[i].walker, &strides[i], trails + i * DEVICE_STEPS))
                continue;
            struct lane idle = team[i];
            team[i] = team[--busy];
            team[busy] = idle;
        }
        going = keep_going(all, points);
    }
    for (size_t i = 0; team && i < lanes; i++) free(team[i].draft.points);
    free(team);
    free(strides);
    free(trails);
}

static bool uses_device(const sweep *all) {
    return !all->field->mesh && !all->walk.flow.map.terms && !all->opts->scalar && ed_backend_active();
}

static void run_worker(void *context, size_t index, size_t end) {
    (void)end;
    sweep *all = context;
    worker self = {.all = all, .walk = all->walk, .scratch.field = all->field, .store = all->stores[index]};
    self.walk.flow.scratch = &self.scratch;
    if (uses_device(all))
        run_device(&self);
    else if (all->simd)
        run_lanes(&self);
    else
        run_scalar(&self);
    all->stores[index] = self.store;
}

static bool run_sweep(sweep *all) {
    atomic_store(&all->next, 0);
    size_t workers = ED_MIN((size_t)ed_threads(), (all->lines->count + ED_LANES - 1) / ED_LANES);
    ed_parallel_for(uses_device(all) ? 1 : workers, 1, run_worker, all);
    all->done += all->share;
    return keep_going(all, 0);
}

static bool any_paused(const sweep *all) {
    for (size_t i = 0; i < all->lines->count; i++)
        if (!all->lines->line[i].stop[all->end]) return true;
    return false;
}

/* Traces pathlines from time step `from` towards the step `to`, whose velocity is `far`. */
static bool sweep_interval(sweep *all, int from, int to, const ed_volume *far, double until) {
    const double *times = all->field->times;
    ed_volume *near = ed_velocity_past_gap(all->field, &from, from < to ? -1 : 1, NULL, all->err);
    bool traced = near != NULL;
    if (traced) {
        ed_flow *flow = &all->walk.flow;
        flow->velocity = near->values;
        flow->later = far->values;
        all->serials[0] = near->serial;
        all->serials[1] = far->serial;
        flow->masked = ED_MIN(near->valid_nodes, far->valid_nodes) < all->field->given_nodes;
        flow->blend = (float)((all->opts->time - times[from]) / (times[to] - times[from]));
        flow->blend_rate = (float)(all->lines->time_unit / fabs(times[to] - times[from]));
        all->walk.max_time = (float)(until / all->lines->time_unit);
        traced = run_sweep(all);
    }
    ed_release(near);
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
    while (all->first || (!all->last && any_paused(all))) {
        int next = step + sign;
        ed_volume *far = ed_velocity_past_gap(field, &next, sign, all->opts->gaps, all->err);
        double until = fmin(fmax(sign * (field->times[next] - start), 0), total);
        all->last = until >= total * (1 - 1e-9) || next == final;
        all->share = total > 0 ? share * (until - reached) / total : share;
        reached = until;
        bool traced = far && sweep_interval(all, step, next, far, until);
        ed_release(far);
        if (!traced) return false;
        all->first = false;
        step = next;
    }
    return true;
}

static bool trace_pathlines(sweep *all) {
    ed_direction direction = all->opts->direction;
    bool traced = (all->paused = ed_alloc(all->lines->count, sizeof *all->paused, all->err)) != NULL;
    for (; traced && all->end <= (direction == ED_BACKWARD ? ED_BACKWARD_END : ED_FORWARD_END); all->end++) {
        all->first = true;
        all->share = direction == ED_BOTH ? 0.5 : 1;
        traced = sweep_through_time(all, all->end == ED_FORWARD_END ? 1 : -1);
    }
    for (size_t i = 0; all->paused && i < all->lines->count; i++) free(all->paused[i].draft.points);
    free(all->paused);
    return traced;
}

static size_t block_of(const ed_lines *lines, size_t line) {
    size_t block = 0;
    for (size_t a = 0; a < 3; a++) {
        double along =
            (lines->line[line].seed[a] - lines->space.min[a]) / (lines->space.max[a] - lines->space.min[a]);
        size_t index = (size_t)ED_CLAMP(along * 8, 0, 7);
        for (size_t bit = 0; bit < 3; bit++) block |= (index >> bit & 1) << (3 * bit + a);
    }
    return block;
}

/* Neighbouring seeds go together, along a Z-order curve, since their lines need the same parts of the field.
 */
static uint32_t *order_by_place(const ed_lines *lines, ed_error *err) {
    uint32_t *order = ed_alloc(lines->count, sizeof *order, err), first[8 * 8 * 8 + 1] = {0};
    for (size_t i = 0; i < lines->count; i++) first[block_of(lines, i) + 1]++;
    for (size_t block = 1; block < ED_COUNT(first); block++) first[block] += first[block - 1];
    for (size_t i = 0; order && i < lines->count; i++) order[first[block_of(lines, i)]++] = (uint32_t)i;
    return order;
}

ed_lines *ed_trace(const ed_field *field, const ed_array *seeds, ed_trace_opts opts, ed_error *err) {
    sweep all = {.field = field, .opts = &opts, .first = true, .last = true, .share = 1, .err = err};
    all.end = opts.direction == ED_FORWARD ? ED_FORWARD_END : ED_BACKWARD_END;
    all.max_points = ed_physical_memory() / 2 / sizeof(ed_point);
    ed_volume *velocity;
    all.lines = ed_plan(field, &opts, seeds->rows, &all.walk, &velocity, err);
    for (size_t i = 0; all.lines && i < 3 * seeds->rows; i++)
        all.lines->line[i / 3].seed[i % 3] = ed_array_get(seeds, i);
    all.simd = !opts.scalar && ed_cpu_has_avx2() && !field->mesh && !opts.within && !all.walk.flow.warped;
    all.serials[0] = all.lines ? velocity->serial : 0;
    all.order = all.lines ? order_by_place(all.lines, err) : NULL;
    bool through_time = opts.pathlines && field->steps > 1;
    if (through_time) ed_release(velocity); /* so that only two steps are held */
    bool traced = all.order && (through_time ? trace_pathlines(&all) : run_sweep(&all));
    free(all.order);
    if (!through_time) ed_release(velocity);
    return ed_lines_finish(all.lines, traced);
}
