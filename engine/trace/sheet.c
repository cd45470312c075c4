#include "trace/sheet.h"

#include "trace/front.h"

#include <stdlib.h>
#include <string.h>

typedef struct front {
    ed_row row; /* empty once it has ended */
    int32_t branch;
    int32_t anchors[2]; /* the vertex at which the last marker beyond each end was lost, or 0 */
} front;

/* One direction in time. */
typedef struct half {
    int sense;
    ed_walk walk;
    ed_volume *volumes[2]; /* of a path surface: the steps before and after, in that direction */
    int data_steps[2];     /* their numbers */
    double reached;
    front *fronts;
    size_t count, capacity;
} half;

typedef struct list {
    char *items;
    size_t count, capacity;
} list;

typedef struct sheet {
    const ed_field *field;
    const ed_sheet_opts *opts;
    const ed_lines *units;
    float spacing;
    list vertices, triangles, timelines, branches;
    ed_row moved, adapted;
    bool crowded, failed;
    ed_error *err;
} sheet;

/* Returns the item's number, from 1. */
static int32_t add(sheet *all, list *to, const void *item, size_t size) {
    all->failed = all->failed || !ed_reserve(&to->items, &to->capacity, to->count + 1, size, all->err);
    if (!all->failed) memcpy(to->items + size * to->count++, item, size);
    return (int32_t)to->count;
}

static void add_vertices(sheet *all, ed_row *row) {
    for (ed_marker *marker = row->markers; marker < row->markers + row->count; marker++) {
        const ed_spot *spot = &marker->spot;
        ed_sheet_vertex vertex = {.time = all->opts->trace.time +
                                          spot->sense * spot->state[ED_TIME] * all->units->time_unit,
                                  .speed = spot->speed * all->units->speed_unit,
                                  .along = marker->along};
        const ed_space *space = &all->field->space;
        for (int a = 0; a < 3; a++)
            vertex.position[a] =
                ED_CLAMP(ed_space_world(space, a, spot->state[a]), space->min[a], space->max[a]);
        marker->vertex = add(all, &all->vertices, &vertex, sizeof vertex);
    }
}

/* Both halves wind the same way. */
static void add_triangle(sheet *all, const half *side, int32_t branch, int32_t a, int32_t b, int32_t c) {
    ed_sheet_triangle triangle = {{a, side->sense > 0 ? b : c, side->sense > 0 ? c : b}, branch};
    add(all, &all->triangles, &triangle, sizeof triangle);
}

static void add_timeline(sheet *all, int32_t branch, int step, const ed_row *row) {
    ed_sheet_timeline timeline = {branch, step, row->markers->vertex, (double)row->count, 0};
    for (size_t i = 1; i < row->count; i++)
        if (!row->markers[i - 1].torn)
            timeline.length +=
                sqrtf(ed_marker_gap(&row->markers[i - 1], &row->markers[i])) * all->field->space.unit;
    add(all, &all->timelines, &timeline, sizeof timeline);
}

/* Joins a front to the row that it has become, each quad by its shorter diagonal. */
static void zip(sheet *all, const half *side, const front *old, const ed_row *row) {
    const ed_marker *a = old->row.markers, *a_end = a + old->row.count - 1, *b = row->markers,
                    *b_end = b + row->count - 1;
    if (old->anchors[0] && b->lost)
        add_triangle(all, side, old->branch, old->anchors[0], a->vertex, b->vertex);
    if (old->anchors[1] && b_end->lost)
        add_triangle(all, side, old->branch, a_end->vertex, old->anchors[1], b_end->vertex);
    while (a < a_end || b < b_end) {
        float next = (float)(a - old->row.markers + 1);
        bool on_old = b == b_end ||
                      (a < a_end && (next == b[1].place ? ed_marker_gap(a + 1, b) < ed_marker_gap(a, b + 1)
                                                        : next - b->place < b[1].place - (next - 1)));
        add_triangle(all, side, old->branch, a->vertex, on_old ? a[1].vertex : b[1].vertex, b->vertex);
        *(on_old ? &a : &b) += 1;
    }
}

/* Makes a front of each run of markers that still hold together. One alone goes on as the branch that it was;
 * and takes the place of front `number`, as the first of several does. */
static void divide(sheet *all, half *side, size_t number, const ed_row *row) {
    front old = side->fronts[number];
    size_t runs = 0, first_new = side->count;
    side->fronts[number].row.count = 0;
    for (size_t first = 0, end; first < row->count && !all->failed; first = end) {
        const ed_marker *markers = row->markers;
        for (end = first + 1;
             end < row->count && !markers[end - 1].lost && !markers[end - 1].torn && !markers[end].lost;)
            end++;
        if (end - first < 2) continue;
        if (runs++ > 0) {
            if ((all->failed =
                     !ed_reserve(&side->fronts, &side->capacity, side->count + 1, sizeof(front), all->err)))
                return;
            side->fronts[side->count++] = (front){.branch = 0};
        }
        front *made = &side->fronts[runs > 1 ? side->count - 1 : number];
        made->anchors[0] = first == 0                ? old.anchors[0]
                           : markers[first - 1].lost ? markers[first - 1].vertex
                                                     : 0;
        made->anchors[1] = end == row->count ? old.anchors[1] : markers[end].lost ? markers[end].vertex : 0;
        for (size_t i = first; i < end && !all->failed; i++)
            all->failed = !ed_row_append(&made->row, &markers[i], all->err);
    }
    for (size_t run = 0; runs > 1 && run < runs; run++)
        side->fronts[run ? first_new + run - 1 : number].branch =
            add(all, &all->branches, &(ed_sheet_branch){old.branch, side->sense, 0}, sizeof(ed_sheet_branch));
}

/* In rows that are no further apart than the spacing. */
static void advance_front(sheet *all, half *side, size_t number, float until) {
    for (front *own = &side->fronts[number];
         own->row.count && own->row.markers->spot.state[ED_TIME] < until && !all->failed;
         own = &side->fronts[number]) {
        if ((all->crowded |= all->vertices.count + own->row.count > all->opts->max_vertices)) return;
        float now = own->row.markers->spot.state[ED_TIME], fastest = 0;
        for (size_t i = 0; i < own->row.count; i++)
            fastest = fmaxf(fastest, own->row.markers[i].spot.slope[ED_LENGTH]);
        float rows = ceilf((until - now) * fastest / (1.25f * all->spacing)),
              next = rows > 1 ? now + (until - now) / rows : until;
        all->moved.count = 0;
        for (size_t i = 0; i < own->row.count && !all->failed; i++) {
            ed_marker marker = own->row.markers[i];
            marker.place = (float)i;
            marker.torn = false;
            ed_marker_carry(&side->walk, &marker, next > now ? next : until);
            all->failed = !ed_row_append(&all->moved, &marker, all->err);
        }
        if ((all->failed = all->failed ||
                           !ed_row_adapt(&side->walk, &all->moved, all->spacing, &all->adapted, all->err)))
            return;
        add_vertices(all, &all->adapted);
        zip(all, side, own, &all->adapted);
        divide(all, side, number, &all->adapted);
    }
}

/* Takes a path surface's flow from the pair of steps that `reached` lies between, passing over empty ones.
 * Returns the time until the later, or 0 at the end of the series. */
static double load_steps(sheet *all, half *side, ed_gaps *gaps) {
    const ed_field *field = all->field;
    double start = all->opts->trace.time;
    int step = side->sense > 0 ? 0 : field->steps - 1, *steps = side->data_steps;
    while (step >= 0 && step < field->steps && side->sense * (field->times[step] - start) <= side->reached)
        step += side->sense;
    if (step < 0 || step == field->steps) return 0;
    bool at_hand = side->volumes[1] && side->sense * (steps[1] - step) >= 0;
    for (int i = 0; i < 2 && !at_hand; i++) {
        ed_release(side->volumes[i]);
        steps[i] = i ? step : step - side->sense;
        side->volumes[i] =
            ed_velocity_past_gap(field, &steps[i], i ? side->sense : -side->sense, i ? gaps : NULL, all->err);
        if ((all->failed |= !side->volumes[i])) return 0;
    }
    double from = field->times[steps[0]], to = field->times[steps[1]];
    ed_flow *flow = &side->walk.flow;
    flow->velocity = side->volumes[0]->values;
    flow->later = side->volumes[1]->values;
    flow->masked = ED_MIN(side->volumes[0]->valid_nodes, side->volumes[1]->valid_nodes) < field->given_nodes;
    flow->blend = (float)((start - from) / (to - from));
    flow->blend_rate = (float)(all->units->time_unit / fabs(to - from));
    return side->sense * (to - start);
}

/* A front that has run into a sink would stay there for ever. */
static bool has_drained(const sheet *all, const ed_row *row, float interval) {
    bool drained = true;
    for (size_t i = 0; i < row->count; i++)
        drained &= sqrtf(ed_marker_gap(row->markers, &row->markers[i])) +
                       10 * interval * row->markers[i].spot.slope[ED_LENGTH] <
                   0.1f * all->spacing;
    return drained;
}

static void advance_half(sheet *all, half *side, int step) {
    const ed_sheet_opts *opts = all->opts;
    double interval = opts->trace.duration / opts->timelines, goal = interval * step;
    bool moving = opts->trace.pathlines && all->field->steps > 1, ended = false;
    while (side->reached < goal && !all->crowded && !all->failed && !ended) {
        double until = moving ? fmin(load_steps(all, side, opts->trace.gaps), goal) : goal;
        ended = until == 0;
        for (size_t i = 0; !ended && i < side->count; i++)
            advance_front(all, side, i, (float)(until / all->units->time_unit));
        side->reached = until > goal - 1e-9 * interval ? goal : until;
    }
    size_t living = 0;
    for (front *own = side->fronts; own < side->fronts + side->count; own++) {
        if (own->row.count && !all->failed && !ended) {
            all->crowded |= all->timelines.count >= opts->max_timelines;
            ((ed_sheet_branch *)all->branches.items)[own->branch - 1].crowded |= all->crowded;
            if (!all->crowded) add_timeline(all, own->branch, side->sense * step, &own->row);
        }
        if (own->row.count && !ended &&
            (moving || !has_drained(all, &own->row, (float)(interval / all->units->time_unit))))
            side->fronts[living++] = *own;
        else
            free(own->row.markers);
    }
    side->count = living;
}

/* Markers along the curve, from its first to its last place in the flow. */
static bool seed(sheet *all, const ed_walk *walk, const ed_array *curve, ed_row *row) {
    const ed_field *field = all->field;
    double length = 0, walked = 0, ends[2][3];
    for (int pass = 0; pass < 2; pass++)
        for (size_t i = 0; i + 1 < curve->rows; i++) {
            double squared = 0;
            for (size_t a = 0; a < 3; a++) {
                for (size_t k = 0; k < 2; k++)
                    ends[k][a] = (int)a == field->flat_axis ? field->space.min[a]
                                                            : ed_array_get(curve, 3 * (i + k) + a);
                squared += pow((ends[1][a] - ends[0][a]) * field->space.stretch[a] / field->space.unit, 2);
            }
            length += pass ? 0 : sqrt(squared);
            if (pass && !(length / all->spacing < (double)all->opts->max_vertices / 2))
                return ED_FAIL(
                    all->err,
                    "the seeding curve is %.3g spacings long, too long for the limit of %zu vertices",
                    length / all->spacing, all->opts->max_vertices);
            int parts =
                pass && squared > 0 ? (int)ceil(sqrt(squared) / fmin(0.8 * all->spacing, length / 4)) : 0;
            for (int part = walked > 0; parts && part <= parts; part++) {
                double share = (double)part / parts, p[3];
                ed_marker marker = {.spot = {.sense = 1}, .along = (walked + share * sqrt(squared)) / length};
                for (int a = 0; a < 3; a++) p[a] = ends[0][a] + share * (ends[1][a] - ends[0][a]);
                bool inside = ed_field_admit(field, p);
                for (int a = 0; a < 3; a++)
                    marker.spot.state[a] = ed_space_local(
                        &field->space, a, ED_CLAMP(p[a], field->space.min[a], field->space.max[a]));
                marker.lost = !inside || !ed_marker_settle(walk, &marker);
                /* At a map's seam, it leaps to the other side. */
                if (row->count && (marker.lost || sqrtf(ed_marker_gap(&row->markers[row->count - 1],
                                                                      &marker)) > 2 * all->spacing))
                    row->markers[row->count - 1].torn = true;
                if (!marker.lost && !ed_row_append(row, &marker, all->err)) return false;
            }
            walked += pass ? sqrt(squared) : 0;
        }
    return true;
}

static void begin_half(sheet *all, half *side, const ed_row *seeds) {
    if (!ed_reserve(&side->fronts, &side->capacity, 1, sizeof(front), all->err)) all->failed = true;
    if (all->failed) return;
    side->fronts[side->count++] = (front){.branch = 1};
    all->adapted.count = 0;
    for (size_t i = 0; i < seeds->count && !all->failed; i++) {
        ed_marker marker = seeds->markers[i];
        marker.spot.sense = (float)side->sense;
        ed_marker_settle(&side->walk, &marker);
        all->failed = !ed_row_append(&all->adapted, &marker, all->err);
    }
    divide(all, side, 0, &all->adapted);
}

static void grow(sheet *all, const ed_walk *walk, ed_row *seeds) {
    const ed_sheet_opts *opts = all->opts;
    half sides[2] = {{.sense = 1, .walk = *walk}, {.sense = -1, .walk = *walk}};
    add(all, &all->branches, &(ed_sheet_branch){0, 0, 0}, sizeof(ed_sheet_branch));
    add_vertices(all, seeds);
    add_timeline(all, 1, 0, seeds);
    for (int i = 0; i < 2; i++)
        if (opts->trace.direction != (i ? ED_FORWARD : ED_BACKWARD)) begin_half(all, &sides[i], seeds);
    for (int step = 1; step <= opts->timelines && !all->crowded && !all->failed; step++) {
        all->failed = !ed_job_continue(opts->trace.job, (double)step / opts->timelines, all->err);
        for (int i = 0; i < 2; i++)
            if (sides[i].count) advance_half(all, &sides[i], step);
    }
    for (half *side = sides; side < sides + 2; side++) {
        for (size_t i = 0; i < side->count; i++) free(side->fronts[i].row.markers);
        free(side->fronts);
        ed_release(side->volumes[0]);
        ed_release(side->volumes[1]);
    }
}

static ed_array *take(const sheet *all, list *from, ed_type type, size_t size) {
    ed_array *array =
        all->failed ? NULL : ed_array_new(type, from->count, size / ed_type_size(type), all->err);
    if (array && from->count) memcpy(array->data, from->items, from->count * size);
    free(from->items);
    return array;
}

ed_bundle *ed_sheet(const ed_field *field, const ed_array *curve, const ed_sheet_opts *opts, ed_error *err) {
    if (curve->width != 3 || curve->rows < 2 || ed_array_summary(curve).count != ed_array_size(curve))
        return ED_FAIL_NULL(err, "a seeding curve needs two or more finite points");
    if (!(opts->spacing > 0 && opts->trace.duration > 0 && isfinite(opts->trace.duration) &&
          opts->timelines > 0))
        return ED_FAIL_NULL(err, "a surface needs a spacing, a duration and timelines");
    ed_walk walk;
    ed_volume *velocity;
    ed_lines *units = ed_plan(field, &opts->trace, 0, &walk, &velocity, err);
    sheet all = {field,     opts, units, (float)(opts->spacing / field->space.unit), .failed = !units,
                 .err = err};
    ed_probe_scratch scratch = {.field = field};
    ed_row seeds = {0};
    half in_gap = {.sense = 1}; /* holds the steps around a start that has no velocity of its own */
    if (units) {
        walk.flow.scratch = &scratch;
        walk.flow.later = walk.flow.velocity; /* so that it steps by time */
        if (opts->trace.pathlines && field->steps > 1) walk.flow.min_speed = -1;
        in_gap.walk = walk;
        if (opts->trace.pathlines && field->steps > 1 && velocity->valid_nodes == 0)
            load_steps(&all, &in_gap, NULL);
        walk = in_gap.walk;
        all.failed = all.failed || !seed(&all, &walk, curve, &seeds);
    }
    if (!all.failed && seeds.count > 1) grow(&all, &walk, &seeds);
    ed_release(in_gap.volumes[0]);
    ed_release(in_gap.volumes[1]);
    free(seeds.markers);
    free(all.moved.markers);
    free(all.adapted.markers);
    ed_release(units);
    ed_release(velocity);
    return ed_bundle_of((ed_array *[]){take(&all, &all.vertices, ED_F64, sizeof(ed_sheet_vertex)),
                                       take(&all, &all.triangles, ED_I32, sizeof(ed_sheet_triangle)),
                                       take(&all, &all.timelines, ED_F64, sizeof(ed_sheet_timeline)),
                                       take(&all, &all.branches, ED_I32, sizeof(ed_sheet_branch))},
                        4, err);
}
