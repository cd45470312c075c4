#include "field/joins.h"

#include <math.h>
#include <string.h>

enum { WIDEST_HALO = 3, PROBES = 16 };

#define MOST_MISS 0.65 /* in cells */

/* A layer of the grid, perhaps transposed or upside down. */
typedef struct layer {
    const ed_mesh *grid;
    long first, columns, rows, column_stride, row_stride;
} layer;

void ed_on_sphere(const double degrees[2], double p[3]) {
    double longitude = degrees[0] * M_PI / 180, latitude = degrees[1] * M_PI / 180;
    p[0] = cos(latitude) * cos(longitude);
    p[1] = cos(latitude) * sin(longitude);
    p[2] = sin(latitude);
}

static uint32_t node_at(const layer *view, long column, long row) {
    return (uint32_t)(view->first + column * view->column_stride + row * view->row_stride);
}

/* How far `next` is from where a line of the grid would go on after two nodes, in steps of that line. */
static double miss_of(const ed_mesh *grid, uint32_t before, uint32_t last, uint32_t next) {
    double p[3][3], miss = 0, step = 0;
    ed_on_sphere(grid->points[before], p[0]);
    ed_on_sphere(grid->points[last], p[1]);
    ed_on_sphere(grid->points[next], p[2]);
    for (int a = 0; a < 3; a++) {
        miss = hypot(miss, p[2][a] - 2 * p[1][a] + p[0][a]);
        step = hypot(step, p[1][a] - p[0][a]);
    }
    return step > 1e-12 ? miss / step : miss < 1e-12 ? 2 * MOST_MISS : INFINITY;
}

/* Adds the cell that lies beyond an edge of the grid, if `beyond` are the nodes that come next. */
static bool join(const ed_mesh *grid, const uint32_t within[2], const uint32_t edge[2],
                 const uint32_t beyond[2], ed_quads *joins, ed_error *err) {
    if (!(miss_of(grid, within[0], edge[0], beyond[0]) + miss_of(grid, within[1], edge[1], beyond[1]) <
          2.5 * MOST_MISS))
        return true;
    if (!ed_reserve(&joins->nodes, &joins->capacity, joins->count + 1, sizeof *joins->nodes, err))
        return false;
    memcpy(joins->nodes[joins->count++], (uint32_t[]){edge[0], edge[1], beyond[1], beyond[0]},
           sizeof *joins->nodes);
    return true;
}

static bool follows(const layer *view, long last, long next) {
    long agreeing = 0;
    for (long row = 0; row < view->rows; row++)
        agreeing += miss_of(view->grid, node_at(view, last - 1, row), node_at(view, last, row),
                            node_at(view, next, row)) < MOST_MISS;
    return 5 * agreeing > view->rows;
}

/* Sets *period to the number of columns in one turn, if they go round. */
static bool join_columns(const layer *view, long *period, ed_quads *joins, ed_error *err) {
    for (long last = view->columns - 1; last >= view->columns - 1 - WIDEST_HALO; last--)
        for (long next = 0; next <= WIDEST_HALO && next + 3 < last; next++) {
            if (!follows(view, last, next)) continue;
            *period = last + 1 - next;
            for (long row = 0; row + 1 < view->rows; row++)
                if (!join(view->grid,
                          (uint32_t[]){node_at(view, last - 1, row), node_at(view, last - 1, row + 1)},
                          (uint32_t[]){node_at(view, last, row), node_at(view, last, row + 1)},
                          (uint32_t[]){node_at(view, next, row), node_at(view, next, row + 1)}, joins, err))
                    return false;
        }
    return true;
}

/* Column i of row `last` faces column (sum - i) of row `next`. Returns that sum, or -1 if there is no fold.
 */
static long find_fold(const layer *view, long last, long next) {
    double least = MOST_MISS;
    long sum = -1;
    for (long probe = 1; probe < PROBES; probe++) {
        long column = probe * view->columns / PROBES;
        for (long other = 0; other < view->columns; other++) {
            double miss = miss_of(view->grid, node_at(view, column, last - 1), node_at(view, column, last),
                                  node_at(view, other, next));
            if (!(miss < least)) continue;
            least = miss;
            sum = column + other;
        }
    }
    return sum;
}

static bool join_fold(const layer *view, long period, ed_quads *joins, ed_error *err) {
    for (long last = view->rows - 1; last >= view->rows - 2 && last > 0; last--)
        for (long next = last; next >= last - 2 && next >= 0; next--) {
            long sum = find_fold(view, last, next), halo = (view->columns - period) / 2;
            for (long column = 0; sum >= 0 && column < period; column++) {
                uint32_t within[2], edge[2], beyond[2];
                for (long side = 0; side < 2; side++) {
                    long own = halo + (column + side) % period,
                         facing = halo + (sum - own - halo + 3 * period) % period;
                    within[side] = node_at(view, own, last - 1);
                    edge[side] = node_at(view, own, last);
                    beyond[side] = node_at(view, facing, next);
                }
                if (!join(view->grid, within, edge, beyond, joins, err)) return false;
            }
        }
    return true;
}

bool ed_find_joins(const ed_mesh *grid, ed_quads *joins, ed_error *err) {
    long width = (long)grid->dims[0], height = (long)grid->dims[1];
    layer views[2] = {{grid, 0, width, height, 1, width}, {grid, 0, height, width, width, 1}};
    for (layer *view = views; view < views + 2; view++) {
        long period = 0;
        if (!join_columns(view, &period, joins, err)) return false;
        for (int end = 0; period > 0 && end < 2; end++) {
            if (!join_fold(view, period, joins, err)) return false;
            view->first += (view->rows - 1) * view->row_stride;
            view->row_stride *= -1;
        }
    }
    return true;
}
