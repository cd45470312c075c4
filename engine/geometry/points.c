#include "geometry/points.h"

#include "base/cpu.h"

#include <math.h>
#include <stdlib.h>

#define MOST_PAIRS 2e10 /* each of these compares all pairs */

static double squared_gap(const ed_array *a, size_t i, const ed_array *b, size_t j) {
    double sum = 0;
    for (size_t c = 0; c < a->width; c++) {
        double gap = ed_array_get(a, i * a->width + c) - ed_array_get(b, j * a->width + c);
        sum += gap * gap;
    }
    return sum;
}

static bool check_pairs(double pairs, ed_error *err) {
    return pairs <= MOST_PAIRS ||
           ED_FAIL(err, "%.3g pairs of points are past the limit of %.3g", pairs, MOST_PAIRS);
}

ed_array *ed_spread(const ed_array *points, double spacing, ed_error *err) {
    ed_array *taken = ed_array_new(ED_I32, points->rows, 1, err);
    size_t count = 0;
    double pairs = 0;
    for (size_t i = 0; taken && i < points->rows; i++) {
        int32_t *rows = taken->data;
        size_t k = count; /* the latest are the likeliest to be near */
        while (k > 0 && squared_gap(points, i, points, (size_t)rows[k - 1] - 1) >= spacing * spacing) k--;
        if (!check_pairs(pairs += (double)(count - k), err)) {
            ed_release(taken);
            return NULL;
        }
        if (k == 0 && squared_gap(points, i, points, i) == 0) rows[count++] = (int32_t)i + 1;
    }
    if (taken) taken->rows = count;
    return taken;
}

/* Prim's method. */
ed_array *ed_spanning_tree(const ed_array *points, ed_error *err) {
    size_t count = points->rows;
    if (ed_array_summary(points).count != ed_array_size(points))
        return ED_FAIL_NULL(err, "the points must be finite");
    if (!check_pairs((double)count * (double)count, err)) return NULL;
    ed_array *edges = ed_array_new(ED_I32, count - (count > 0), 2, err);
    double *gaps = edges ? ed_alloc(count, sizeof *gaps, err) : NULL;
    if (!gaps) {
        ed_release(edges);
        return NULL;
    }
    int32_t(*edge)[2] = edges->data; /* those from `done` on are each point's best so far */
    for (size_t i = 0; i < edges->rows; i++) edge[i][0] = 1, edge[i][1] = (int32_t)i + 2, gaps[i] = INFINITY;
    for (size_t done = 0, latest = 0; done < edges->rows; done++) {
        size_t best = done;
        for (size_t i = done; i < edges->rows; i++) {
            double squared = squared_gap(points, latest, points, (size_t)edge[i][1] - 1);
            if (squared < gaps[i]) gaps[i] = squared, edge[i][0] = (int32_t)latest + 1;
            if (gaps[i] < gaps[best]) best = i;
        }
        int32_t from = edge[best][0], to = edge[best][1];
        edge[best][0] = edge[done][0], edge[best][1] = edge[done][1], gaps[best] = gaps[done];
        edge[done][0] = from, edge[done][1] = to;
        latest = (size_t)to - 1;
    }
    free(gaps);
    return edges;
}

enum { WIDEST = 8 };

typedef struct lattice {
    double low[WIDEST], side[WIDEST], count[WIDEST];
} lattice;

ED_INLINE void number_cells(const ed_array points, const lattice grid, int32_t *restrict numbers) {
    for (size_t i = 0; i < points.rows; i++) {
        int32_t number = 0;
        for (size_t c = points.width; c-- > 0;) {
            double place = (ed_array_get(&points, i * points.width + c) - grid.low[c]) / grid.side[c];
            number = number * (int32_t)grid.count[c] + (int32_t)ED_CLAMP(place, 0, grid.count[c] - 1);
        }
        numbers[i] = number + 1;
    }
}

ed_array *ed_cells(const ed_array *points, const ed_array *grid, ed_error *err) {
    size_t width = points->width;
    if (grid->rows != 3 || grid->width != width || width > WIDEST)
        return ED_FAIL_NULL(
            err, "the grid needs a corner, sides and counts, of up to %d numbers as the points have", WIDEST);
    lattice cells = {0};
    double total = 1;
    for (size_t c = 0; c < width; c++) {
        cells.low[c] = ed_array_get(grid, c), cells.side[c] = ed_array_get(grid, width + c);
        cells.count[c] = floor(ed_array_get(grid, 2 * width + c));
        total *= cells.count[c] >= 1 ? cells.count[c] : INFINITY;
    }
    if (total > INT32_MAX) return ED_FAIL_NULL(err, "a grid has from 1 to 2^31 cells");
    ed_array *numbers = ed_array_new(ED_I32, points->rows, 1, err);
    if (!numbers) return NULL;
    /* With a constant type and width, the loop is vectorized. */
    if (points->type == ED_F32 && width == 2)
        number_cells((ed_array){.type = ED_F32, .rows = points->rows, .width = 2, .data = points->data},
                     cells, numbers->data);
    else
        number_cells(*points, cells, numbers->data);
    return numbers;
}
