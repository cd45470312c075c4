#include "base/pool.h"
#include "base/random.h"
#include "check.h"
#include "field/scatter.h"
#include "geometry/simplify.h"
#include "trace/trace.h"

#include <stdlib.h>
#include <string.h>

static ed_error err;

/* A random grid (stretched or not, flat or not, masked or not) with a smooth random flow, in three steps. */
static ed_field *random_field(uint64_t seed) {
    double axes[3][20];
    ed_field_spec spec = {.steps = 3, .times = (double[]){0, 4, 11}, .vector = {"v"}};
    size_t nodes = 1;
    for (size_t a = 0; a < 3; a++) {
        nodes *= spec.dims[a] = seed % 5 == a ? 1 : 6 + (size_t)(14 * ed_random(seed, a));
        for (size_t i = 0; i < spec.dims[a]; i++)
            axes[a][i] = (double)i + (seed >> a & 1 && seed % 3 ? 0.9 * ed_random(seed, 10 + 20 * a + i) : 0);
        spec.axes[a] = axes[a];
    }
    ed_array *steps[3];
    for (size_t s = 0; s < 3; s++) {
        steps[s] = ed_array_new(ED_F32, nodes, 3, &err);
        for (size_t i = 0; i < 3 * nodes; i++) {
            size_t node = i / 3, at[3] = {node % spec.dims[0], node / spec.dims[0] % spec.dims[1],
                                          node / spec.dims[0] / spec.dims[1]};
            double wave =
                sin(0.5 * (double)at[(i + 1) % 3] + (double)s) + cos(0.4 * (double)(at[(i + 2) % 3] + seed));
            ed_array_set(steps[s], i, seed % 2 && ed_random(seed + s, 100 + node) < 0.004 ? NAN : wave);
        }
    }
    spec.source = ed_memory_source((const ed_array *const *)steps, 3, 0, &err);
    ed_field *field = ed_field_new(&spec, &err);
    assert_non_null(field);
    ed_release(spec.source);
    for (size_t s = 0; s < 3; s++) ed_release(steps[s]);
    return field;
}

static ed_lines *trace_random_seeds(const ed_field *field, size_t count, ed_trace_opts opts) {
    ed_volume *velocity = ed_field_volume(field, ED_VELOCITY, 0, &err);
    ed_array *seeds = ed_scatter(field, velocity, count, 7, 0, NULL, &err);
    ed_lines *lines = ed_trace(field, seeds, opts, &err);
    ed_release(seeds);
    ed_release(velocity);
    return lines;
}

static void assert_same_lines(ed_lines *a, ed_lines *b) {
    assert_true(a->point_count > 2 * a->count);
    for (size_t i = 0; i < a->count; i++) {
        assert_int_equal(a->line[i].count, b->line[i].count);
        assert_memory_equal(a->line[i].stop, b->line[i].stop, sizeof a->line[i].stop);
        if (a->line[i].count)
            assert_memory_equal(a->line[i].points, b->line[i].points, a->line[i].count * sizeof(ed_point));
    }
    ed_release(a);
    ed_release(b);
}

TEST(avx2_matches_the_scalar_kernel_to_the_bit) {
    if (!ed_cpu_has_avx2()) skip();
    for (uint64_t seed = 0; seed < 30; seed++) {
        ed_field *field = random_field(seed);
        for (int variant = 0; variant < 8; variant++) {
            ed_trace_opts opts = {.method = (ed_method)(variant % 4),
                                  .pathlines = variant >= 4,
                                  .time = 2.5,
                                  .max_steps = 300,
                                  .direction = (ed_direction)(seed % 3),
                                  .step = seed % 4 ? 0.3 : 1.7,
                                  .max_length = seed % 7 ? 0 : 9};
            ed_lines *vector = trace_random_seeds(field, 37, opts); /* five past two full sets of lanes */
            opts.scalar = true;
            assert_same_lines(vector, trace_random_seeds(field, 37, opts));
        }
        ed_release(field);
    }
}

TEST(lines_do_not_depend_on_the_thread_count) {
    ed_field *field = random_field(13);
    for (int pathlines = 0; pathlines < 2; pathlines++) {
        ed_trace_opts opts = {.pathlines = pathlines, .time = 5, .max_steps = 700};
        ed_set_threads(1);
        ed_lines *alone = trace_random_seeds(field, 400, opts);
        ed_set_threads(7);
        assert_same_lines(alone, trace_random_seeds(field, 400, opts));
    }
    ed_set_threads(0);
    ed_release(field);
}

TEST(a_cancelled_trace_fails_and_frees_its_lines) {
    ed_field *field = random_field(4);
    ed_job job = {.cancelled = true};
    for (int pathlines = 0; pathlines < 2; pathlines++) {
        assert_null(
            trace_random_seeds(field, 2000, (ed_trace_opts){.pathlines = pathlines, .time = 5, .job = &job}));
        assert_string_equal(err.message, "cancelled");
    }
    ed_release(field);
}

static float distance_to_segment(const float p[3], const float a[3], const float b[3]) {
    float best = INFINITY;
    for (int i = 0; i <= 400; i++) {
        float d[3];
        for (int c = 0; c < 3; c++) d[c] = p[c] - ed_lerpf(a[c], b[c], (float)i / 400);
        best = fminf(best, sqrtf(ed_dot3(d, d)));
    }
    return best;
}

TEST(simplified_lines_stay_within_their_tolerance) {
    ed_field *field = random_field(18);
    ed_lines *lines = trace_random_seeds(field, 20, (ed_trace_opts){.step = 0.1, .max_steps = 400});
    unsigned char *detail = ed_lines_detail(lines, NULL, &err);
    const float tolerance = 2e-3f;
    size_t kept = 0;
    for (const ed_line *line = lines->line; line < lines->line + lines->count; line++)
        for (size_t from = 0, to = 1; to < line->count; to++) {
            if (ed_detail_error(detail[line->first + to]) <= tolerance) continue;
            for (size_t i = from + 1; i < to; i++)
                assert_true(distance_to_segment(line->points[i].position, line->points[from].position,
                                                line->points[to].position) < 1.1f * tolerance);
            from = to;
            kept++;
        }
    assert_in_range(kept, lines->count, lines->point_count / 4);
    free(detail);
    ed_release(lines);
    ed_release(field);
}

RUN(CASE(avx2_matches_the_scalar_kernel_to_the_bit), CASE(lines_do_not_depend_on_the_thread_count),
    CASE(a_cancelled_trace_fails_and_frees_its_lines), CASE(simplified_lines_stay_within_their_tolerance))
