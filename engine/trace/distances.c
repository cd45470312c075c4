#include "base/pool.h"
#include "trace/measures.h"

#include <stdlib.h>

enum { PAIRS_AT_ONCE = 1 << 18 }; /* between looks at the job */

/* As kernels/curves.h wants them, in the local coordinates of `space`. */
static float *resample(const ed_lines *lines, const ed_space *space, size_t samples, ed_error *err) {
    ed_knot *knots = ed_knots_for(lines, 0, lines->count);
    float *all =
        knots ? ed_alloc(lines->count, 3 * samples * sizeof *all, err) : ED_FAIL_NULL(err, "out of memory");
    for (size_t i = 0; all && i < lines->count; i++) {
        size_t count = lines->line[i].count, at = 0;
        ed_line_knots(lines, &lines->line[i], knots);
        for (size_t k = 0; count > 0 && k < samples; k++) {
            double distance = knots[count - 1].distance * (double)k / (double)(samples - 1);
            while (at + 2 < count && knots[at + 1].distance < distance) at++;
            const ed_knot *from = &knots[at], *to = from + (count > 1);
            double through = (distance - from->distance) / (to->distance - from->distance);
            for (int a = 0; a < 3; a++) {
                double local =
                    from->position[a] + ED_CLAMP(through, 0, 1) * (to->position[a] - from->position[a]);
                all[(3 * i + (size_t)a) * samples + k] = ed_space_local(
                    space, a, lines->space.min[a] + local * lines->space.unit / lines->space.stretch[a]);
            }
        }
        if (count == 0) all[3 * i * samples] = NAN;
    }
    free(knots);
    return all;
}

ED_INLINE void measure_pairs(void *context, size_t begin, size_t end) {
    for (size_t pair = begin; pair < end; pair++) ed_measure_pair(context, pair);
}
ED_RANGE_BODY_WITH_AVX2(measure_pairs)

ed_array *ed_lines_distances(const ed_lines *rows, const ed_lines *columns, ed_line_metric metric,
                             int samples, ed_job *job, ed_error *err) {
    if (columns->count == 0) return ED_FAIL_NULL(err, "there are no lines to measure the distances to");
    ed_array *distances = ed_array_new(ED_F32, rows->count, columns->count, err);
    float *row_lines = distances ? resample(rows, &rows->space, (size_t)samples, err) : NULL;
    float *column_lines = row_lines ? resample(columns, &rows->space, (size_t)samples, err) : NULL;
    bool sound = column_lines != NULL;
    for (size_t first = 0, most = PAIRS_AT_ONCE / columns->count + 1; sound && first < rows->count;
         first += most) {
        ed_pairing pairs = {metric,
                            samples,
                            ED_MIN(most, rows->count - first),
                            columns->count,
                            row_lines + 3 * (size_t)samples * first,
                            column_lines,
                            (float *)distances->data + first * columns->count};
        ed_outcome outcome = ED_OFFLOAD(measure_pairs, err, &pairs);
        if (outcome == ED_LEFT_TO_CPU)
            ed_parallel_for(pairs.rows * pairs.columns, 256, measure_pairs_body(), &pairs);
        for (size_t i = 0; i < pairs.rows * pairs.columns; i++) pairs.out[i] *= (float)rows->space.unit;
        sound = outcome != ED_FAILED && ed_job_continue(job, (double)first / (double)rows->count, err);
    }
    free(row_lines);
    free(column_lines);
    if (!sound) ed_release(distances);
    return sound ? distances : NULL;
}
