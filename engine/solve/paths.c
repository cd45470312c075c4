/* Dijkstra's method. A node goes into the heap again whenever it comes nearer. */
#include "solve/paths.h"

#include <math.h>
#include <stdlib.h>

typedef struct arrival {
    double distance;
    size_t node;
} arrival;

static void push(arrival *heap, size_t *count, arrival next) {
    size_t at = (*count)++;
    for (; at > 0 && next.distance < heap[(at - 1) / 2].distance; at = (at - 1) / 2)
        heap[at] = heap[(at - 1) / 2];
    heap[at] = next;
}

static arrival pop(arrival *heap, size_t *count) {
    arrival nearest = heap[0], last = heap[--*count];
    size_t at = 0;
    for (size_t child; (child = 2 * at + 1) < *count; at = child) {
        child += child + 1 < *count && heap[child + 1].distance < heap[child].distance;
        if (heap[child].distance >= last.distance) break;
        heap[at] = heap[child];
    }
    heap[at] = last;
    return nearest;
}

/* Each edge is two halves, 2i and 2i + 1, and each node has a chain of those that start at it, counted
 * from 1. */
static size_t start_of(const ed_edges *edges, size_t half) {
    return (size_t)ed_array_get(half % 2 ? edges->to : edges->from, half / 2) - 1;
}

typedef struct roads {
    const ed_edges *edges;
    uint32_t *first, *next;
    arrival *ends; /* of each half, with its length */
    arrival *heap;
} roads;

static void spread(const roads *map, const ed_array *sources, size_t begin, size_t end, double *distances) {
    const ed_edges *edges = map->edges;
    size_t waiting = 0;
    for (size_t i = 0; i < edges->nodes; i++) distances[i] = INFINITY;
    for (size_t i = begin; i < end; i++) {
        size_t node = (size_t)ed_array_get(sources, i) - 1;
        if (distances[node] > 0) push(map->heap, &waiting, (arrival){distances[node] = 0, node});
    }
    while (waiting > 0) {
        arrival here = pop(map->heap, &waiting);
        for (size_t half = here.distance == distances[here.node] ? map->first[here.node] : 0; half;
             half = map->next[half - 1]) {
            arrival there = {here.distance + map->ends[half - 1].distance, map->ends[half - 1].node};
            if (there.distance >= distances[there.node]) continue;
            distances[there.node] = there.distance;
            push(map->heap, &waiting, there);
        }
    }
}

ed_array *ed_graph_distances(const ed_edges *edges, const ed_array *sources, bool each, ed_error *err) {
    if (!ed_edges_check(edges, err) || !ed_array_check_rows(&(ed_array){.rows = edges->nodes}, sources, err))
        return NULL;
    size_t halves = 2 * edges->from->rows, count = ed_array_size(sources);
    roads map = {edges, ed_alloc(edges->nodes, sizeof *map.first, err),
                 ed_alloc(halves, sizeof *map.next, err), ed_alloc(halves, sizeof *map.ends, err),
                 ed_alloc(halves + count, sizeof *map.heap, err)};
    ed_array *out = NULL;
    if (map.first && map.next && map.ends && map.heap)
        out = ed_array_new(ED_F64, each ? count : edges->nodes, each ? ED_MAX(edges->nodes, 1) : 1, err);
    for (size_t half = 0; out && half < halves; half++) {
        map.ends[half] = (arrival){ed_edge_weight(edges, half / 2), start_of(edges, half ^ 1)};
        map.next[half] = map.first[start_of(edges, half)];
        map.first[start_of(edges, half)] = (uint32_t)half + 1;
    }
    for (size_t i = 0; out && i < (each ? count : 1); i++)
        spread(&map, sources, i, each ? i + 1 : count, (double *)out->data + i * edges->nodes);
    free(map.first);
    free(map.next);
    free(map.ends);
    free(map.heap);
    return out;
}
