/* compose.c: lines made from points or from other lines, and points found on lines. */
#include "trace/lines.h"

#include <string.h>

ed_lines *ed_lines_from_points(const ed_array *points, const ed_array *sizes, ed_error *err) {
    ed_summary total = ed_array_summary(sizes);
    for (size_t i = 0; i < ed_array_size(sizes); i++)
        if (!(ed_array_get(sizes, i) >= 0 && ed_array_get(sizes, i) == floor(ed_array_get(sizes, i))))
            total.sum = NAN;
    if (total.count != ed_array_size(sizes) || total.sum != (double)points->rows)
        return ED_FAIL_NULL(err, "the lines' sizes must be whole numbers that add up to the %zu points",
                            points->rows);
    ed_space space;
    ed_lines *lines = ed_space_around(points, &space, err) ? ed_lines_new(total.count, &space, err) : NULL;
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
    return ed_lines_finish(lines, next != NULL);
}

ed_lines *ed_lines_subset(const ed_lines *lines, const ed_array *numbers, ed_error *err) {
    ed_lines *subset = ed_lines_new(ed_array_size(numbers), &lines->space, err);
    ed_point_store store = {0};
    bool filled = subset != NULL;
    for (size_t i = 0; filled && i < subset->count; i++) {
        double number = ed_array_get(numbers, i);
        filled = (number >= 1 && number <= (double)lines->count) ||
                 ED_FAIL(err, "there is no line %g among %zu lines", number, lines->count);
        if (!filled) break;
        const ed_line *line = &lines->line[(size_t)number - 1];
        subset->line[i] = *line;
        filled = (subset->line[i].points = ed_lines_allot(subset, &store, line->count, err)) != NULL;
        if (filled && line->count)
            memcpy(subset->line[i].points, line->points, line->count * sizeof(ed_point));
    }
    if (filled) {
        subset->wraps = lines->wraps;
        subset->start_time = lines->start_time;
        subset->time_unit = lines->time_unit;
        subset->speed_unit = lines->speed_unit;
    }
    return ed_lines_finish(subset, filled);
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
