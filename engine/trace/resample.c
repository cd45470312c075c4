#include "trace/resample.h"

/* The length or the duration of the segment that starts at `from`. */
static double segment_extent(const ed_lines *lines, ed_point *from, bool by_time) {
    if (by_time) return fabs((double)from[1].time - from[0].time) * lines->time_unit;
    return ed_line_length(lines, &(ed_line){.points = from, .count = 2});
}

static double line_extent(const ed_lines *lines, const ed_line *line, bool by_time) {
    double extent = 0;
    for (size_t i = 0; i + 1 < line->count; i++) extent += segment_extent(lines, &line->points[i], by_time);
    return extent;
}

static double new_count(const ed_line *line, double extent, ed_resample_opts opts) {
    if (line->count == 0) return 0;
    if (opts.count) return (double)opts.count;
    /* Points are floats, so a last gap of a millionth of the line is only rounding. */
    return ceil(extent / opts.spacing * (1 - 1e-6)) + 1;
}

static float between(double from, double to, double share) { return (float)(from + share * (to - from)); }

static ed_point point_between(const ed_lines *lines, const ed_point *from, double share) {
    const ed_point *to = from + 1;
    if (share == 0 || share == 1) return share == 0 ? *from : *to;
    ed_point point = {.time = between(from->time, to->time, share),
                      .speed = between(from->speed, to->speed, share)};
    for (int a = 0; a < 3; a++) point.position[a] = between(from->position[a], to->position[a], share);
    if (ed_lines_jump(lines, from, to)) {
        double turn = ed_space_local(&lines->space, 0, lines->space.max[0]);
        double beyond = to->position[0] + (to->position[0] < from->position[0] ? turn : -turn);
        double x = from->position[0] + share * (beyond - from->position[0]);
        point.position[0] = (float)(x - turn * floor(x / turn));
    }
    return point;
}

/* The old seed is seldom among the new points, so the nearest of them takes its place. */
static void move_seed(const ed_lines *lines, const ed_line *old, ed_line *line) {
    const float *was = old->points[old->seed_point].position, *now = line->points[line->seed_point].position;
    for (int a = 0; a < 3; a++)
        if (now[a] != was[a]) line->seed[a] = ed_space_world(&lines->space, a, now[a]);
}

static void resample_line(const ed_lines *lines, const ed_line *old, ed_resample_opts opts, ed_line *line,
                          double *rows) {
    double spacing =
        opts.count ? line_extent(lines, old, opts.by_time) / (double)(opts.count - 1) : opts.spacing;
    double passed = 0, nearest_to_seed = INFINITY;
    size_t segment = 0;
    for (size_t i = 0; i < line->count; i++) {
        double wanted = (double)i * spacing, share = 0;
        if (i > 0 && i + 1 == line->count) segment = old->count - 1;
        for (; i > 0 && segment + 1 < old->count; segment++) {
            double extent = segment_extent(lines, &old->points[segment], opts.by_time);
            if (passed + extent > wanted) {
                share = (wanted - passed) / extent;
                break;
            }
            passed += extent;
        }
        line->points[i] = point_between(lines, &old->points[segment], share);
        double place = (double)segment + share, from_seed = fabs(place - (double)old->seed_point);
        if (rows) rows[i] = (double)old->first + 1 + place;
        if (from_seed < nearest_to_seed) {
            nearest_to_seed = from_seed;
            line->seed_point = i;
        }
    }
    if (line->count) move_seed(lines, old, line);
}

ed_lines *ed_lines_resample(const ed_lines *lines, ed_resample_opts opts, ed_array **rows, ed_error *err) {
    ed_lines *made = ed_lines_new_like(lines, lines->count, err);
    if (!made) return NULL;
    double total = 0;
    for (size_t i = 0; i < lines->count; i++) {
        const ed_line *old = &lines->line[i];
        double count = new_count(old, line_extent(lines, old, opts.by_time), opts);
        made->line[i] = *old;
        made->line[i].count = (size_t)fmin(count, INT32_MAX);
        total += count;
    }
    bool fits = total <= INT32_MAX ||
                ED_FAIL(err, "resample: that would make %.3g points, and the limit is %d", total, INT32_MAX);
    ed_point *points = fits ? ed_lines_allot(made, &(ed_point_store){0}, (size_t)total, err) : NULL;
    if (!points || (rows && !(*rows = ed_array_new(ED_F64, (size_t)total, 1, err))))
        return ed_lines_finish(made, false);
    for (size_t i = 0, first = 0; i < lines->count; first += made->line[i++].count) {
        made->line[i].points = points + first;
        resample_line(lines, &lines->line[i], opts, &made->line[i],
                      rows ? (double *)(*rows)->data + first : NULL);
    }
    return ed_lines_finish(made, true);
}
