#include "base/pool.h"
#include "fields.h"
#include "geometry/simplify.h"
#include "trace/advect.h"

#include <stdlib.h>
#include <string.h>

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
            ed_lines *vector = trace_random_seeds(field, 53, opts); /* five past two full sets of lanes */
            opts.scalar = true;
            assert_same_lines(vector, trace_random_seeds(field, 53, opts));
        }
        ed_release(field);
    }
}

TEST(the_ftle_is_the_same_with_avx2_and_on_any_threads) {
    for (uint64_t seed = 0; seed < 15; seed++) {
        ed_field *field = random_field(seed);
        ed_advect_opts opts = {5, seed % 2 ? -4.5 : 3, .scalar = true};
        ed_set_threads(1);
        ed_volume *plain = ed_ftle(field, field, opts, &err);
        opts.scalar = false;
        ed_set_threads(5);
        ed_volume *tuned = ed_ftle(field, field, opts, &err);
        assert_true(2 * plain->valid_nodes > field->nodes);
        assert_memory_equal(plain->values, tuned->values, field->nodes * sizeof(float));
        ed_release(plain);
        ed_release(tuned);
        ed_release(field);
    }
    ed_set_threads(0);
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

RUN(CASE(avx2_matches_the_scalar_kernel_to_the_bit), CASE(the_ftle_is_the_same_with_avx2_and_on_any_threads),
    CASE(lines_do_not_depend_on_the_thread_count), CASE(a_cancelled_trace_fails_and_frees_its_lines),
    CASE(simplified_lines_stay_within_their_tolerance))
