/* tracks.c: feature flow lines (Theisel and Seidel, "Feature Flow Fields"). A zero moves at minus the inverse
 * of the Jacobian times the velocity's change in time. A step of Newton's method at a later time is just
 * that, and further ones take the drift out. Where steps shrink to nothing, the zero meets its opposite or
 * leaves. */
#include "analysis/eigen.h"
#include "analysis/topology.h"

#include <stdlib.h>
#include <string.h>

typedef struct mark {
    double track, position[3], time, type;
} mark;

typedef struct tracker {
    const ed_field *field;
    ed_lattice grid;
    double tolerance;
    const ed_volume *ends[2]; /* of the interval in hand */
    const double *times;
    ed_zeros zeros[2];
    size_t *tracks[2], track_count; /* the track of each of those zeros, from 1 */
    mark *marks;
    size_t count, capacity;
    ed_error *err;
} tracker;

static bool sample(const tracker *all, double share, ed_zero *zero, double v[3]) {
    int cell[3];
    double through[3];
    ed_cube cubes[2];
    if (!ed_lattice_locate(&all->grid, zero->place, 1e-3, cell, through) ||
        !ed_cube_load(cubes, &all->grid, all->ends[0]->values, cell) ||
        !ed_cube_load(cubes + 1, &all->grid, all->ends[1]->values, cell))
        return false;
    for (int k = 0; k < 24; k++)
        cubes->corner[k / 3][k % 3] =
            (1 - share) * cubes->corner[k / 3][k % 3] + share * cubes[1].corner[k / 3][k % 3];
    ed_cube_sample(cubes, through, v, zero->slope);
    return true;
}

/* Moves a zero to where it is at `share` of the interval, if that is within half a cell. */
static bool settle(const tracker *all, double share, double sense, ed_zero *zero) {
    double travelled = 0, v[3], inverse[3][3];
    for (int round = 0; round < 12 && travelled < 0.5 && sample(all, share, zero, v); round++) {
        double determinant = ed_adjugate(zero->slope, inverse), move[3];
        if (!(determinant * sense > 0)) return false;
        for (int i = 0; i < 3; i++) zero->place[i] -= move[i] = ed_dot(inverse[i], v) / determinant;
        travelled += sqrt(ed_dot(move, move));
        if (ed_dot(move, move) < 1e-16) return true;
    }
    return false;
}

static bool add_mark(tracker *all, size_t track, const ed_zero *zero, double share) {
    if (!ed_reserve(&all->marks, &all->capacity, all->count + 1, sizeof(mark), all->err)) return false;
    ed_critical_point point = ed_classify(all->field, zero, all->tolerance);
    all->marks[all->count++] = (mark){(double)track,
                                      {point.position[0], point.position[1], point.position[2]},
                                      (1 - share) * all->times[0] + share * all->times[1],
                                      point.type};
    return true;
}

/* Follows zero `i` of one end towards the other, where it takes over the zero that it arrives at. Marks are
 * left every quarter of a cell, and at the last. */
static bool follow(tracker *all, int end, size_t i) {
    ed_zero zero = all->zeros[end].zero[i], marked = zero;
    double sense = ed_zero_sense(&zero) > 0 ? 1 : -1, done = 0, marked_at = 0;
    size_t track = all->tracks[end][i];
    for (double step = 1, tries = 0; done < 1 && step > 1e-6 && tries < 100000; tries++) {
        ed_zero next = zero;
        double reached = fmin(done + step, 1), moved[3];
        bool settled = settle(all, end ? 1 - reached : reached, sense, &next);
        step = settled ? 2 * step : (reached - done) / 2;
        if (!settled) continue;
        zero = next;
        done = reached;
        for (int a = 0; a < 3; a++) moved[a] = zero.place[a] - marked.place[a];
        if (done == 1 || ed_dot(moved, moved) < 0.0625) continue;
        if (!add_mark(all, track, &zero, end ? 1 - done : done)) return false;
        marked = zero;
        marked_at = done;
    }
    if (all->grid.wraps)
        zero.place[0] -= (all->grid.size[0] - 1) * floor((zero.place[0] + 1e-6) / (all->grid.size[0] - 1));
    const ed_zero *met = done == 1 && !end ? ed_nearest_zero(&all->zeros[1], zero.place, sense, 0.01) : NULL;
    if (met && !all->tracks[1][met - all->zeros[1].zero]) all->tracks[1][met - all->zeros[1].zero] = track;
    return done == marked_at || add_mark(all, track, &zero, end ? 1 - done : done);
}

/* Zeros at the later end that no track arrives at begin new ones, which are followed back to their birth. */
static bool cross_interval(tracker *all, bool is_first) {
    bool sound = true;
    for (size_t i = 0; sound && !is_first && i < all->zeros[0].count; i++) sound = follow(all, 0, i);
    for (size_t i = 0; sound && i < all->zeros[1].count; i++) {
        if (all->tracks[1][i]) continue;
        all->tracks[1][i] = ++all->track_count;
        sound = add_mark(all, all->track_count, &all->zeros[1].zero[i], 1) && (is_first || follow(all, 1, i));
    }
    return sound;
}

static void drop_earlier_end(tracker *all) {
    ed_release(all->ends[0]);
    free(all->zeros[0].zero);
    free(all->tracks[0]);
    all->ends[0] = all->ends[1];
    all->zeros[0] = all->zeros[1];
    all->tracks[0] = all->tracks[1];
    all->ends[1] = NULL;
    all->zeros[1] = (ed_zeros){0};
    all->tracks[1] = NULL;
}

static int by_track(const void *a, const void *b) {
    const mark *p = a, *q = b;
    return p->track != q->track ? (p->track > q->track) - (p->track < q->track)
                                : (p->time > q->time) - (p->time < q->time);
}

ed_array *ed_feature_tracks(const ed_field *field, int first, int last, ed_topology_opts opts,
                            ed_error *err) {
    tracker all = {field, ed_field_lattice(field), opts.tolerance, .err = err};
    bool sound = true;
    for (int step = first; sound && step <= last; step++) {
        const double times[2] = {field->times[ED_MAX(step - 1, first)], field->times[step]};
        all.times = times;
        sound = ed_job_continue(opts.job, (step - first) / (last - first + 1.), err) &&
                (all.ends[1] = ed_field_volume(field, ED_VELOCITY, times[1], err)) &&
                ed_find_zeros(&all.grid, all.ends[1]->values, all.ends[1]->max_norm, &all.zeros[1], err) &&
                (all.tracks[1] = ed_alloc(all.zeros[1].count, sizeof(size_t), err)) &&
                cross_interval(&all, step == first);
        drop_earlier_end(&all);
    }
    drop_earlier_end(&all);
    ed_array *rows = sound ? ed_array_new(ED_F64, all.count, sizeof(mark) / sizeof(double), err) : NULL;
    if (rows && all.marks)
        qsort(memcpy(rows->data, all.marks, all.count * sizeof(mark)), all.count, sizeof(mark), by_track);
    free(all.marks);
    return rows;
}
