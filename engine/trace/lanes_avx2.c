/* lanes_avx2.c: kernels/runge_kutta.h for eight lanes a vector. It does the same operations in the same
 * order, and no fused multiply-add, so that the two agree exactly. */
#include "trace/lanes.h"
#include "trace/sample_avx2.h"

#if ED_HAVE_AVX2
enum { GROUPS = ED_LANES / 8 };

/* One step in progress, for one vector of lanes. */
typedef struct group {
    floats slopes[ED_MAX_STAGES + 1][ED_STATE];
    floats state[ED_STATE], carry[ED_STATE], speed, per_cell[3];
    ints cell[3];
    floats h, allowed, ordinary;
} group;

VECTOR floats row(const float lanes[ED_LANES], size_t g) { return _mm256_load_ps(lanes + 8 * g); }
VECTOR ints int_row(const int lanes[ED_LANES], size_t g) {
    return _mm256_load_si256((const ints *)lanes + g);
}
VECTOR floats dot(const floats a[3], const floats b[3]) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }
VECTOR void require(group *step, floats condition) {
    step->ordinary = _mm256_and_ps(step->ordinary, condition);
}

VECTOR floats cells_squared(const ed_lanes *from, size_t g, const floats v[3]) {
    floats scaled[3];
    UNROLLED for (int a = 0; a < 3; a++) scaled[a] = v[a] * row(from->per_cell[a], g);
    return dot(scaled, scaled);
}

/* Fills slopes[stage] in every group. Each phase covers all groups, so that their latencies overlap. */
VECTOR void evaluate(const ed_flow *flow, bool stretched, bool pathline, const ed_lanes *from, int stage,
                     group *restrict steps) {
    floats v[GROUPS][3];
    places at[GROUPS];
    UNROLLED for (size_t g = 0; g < GROUPS; g++)
        find_places(&flow->grid, stretched, steps[g].state, steps[g].cell, steps[g].per_cell, &at[g]);
    __asm__("" : "+m"(at)); /* or the compiler picks lanes out of registers, which costs more than loads */
    UNROLLED for (size_t g = 0; g < GROUPS; g++) interpolate(&flow->grid, flow->velocity, &at[g], v[g]);
    for (size_t g = 0; pathline && g < GROUPS; g++) {
        floats later[3], weight = all(flow->blend) + all(flow->blend_rate) * steps[g].state[ED_TIME];
        interpolate(&flow->grid, flow->later, &at[g], later);
        UNROLLED for (int a = 0; a < 3; a++) v[g][a] = lerp(v[g][a], later[a], weight);
    }
    UNROLLED for (size_t g = 0; g < GROUPS; g++) {
        group *step = &steps[g];
        floats *slope = step->slopes[stage], scale = all(flow->scale) * row(from->sense, g), pace = all(1);
        UNROLLED for (int a = 0; a < 3; a++) v[g][a] *= scale;
        step->speed = _mm256_sqrt_ps(dot(v[g], v[g]));
        require(step, LESS(all(pathline ? -1 : flow->min_speed), step->speed));
        if (!pathline) pace /= step->speed;
        UNROLLED for (int a = 0; a < 3; a++) slope[a] = v[g][a] * pace;
        slope[ED_TIME] = pace;
        slope[ED_LENGTH] = pathline ? step->speed : all(1);
    }
}

/* One copy serves all stages, so that a step stays within the processor's cache of decoded instructions. */
typedef void evaluator(const ed_flow *flow, const ed_lanes *from, int stage, group *steps);
#define EVALUATOR(name, stretched, pathline)                                                                 \
    ED_AVX2 __attribute__((noinline)) static void name(const ed_flow *flow, const ed_lanes *from, int stage, \
                                                       group *steps) {                                       \
        evaluate(flow, stretched, pathline, from, stage, steps);                                             \
    }
EVALUATOR(evaluate_uniform, false, false)
EVALUATOR(evaluate_stretched, true, false)
EVALUATOR(evaluate_unsteady, true, true)

VECTOR void begin_step(const ed_walk *walk, bool pathline, const ed_lanes *from, size_t g, group *step) {
    UNROLLED for (int i = 0; i < ED_STATE; i++) step->slopes[0][i] = row(from->slope[i], g);
    UNROLLED for (int a = 0; a < 3; a++) step->cell[a] = int_row(from->cell[a], g);
    step->allowed = cells_squared(from, g, step->slopes[0]);
    step->h = row(from->step, g) / _mm256_sqrt_ps(step->allowed);
    step->allowed *= all(walk->max_turn);
    if (pathline) {
        step->h =
            _mm256_min_ps(step->h, (all(walk->max_time) - row(from->state[ED_TIME], g)) * all(ED_OVERSHOOT));
        floats slack = all(walk->min_step) / step->h;
        step->allowed += slack * slack;
    }
    step->ordinary = LESS(all(0), step->h);
}

VECTOR void place_sample(const ed_tableau *method, bool pathline, int s, const ed_lanes *from, size_t g,
                         group *step) {
    bool last = s == method->stages - 1;
    UNROLLED for (int i = 0; i < ED_STATE; i++) {
        if (!last && (i == ED_LENGTH || (i == ED_TIME && !pathline))) continue;
        floats start = row(from->state[i], g), change = step->h * all(method->row[s][s]) * step->slopes[s][i];
        UNROLLED for (int j = 0; j < s; j++) {
            if (method->row[s][j] != 0) change += step->h * all(method->row[s][j]) * step->slopes[j][i];
        }
        if (last) change -= row(from->carry[i], g);
        step->state[i] = start + change;
        if (last) step->carry[i] = (step->state[i] - start) - change;
    }
}

/* Rules out the steps that ed_runge_kutta might not trust. */
VECTOR void check_way(const ed_walk *walk, int stages, const ed_lanes *from, size_t g, group *step) {
    UNROLLED for (int s = stages > 1 ? stages - 1 : 1; s <= stages; s++) {
        floats turn[3];
        UNROLLED for (int a = 0; a < 3; a++) turn[a] = step->slopes[s][a] - step->slopes[0][a];
        require(step, AT_MOST(cells_squared(from, g, turn), step->allowed));
    }
    if (!walk->flow.masked) return;
    ints crossings = _mm256_setzero_si256();
    UNROLLED for (int a = 0; a < 3; a++) crossings = _mm256_add_epi32(
        crossings, _mm256_abs_epi32(_mm256_sub_epi32(step->cell[a], int_row(from->cell[a], g))));
    require(step, _mm256_castsi256_ps(_mm256_cmpgt_epi32(_mm256_set1_epi32(2), crossings)));
}

/* Rules out the steps after which ed_walker_step has more to do. */
VECTOR void check_ends(const ed_walk *walk, const ed_lanes *from, size_t g, group *step) {
    floats before[3], after[3], normal[3];
    UNROLLED for (int a = 0; a < 3; a++) {
        require(step, AT_MOST(all(0), step->state[a]));
        require(step, AT_MOST(step->state[a], all(walk->flow.grid.axis[a].extent)));
        before[a] = row(from->state[a], g) - row(from->seed[a], g);
        after[a] = step->state[a] - row(from->seed[a], g);
        normal[a] = row(from->seed_slope[a], g);
    }
    require(step, LESS(step->state[ED_TIME], all(walk->max_time)));
    require(step, LESS(step->state[ED_LENGTH], all(walk->max_length)));
    require(step, _mm256_castsi256_ps(
                      _mm256_cmpgt_epi32(_mm256_set1_epi32(walk->max_steps - 1), int_row(from->steps, g))));
    if (!walk->close_loops) return;
    floats passes_seed =
        _mm256_and_ps(LESS(dot(before, normal), all(0)), AT_MOST(all(0), dot(after, normal)));
    passes_seed = _mm256_and_ps(passes_seed, LESS(dot(after, after), all(4) * step->h * step->h));
    step->ordinary = _mm256_andnot_ps(passes_seed, step->ordinary);
}

/* `moved` picks the lanes to write; NULL is all of them. */
VECTOR void commit(void *lanes, size_t g, floats value, const floats *moved) {
    float *at = (float *)lanes + 8 * g;
    _mm256_store_ps(at, moved ? _mm256_blendv_ps(_mm256_load_ps(at), value, *moved) : value);
}

VECTOR void commit_step(ed_lanes *lanes, size_t g, const group *step, int stages, bool stretched,
                        const floats *moved) {
    UNROLLED for (int i = 0; i < ED_STATE; i++) {
        commit(lanes->state[i], g, step->state[i], moved);
        commit(lanes->carry[i], g, step->carry[i], moved);
        commit(lanes->slope[i], g, step->slopes[stages][i], moved);
    }
    UNROLLED for (int a = 0; a < 3; a++) {
        if (stretched) commit(lanes->per_cell[a], g, step->per_cell[a], moved);
        commit(lanes->cell[a], g, _mm256_castsi256_ps(step->cell[a]), moved);
    }
    commit(lanes->speed, g, step->speed, moved);
}

VECTOR void adapt_step(const ed_walk *walk, const ed_tableau *method, ed_lanes *lanes, size_t g,
                       group *step) {
    floats miss[3] = {all(0), all(0), all(0)};
    for (int j = 0; j <= method->stages; j++)
        for (int a = 0; a < 3; a++) miss[a] += all(method->error[j]) * step->slopes[j][a];
    floats error = step->h * _mm256_sqrt_ps(cells_squared(lanes, g, miss));
    require(step, AT_MOST(error, all(walk->tolerance)));
    floats growth =
        _mm256_min_ps(all(0.8f) * _mm256_sqrt_ps(_mm256_sqrt_ps(all(walk->tolerance) / error)), all(2));
    floats size =
        _mm256_min_ps(_mm256_max_ps(row(lanes->step, g) * growth, all(walk->min_step)), all(walk->max_step));
    commit(lanes->step, g, size, &step->ordinary);
}

/* A lane that did not move writes its last point again, which saves a branch. */
VECTOR void write_points(const ed_lanes *lanes, size_t g, floats moved, ed_lane_points *out) {
    _mm256_store_si256((ints *)out->count + g,
                       _mm256_sub_epi32(int_row(out->count, g), _mm256_castps_si256(moved)));
    UNROLLED for (size_t first = 8 * g; first < 8 * g + 8; first += 4) {
        __m128 point[4];
        UNROLLED for (int i = 0; i < 4; i++) point[i] = _mm_load_ps(lanes->state[i] + first);
        _MM_TRANSPOSE4_PS(point[0], point[1], point[2], point[3]);
        UNROLLED for (size_t i = 0; i < 4; i++) {
            ed_point *last = out->points[first + i] + out->count[first + i] - 1;
            _mm_storeu_ps((float *)last, point[i]); /* position and time */
            last->speed = lanes->speed[first + i];
        }
    }
}

VECTOR unsigned step_lanes(const ed_walk *walk, ed_method which, bool pathline, ed_lanes *lanes,
                           ed_lane_points *out) {
    const ed_tableau *method = ed_method_tableau(which);
    const ed_grid_axis *axis = walk->flow.grid.axis;
    bool stretched = axis[0].nodes || axis[1].nodes || axis[2].nodes;
    evaluator *evaluate_all = pathline    ? evaluate_unsteady
                              : stretched ? evaluate_stretched
                                          : evaluate_uniform;
    group steps[GROUPS];
    for (size_t g = 0; g < GROUPS; g++) begin_step(walk, pathline, lanes, g, &steps[g]);
    UNROLLED for (int s = 0; s < method->stages; s++) {
        for (size_t g = 0; g < GROUPS; g++) place_sample(method, pathline, s, lanes, g, &steps[g]);
        evaluate_all(&walk->flow, lanes, s + 1, steps);
    }
    unsigned moved = 0;
    out->sound = 0;
    for (size_t g = 0; g < GROUPS; g++) {
        group *step = &steps[g];
        check_way(walk, method->stages, lanes, g, step);
        if (!method->adaptive) out->sound |= (unsigned)_mm256_movemask_ps(step->ordinary) << (8 * g);
        check_ends(walk, lanes, g, step);
        if (method->adaptive) adapt_step(walk, method, lanes, g, step);
        unsigned bits = (unsigned)_mm256_movemask_ps(step->ordinary);
        commit_step(bits == 0xff ? lanes : &out->tried, g, step, method->stages, stretched, NULL);
        if (bits != 0xff) {
            commit_step(lanes, g, step, method->stages, stretched, &step->ordinary);
            commit(out->tried.sense, g, row(lanes->sense, g), NULL);
            for (int a = 0; !stretched && a < 3; a++)
                commit(out->tried.per_cell[a], g, row(lanes->per_cell[a], g), NULL);
        }
        _mm256_store_si256((ints *)lanes->steps + g,
                           _mm256_sub_epi32(int_row(lanes->steps, g), _mm256_castps_si256(step->ordinary)));
        write_points(lanes, g, step->ordinary, out);
        moved |= bits << (8 * g);
    }
    return moved;
}

/* Constant arguments give each method its own unrolled code. */
VECTOR unsigned step_by_method(const ed_walk *walk, ed_method method, bool pathline, ed_lanes *lanes,
                               ed_lane_points *out) {
    switch (method) {
    case ED_EULER: return step_lanes(walk, ED_EULER, pathline, lanes, out);
    case ED_RK2: return step_lanes(walk, ED_RK2, pathline, lanes, out);
    case ED_RK45: return step_lanes(walk, ED_RK45, pathline, lanes, out);
    default: return step_lanes(walk, ED_RK4, pathline, lanes, out);
    }
}

ED_AVX2 unsigned ed_lanes_step_avx2(const ed_walk *walk, ed_method method, ed_lanes *lanes,
                                    ed_lane_points *out) {
    return walk->flow.later ? step_by_method(walk, method, true, lanes, out)
                            : step_by_method(walk, method, false, lanes, out);
}
#endif
