/* views.h: how much a camera's picture tells of some lines. A line's information is the mutual information
 * between its vectors, binned by direction and speed, and their projections, binned likewise (Tao, Ma, Wang
 * and Shene, "A Unified Approach to Streamline Selection and Viewpoint Selection for 3D Flow Visualization").
 */
#pragma once
#include "kernels/entropy.h"

enum { ED_VIEW_SAMPLES = 48, ED_VIEW_PLANE = 32, ED_FLAT_BINS = 64 };

/* At points evenly spaced along it. Vectors are in units of a third of the root mean square speed. */
typedef struct ed_viewed_line {
    float position[3][ED_VIEW_SAMPLES], vector[3][ED_VIEW_SAMPLES];
    unsigned char bin[ED_VIEW_SAMPLES]; /* numbered within the line, so each is under ED_VIEW_SAMPLES */
    float share;                        /* of its length that a point stands for */
    int group;
} ed_viewed_line;

typedef struct ed_viewpoint {
    float eye[3], axes[3][3]; /* right, up and ahead */
    int focus;                /* a group of lines, or 0 for all */
} ed_viewpoint;

/* The first three are sums over the points in sight, of their line's information times their share. */
typedef struct ed_view_score {
    float focus;
    float occlusion; /* of other lines, where they are nearer than the focus's in a cell of the plane */
    float noise;     /* of other lines, elsewhere */
    float
        shown; /* the mean over the cells, of the information of the focus's line there if nothing hides it */
} ed_view_score;

typedef struct ed_viewing {
    float slopes[2], near;               /* of the frustum's sides; the least depth */
    unsigned terms[ED_VIEW_SAMPLES + 1]; /* n log2 n, in units of 1 / ED_ENTROPY_ONE */
    size_t line_count, count;
    const ed_viewed_line *lines;
    const ed_viewpoint *viewpoints;
    ed_view_score *out;
} ed_viewing;

typedef struct ed_sighting {
    int cell[ED_VIEW_SAMPLES]; /* or -1 */
    int bin[ED_VIEW_SAMPLES];
    float depth[ED_VIEW_SAMPLES];
} ed_sighting;

/* Directions fall in 16 sectors, and speeds part as those of the entropy do. */
ED_KERNEL void ed_sight_line(const ed_viewing *job, const ed_viewpoint *view, const ed_viewed_line *line,
                             ed_sighting *seen) {
    float across = 0.5f * ED_VIEW_PLANE / job->slopes[0], upward = 0.5f * ED_VIEW_PLANE / job->slopes[1];
    ED_SIMD for (int i = 0; i < ED_VIEW_SAMPLES; i++) {
        float p0 = line->position[0][i] - view->eye[0], p1 = line->position[1][i] - view->eye[1],
              p2 = line->position[2][i] - view->eye[2];
        float v0 = line->vector[0][i], v1 = line->vector[1][i], v2 = line->vector[2][i];
        float z = view->axes[2][0] * p0 + view->axes[2][1] * p1 + view->axes[2][2] * p2;
        float per_depth = 1 / ed_maxf(z, job->near);
        float x = (view->axes[0][0] * p0 + view->axes[0][1] * p1 + view->axes[0][2] * p2) * per_depth;
        float y = (view->axes[1][0] * p0 + view->axes[1][1] * p1 + view->axes[1][2] * p2) * per_depth;
        float away = view->axes[2][0] * v0 + view->axes[2][1] * v1 + view->axes[2][2] * v2;
        float u = view->axes[0][0] * v0 + view->axes[0][1] * v1 + view->axes[0][2] * v2 - x * away;
        float v = view->axes[1][0] * v0 + view->axes[1][1] * v1 + view->axes[1][2] * v2 - y * away;
        float column = x * across + 0.5f * ED_VIEW_PLANE, row = y * upward + 0.5f * ED_VIEW_PLANE;
        int inside =
            (z >= job->near) & (column >= 0) & (column < ED_VIEW_PLANE) & (row >= 0) & (row < ED_VIEW_PLANE);
        int cell = (int)ed_minf(ed_maxf(row, 0), ED_VIEW_PLANE) * ED_VIEW_PLANE +
                   (int)ed_minf(ed_maxf(column, 0), ED_VIEW_PLANE);
        float wide = fabsf(u), high = fabsf(v), squared = u * u + v * v;
        int sector = (high > 0.19891237f * wide) + (high > 0.66817864f * wide) + (high > 1.49660576f * wide) +
                     (high > 5.02733949f * wide);
        sector = u < 0 ? 8 - sector : sector;
        sector = (v < 0 ? 16 - sector : sector) & 15;
        seen->cell[i] = inside ? cell : -1;
        seen->bin[i] = 4 * sector + (squared > 1) + (squared > 4) + (squared > 16);
        seen->depth[i] = z;
    }
}

/* In bits, over the points in sight. `joint` comes zeroed, and is left so. */
ED_KERNEL float ed_line_information(const ed_viewing *job, const ed_viewed_line *line,
                                    const ed_sighting *seen,
                                    unsigned char joint[ED_VIEW_SAMPLES][ED_FLAT_BINS]) {
    unsigned char solid[ED_VIEW_SAMPLES] = {0}, flat[ED_FLAT_BINS] = {0};
    int count = 0, sum = 0;
    for (int i = 0; i < ED_VIEW_SAMPLES; i++) {
        if (seen->cell[i] < 0) continue;
        int both = joint[line->bin[i]][seen->bin[i]]++, first = solid[line->bin[i]]++,
            second = flat[seen->bin[i]]++;
        sum += (int)(job->terms[both + 1] - job->terms[both]) -
               (int)(job->terms[first + 1] - job->terms[first]) -
               (int)(job->terms[second + 1] - job->terms[second]);
        count++;
    }
    for (int i = 0; count > 0 && i < ED_VIEW_SAMPLES; i++) joint[line->bin[i]][seen->bin[i]] = 0;
    return count > 0 ? ed_maxf((float)(sum + (int)job->terms[count]) / (float)(count * ED_ENTROPY_ONE), 0)
                     : 0;
}

ED_KERNEL void ed_score_view(const ed_viewing *job, size_t number) {
    enum { CELLS = ED_VIEW_PLANE * ED_VIEW_PLANE };
    const ed_viewpoint view = job->viewpoints[number];
    unsigned char joint[ED_VIEW_SAMPLES][ED_FLAT_BINS] = {{0}};
    float nearest[CELLS] = {0}, shown[CELLS] = {0}; /* 0 where the focus has no line */
    ed_view_score score = {0, 0, 0, 0};
    for (int others = 0; others < 2; others++)
        for (const ed_viewed_line *line = job->lines; line < job->lines + job->line_count; line++) {
            if ((view.focus != 0 && line->group != view.focus) != others) continue;
            ed_sighting seen;
            ed_sight_line(job, &view, line, &seen);
            float bits = ed_line_information(job, line, &seen, joint);
            int hiding = 0, count = 0;
            for (int i = 0; i < ED_VIEW_SAMPLES; i++) {
                int cell = seen.cell[i];
                if (cell < 0) continue;
                bool nearer = seen.depth[i] < nearest[cell];
                if (!others && (nearer || nearest[cell] == 0))
                    nearest[cell] = seen.depth[i], shown[cell] = bits;
                if (others && nearer) hiding++, shown[cell] = 0;
                count++;
            }
            score.focus += others ? 0 : bits * line->share * (float)count;
            score.occlusion += bits * line->share * (float)hiding;
            score.noise += others ? bits * line->share * (float)(count - hiding) : 0;
        }
    for (int cell = 0; cell < CELLS; cell++) score.shown += shown[cell] / CELLS;
    job->out[number] = score;
}
