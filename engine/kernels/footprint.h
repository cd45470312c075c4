/* footprint.h: the cells of a picture that a tube covers. A cell is covered if its centre lies within the
 * projected radius of a projected segment. Each line has a bit for each cell, so it counts once there. */
#pragma once
#include "kernels/kernel.h"

#include <stdint.h>

enum { ED_POINT_FLOATS = 5 }; /* the position comes first */

/* Positions are in cells, from the picture's top left corner. */
typedef struct ed_screen {
    float matrix[3][4]; /* takes a point to x w, y w and w */
    float near;         /* the least w that is seen */
    float radius;       /* at w = 1 */
    float margin;       /* added to it */
    float max_radius;   /* the least is half a cell, which leaves no gaps */
    float seam;         /* points further apart than this along their first axis are not joined */
    int columns, rows;
} ed_screen;

typedef struct ed_covering {
    ed_screen screen;
    size_t lines, words;  /* of each line's bits */
    const size_t *firsts; /* of each line's points, and one more */
    const float *points;
    uint64_t *bits;
} ed_covering;

/* Cuts a segment, given as x w, y w and w, down to what can touch the picture. */
ED_KERNEL bool ed_clip_to_screen(const ed_screen *screen, float a[3], float b[3]) {
    float reach = screen->max_radius + 1, enter = 0, leave = 1;
    float planes[5][4] = {{0, 0, 1, -screen->near},
                          {1, 0, reach, 0},
                          {0, 1, reach, 0},
                          {-1, 0, (float)screen->columns + reach, 0},
                          {0, -1, (float)screen->rows + reach, 0}};
    ED_UNROLLED for (int i = 0; i < 5; i++) {
        float from = ed_dot3(planes[i], a) + planes[i][3], to = ed_dot3(planes[i], b) + planes[i][3];
        if (!(from >= 0 || to >= 0)) return false;
        if (from < 0) enter = ed_maxf(from / (from - to), enter);
        if (to < 0) leave = ed_minf(from / (from - to), leave);
    }
    ED_UNROLLED for (int i = 0; i < 3; i++) {
        float start = a[i];
        a[i] = ed_lerpf(start, b[i], enter);
        b[i] = ed_lerpf(start, b[i], leave);
    }
    return enter <= leave;
}

/* The first cell whose centre is past x, from 0 to `count`. */
ED_KERNEL int ed_cell_after(float x, int count) { return (int)ed_minf(ed_maxf(x + 0.5f, 0), (float)count); }

/* Its ends are x, y and the radius. */
ED_KERNEL void ed_cover_segment(const ed_screen *screen, const float a[3], const float b[3], uint64_t *bits) {
    float radius = 0.5f * (a[2] + b[2]), reach = radius + 1e-3f, dx = b[0] - a[0], dy = b[1] - a[1];
    float per_length = 1 / ed_maxf(dx * dx + dy * dy, 1e-12f);
    float left = ed_minf(a[0], b[0]), right = ed_maxf(a[0], b[0]);
    bool slanted = fabsf(dx) > 4 && fabsf(dy) > 1;
    int bottom = ed_cell_after(ed_maxf(a[1], b[1]) + reach, screen->rows);
    for (int row = ed_cell_after(ed_minf(a[1], b[1]) - reach, screen->rows); row < bottom; row++) {
        float y = (float)row + 0.5f - a[1], from = left, to = right;
        if (slanted) {
            float middle = a[0] + y * dx / dy, half = reach * fabsf(dx / dy);
            from = ed_maxf(middle - half, left);
            to = ed_minf(middle + half, right);
        }
        int end = ed_cell_after(to + reach, screen->columns);
        for (int column = ed_cell_after(from - reach, screen->columns); column < end; column++) {
            float x = (float)column + 0.5f - a[0];
            float t = ed_minf(ed_maxf((x * dx + y * dy) * per_length, 0), 1), u = x - t * dx, v = y - t * dy;
            size_t cell = (size_t)row * (size_t)screen->columns + (size_t)column;
            bits[cell / 64] |= (uint64_t)(u * u + v * v <= radius * radius) << cell % 64;
        }
    }
}

/* From x w, y w and w to x, y and the radius. False if that is behind the eye, or well off the picture. */
ED_KERNEL bool ed_place_on_screen(const ed_screen *screen, const float seen[3], float placed[3]) {
    float per_depth = 1 / ed_maxf(seen[2], screen->near), reach = screen->max_radius + 1;
    placed[0] = seen[0] * per_depth;
    placed[1] = seen[1] * per_depth;
    placed[2] = ed_maxf(ed_minf(screen->radius * per_depth + screen->margin, screen->max_radius), 0.5f);
    return seen[2] >= screen->near && placed[0] >= -reach && placed[1] >= -reach &&
           placed[0] <= (float)screen->columns + reach && placed[1] <= (float)screen->rows + reach;
}

/* Sets bits, and clears none. */
ED_KERNEL void ed_cover_line(const ed_screen *screen, const float *points, size_t count, uint64_t *bits) {
    float seen[3] = {0, 0, 0}, placed[3] = {0, 0, 0};
    bool inside = false;
    for (size_t i = 0; i < count; i++, points += ED_POINT_FLOATS) {
        float before[3] = {seen[0], seen[1], seen[2]}, from[3] = {placed[0], placed[1], placed[2]};
        bool was_inside = inside;
        ED_UNROLLED for (int k = 0; k < 3; k++) seen[k] =
            ed_dot3(screen->matrix[k], points) + screen->matrix[k][3];
        inside = ed_place_on_screen(screen, seen, placed);
        if (i == 0 || fabsf(points[0] - points[-ED_POINT_FLOATS]) > screen->seam) continue;
        float to[3] = {placed[0], placed[1], placed[2]};
        if (!(inside && was_inside)) {
            float now[3] = {seen[0], seen[1], seen[2]};
            if (!ed_clip_to_screen(screen, before, now)) continue;
            ed_place_on_screen(screen, before, from);
            ed_place_on_screen(screen, now, to);
        }
        ed_cover_segment(screen, from, to, bits);
    }
}

ED_KERNEL void ed_cover_item(const ed_covering *job, size_t line) {
    uint64_t *bits = job->bits + line * job->words;
    for (size_t word = 0; word < job->words; word++) bits[word] = 0;
    ed_cover_line(&job->screen, job->points + ED_POINT_FLOATS * job->firsts[line],
                  job->firsts[line + 1] - job->firsts[line], bits);
}
