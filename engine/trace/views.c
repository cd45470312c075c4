#include "trace/views.h"

#include "analysis/eigen.h"
#include "base/pool.h"
#include "trace/measures.h"

#include <stdlib.h>

enum { PAIRS_AT_ONCE = 1 << 21 }; /* of a line and a viewpoint, between looks at the job */

/* `scale` takes the lines' local coordinates to those that are seen. Bins part at 1, 2 and 4 `speed_unit`. */
static void sample_line(const ed_line *line, const ed_knot *knots, const double scale[3], double speed_unit,
                        ed_viewed_line *out) {
    unsigned char numbers[ED_BINS] = {0}, used = 0;
    double length = 0;
    for (size_t k = 0, at = 0; k < ED_VIEW_SAMPLES; k++) {
        double distance = knots[line->count - 1].distance * ((double)k + 0.5) / ED_VIEW_SAMPLES, way[3];
        while (at + 2 < line->count && knots[at + 1].distance < distance) at++;
        const ed_knot *from = &knots[at], *to = from + 1;
        double through = ED_CLAMP((distance - from->distance) / (to->distance - from->distance), 0, 1);
        for (int a = 0; a < 3; a++) {
            way[a] = (to->position[a] - from->position[a]) * scale[a];
            out->position[a][k] = (float)(line->points[at].position[a] * scale[a] + through * way[a]);
        }
        double size = ed_normalize(way), speed = size > 0 ? line->points[at].speed / speed_unit : 0;
        int bin = speed > 0 ? 4 * ed_patch(way, 1) + (speed > 1) + (speed > 2) + (speed > 4) : ED_STILL_BIN;
        if (!numbers[bin]) numbers[bin] = ++used;
        out->bin[k] = (unsigned char)(numbers[bin] - 1);
        for (int a = 0; a < 3; a++) out->vector[a][k] = speed > 0 ? (float)(way[a] * speed) : 0;
        if (size > 0)
            length +=
                size / (to->distance - from->distance) * knots[line->count - 1].distance / ED_VIEW_SAMPLES;
    }
    out->share = (float)(length / ED_VIEW_SAMPLES);
}

static ed_viewed_line *sample_lines(const ed_lines *lines, const ed_array *groups, const double scale[3],
                                    size_t *count, ed_error *err) {
    ed_knot *knots = ed_knots_for(lines, 0, lines->count);
    ed_viewed_line *all =
        knots ? ed_alloc(lines->count, sizeof *all, err) : ED_FAIL_NULL(err, "out of memory");
    double squares = 0;
    for (const ed_line *line = lines->line; line < lines->line + lines->count; line++)
        for (size_t i = 0; i < line->count; i++)
            squares += (double)line->points[i].speed * line->points[i].speed;
    for (size_t i = 0; all && i < lines->count; i++) {
        if (lines->line[i].count < 2) continue;
        ed_line_knots(lines, &lines->line[i], knots);
        sample_line(&lines->line[i], knots, scale, sqrt(squares / (double)lines->point_count) / 3,
                    &all[*count]);
        all[(*count)++].group = (int)ED_CLAMP(ed_array_get(groups, i), -1, INT32_MAX);
    }
    free(knots);
    return all;
}

static bool aim(const ed_space *space, const ed_view_opts *opts, double diagonal, size_t row,
                ed_viewpoint *out, ed_error *err) {
    double given[10], axes[3][3];
    for (size_t c = 0; c < 10; c++) given[c] = ed_array_get(opts->cameras, 10 * row + c);
    for (int a = 0; a < 3; a++) {
        out->eye[a] = (float)((given[a] - space->min[a]) * opts->stretch[a] / diagonal);
        axes[2][a] = (given[3 + a] - given[a]) * opts->stretch[a];
    }
    ed_normalize(axes[2]);
    ed_cross(axes[2], given + 6, axes[0]);
    if (!(ed_normalize(axes[0]) > 0))
        return ED_FAIL(
            err, "camera %zu needs a target apart from its position, and an up across its line of sight",
            row + 1);
    ed_cross(axes[0], axes[2], axes[1]);
    for (int i = 0; i < 9; i++) out->axes[i / 3][i % 3] = (float)axes[i / 3][i % 3];
    out->focus = (int)ED_CLAMP(given[9], 0, INT32_MAX);
    return true;
}

ED_INLINE void score_views(void *context, size_t begin, size_t end) {
    const ed_viewing job = *(ed_viewing *)context;
    for (size_t i = begin; i < end; i++) ed_score_view(&job, i);
}
ED_RANGE_BODY_WITH_AVX2(score_views)

static bool score_all(ed_viewing job, size_t count, ed_job *watcher, ed_error *err) {
    for (int n = 1; n <= ED_VIEW_SAMPLES; n++) job.terms[n] = (unsigned)llround(n * log2(n) * ED_ENTROPY_ONE);
    for (size_t first = 0; first < count;
         first += job.count, job.viewpoints += job.count, job.out += job.count) {
        job.count = ED_MIN(PAIRS_AT_ONCE / (job.line_count + 1) + 1, count - first);
        if (!ed_job_continue(watcher, (double)first / (double)count, err)) return false;
        ed_outcome outcome = ED_OFFLOAD(score_views, err, &job);
        if (outcome == ED_FAILED) return false;
        if (outcome == ED_LEFT_TO_CPU) ed_parallel_for(job.count, 4, score_views_body(), &job);
    }
    return true;
}

ed_array *ed_score_views(const ed_lines *lines, const ed_view_opts *opts, ed_error *err) {
    if (ed_array_size(opts->groups) != lines->count || opts->cameras->width != 10)
        return ED_FAIL_NULL(err,
                            "a group is needed for each of the %zu lines, and ten numbers for each camera",
                            lines->count);
    const ed_space *space = &lines->space;
    double sides[3], scale[3], slope = tan(opts->fov_degrees * M_PI / 360);
    for (int a = 0; a < 3; a++) sides[a] = (space->max[a] - space->min[a]) * opts->stretch[a];
    double diagonal = fmax(sqrt(ed_dot(sides, sides)), 1e-300);
    for (int a = 0; a < 3; a++) scale[a] = space->unit / space->stretch[a] * opts->stretch[a] / diagonal;
    size_t count = opts->cameras->rows;
    ed_viewing job = {.slopes = {(float)(slope * opts->aspect), (float)slope}, .near = 1e-4f};
    ed_viewed_line *sampled = sample_lines(lines, opts->groups, scale, &job.line_count, err);
    ed_viewpoint *viewpoints = sampled ? ed_alloc(count, sizeof *viewpoints, err) : NULL;
    ed_array *scores = viewpoints ? ed_array_new(ED_F32, count, 4, err) : NULL;
    bool sound = scores != NULL;
    for (size_t i = 0; sound && i < count; i++) sound = aim(space, opts, diagonal, i, &viewpoints[i], err);
    job.lines = sampled;
    job.viewpoints = viewpoints;
    job.out = sound ? scores->data : NULL;
    sound = sound && score_all(job, count, opts->job, err);
    free(sampled);
    free(viewpoints);
    if (!sound) ed_release(scores);
    return sound ? scores : NULL;
}
