#include "geometry/isosurface.h"

#include "base/pool.h"
#include "geometry/cube_cases.h"

#include <stdlib.h>
#include <string.h>

ED_INLINE void mark_rows(void *context, size_t begin, size_t end) {
    const ed_marching job = *(ed_marching *)context;
    for (size_t row = begin; row < end; row++)
        for (int word = 0; word < job.words - 1; word++) ed_mark_word(&job, row, word);
}
ED_RANGE_BODY_WITH_AVX2(mark_rows)

ED_INLINE void count_rows(void *context, size_t begin, size_t end) {
    const ed_marching job = *(ed_marching *)context;
    for (size_t row = begin; row < end; row++) ed_count_row(&job, row);
}
ED_RANGE_BODY_WITH_AVX2(count_rows)

ED_INLINE void fill_rows(void *context, size_t begin, size_t end) {
    const ed_marching job = *(ed_marching *)context;
    for (size_t row = begin; row < end; row++) ed_fill_row(&job, row);
}
ED_RANGE_BODY_WITH_AVX2(fill_rows)

static size_t rows_of(const ed_marching *job) {
    return (size_t)job->grid.size[1] * (size_t)job->grid.size[2];
}

/* Counts, or fills in if there is room for points. */
static bool march(ed_marching *job, uint64_t serial, ed_error *err) {
    ed_outcome outcome = job->marks ? ED_LEFT_TO_CPU : ED_OFFLOAD(march, err, job, serial);
    if (outcome != ED_LEFT_TO_CPU) return outcome == ED_DONE;
    if (!job->marks) {
        if (!(job->marks = ed_alloc(rows_of(job), (size_t)job->words * sizeof(ed_marks), err))) return false;
        ed_parallel_for(rows_of(job), 256, mark_rows_body(), job);
    }
    ed_parallel_for(rows_of(job), 256, job->points ? fill_rows_body() : count_rows_body(), job);
    return true;
}

static bool number_rows(const ed_marching *job, ed_error *err) {
    size_t totals[2] = {0, 0};
    for (ed_row_share *share = job->shares; share <= job->shares + rows_of(job); share++)
        for (int k = 0; k < 4; k++) {
            uint32_t *own = k < 3 ? &share->vertices[k] : &share->triangles, count = *own;
            *own = (uint32_t)totals[k / 3];
            totals[k / 3] += count;
        }
    return ED_MAX(totals[0], totals[1]) < INT32_MAX ||
           ED_FAIL(err, "the surface would have %zu triangles, past the limit of %d", totals[1], INT32_MAX);
}

/* An edge between valid nodes may have only invalid cells around it. */
static bool drop_unused(ed_array *points, ed_array *triangles, ed_error *err) {
    int32_t *numbers = ed_alloc(points->rows + 1, sizeof *numbers, err), *corners = triangles->data, kept = 0;
    if (!numbers) return false;
    for (size_t i = 0; i < 3 * triangles->rows; i++) numbers[corners[i]] = 1;
    for (size_t i = 0; i < points->rows; i++) {
        if (!numbers[i + 1]) continue;
        memmove((double *)points->data + 3 * (size_t)kept, (double *)points->data + 3 * i,
                3 * sizeof(double));
        numbers[i + 1] = ++kept;
    }
    for (size_t i = 0; i < 3 * triangles->rows; i++) corners[i] = numbers[corners[i]];
    points->rows = (size_t)kept;
    free(numbers);
    return true;
}

ed_bundle *ed_isosurface(const ed_field *field, const ed_volume *scalar, double level, ed_error *err) {
    ed_marching job = {ed_field_lattice(field), (float)level, ((int)field->dims[0] + 63) / 64 + 1,
                       ed_cube_cases(), .values = scalar->values};
    ed_array *parts[2] = {NULL, NULL};
    bool made = (job.shares = ed_alloc(rows_of(&job) + 1, sizeof *job.shares, err)) &&
                march(&job, scalar->serial, err) && number_rows(&job, err) &&
                (parts[0] = ed_array_new(ED_F64, job.shares[rows_of(&job)].vertices[0], 3, err)) &&
                (parts[1] = ed_array_new(ED_I32, job.shares[rows_of(&job)].triangles, 3, err));
    if (made) {
        job.points = parts[0]->data;
        job.triangles = parts[1]->data;
        made = march(&job, scalar->serial, err) &&
               (scalar->valid_nodes == field->given_nodes || drop_unused(parts[0], parts[1], err));
    }
    free(job.marks);
    free(job.shares);
    if (!made) ed_release(parts[1]);
    return ed_bundle_of((ed_array *[]){parts[0], made ? parts[1] : NULL}, 2, err);
}
