#include "geometry/footprints.h"

#include "base/pool.h"

#include <stdlib.h>
#include <string.h>

_Static_assert(sizeof(ed_point) == ED_POINT_FLOATS * sizeof(float), "the kernel reads points as floats");

enum {
    LINES_AT_ONCE = 512,     /* on the CPU, between looks at the job */
    WORDS_AT_ONCE = 1 << 23, /* of bits from a device */
    MOST_COVERED = 1 << 27,  /* cells, of all lines together */
};

static ed_screen screen_of(const ed_lines *lines, const ed_footprint_opts *opts) {
    const ed_space *space = &lines->space;
    ed_screen screen = {
        .near = (float)opts->near,
        .radius = (float)fmin(opts->radius, 1e30),
        .max_radius = (float)ED_CLAMP(opts->max_radius + opts->margin, 0.5, opts->columns + opts->rows),
        .margin = (float)opts->margin,
        .seam = lines->wraps ? 0.75f * ed_space_local(space, 0, space->max[0]) : INFINITY,
        .columns = opts->columns,
        .rows = opts->rows,
    };
    for (int row = 0; row < 3; row++) {
        double offset = opts->matrix[row][3];
        for (int a = 0; a < 3; a++) {
            screen.matrix[row][a] = (float)(opts->matrix[row][a] * space->unit / space->stretch[a]);
            offset += opts->matrix[row][a] * (space->min[a] - opts->origin[a]);
        }
        screen.matrix[row][3] = (float)offset;
    }
    return screen;
}

typedef struct batch {
    ed_covering covering; /* has bits only if a device has set them */
    const ed_line *lines;
    int32_t **lists, *sizes;
    atomic_bool failed;
} batch;

/* Turns a line's bits into its list of cells, and clears them. */
ED_INLINE void take_cells(batch *job, size_t line, uint64_t *bits) {
    size_t count = 0;
    for (size_t word = 0; word < job->covering.words; word++)
        if (bits[word]) count += (size_t)__builtin_popcountll(bits[word]);
    int32_t *next = job->lists[line] = malloc((count + 1) * sizeof *next);
    if (!next) atomic_store(&job->failed, true);
    job->sizes[line] = (int32_t)count;
    for (size_t word = 0; next && word < job->covering.words; word++)
        for (; bits[word]; bits[word] &= bits[word] - 1)
            *next++ = (int32_t)(64 * word) + __builtin_ctzll(bits[word]) + 1;
}

ED_INLINE void list_cells(void *context, size_t begin, size_t end) {
    batch *job = context;
    const ed_covering *covering = &job->covering;
    const ed_screen screen = covering->screen;
    uint64_t *own = covering->bits ? NULL : calloc(covering->words, sizeof *own);
    if (!covering->bits && !own) {
        atomic_store(&job->failed, true);
        return;
    }
    for (size_t line = begin; line < end; line++) {
        if (own) ed_cover_line(&screen, (const float *)job->lines[line].points, job->lines[line].count, own);
        take_cells(job, line, own ? own : covering->bits + line * covering->words);
    }
    free(own);
}
ED_RANGE_BODY_WITH_AVX2(list_cells)

/* Leaves the bits in the batch, for free(), if the device has set them. */
static bool offer_to_device(batch *job, ed_error *err) {
    ed_covering packed = job->covering;
    const ed_line *lines = job->lines, *last = &lines[packed.lines - 1];
    size_t total = last->first + last->count - lines->first;
    size_t *firsts = ed_alloc(packed.lines + 1, sizeof *firsts, err);
    ed_point *points = firsts ? ed_alloc(total, sizeof *points, err) : NULL;
    packed.bits = points ? ed_alloc(packed.lines * packed.words, sizeof *packed.bits, err) : NULL;
    for (size_t i = 0; packed.bits && i < packed.lines; i++) {
        firsts[i + 1] = firsts[i] + lines[i].count;
        if (lines[i].count) memcpy(points + firsts[i], lines[i].points, lines[i].count * sizeof *points);
    }
    packed.firsts = firsts;
    packed.points = (const float *)points;
    ed_outcome outcome = packed.bits ? ED_OFFLOAD(cover, err, &packed) : ED_FAILED;
    free(firsts);
    free(points);
    if (outcome == ED_DONE)
        job->covering.bits = packed.bits;
    else
        free(packed.bits);
    return outcome != ED_FAILED;
}

static bool list_all(const ed_lines *lines, const ed_footprint_opts *opts, int32_t **lists, ed_array *sizes,
                     ed_error *err) {
    size_t words = ((size_t)opts->columns * (size_t)opts->rows + 63) / 64, total = 0;
    size_t most = ed_backend_active() ? WORDS_AT_ONCE / words : LINES_AT_ONCE;
    for (size_t first = 0; first < lines->count; first += most) {
        batch job = {{screen_of(lines, opts), ED_MIN(most, lines->count - first), words, NULL, NULL, NULL},
                     lines->line + first,
                     lists + first,
                     (int32_t *)sizes->data + first,
                     false};
        if (!ed_job_continue(opts->job, (double)first / (double)lines->count, err) ||
            (ed_backend_active() && !offer_to_device(&job, err)))
            return false;
        ed_parallel_for(job.covering.lines, 16, list_cells_body(), &job);
        free(job.covering.bits);
        if (atomic_load(&job.failed)) return ED_FAIL(err, "out of memory");
        for (size_t i = 0; i < job.covering.lines; i++) total += (size_t)job.sizes[i];
        if (total > MOST_COVERED)
            return ED_FAIL(err,
                           "the lines cover more than the limit of %d cells; take fewer, or larger cells",
                           MOST_COVERED);
    }
    return true;
}

ed_bundle *ed_footprints(const ed_lines *lines, const ed_footprint_opts *opts, ed_error *err) {
    if (opts->columns < 1 || opts->rows < 1 || (double)opts->columns * opts->rows > ED_MAX_BUFFER_CELLS)
        return ED_FAIL_NULL(err, "a buffer has from 1 to %d cells, not %d x %d; take larger cells",
                            ED_MAX_BUFFER_CELLS, opts->columns, opts->rows);
    ed_array *sizes = ed_array_new(ED_I32, lines->count, 1, err), *cells = NULL;
    int32_t **lists = sizes ? ed_alloc(lines->count, sizeof *lists, err) : NULL;
    if (lists && list_all(lines, opts, lists, sizes, err))
        cells = ed_array_new(ED_I32, (size_t)ed_array_summary(sizes).sum, 1, err);
    for (size_t i = 0, at = 0; lists && i < lines->count; i++) {
        size_t size = (size_t)((int32_t *)sizes->data)[i];
        if (cells && lists[i]) memcpy((int32_t *)cells->data + at, lists[i], size * sizeof **lists);
        at += size;
        free(lists[i]);
    }
    free(lists);
    return ed_bundle_of((ed_array *[]){cells, sizes}, 2, err);
}
