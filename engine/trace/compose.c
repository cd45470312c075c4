/* compose.c: lines made from points or from other lines, and points found on lines. */
#include "trace/lines.h"

#include <string.h>

static bool take_times(ed_lines *lines, ed_point *points, ed_polylines given, ed_error *err) {
    for (int k = 0; k < 2; k++) {
        const ed_array *values = k ? given.speeds : given.times;
        if (!values) continue;
        ed_summary ends = ed_array_summary(values);
        if (ends.count != given.points->rows || ed_array_size(values) != ends.count)
            return ED_FAIL(err, "%s must be one finite number for each of the %zu points",
                           k ? "speeds" : "times", given.points->rows);
        double origin = k ? 0 : ends.min, unit = fmax(fabs(ends.max - origin), fabs(ends.min - origin));
        *(k ? &lines->speed_unit : &lines->time_unit) = unit = unit > 0 ? exp2(ceil(log2(unit))) : 1;
        if (!k && ends.count) lines->start_time = origin;
        for (size_t i = 0; i < ends.count; i++)
            *(k ? &points[i].speed : &points[i].time) = (float)((ed_array_get(values, i) - origin) / unit);
    }
    return true;
}

static bool take_stops(ed_lines *lines, const ed_array *stops, ed_error *err) {
    for (size_t i = 0; stops && i < ED_MIN(lines->count, ed_array_size(stops)); i++) {
        double stop = ed_array_get(stops, i);
        if (!(stop >= ED_STOP_NONE && stop <= ED_STOP_CROWDED))
            return ED_FAIL(err, "line %zu has the unknown stop reason %g", i + 1, stop);
        lines->line[i].stop[ED_FORWARD_END] = (ed_stop)stop;
    }
    return true;
}

ed_lines *ed_lines_from_points(ed_polylines given, ed_error *err) {
    const ed_array *points = given.points, *sizes = given.sizes;
    ed_summary total = ed_array_summary(sizes);
    for (size_t i = 0; i < ed_array_size(sizes); i++)
        if (!(ed_array_get(sizes, i) >= 0 && ed_array_get(sizes, i) == floor(ed_array_get(sizes, i))))
            total.sum = NAN;
    if (total.count != ed_array_size(sizes) || total.sum != (double)points->rows)
        return ED_FAIL_NULL(err, "the lines' sizes must be whole numbers that add up to the %zu points",
                            points->rows);
    ed_space space;
    if (!ed_space_around(points, &space, err)) return NULL;
    if (given.wraps) space.max[0] = space.min[0] + 360;
    if (given.field) space = given.field->space;
    ed_lines *lines = ed_lines_new(total.count, &space, err);
    if (lines) lines->wraps = given.field ? given.field->wraps : given.wraps;
    ed_point *next = lines ? ed_lines_allot(lines, &(ed_point_store){0}, points->rows, err) : NULL;
    for (size_t i = 0, row = 0; next && i < lines->count; i++) {
        ed_line *line = &lines->line[i];
        *line = (ed_line){.points = next + row, .count = (size_t)ed_array_get(sizes, i)};
        for (ed_point *point = line->points; point < line->points + line->count; point++, row++) {
            *point = (ed_point){.speed = 1};
            for (int a = 0; a < 3; a++) {
                double world = ed_array_get(points, 3 * row + (size_t)a);
                point->position[a] = ed_space_local(&space, a, world);
                if (point == line->points) line->seed[a] = world;
            }
            if (point > line->points)
                point->time =
                    point[-1].time +
                    (float)(ed_line_length(lines, &(ed_line){.points = point - 1, .count = 2}) / space.unit);
        }
    }
    if (lines) lines->time_unit = space.unit;
    return ed_lines_finish(lines, next && take_times(lines, next, given, err) &&
                                      take_stops(lines, given.stops, err));
}

ed_lines *ed_lines_new_like(const ed_lines *lines, size_t count, ed_error *err) {
    ed_lines *made = ed_lines_new(count, &lines->space, err);
    if (!made) return NULL;
    made->wraps = lines->wraps;
    made->start_time = lines->start_time;
    made->time_unit = lines->time_unit;
    made->speed_unit = lines->speed_unit;
    return made;
}

static bool copy_line(ed_lines *to, size_t i, const ed_line *line, ed_point_store *store, ed_error *err) {
    to->line[i] = *line;
    if (!(to->line[i].points = ed_lines_allot(to, store, line->count, err))) return false;
    if (line->count) memcpy(to->line[i].points, line->points, line->count * sizeof(ed_point));
    return true;
}

ed_lines *ed_lines_subset(const ed_lines *lines, const ed_array *numbers, ed_error *err) {
    ed_lines *subset = ed_lines_new_like(lines, ed_array_size(numbers), err);
    ed_point_store store = {0};
    bool filled = subset != NULL;
    for (size_t i = 0; filled && i < subset->count; i++) {
        double number = ed_array_get(numbers, i);
        filled = number >= 1 && number <= (double)lines->count
                     ? copy_line(subset, i, &lines->line[(size_t)number - 1], &store, err)
                     : ED_FAIL(err, "there is no line %g among %zu lines", number, lines->count);
    }
    return ed_lines_finish(subset, filled);
}

ed_lines *ed_lines_join(const ed_lines *first, const ed_lines *second, ed_error *err) {
    ed_lines *both = ed_lines_new_like(first, first->count + second->count, err);
    ed_point_store store = {0};
    bool filled = both != NULL;
    for (size_t i = 0; filled && i < both->count; i++)
        filled = copy_line(both, i, i < first->count ? &first->line[i] : &second->line[i - first->count],
                           &store, err);
    return ed_lines_finish(both, filled);
}

/* Counts the crossings, and writes them to `out` if there is one. */
static size_t find_crossings(const ed_lines *lines, int axis, float level, double *out) {
    size_t count = 0;
    for (const ed_line *line = lines->line; line < lines->line + lines->count; line++)
        for (size_t i = 1; i < line->count; i++) {
            const float *from = line->points[i - 1].position, *to = line->points[i].position;
            if ((from[axis] > level) == (to[axis] > level) ||
                ed_lines_jump(lines, &line->points[i - 1], &line->points[i]))
                continue;
            float t = (level - from[axis]) / (to[axis] - from[axis]);
            for (int a = 0; out && a < 3; a++)
                out[4 * count + (size_t)a] = ed_space_world(&lines->space, a, ed_lerpf(from[a], to[a], t));
            if (out) out[4 * count + 3] = (double)(line - lines->line + 1);
            count++;
        }
    return count;
}

ed_array *ed_lines_crossings(const ed_lines *lines, int axis, double level, ed_error *err) {
    float local = ed_space_local(&lines->space, axis, level);
    ed_array *rows = ed_array_new(ED_F64, find_crossings(lines, axis, local, NULL), 4, err);
    if (rows) find_crossings(lines, axis, local, rows->data);
    return rows;
}
