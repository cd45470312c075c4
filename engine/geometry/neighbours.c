#include "geometry/neighbours.h"

#include "base/pool.h"

#include <math.h>
#include <stdlib.h>

enum { LEAF = 12, WIDEST = 64 };

/* Node n has the children 2n and 2n + 1, which share its points by halves. */
typedef struct tree {
    size_t count, width;
    double *places; /* in the tree's order */
    int32_t *rows;
    double *boxes;  /* each node's lowest corner, and its highest */
    int32_t *group; /* that all of a node's points have, or 0 */
    const ed_array *groups;
} tree;

static int32_t group_of(const ed_array *groups, size_t row) {
    return groups ? (int32_t)ed_array_get(groups, row) : 0;
}

static bool load_row(const ed_array *array, size_t row, double *place) {
    bool finite = true;
    for (size_t c = 0; c < array->width; c++)
        finite &= isfinite(place[c] = ed_array_get(array, row * array->width + c)) != 0;
    return finite;
}

static void swap_points(tree *t, size_t a, size_t b) {
    int32_t row = t->rows[a];
    t->rows[a] = t->rows[b], t->rows[b] = row;
    for (size_t c = 0; c < t->width; c++) {
        double x = t->places[a * t->width + c];
        t->places[a * t->width + c] = t->places[b * t->width + c], t->places[b * t->width + c] = x;
    }
}

/* Hoare's selection. */
static void halve(tree *t, ptrdiff_t first, ptrdiff_t last, ptrdiff_t middle, size_t axis) {
    const double *keys = t->places + axis;
    ptrdiff_t width = (ptrdiff_t)t->width;
    while (first < last) {
        double pivot = keys[middle * width];
        ptrdiff_t i = first, j = last;
        while (i <= j) {
            while (keys[i * width] < pivot) i++;
            while (keys[j * width] > pivot) j--;
            if (i <= j) swap_points(t, (size_t)i++, (size_t)j--);
        }
        if (j < middle) first = i;
        if (middle < i) last = j;
    }
}

static void build(tree *t, size_t node, size_t begin, size_t end) { /* NOLINT(misc-no-recursion) */
    double *low = t->boxes + 2 * node * t->width, *high = low + t->width;
    size_t axis = 0, middle = (begin + end) / 2;
    for (size_t c = 0; c < t->width; c++) {
        double least = INFINITY, most = -INFINITY;
        for (size_t i = begin; i < end; i++) {
            double x = t->places[i * t->width + c];
            least = x < least ? x : least, most = x > most ? x : most;
        }
        low[c] = least, high[c] = most;
        if (most - least > high[axis] - low[axis]) axis = c;
    }
    for (size_t i = begin; t->groups && i < end && (i == begin || t->group[node]); i++) {
        int32_t group = group_of(t->groups, (size_t)t->rows[i]);
        t->group[node] = i == begin || group == t->group[node] ? group : 0;
    }
    if (end - begin <= LEAF) return;
    halve(t, (ptrdiff_t)begin, (ptrdiff_t)end - 1, (ptrdiff_t)middle, axis);
    build(t, 2 * node, begin, middle);
    build(t, 2 * node + 1, middle, end);
}

static void fell(tree *t) {
    free(t->places);
    free(t->rows);
    free(t->boxes);
    free(t->group);
}

static bool are_groups(const ed_array *groups, size_t rows) {
    ed_summary all = ed_array_summary(groups);
    return ed_array_size(groups) == rows && all.count == rows &&
           (rows == 0 || (all.min >= 1 && all.max <= 1 << 28));
}

static bool plant(tree *t, const ed_search *search, ed_error *err) {
    const ed_array *points = search->points;
    *t = (tree){.width = points->width, .groups = search->groups};
    if (t->width != search->queries->width)
        return ED_FAIL(err, "points of %zu numbers cannot be near those of %zu", t->width,
                       search->queries->width);
    if (t->width > WIDEST || points->rows > INT32_MAX)
        return ED_FAIL(err, "%zu points of %zu numbers are past the limit of %d numbers", points->rows,
                       t->width, WIDEST);
    if (search->groups && !(search->query_groups && are_groups(search->groups, points->rows) &&
                            are_groups(search->query_groups, search->queries->rows)))
        return ED_FAIL(err, "each point and each query needs a group, from 1");
    size_t nodes = 2;
    for (size_t most = points->rows; most > LEAF; most = (most + 1) / 2) nodes *= 2;
    t->places = ed_alloc(points->rows, t->width * sizeof(double), err);
    t->rows = ed_alloc(points->rows, sizeof *t->rows, err);
    t->boxes = ed_alloc(nodes, 2 * t->width * sizeof(double), err);
    t->group = ed_alloc(nodes, sizeof *t->group, err);
    if (!t->places || !t->rows || !t->boxes || !t->group) return false;
    for (size_t i = 0; i < points->rows; i++)
        if (load_row(points, i, t->places + t->count * t->width)) t->rows[t->count++] = (int32_t)i;
    build(t, 1, 0, t->count);
    return true;
}

/* Distances are squared. */
typedef struct probe {
    const tree *tree;
    double place[WIDEST], reach;
    int32_t shunned; /* a group */
    void (*meet)(struct probe *probe, int32_t row, double gap);
    size_t found, wanted;
    int32_t *rows;
    double *gaps;
} probe;

static double box_gap(const probe *p, size_t node) {
    size_t width = p->tree->width;
    const double *low = p->tree->boxes + 2 * node * width, *high = low + width;
    double sum = 0;
    for (size_t c = 0; c < width; c++) {
        double below = low[c] - p->place[c], above = p->place[c] - high[c],
               gap = below > above ? below : above;
        sum += gap > 0 ? gap * gap : 0;
    }
    return sum;
}

static void visit(probe *p, size_t node, size_t begin, size_t end) { /* NOLINT(misc-no-recursion) */
    const tree *t = p->tree;
    if (p->shunned && t->group[node] == p->shunned) return;
    if (end - begin > LEAF) {
        size_t ends[3] = {begin, (begin + end) / 2, end};
        double gaps[2] = {box_gap(p, 2 * node), box_gap(p, 2 * node + 1)};
        for (size_t turn = 0, side = gaps[1] < gaps[0]; turn < 2; turn++, side ^= 1)
            if (gaps[side] <= p->reach) visit(p, 2 * node + side, ends[side], ends[side + 1]);
        return;
    }
    for (size_t i = begin; i < end; i++) {
        double sum = 0;
        for (size_t c = 0; c < t->width; c++) {
            double gap = t->places[i * t->width + c] - p->place[c];
            sum += gap * gap;
        }
        if (sum <= p->reach && !(p->shunned && group_of(t->groups, (size_t)t->rows[i]) == p->shunned))
            p->meet(p, t->rows[i], sum);
    }
}

static void keep_nearest(probe *p, int32_t row, double gap) {
    size_t at = p->found;
    for (; at > 0 && (gap < p->gaps[at - 1] || (gap == p->gaps[at - 1] && row + 1 < p->rows[at - 1])); at--)
        if (at < p->wanted) p->gaps[at] = p->gaps[at - 1], p->rows[at] = p->rows[at - 1];
    if (at < p->wanted) p->gaps[at] = gap, p->rows[at] = row + 1;
    if (p->found < p->wanted) p->found++;
    if (p->found == p->wanted) p->reach = p->gaps[p->found - 1];
}

typedef struct asking {
    const tree *tree;
    const ed_search *search;
    int32_t *rows;
    double *gaps;
} asking;

static void ask(void *context, size_t begin, size_t end) {
    const asking *job = context;
    probe p = {.tree = job->tree, .meet = keep_nearest, .wanted = job->search->count};
    for (size_t i = begin; i < end; i++) {
        p.reach = INFINITY, p.found = 0, p.rows = job->rows + i * p.wanted, p.gaps = job->gaps + i * p.wanted;
        p.shunned = job->search->groups ? group_of(job->search->query_groups, i) : 0;
        if (load_row(job->search->queries, i, p.place)) visit(&p, 1, 0, p.tree->count);
        for (size_t k = 0; k < p.wanted; k++) p.gaps[k] = k < p.found ? sqrt(p.gaps[k]) : NAN;
    }
}

ed_bundle *ed_neighbours(const ed_search *search, ed_error *err) {
    if (search->count < 1 || search->count > ED_MOST_NEIGHBOURS)
        return ED_FAIL_NULL(err, "there can be from 1 to %d neighbours", ED_MOST_NEIGHBOURS);
    tree t;
    size_t queries = search->queries->rows;
    ed_array *rows = plant(&t, search, err) ? ed_array_new(ED_I32, queries, search->count, err) : NULL;
    ed_array *gaps = rows ? ed_array_new(ED_F64, queries, search->count, err) : NULL;
    if (gaps) ed_parallel_for(queries, 256, ask, &(asking){&t, search, rows->data, gaps->data});
    fell(&t);
    return ed_bundle_of((ed_array *[]){rows, gaps}, 2, err);
}

/* `rows` lists the groups that have been met, and `gaps` has, by group, minus the least to each; else 1. */
static void note_group(probe *p, int32_t row, double gap) {
    int32_t group = group_of(p->tree->groups, (size_t)row);
    if (gap == p->reach) return;
    if (p->gaps[group] > 0) p->rows[p->found++] = group;
    if (p->gaps[group] > 0 || -gap > p->gaps[group]) p->gaps[group] = -gap;
}

ed_array *ed_near_groups(const ed_search *search, ed_error *err) {
    if (!search->groups) return ED_FAIL_NULL(err, "each point and each query needs a group");
    tree t;
    bool sound = plant(&t, search, err);
    size_t groups = sound && t.count ? (size_t)ed_array_summary(search->groups).max + 1 : 1, count = 0,
           room = 0;
    probe p = {.tree = &t, .meet = note_group, .reach = search->radius * search->radius};
    sound = sound && (p.rows = ed_alloc(groups, sizeof *p.rows, err)) &&
            (p.gaps = ed_alloc(groups, sizeof *p.gaps, err));
    double(*links)[3] = NULL;
    for (size_t i = 0; sound && i < groups; i++) p.gaps[i] = 1;
    for (size_t i = 0; sound && i < search->queries->rows; i++) {
        int32_t group = group_of(search->query_groups, i);
        if (load_row(search->queries, i, p.place) && box_gap(&p, 1) < p.reach) visit(&p, 1, 0, t.count);
        if (p.found == 0 || (i + 1 < search->queries->rows && group_of(search->query_groups, i + 1) == group))
            continue;
        sound = ed_reserve(&links, &room, count + p.found, sizeof *links, err);
        for (size_t k = 0; sound && k < p.found; k++, count++) {
            links[count][0] = group, links[count][1] = p.rows[k], links[count][2] = sqrt(-p.gaps[p.rows[k]]);
            p.gaps[p.rows[k]] = 1;
        }
        p.found = 0;
    }
    ed_array *out = sound ? ed_array_new(ED_F64, count, 3, err) : NULL;
    for (size_t i = 0; out && i < 3 * count; i++) ((double *)out->data)[i] = links[i / 3][i % 3];
    free(links);
    free(p.rows);
    free(p.gaps);
    fell(&t);
    return out;
}
