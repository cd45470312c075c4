#include "trace/front.h"

#define PARTING                                                                                              \
    0.85f          /* how much faster along their edge one heads than the other, as shares of their speeds */
#define BENT 0.94f /* the cosine of a corner that gets more markers */
#define STRAIGHT 0.99f
enum { MOST_STEPS = 2000, HALVINGS = 7 };

bool ed_row_append(ed_row *row, const ed_marker *marker, ed_error *err) {
    if (!ed_reserve(&row->markers, &row->capacity, row->count + 1, sizeof *marker, err)) return false;
    row->markers[row->count++] = *marker;
    return true;
}

static void way_between(const ed_marker *from, const ed_marker *to, float way[3]) {
    for (int a = 0; a < 3; a++) way[a] = to->spot.state[a] - from->spot.state[a];
}

float ed_marker_gap(const ed_marker *a, const ed_marker *b) {
    float way[3];
    way_between(a, b, way);
    return ed_dot3(way, way);
}

static bool is_fenced_in(const ed_walk *walk, const ed_spot *spot) {
    bool inside = true;
    for (int a = 0; a < 3; a++)
        inside &= spot->state[a] >= walk->fence[a][0] - 1e-6f && spot->state[a] <= walk->fence[a][1] + 1e-6f;
    return inside;
}

bool ed_marker_settle(const ed_walk *walk, ed_marker *marker) {
    return is_fenced_in(walk, &marker->spot) && !ed_flow_evaluate(&walk->flow, &marker->spot) &&
           marker->spot.speed > walk->flow.min_speed;
}

void ed_marker_carry(const ed_walk *walk, ed_marker *marker, float until) {
    ed_spot *spot = &marker->spot, next;
    float share = 1, error = 0; /* of a whole step */
    for (int steps = 0, failures = 0; !marker->lost && spot->state[ED_TIME] < until; steps++) {
        float left = until - spot->state[ED_TIME];
        float h = left /
                  ed_maxf(ceilf(left * sqrtf(ed_cells_squared(spot, spot->slope)) / (share * walk->step)), 1);
        bool stopped = ed_runge_kutta(&walk->flow, &walk->method, spot, h, INFINITY, &next, &error) ||
                       !is_fenced_in(walk, &next);
        if (stopped || (error > walk->tolerance && share * walk->step > walk->min_step)) {
            share = ed_minf(share, h * sqrtf(ed_cells_squared(spot, spot->slope)) / walk->step) / 2;
            failures += stopped;
        } else {
            *spot = next;
            if (h == left) spot->state[ED_TIME] = until, spot->carry[ED_TIME] = 0;
            if (failures == 0) share = ed_minf(2 * share, 1);
        }
        marker->lost = failures > HALVINGS || steps > MOST_STEPS || spot->speed <= walk->flow.min_speed;
    }
}

static bool is_joined(const ed_row *row, size_t i) {
    return i < row->count && i + 1 < row->count && !row->markers[i].lost && !row->markers[i + 1].lost;
}

/* The cosine of the corner at marker i; 1 at an end. */
static float corner_at(const ed_row *row, size_t i) {
    if (!is_joined(row, i - 1) || !is_joined(row, i)) return 1;
    float before[3], after[3];
    way_between(&row->markers[i - 1], &row->markers[i], before);
    way_between(&row->markers[i], &row->markers[i + 1], after);
    return ed_dot3(before, after) / sqrtf(ed_maxf(ed_dot3(before, before) * ed_dot3(after, after), 1e-36f));
}

static bool flow_parts(const ed_marker *a, const ed_marker *b) {
    float way[3];
    way_between(a, b, way);
    return ed_dot3(b->spot.slope, way) / b->spot.slope[ED_LENGTH] -
               ed_dot3(a->spot.slope, way) / a->spot.slope[ED_LENGTH] >
           PARTING * sqrtf(ed_dot3(way, way));
}

/* On the polynomial through marker i, the next, and their neighbours if those continue the edge smoothly; by
 * the lengths of the chords. */
static ed_marker marker_between(const ed_row *row, size_t i, float share) {
    const ed_marker *a = &row->markers[i], *b = a + 1, *through[4] = {a, b};
    float length = sqrtf(ed_marker_gap(a, b)), at[4] = {0, 1};
    int count = 2;
    for (int side = 0; side < 2; side++) {
        if (!is_joined(row, side ? i + 1 : i - 1) || corner_at(row, i + (size_t)side) < 0.5f) continue;
        through[count] = side ? b + 1 : a - 1;
        float beyond = sqrtf(ed_marker_gap(through[count], side ? b : a)) / length;
        at[count] = side ? 1 + beyond : -beyond;
        count += beyond > 0.1f;
    }
    ed_marker made = *a;
    made.place = ed_lerpf(a->place, b->place, share);
    made.along = a->along + share * (b->along - a->along);
    for (int k = 1; k < count; k++) {
        float weight = 1;
        for (int other = 0; other < count; other++)
            if (other != k) weight *= (share - at[other]) / (at[k] - at[other]);
        for (int c = 0; c < 3; c++)
            made.spot.state[c] += weight * (through[k]->spot.state[c] - a->spot.state[c]);
    }
    return made;
}

/* Adds the markers between i and the next, or tears them apart. */
static bool fill_edge(const ed_walk *walk, const ed_row *from, size_t i, float spacing, ed_row *to,
                      ed_error *err) {
    const ed_marker *a = &from->markers[i];
    float length = sqrtf(ed_marker_gap(a, a + 1));
    bool bent = ed_minf(corner_at(from, i), corner_at(from, i + 1)) < BENT && length > 0.4f * spacing;
    bool torn = length > 0 && flow_parts(a, a + 1);
    int parts = (int)ED_CLAMP(ceilf(length / spacing), 1.f + bent, 64);
    size_t start = to->count;
    if (parts == 1 && length > 0 &&
        (walk->flow.masked || walk->flow.probe)) { /* an obstacle may lie between them */
        ed_marker middle = marker_between(from, i, 0.5f);
        torn |= ed_flow_evaluate(&walk->flow, &middle.spot) != ED_STOP_NONE;
    }
    for (int part = 1; !torn && part < parts; part++) {
        ed_marker made = marker_between(from, i, (float)part / (float)parts);
        for (int c = 0; c < 3; c++)
            made.spot.state[c] = ED_CLAMP(made.spot.state[c], walk->fence[c][0], walk->fence[c][1]);
        torn = !ed_marker_settle(walk, &made);
        if (!ed_row_append(to, &made, err)) return false;
    }
    if (torn) to->count = start;
    to->markers[start - 1].torn = torn;
    return true;
}

bool ed_row_adapt(const ed_walk *walk, const ed_row *from, float spacing, ed_row *to, ed_error *err) {
    to->count = 0;
    bool dropped = false;
    for (size_t i = 0; i < from->count; i++) {
        const ed_marker *marker = &from->markers[i];
        if (!dropped && is_joined(from, i - 1) && is_joined(from, i) && !to->markers[to->count - 1].torn &&
            !flow_parts(marker, marker + 1)) {
            float span = sqrtf(ed_marker_gap(marker - 1, marker)) + sqrtf(ed_marker_gap(marker, marker + 1));
            if ((dropped = span < (corner_at(from, i) > STRAIGHT ? 0.7f : 0.25f) * spacing)) continue;
        }
        dropped = false;
        if (!ed_row_append(to, marker, err) ||
            (is_joined(from, i) && !fill_edge(walk, from, i, spacing, to, err)))
            return false;
    }
    return true;
}
