#include "solve/route.h"

#include <math.h>
#include <stdlib.h>

static double cost(const ed_array *costs, int32_t from, int32_t to) {
    return ed_array_get(costs, (size_t)from * costs->width + (size_t)to);
}

/* Held and Karp's dynamic programme, over the set of items passed and the last of them. */
static bool route_exactly(const ed_array *costs, int32_t *route, int32_t count, ed_error *err) {
    int32_t ways = 2 * count, all = (1 << count) - 1;
    struct {
        double cost;
        int32_t before;
    } *best = ed_alloc((size_t)(all + 1) * (size_t)ways, sizeof *best, err);
    if (!best) return false;
    for (int32_t set = 1; set <= all; set++)
        for (int32_t last = 0; last < ways; last++) {
            int32_t rest = set & ~(1 << last / 2), here = set * ways + last;
            best[here].cost = rest == 0 ? 0 : INFINITY;
            for (int32_t before = 0; rest != set && before < ways; before++) {
                if (!(rest >> before / 2 & 1)) continue;
                double sum = best[rest * ways + before].cost + cost(costs, before, last);
                if (sum <= best[here].cost) best[here].cost = sum, best[here].before = before;
            }
        }
    int32_t last = 0;
    for (int32_t way = 1; way < ways; way++)
        if (best[all * ways + way].cost < best[all * ways + last].cost) last = way;
    for (int32_t set = all, i = count; i-- > 0;) {
        route[i] = last;
        last = best[set * ways + last].before;
        set &= ~(1 << route[i] / 2);
    }
    free(best);
    return true;
}

static void route_greedily(const ed_array *costs, int32_t *route, int32_t count) {
    for (int32_t i = 0; i < count; i++) route[i] = 2 * i;
    for (int32_t i = 1; i < count; i++)
        for (int32_t way = 2 * i; way < 2 * count; way++) {
            int32_t other = route[way / 2] ^ (way & 1);
            if (cost(costs, route[i - 1], other) >= cost(costs, route[i - 1], route[i])) continue;
            route[way / 2] = route[i];
            route[i] = other;
        }
}

/* Passes one stretch the other way, if any gains by it. */
static bool reverse_some(const ed_array *costs, int32_t *route, int32_t count) {
    for (int32_t i = 0; i < count; i++) {
        double forward = 0, backward = 0;
        for (int32_t j = i; j < count; j++) {
            if (j > i)
                forward += cost(costs, route[j - 1], route[j]),
                    backward += cost(costs, route[j] ^ 1, route[j - 1] ^ 1);
            double now = forward, then = backward;
            if (i > 0)
                now += cost(costs, route[i - 1], route[i]), then += cost(costs, route[i - 1], route[j] ^ 1);
            if (j + 1 < count)
                now += cost(costs, route[j], route[j + 1]), then += cost(costs, route[i] ^ 1, route[j + 1]);
            if (!(then < now - 1e-12 * fabs(now))) continue;
            for (; i <= j; i++, j--) {
                int32_t first = route[i];
                route[i] = route[j] ^ 1;
                route[j] = first ^ 1;
            }
            return true;
        }
    }
    return false;
}

ed_array *ed_route(const ed_array *costs, ed_error *err) {
    if (costs->rows != costs->width || costs->rows % 2 || costs->rows > 2 * (size_t)ED_LONGEST_ROUTE ||
        ed_array_summary(costs).count != ed_array_size(costs))
        return ED_FAIL_NULL(err,
                            "the costs must be finite and square, with two rows for each of up to %d items",
                            ED_LONGEST_ROUTE);
    int32_t count = (int32_t)costs->rows / 2;
    ed_array *route = ed_array_new(ED_I32, (size_t)count, 1, err);
    if (!route) return NULL;
    if (count > ED_EXACT_ROUTE) {
        route_greedily(costs, route->data, count);
        for (int32_t turn = 0; turn < 20 * count && reverse_some(costs, route->data, count);) turn++;
    } else if (!route_exactly(costs, route->data, count, err)) {
        ed_release(route);
        return NULL;
    }
    for (int32_t i = 0; i < count; i++) ((int32_t *)route->data)[i]++;
    return route;
}
