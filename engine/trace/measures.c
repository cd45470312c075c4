#include "trace/measures.h"

#include "analysis/eigen.h"
#include "base/pool.h"

#include <stdlib.h>
#include <string.h>

#define ROUNDING 1.2e-7 /* of a local position */

const char *const ed_line_measure_names[] = {"length",  "duration",       "curvature",       "torsion",
                                             "turning", "linear_entropy", "angular_entropy", NULL};
enum { MEASURES = ED_COUNT(ed_line_measure_names) - 1 };

static void between(const ed_knot *from, const ed_knot *to, double d[3]) {
    for (int a = 0; a < 3; a++) d[a] = to->position[a] - from->position[a];
}

void ed_line_knots(const ed_lines *lines, const ed_line *line, ed_knot *knots) {
    double turns = 0, d[3];
    for (size_t i = 0; i < line->count; i++) {
        const ed_point *point = &line->points[i];
        if (i && ed_lines_jump(lines, point - 1, point))
            turns += copysignf(ed_space_local(&lines->space, 0, lines->space.max[0]),
                               point[-1].position[0] - point->position[0]);
        knots[i] = (ed_knot){{point->position[0] + turns, point->position[1], point->position[2]},
                             .time = point->time};
        between(&knots[i - (i > 0)], &knots[i], d);
        knots[i].distance = i ? knots[i - 1].distance + sqrt(ed_dot(d, d)) : 0;
    }
}

ed_knot *ed_knots_for(const ed_lines *lines, size_t begin, size_t end) {
    size_t most = 1;
    for (size_t i = begin; i < end; i++) most = ED_MAX(most, lines->line[i].count);
    return calloc(most, sizeof(ed_knot));
}

/* Up to five knots around knot i, about `apart` from each other. Those that nearly coincide are left out. */
static int pick_knots(const ed_knot *knots, size_t count, size_t i, size_t apart, const ed_knot *picked[5]) {
    size_t first = ED_MIN(i - ED_MIN(i, 2 * apart), count - 1 - ED_MIN(count - 1, 4 * apart));
    double span = knots[ED_MIN(first + 4 * apart, count - 1)].distance - knots[first].distance;
    int found = 0;
    for (size_t k = first; k < count && k <= first + 4 * apart; k += apart)
        if (found == 0 || knots[k].distance - picked[found - 1]->distance > 0.02 * span)
            picked[found++] = &knots[k];
    return found;
}

/* The first three derivatives, at `at`, of the polynomial through the knots by their distances. */
static void differentiate(const ed_knot *const *knots, int count, double at, double derivative[3][3]) {
    for (int a = 0; a < 3; a++) {
        double divided[5], taylor[4] = {0, 0, 0, 0};
        for (int k = 0; k < count; k++) divided[k] = knots[k]->position[a];
        for (int order = 1; order < count; order++)
            for (int k = count - 1; k >= order; k--)
                divided[k] =
                    (divided[k] - divided[k - 1]) / (knots[k]->distance - knots[k - order]->distance);
        for (int k = count - 1; k >= 0; k--)
            for (int power = 3; power >= 0; power--)
                taylor[power] =
                    taylor[power] * (at - knots[k]->distance) + (power ? taylor[power - 1] : divided[k]);
        for (int order = 0; order < 3; order++)
            derivative[order][a] = taylor[order + 1] * (order == 2 ? 6 : order + 1);
    }
}

/* Points are floats, so a third derivative of near ones is rounding. The knots move apart until the line
 * bends by enough between them. */
static void bend_knots(ed_knot *knots, size_t count) {
    size_t apart = 1;
    for (size_t i = 0; count > 2 && i < count; i++) {
        double derivative[3][3], binormal[3], speed = 1, curvature = 0, sag = 0;
        for (apart = (apart + 1) / 2;; apart *= 2) {
            const ed_knot *picked[5];
            int found = pick_knots(knots, count, i, apart, picked);
            double inner[2] = {
                picked[found / 4]->distance,
                picked[found - 1 - found / 4]->distance}; /* a polynomial is at its worst at its ends */
            differentiate(picked, found, ED_CLAMP(knots[i].distance, inner[0], inner[1]), derivative);
            ed_cross(derivative[0], derivative[1], binormal);
            speed = sqrt(ed_dot(derivative[0], derivative[0]));
            curvature = sqrt(ed_dot(binormal, binormal)) / (speed * speed * speed);
            double gap = (picked[found - 1]->distance - picked[0]->distance) / 4;
            sag = curvature * gap * gap;
            if (sag * curvature * gap > 200 * ROUNDING || curvature * gap > 0.15 || 8 * apart >= count) break;
        }
        knots[i].curvature = sag > 10 * ROUNDING ? curvature : 0;
        knots[i].torsion =
            sag > 100 * ROUNDING ? ed_dot(binormal, derivative[2]) / ed_dot(binormal, binormal) : 0;
    }
}

/* Gives each knot the angle that the line has turned by when it leaves it. Turns that rounding could make are
 * saved up until they tell. */
static void turn_knots(ed_knot *knots, size_t count) {
    double heading[3] = {0, 0, 0}, doubt = 0, turning = 0;
    for (size_t i = 0; i < count; i++) {
        double d[3], across[3];
        between(&knots[i], &knots[ED_MIN(i + 1, count - 1)], d);
        double length = ed_normalize(d), own_doubt = 2 * ROUNDING / length;
        ed_cross(heading, d, across);
        double angle = atan2(sqrt(ed_dot(across, across)), ed_dot(heading, d));
        if (length > 0 && (doubt == 0 || angle > doubt + own_doubt)) {
            turning += doubt > 0 ? angle : 0;
            doubt = own_doubt;
            memcpy(heading, d, sizeof d);
        }
        knots[i].turning = turning;
    }
}

/* A segment's heading holds at its middle. */
static double time_of(const ed_knot *knots, size_t i, bool angular) {
    return angular ? (knots[i].time + knots[i + 1].time) / 2 : knots[i].time;
}

/* Marchesin, Chen, Ho and Ma, "View-Dependent Streamlines for 3D Vector Fields": the entropy of the shares
 * that equal spans of time have of the length, or of the turning, over the most that it could be. */
static double entropy_of(const ed_knot *knots, size_t count, bool angular) {
    if (count < 3 + (size_t)angular) return 0;
    size_t parts = count - 1 - angular, at = 0;
    double total = angular ? knots[parts].turning : knots[parts].distance, start = time_of(knots, 0, angular),
           span = time_of(knots, parts, angular) - start;
    double entropy = 0, before = 0;
    for (size_t part = 1; total > 0 && span > 0 && part <= parts; part++) {
        double time = start + span * (double)part / (double)parts;
        while (at + 1 < parts && time_of(knots, at + 1, angular) < time) at++;
        double low = angular ? knots[at].turning : knots[at].distance,
               high = angular ? knots[at + 1].turning : knots[at + 1].distance;
        double through = (time - time_of(knots, at, angular)) /
                         (time_of(knots, at + 1, angular) - time_of(knots, at, angular));
        double reached = low + ED_CLAMP(through, 0, 1) * (high - low), share = (reached - before) / total;
        entropy -= share > 0 ? share * log2(share) : 0;
        before = reached;
    }
    return fmin(entropy / log2((double)parts), 1);
}

typedef struct measuring {
    const ed_lines *lines;
    ed_array *out;
    bool bending;
    atomic_bool failed;
} measuring;

static void summarize(const ed_lines *lines, ed_knot *knots, size_t count, double row[MEASURES]) {
    double length = knots[count - 1].distance, unit = lines->space.unit;
    for (size_t i = 1; length > 0 && i < count; i++) {
        double weight = (knots[i].distance - knots[i - 1].distance) / (2 * length * unit);
        row[2] += weight * (knots[i - 1].curvature + knots[i].curvature);
        row[3] += weight * (fabs(knots[i - 1].torsion) + fabs(knots[i].torsion));
    }
    turn_knots(knots, count);
    row[0] = length * unit;
    row[1] = (knots[count - 1].time - knots[0].time) * lines->time_unit;
    row[4] = knots[count - 1].turning;
    row[5] = entropy_of(knots, count, false);
    row[6] = entropy_of(knots, count, true);
}

static void measure_lines(void *context, size_t begin, size_t end) {
    measuring *all = context;
    ed_knot *knots = ed_knots_for(all->lines, begin, end);
    if (!knots) atomic_store(&all->failed, true);
    for (size_t i = begin; knots && i < end; i++) {
        const ed_line *line = &all->lines->line[i];
        ed_line_knots(all->lines, line, knots);
        if (all->bending) bend_knots(knots, line->count);
        if (all->out->width == MEASURES && line->count > 0)
            summarize(all->lines, knots, line->count, (double *)all->out->data + MEASURES * i);
        for (size_t k = 0; all->out->width == 2 && k < line->count; k++) {
            ed_array_set(all->out, 2 * (line->first + k), knots[k].curvature / all->lines->space.unit);
            ed_array_set(all->out, 2 * (line->first + k) + 1, knots[k].torsion / all->lines->space.unit);
        }
    }
    free(knots);
}

static ed_array *measure(const ed_lines *lines, ed_array *out, bool bending, ed_error *err) {
    measuring all = {lines, out, bending, false};
    if (out) ed_parallel_for(lines->count, 16, measure_lines, &all);
    if (!atomic_load(&all.failed)) return out;
    ed_release(out);
    return ED_FAIL_NULL(err, "out of memory");
}

ed_array *ed_lines_bending(const ed_lines *lines, ed_error *err) {
    return measure(lines, ed_array_new(ED_F32, lines->point_count, 2, err), true, err);
}

ed_array *ed_lines_measures(const ed_lines *lines, bool bending, ed_error *err) {
    return measure(lines, ed_array_new(ED_F64, lines->count, MEASURES, err), bending, err);
}

ed_array *ed_lines_reduce(const ed_lines *lines, const ed_array *values, ed_error *err) {
    if (values->rows != lines->point_count || values->width != 1)
        return ED_FAIL_NULL(err, "one number is needed for each of the %zu points, not %zu x %zu",
                            lines->point_count, values->rows, values->width);
    ed_array *rows = ed_array_new(ED_F64, lines->count, 3, err);
    for (size_t i = 0; rows && i < lines->count; i++) {
        const ed_line *line = &lines->line[i];
        double *row = (double *)rows->data + 3 * i, sum = 0, length = 0, before = 0;
        row[1] = row[2] = NAN;
        for (size_t k = 0; k < line->count; k++) {
            double value = ed_array_get(values, line->first + k);
            double after = ed_line_length(
                lines, &(ed_line){.points = line->points + k, .count = ED_MIN(line->count - k, 2)});
            if (!isnan(value)) {
                sum += (before + after) * value;
                length += before + after;
                row[1] = row[1] < value ? row[1] : value;
                row[2] = row[2] > value ? row[2] : value;
            }
            before = after;
        }
        row[0] = length > 0 ? sum / length : row[1];
    }
    return rows;
}
