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

typedef struct tiling {
    ed_pairing pairs;
    const float *tiles; /* the column lines, ED_MOST_LANES at a time */
    size_t first;       /* the number of the first row */
    bool mirrored;      /* what lies below the diagonal is left out */
} tiling;

static float *tiles_of(const float *lines, size_t count, size_t size, ed_error *err) {
    float *tiles = ed_alloc(count / ED_MOST_LANES + 1, size * ED_MOST_LANES * sizeof *tiles, err);
    for (size_t i = 0; tiles && i < count; i++)
        for (size_t k = 0; k < size; k++)
            tiles[(i / ED_MOST_LANES * size + k) * ED_MOST_LANES + i % ED_MOST_LANES] = lines[i * size + k];
    return tiles;
}

ED_INLINE void measure_rows(void *context, size_t begin, size_t end) {
    const tiling *job = context;
    const ed_pairing *pairs = &job->pairs;
    size_t size = 3 * (size_t)pairs->samples;
    float scratch[ED_MOST_SAMPLES * ED_MOST_LANES], out[ED_MOST_LANES];
    for (size_t row = begin; row < end; row++) {
        size_t column = job->mirrored ? (job->first + row) / ED_MOST_LANES * ED_MOST_LANES : 0;
        for (; column < pairs->columns; column += ED_MOST_LANES) {
            ed_match_up m = {pairs->row_lines + row * size, job->tiles + column * size, pairs->samples,
                             ED_MOST_LANES};
            ed_measure_lanes(pairs->metric, m, scratch, out);
            for (size_t k = 0; k < ED_MOST_LANES && column + k < pairs->columns; k++)
                pairs->out[row * pairs->columns + column + k] = out[k];
        }
    }
}
ED_RANGE_BODY_WITH_AVX2(measure_rows)

static void mirror(float *matrix, size_t count) {
    for (size_t first = 0; first < count; first += 16)
        for (size_t row = first; row < count; row++)
            for (size_t column = first; column < ED_MIN(first + 16, row); column++)
                matrix[row * count + column] = matrix[column * count + row];
}

ed_array *ed_lines_distances(const ed_lines *rows, const ed_lines *columns, ed_line_metric metric,
                             int samples, ed_job *job, ed_error *err) {
    if (columns->count == 0) return ED_FAIL_NULL(err, "there are no lines to measure the distances to");
    size_t size = 3 * (size_t)samples;
    ed_array *distances = ed_array_new(ED_F32, rows->count, columns->count, err);
    float *row_lines = distances ? resample(rows, &rows->space, (size_t)samples, err) : NULL;
    float *column_lines = row_lines ? resample(columns, &rows->space, (size_t)samples, err) : NULL;
    float *tiles = column_lines ? tiles_of(column_lines, columns->count, size, err) : NULL;
    bool sound = tiles != NULL;
    for (size_t first = 0, most = PAIRS_AT_ONCE / columns->count + 1; sound && first < rows->count;
         first += most) {
        ed_pairing pairs = {metric,
                            samples,
                            ED_MIN(most, rows->count - first),
                            columns->count,
                            row_lines + size * first,
                            column_lines,
                            (float *)distances->data + first * columns->count};
        ed_outcome outcome = ED_OFFLOAD(measure_pairs, err, &pairs);
        if (outcome == ED_LEFT_TO_CPU)
            ed_parallel_for(pairs.rows, 1, measure_rows_body(),
                            &(tiling){pairs, tiles, first, rows == columns});
        for (size_t i = 0; i < pairs.rows * pairs.columns; i++) pairs.out[i] *= (float)rows->space.unit;
        sound = outcome != ED_FAILED && ed_job_continue(job, (double)first / (double)rows->count, err);
    }
    if (sound && rows == columns) mirror(distances->data, rows->count);
    free(tiles);
    free(row_lines);
    free(column_lines);
    if (!sound) ed_release(distances);
    return sound ? distances : NULL;
}
