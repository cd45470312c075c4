#include "geometry/simplify.h"

#include "base/pool.h"

#include <stdlib.h>

enum {
    ALWAYS = 255,
    LONGEST_SPAN = 256, /* bounds the method's quadratic worst case */
    STEPS_PER_OCTAVE = 8,
    LOWEST_OCTAVE = -28,
};

/* One level of a colour channel, as a distance: three levels weigh as much as a fifth of a pixel at page
 * size. */
#define COLOR_WEIGHT 1e-4f

float ed_detail_error(unsigned char detail) {
    return detail == ALWAYS ? INFINITY : exp2f((float)detail / STEPS_PER_OCTAVE + LOWEST_OCTAVE);
}

typedef struct span {
    const ed_point *points;
    const unsigned char *colors;
    unsigned char *detail;
} span;

static void rank_between(const span *line, size_t first, size_t last, unsigned char ceiling) {
    if (last - first < 2) return;
    const float *start = line->points[first].position;
    float chord[3], tint[4] = {0, 0, 0, 0}, worst = 0;
    for (int a = 0; a < 3; a++) chord[a] = line->points[last].position[a] - start[a];
    for (size_t c = 0; line->colors && c < 4; c++)
        tint[c] = (float)(line->colors[4 * last + c] - line->colors[4 * first + c]);
    float per_length = 1 / ed_maxf(ed_dot3(chord, chord), 1e-30f);
    size_t farthest = (first + last) / 2;
    for (size_t i = first + 1; i < last; i++) {
        float offset[3];
        for (int a = 0; a < 3; a++) offset[a] = line->points[i].position[a] - start[a];
        float t = ed_minf(ed_maxf(ed_dot3(offset, chord) * per_length, 0), 1);
        for (int a = 0; a < 3; a++) offset[a] -= t * chord[a];
        float squared = ed_dot3(offset, offset);
        for (size_t c = 0; line->colors && c < 4; c++) {
            float miss =
                COLOR_WEIGHT * ((float)(line->colors[4 * i + c] - line->colors[4 * first + c]) - t * tint[c]);
            squared = ed_maxf(squared, miss * miss);
        }
        if (squared > worst) {
            worst = squared;
            farthest = i;
        }
    }
    float level = ceilf((0.5f * log2f(worst) - LOWEST_OCTAVE) * STEPS_PER_OCTAVE);
    /* No point outranks the one that split its span, so any tolerance picks a whole tree. */
    unsigned char detail = line->detail[farthest] = (unsigned char)ED_CLAMP(level, 0, (float)ceiling);
    rank_between(line, first, farthest, detail);
    rank_between(line, farthest, last, detail);
}

typedef struct ranking {
    const ed_lines *lines;
    const unsigned char *colors;
    unsigned char *detail;
} ranking;

static void rank_lines(void *context, size_t begin, size_t end) {
    const ranking *job = context;
    for (const ed_line *line = job->lines->line + begin; line < job->lines->line + end; line++) {
        span whole = {line->points, job->colors ? job->colors + 4 * line->first : NULL,
                      job->detail + line->first};
        for (size_t first = 0, last; first < line->count; first = ED_MAX(last, first + 1)) {
            last = ED_MIN(first + LONGEST_SPAN, line->count - 1);
            for (size_t i = first; job->lines->wraps && i < last; i++)
                if (ed_lines_jump(job->lines, &line->points[i], &line->points[i + 1])) last = i;
            whole.detail[first] = whole.detail[last] = ALWAYS;
            rank_between(&whole, first, last, ALWAYS - 1);
        }
    }
}

unsigned char *ed_lines_detail(const ed_lines *lines, const ed_array *colors, ed_error *err) {
    ranking job = {lines, colors ? colors->data : NULL, ed_alloc(lines->point_count, 1, err)};
    if (job.detail) ed_parallel_for(lines->count, 8, rank_lines, &job);
    return job.detail;
}

static size_t marks_on(const ed_lines *lines, const ed_line *line, double spacing) {
    double marks = ed_line_length(lines, line) / spacing + 2.0 / 3;
    return line->count < 3 ? 0 : (size_t)ED_CLAMP(marks, 0, (double)(line->count - 2));
}

ed_array *ed_lines_marks(const ed_lines *lines, double spacing, ed_error *err) {
    size_t total = 0, next = 0;
    for (size_t i = 0; i < lines->count; i++) total += marks_on(lines, &lines->line[i], spacing);
    ed_array *rows = ed_array_new(ED_I32, total, 1, err);
    for (const ed_line *line = lines->line; rows && line < lines->line + lines->count; line++) {
        size_t marks = marks_on(lines, line, spacing), point = 0;
        double length = ed_line_length(lines, line), walked = 0;
        /* The golden ratio staggers the marks of neighbouring lines, which would otherwise form rows. */
        double phase = 0.25 + 0.5 * fmod((double)(line - lines->line) * 0.6180339887, 1);
        for (size_t mark = 0; mark < marks; mark++) {
            for (; walked < length * ((double)mark + phase) / (double)marks && point + 2 < line->count;
                 point++)
                walked += ed_line_length(lines, &(ed_line){.points = line->points + point, .count = 2});
            ed_array_set(rows, next++, (double)(line->first + point + 1));
        }
    }
    return rows;
}
