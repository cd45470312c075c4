/* Each job of the CUDA back end against the CPU's result. Linked with the stand-in, and for a device. */
#include "../unit/fields.h"
#include "analysis/derive.h"
#include "base/array_math.h"
#include "geometry/footprints.h"
#include "geometry/isosurface.h"
#include "stand_in.h"
#include "trace/advect.h"
#include "trace/measures.h"
#include "trace/views.h"

#include <string.h>

/* Gives its results as one column, or NULL. */
typedef ed_array *job(const ed_field *field, uint64_t seed);

static ed_array *column_of(const void *values, size_t count, ed_type type) {
    ed_array *column = ed_array_new(type, count, 1, &err);
    memcpy(column->data, values, count * ed_type_size(type));
    return column;
}

static ed_array *take_volume(ed_volume *volume) {
    ed_array *column = volume ? column_of(volume->values, volume->nodes, ED_F32) : NULL;
    ed_release(volume);
    return column;
}

static ed_array *derive(const ed_field *field, uint64_t seed) {
    ed_volume *velocity = ed_field_volume(field, ED_VELOCITY, 0, &err),
              *derived = ed_derive(field, velocity, (ed_derived)(seed % 10), &err);
    ed_release(velocity);
    return take_volume(derived);
}

static ed_array *entropy(const ed_field *field, uint64_t seed) {
    ed_volume *velocity = ed_field_volume(field, ED_VELOCITY, 0, &err),
              *found = ed_entropy(field, velocity, 1 + (int)(seed % 3),
                                  velocity->max_norm * velocity->max_norm / 3, &err);
    ed_release(velocity);
    return take_volume(found);
}

static ed_array *ftle(const ed_field *field, uint64_t seed) {
    return take_volume(ed_ftle(field, field, (ed_advect_opts){4.5, seed % 2 ? -1.5 : 1, .step = 2}, &err));
}

static ed_array *isosurface(const ed_field *field, uint64_t seed) {
    ed_volume *velocity = ed_field_volume(field, ED_VELOCITY, 0, &err),
              *speed = ed_volume_new(field, 1, &err);
    for (size_t node = 0; node < field->nodes; node++)
        speed->values[node] = velocity->values[3 * node] + (float)ed_random(seed, node);
    ed_bundle *found = ed_isosurface(field, ed_volume_finish(field, speed, true), 0.5, &err);
    ed_array *both = found ? ed_array_join((const ed_array *const *)found->arrays, 2, false, &err) : NULL;
    ed_release(found);
    ed_release(speed);
    ed_release(velocity);
    return both;
}

static ed_array *trace(const ed_field *field, uint64_t seed) {
    ed_lines *lines = trace_random_seeds(field, 131,
                                         (ed_trace_opts){(ed_method)(seed % 4), (ed_direction)(seed % 3),
                                                         .step = seed % 7 ? 0.1 : 2.5, .max_steps = 140,
                                                         .time = 2.5, .pathlines = seed % 3 == 1});
    ed_array *all = lines ? ed_array_new(ED_F32, lines->point_count + lines->count, 5, &err) : NULL;
    for (size_t i = 0; all && i < lines->count; i++) {
        const ed_line *line = &lines->line[i];
        float *row = (float *)all->data + 5 * (line->first + i);
        memcpy(row, (float[]){(float)line->count, line->stop[0], line->stop[1]}, 3 * sizeof *row);
        if (line->count) memcpy(row + 5, line->points, line->count * sizeof(ed_point));
    }
    ed_release(lines);
    return all;
}

static ed_array *distances(const ed_field *field, uint64_t seed) {
    ed_lines *rows = trace_random_seeds(field, 23, (ed_trace_opts){.max_steps = 20, .scalar = true});
    ed_lines *columns = trace_random_seeds(field, 41, (ed_trace_opts){.max_steps = 9, .scalar = true});
    ed_array *found = ed_lines_distances(rows, columns, (ed_line_metric)(seed % 2), 11, NULL, &err);
    ed_release(rows);
    ed_release(columns);
    return found;
}

/* From within the box, so that lines are cut at the eye and at the picture's edges. */
static ed_array *footprints(const ed_field *field, uint64_t seed) {
    ed_lines *lines = trace_random_seeds(field, 150, (ed_trace_opts){.max_steps = 12, .scalar = true});
    ed_footprint_opts opts = {
        {{0, 0, 0, 20}, {0, 0, 0, 15}, {0, 0, 0, 0.4}}, {0}, 0.01, 0.3, 4, 0.2, 61, 47, NULL};
    for (size_t a = 0; a < 3; a++) {
        double per_side = 1 / fmax(field->space.max[a] - field->space.min[a], 1e-3);
        opts.origin[a] = (field->space.min[a] + field->space.max[a]) / 2;
        for (size_t row = 0; row < 3; row++)
            opts.matrix[row][a] = (row < 2 ? 80 : 2) * per_side * (ed_random(seed, 3 * row + a) - 0.5);
    }
    ed_bundle *found = ed_footprints(lines, &opts, &err);
    ed_array *both = found ? ed_array_join((const ed_array *const *)found->arrays, 2, false, &err) : NULL;
    ed_release(found);
    ed_release(lines);
    return both;
}

static ed_array *views(const ed_field *field, uint64_t seed) {
    ed_lines *lines =
        trace_random_seeds(field, 3, (ed_trace_opts){.step = 0.5, .max_steps = 60, .scalar = true});
    ed_array *groups = ed_array_range(1, 0.5, lines->count, &err),
             *cameras = ed_array_random(300, 10, seed, &err);
    for (size_t i = 0; i < ed_array_size(cameras); i++) {
        size_t c = i % 10, a = c % 3;
        double lot = ed_array_get(cameras, i), side = field->space.max[a] - field->space.min[a];
        ed_array_set(cameras, i, c < 6 ? field->space.min[a] + lot * side + (c < 3) * 0.1 : 3 * lot);
    }
    ed_array *scores =
        ed_score_views(lines, &(ed_view_opts){groups, cameras, {1, 1, 1}, 100, 1.5, NULL}, &err);
    ed_release(lines);
    ed_release(groups);
    ed_release(cameras);
    return scores;
}

static job *const jobs[] = {derive, entropy, ftle, isosurface, trace, distances, footprints, views};

static const ed_backend *device(void) {
    const ed_backend *found = ed_backend_find(&err);
    if (!found) skip();
    return found;
}

static ed_array *run_on(ed_backend_choice backend, job *work, const ed_field *field, uint64_t seed) {
    assert_true(ed_backend_choose(backend, &err));
    return work(field, seed);
}

/* Nothing is fused, and nothing here calls a function that a device rounds otherwise, so they agree exactly.
 */
static void assert_same(const ed_array *wanted, ed_array *got) {
    if (!got) {
        fail_msg("%s", err.message);
        return;
    }
    assert_int_equal(wanted->rows, got->rows);
    assert_true(ed_array_summary(wanted).count > 20);
    for (size_t i = 0; i < ed_array_size(wanted); i++) {
        double a = ed_array_get(wanted, i), b = ed_array_get(got, i);
        if (a != b && !(isnan(a) && isnan(b))) fail_msg("number %zu is %.9g, not %.9g", i, b, a);
    }
    ed_release(got);
}

/* Whole, and in less and less memory until it is refused. Some of those must be less than the velocity takes.
 */
static void compare(job *work, size_t bytes_for_each_node) {
    const ed_backend *cuda = device();
    size_t streamed = 0;
    for (uint64_t seed = 0; seed < 10; seed++) {
        ed_field *field = random_field(seed);
        ed_array *wanted =
            work == isosurface && field->flat_axis >= 0 ? NULL : run_on(ED_BACKEND_CPU, work, field, seed);
        cuda->limit_memory(SIZE_MAX);
        size_t launches = &stand_in ? stand_in.launches : 0;
        if (wanted) assert_same(wanted, run_on(ED_BACKEND_CUDA, work, field, seed));
        assert_true(!wanted || !&stand_in || stand_in.launches > launches);
        for (size_t limit = 3 * bytes_for_each_node * field->nodes + 12000; wanted; limit = limit * 5 / 8) {
            cuda->limit_memory(limit);
            if (&stand_in) stand_in.peak = 0;
            ed_array *got = run_on(ED_BACKEND_CUDA, work, field, seed);
            assert_true(!&stand_in || stand_in.peak <= limit);
            if (!got && strstr(err.message, "too little")) break;
            assert_same(wanted, got);
            streamed += limit < bytes_for_each_node * field->nodes;
        }
        ed_release(wanted);
        ed_release(field);
    }
    cuda->limit_memory(SIZE_MAX);
    assert_true(streamed > 0);
}

TEST(derived_scalars_match) { compare(derive, 12); }
TEST(entropy_matches) { compare(entropy, 12); }
TEST(the_ftle_matches) { compare(ftle, 24); }
TEST(isosurfaces_match) { compare(isosurface, 12); }
TEST(lines_match) { compare(trace, 12); }
TEST(distances_between_lines_match) { compare(distances, 2); }

TEST(footprints_match) { compare(footprints, 2); }
TEST(the_scores_of_views_match) { compare(views, 12); }

TEST(a_volume_stays_on_the_device_between_jobs) {
    if (!&stand_in) skip();
    device()->limit_memory(SIZE_MAX);
    ed_field *field = random_field(13);
    for (size_t turn = 0; turn < 3; turn++) {
        stand_in.uploaded = 0;
        ed_release(run_on(ED_BACKEND_CUDA, turn == 1 ? entropy : derive, field, 0));
        assert_int_equal(stand_in.uploaded >= 12 * field->nodes, turn == 0);
    }
    ed_release(field);
}

TEST(any_failure_falls_back_or_is_told_and_leaks_nothing) {
    if (!&stand_in) skip();
    ed_field *field = random_field(13);
    for (size_t i = 0; i < sizeof jobs / sizeof(job *); i++) {
        ed_array *wanted = run_on(ED_BACKEND_CPU, jobs[i], field, 1);
        for (long call = 1; call < 60; call += call < 24 ? 1 : 7) {
            device()->limit_memory(SIZE_MAX);
            assert_int_equal(stand_in.held, 0);
            stand_in.failing_call = call;
            assert_same(wanted, run_on(ED_BACKEND_AUTO, jobs[i], field, 1));
            bool failed = stand_in.failing_call == 0;
            const char *notice = ed_backend_take_notice();
            assert_int_equal(notice != NULL, failed);
            assert_int_equal(ed_backend_active() == NULL, failed);
            if (!failed) break;
            stand_in.failing_call = call;
            assert_null(run_on(ED_BACKEND_CUDA, jobs[i], field, 1));
            assert_non_null(strstr(err.message, "CUDA could not"));
        }
        stand_in.failing_call = 0;
        ed_release(wanted);
    }
    ed_release(field);
}

RUN(CASE(derived_scalars_match), CASE(entropy_matches), CASE(the_ftle_matches), CASE(isosurfaces_match),
    CASE(lines_match), CASE(distances_between_lines_match), CASE(footprints_match),
    CASE(the_scores_of_views_match), CASE(a_volume_stays_on_the_device_between_jobs),
    CASE(any_failure_falls_back_or_is_told_and_leaks_nothing))
