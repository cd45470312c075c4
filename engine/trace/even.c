/* even.c: evenly spaced streamlines. A raster over the box holds each site's distance to the nearest line.
 * The farthest site seeds the next line, and a line ends where the raster says that another is near. */
#include "base/random.h"
#include "trace/plan.h"
#include "trace/trace.h"

#include <stdlib.h>

enum { MAX_SITES = 1 << 24 };

typedef struct gap {
    float squared; /* distance, when the entry was made; it only shrinks */
    uint32_t site;
} gap;

typedef struct placement {
    const ed_field *field;
    ed_walk walk;
    ed_probe_scratch scratch;
    const ed_lines *lines;
    ed_direction direction;
    uint64_t seed;
    float spacing, reach; /* local units; distances beyond `reach` are not recorded */
    int sites[3];
    float start[3], extent[3], pitch[3]; /* of the raster */
    float *squared;                      /* distance at each site */
    gap *heap;
    size_t heap_size;
    ed_draft draft;
    ed_point_store store;
} placement;

static size_t site_index(const placement *all, int i, int j, int k) {
    return ((size_t)k * (size_t)all->sites[1] + (size_t)j) * (size_t)all->sites[0] + (size_t)i;
}

static int site_along(const placement *all, int a, float p) {
    float site = all->sites[a] > 1 ? (p - all->start[a]) / all->pitch[a] : 0;
    return (int)ED_CLAMP(site, 0, (float)(all->sites[a] - 1));
}

static float offset_from_site(const placement *all, int a, int site, float p) {
    return all->start[a] + ((float)site + 0.5f) * all->pitch[a] - p;
}

static void stamp(placement *all, const float p[3]) {
    int low[3], high[3];
    for (int a = 0; a < 3; a++) {
        low[a] = site_along(all, a, p[a] - all->reach);
        high[a] = site_along(all, a, p[a] + all->reach);
    }
    for (int k = low[2]; k <= high[2]; k++)
        for (int j = low[1]; j <= high[1]; j++) {
            float dz = offset_from_site(all, 2, k, p[2]), dy = offset_from_site(all, 1, j, p[1]);
            float *row = all->squared + site_index(all, 0, j, k), across = dy * dy + dz * dz;
            for (int i = low[0]; across < all->reach * all->reach && i <= high[0]; i++) {
                float dx = offset_from_site(all, 0, i, p[0]);
                row[i] = ed_minf(row[i], across + dx * dx);
            }
        }
}

static float clearance_squared(const placement *all, const float p[3]) {
    return all->squared[site_index(all, site_along(all, 0, p[0]), site_along(all, 1, p[1]),
                                   site_along(all, 2, p[2]))];
}

static float distance(const placement *all, const ed_point *a, const ed_point *b) {
    if (ed_lines_jump(all->lines, a, b)) return 0;
    float d[3] = {a->position[0] - b->position[0], a->position[1] - b->position[1],
                  a->position[2] - b->position[2]};
    return sqrtf(ed_dot3(d, d));
}

/* Stamps the part of a segment between two distances from its start, at a quarter of the spacing. */
static void stamp_segment(placement *all, const ed_point *a, const ed_point *b, float *owed) {
    float length = distance(all, a, b);
    while (*owed <= length) {
        float p[3], t = length > 0 ? *owed / length : 0;
        for (int i = 0; i < 3; i++) p[i] = ed_lerpf(a->position[i], b->position[i], t);
        stamp(all, p);
        *owed += all->spacing / 4;
    }
    *owed -= length;
}

/* Traces one direction. The line marks the raster as it goes, so that a spiral keeps clear of itself, but it
 * does so some way behind its tip, and leaves the stretch around the seed for later. */
static bool trace_end(placement *all, int end, float min_squared, ed_stop *stop, ed_error *err) {
    ed_draft *draft = &all->draft;
    ed_walker walker;
    if (!ed_draft_begin(draft, all->field, &all->walk, end, &walker, stop, err)) return false;
    float lag = 1.5f * all->spacing, owed = lag, unmarked = 0;
    for (size_t marked = draft->line->seed_point; !*stop;) {
        int steps = walker.steps;
        *stop = ed_walker_step(&all->walk, &walker);
        if (walker.steps == steps) break;
        if (*stop != ED_STOP_CLOSED && clearance_squared(all, walker.at.state) < min_squared) {
            *stop = ED_STOP_CROWDED;
            break;
        }
        if (!ed_draft_add(draft, &walker, false, err)) return false;
        const ed_point *points = draft->points, *tip = points + draft->count - 1;
        unmarked += distance(all, tip - 1, tip);
        for (; points + marked < tip && unmarked - distance(all, points + marked, points + marked + 1) > lag;
             marked++) {
            unmarked -= distance(all, points + marked, points + marked + 1);
            stamp_segment(all, points + marked, points + marked + 1, &owed);
        }
    }
    return true;
}

static bool trace_line(placement *all, ed_line *line, float min_squared, ed_error *err) {
    ed_draft *draft = &all->draft;
    draft->line = line;
    draft->count = 0;
    ed_stop stop;
    int end = all->direction == ED_FORWARD ? ED_FORWARD_END : ED_BACKWARD_END;
    do {
        if (!trace_end(all, end++, min_squared, &stop, err)) return false;
    } while (ed_draft_end(draft, stop, all->direction));
    float owed = 0;
    for (size_t i = 1; i < draft->count; i++)
        stamp_segment(all, &draft->points[i - 1], &draft->points[i], &owed);
    if (draft->count > 1) stamp(all, draft->points[draft->count - 1].position);
    return true;
}

static void sift_down(placement *all, size_t i) {
    gap moved = all->heap[i];
    for (size_t child; (child = 2 * i + 1) < all->heap_size; i = child) {
        child += child + 1 < all->heap_size && all->heap[child + 1].squared > all->heap[child].squared;
        if (all->heap[child].squared <= moved.squared) break;
        all->heap[i] = all->heap[child];
    }
    all->heap[i] = moved;
}

/* Removes the site farthest from every line, unless that is nearer than `least`. */
static bool take_widest_gap(placement *all, float least, gap *widest) {
    while (all->heap_size > 0) {
        *widest = all->heap[0];
        float now = all->squared[widest->site];
        bool current = now == widest->squared, wide = now >= least * least;
        if (current || !wide)
            all->heap[0] = all->heap[--all->heap_size];
        else
            all->heap[0].squared = now;
        sift_down(all, 0);
        if (current && wide) return true;
    }
    return false;
}

static void locate_site(const placement *all, size_t site, float p[3]) {
    for (int a = 0; a < 3; site /= (size_t)all->sites[a++])
        p[a] = offset_from_site(all, a, (int)(site % (size_t)all->sites[a]), 0);
}

static bool has_flow(const placement *all, size_t site) {
    ed_walker probe = {.at.sense = 1};
    locate_site(all, site, probe.at.state);
    return ed_flow_evaluate(&all->walk.flow, &probe.at) == ED_STOP_NONE;
}

static bool lay_out_raster(placement *all, const double *within, ed_error *err) {
    for (int a = 0; a < 3; a++) {
        bool flat = within && within[2 * a] == within[2 * a + 1];
        all->start[a] =
            flat ? ED_CLAMP(ed_space_local(&all->field->space, a, within[2 * a]), 0, all->walk.fence[a][1])
                 : all->walk.fence[a][0];
        all->extent[a] = flat ? 0 : all->walk.fence[a][1] - all->start[a];
    }
    double total = 1, per_spacing = all->extent[0] * all->extent[1] * all->extent[2] == 0 ? 6 : 3;
    for (int a = 0; a < 3; a++) {
        float extent = all->extent[a];
        double sites = fmax(ceil(per_spacing * extent / all->spacing), 1);
        if (!((total *= sites) <= MAX_SITES))
            return ED_FAIL(err, "a spacing of %g is too fine for evenly spaced lines in this box; widen it",
                           all->spacing * all->field->space.unit);
        all->sites[a] = (int)sites;
        all->pitch[a] = extent / (float)sites;
    }
    all->squared = ed_alloc((size_t)total, sizeof *all->squared, err);
    all->heap = all->squared ? ed_alloc((size_t)total, sizeof *all->heap, err) : NULL;
    /* Sites out of reach of all lines tie; a little noise makes their order random. */
    for (size_t i = 0; all->heap && i < (size_t)total; i++) {
        all->squared[i] = all->reach * all->reach * (float)(1 - 0.01 * ed_random(all->seed, i));
        if (has_flow(all, i)) all->heap[all->heap_size++] = (gap){all->squared[i], (uint32_t)i};
    }
    for (size_t i = all->heap_size / 2; all->heap && i-- > 0;) sift_down(all, i);
    return all->heap != NULL;
}

static bool place_lines(placement *all, ed_lines *lines, size_t count, ed_job *job, ed_error *err) {
    size_t capacity = 0, sites = all->heap_size;
    gap widest;
    while ((!count || lines->count < count) &&
           take_widest_gap(all, count ? 0 : 0.72f * all->spacing, &widest)) {
        double progress =
            count ? (double)lines->count / (double)count : 1 - (double)all->heap_size / (double)sites;
        if (!ed_job_continue(job, progress, err)) return false;
        if (!ed_reserve(&lines->line, &capacity, lines->count + 1, sizeof *lines->line, err)) return false;
        ed_line *line = &lines->line[lines->count++];
        *line = (ed_line){0};
        float local[3];
        locate_site(all, widest.site, local);
        for (int a = 0; a < 3; a++) line->seed[a] = ed_space_world(&lines->space, a, local[a]);
        /* Lines squeezed in to reach the count may come closer, or they would have no length. */
        if (!trace_line(all, line, ed_minf(0.25f * all->spacing * all->spacing, 0.4f * widest.squared), err))
            return false;
        if (all->draft.count < 2)
            lines->count--;
        else if (!ed_draft_store(&all->draft, lines, &all->store, err))
            return false;
    }
    return true;
}

ed_lines *ed_trace_evenly(const ed_field *field, ed_even_opts even, ed_trace_opts opts, ed_error *err) {
    if (opts.pathlines) return ED_FAIL_NULL(err, "pathlines cross, so they cannot be evenly spaced");
    if (!(even.spacing > 0)) return ED_FAIL_NULL(err, "spacing is %g; give a positive length", even.spacing);
    placement all = {.field = field, .direction = opts.direction, .seed = even.seed};
    all.spacing = (float)fmin(even.spacing / field->space.unit, 2);
    all.reach = 1.6f * all.spacing;
    ed_volume *velocity;
    ed_lines *lines = ed_plan(field, &opts, 0, &all.walk, &velocity, err);
    all.lines = lines;
    all.scratch.field = field;
    all.walk.flow.scratch = &all.scratch;
    bool placed = lines && lay_out_raster(&all, opts.within, err) &&
                  place_lines(&all, lines, even.count, opts.job, err);
    free(all.squared);
    free(all.heap);
    free(all.draft.points);
    ed_release(velocity);
    return ed_lines_finish(lines, placed);
}
