#include "solve/springs.h"

#include "base/sets.h"

#include <math.h>
#include <stdlib.h>

typedef struct network {
    const ed_springs *springs;
    uint32_t *pieces;        /* the first node of each one's */
    double *diagonal, *held; /* the latter by piece */
    double *sides;           /* a column for each coordinate */
    ed_cholesky *factor;
} network;

static size_t end_of(const ed_array *nodes, size_t edge) {
    return (size_t)(int32_t)ed_array_get(nodes, edge) - 1;
}
static double hold_of(const ed_springs *springs, size_t node) {
    return springs->holds ? ed_array_get(springs->holds, node) : 0;
}

static bool is_finite(const ed_array *array, size_t rows) {
    return array->rows == rows && ed_array_summary(array).count == ed_array_size(array);
}

/* A piece that nothing holds is tied to 0 at its first node, which strains no edge. */
static bool connect(network *net, size_t width, ed_error *err) {
    const ed_springs *springs = net->springs;
    const ed_edges *edges = &springs->edges;
    size_t nodes = edges->nodes;
    if (!ed_edges_check(edges, err)) return false;
    if (!is_finite(springs->lengths, edges->from->rows) ||
        (springs->holds && (!is_finite(springs->holds, nodes) || ed_array_summary(springs->holds).min < 0)))
        return ED_FAIL(err, "each edge needs a finite length, and each node, if any, a hold of at least 0");
    net->pieces = ed_alloc(nodes, sizeof *net->pieces, err);
    net->diagonal = ed_alloc(nodes, sizeof(double), err);
    net->held = ed_alloc(nodes, sizeof(double), err);
    net->sides = ed_alloc(nodes, width * sizeof(double), err);
    if (!net->pieces || !net->diagonal || !net->held || !net->sides) return false;
    ed_sets_start(net->pieces, nodes);
    for (size_t i = 0; i < edges->from->rows; i++) {
        if (ed_edge_weight(edges, i) > 0)
            ed_sets_join(net->pieces, (uint32_t)end_of(edges->from, i), (uint32_t)end_of(edges->to, i));
        net->diagonal[end_of(edges->from, i)] += ed_edge_weight(edges, i);
        net->diagonal[end_of(edges->to, i)] += ed_edge_weight(edges, i);
    }
    for (size_t i = 0; i < nodes; i++)
        net->held[net->pieces[i] = net->pieces[net->pieces[i]]] += hold_of(springs, i);
    for (size_t i = 0; i < nodes; i++) {
        bool tied = net->pieces[i] == i && net->held[i] == 0;
        net->diagonal[i] = !tied ? hold_of(springs, i) : net->diagonal[i] > 0 ? net->diagonal[i] : 1;
    }
    return nodes == 0 || (net->factor = ed_cholesky_new(edges, net->diagonal, err));
}

static void disconnect(network *net) {
    free(net->pieces);
    free(net->diagonal);
    free(net->held);
    free(net->sides);
    ed_release(net->factor);
}

ed_array *ed_least_squares(const ed_springs *springs, ed_error *err) {
    const ed_edges *edges = &springs->edges;
    network net = {.springs = springs};
    ed_array *places = connect(&net, 1, err) ? ed_array_new(ED_F64, edges->nodes, 1, err) : NULL;
    for (size_t i = 0; places && i < edges->from->rows; i++) {
        double pull = ed_edge_weight(edges, i) * ed_array_get(springs->lengths, i);
        net.sides[end_of(edges->to, i)] += pull;
        net.sides[end_of(edges->from, i)] -= pull;
    }
    bool solved = places && (!net.factor || ed_cholesky_solve(net.factor, net.sides, 1, err));
    for (size_t i = 0; solved && i < edges->nodes; i++)
        ed_array_set(places, i, net.sides[i] - net.sides[net.pieces[i]]);
    disconnect(&net);
    if (!solved) ed_release(places);
    return solved ? places : NULL;
}

/* Sets the right-hand sides for the next places, and returns the stress of these. Nodes that coincide part
 * along the first axis. */
static double strain(const network *net, const ed_array *places) {
    const ed_springs *springs = net->springs;
    const ed_edges *edges = &springs->edges;
    const double *x = places->data;
    size_t width = places->width, nodes = edges->nodes;
    double stress = 0;
    for (size_t i = 0; i < nodes * width; i++) {
        double start = ed_array_get(springs->start, i), hold = hold_of(springs, i / width);
        net->sides[i % width * nodes + i / width] = hold * start;
        stress += hold * (x[i] - start) * (x[i] - start);
    }
    for (size_t i = 0; i < edges->from->rows; i++) {
        size_t from = end_of(edges->from, i), to = end_of(edges->to, i);
        double way[3] = {0, 0, 0}, weight = ed_edge_weight(edges, i),
               length = ed_array_get(springs->lengths, i);
        for (size_t c = 0; c < width; c++) way[c] = x[to * width + c] - x[from * width + c];
        double apart = width == 1 ? fabs(way[0]) : sqrt(way[0] * way[0] + way[1] * way[1] + way[2] * way[2]);
        stress += weight * (apart - length) * (apart - length);
        double force = weight * length / (apart > 0 ? apart : 1);
        for (size_t c = 0; c < width; c++) {
            double pull = force * (apart > 0 ? way[c] : c == 0);
            net->sides[c * nodes + to] += pull;
            net->sides[c * nodes + from] -= pull;
        }
    }
    return stress;
}

/* Takes the solution, with each free piece moved back to where its centre was. `scratch` has two numbers a
 * node. */
static void settle(const network *net, ed_array *places, double *scratch) {
    size_t width = places->width, nodes = places->rows;
    double *x = places->data, *sums = scratch, *counts = scratch + nodes;
    for (size_t c = 0; c < width; c++) {
        for (size_t i = 0; i < 2 * nodes; i++) scratch[i] = 0;
        for (size_t i = 0; i < nodes; i++) {
            sums[net->pieces[i]] += x[i * width + c] - net->sides[c * nodes + i];
            counts[net->pieces[i]]++;
        }
        for (size_t i = 0; i < nodes; i++) {
            size_t piece = net->pieces[i];
            x[i * width + c] =
                net->sides[c * nodes + i] + (net->held[piece] > 0 ? 0 : sums[piece] / counts[piece]);
        }
    }
}

ed_bundle *ed_stress_layout(const ed_springs *springs, ed_error *err) {
    size_t width = springs->start->width, nodes = springs->edges.nodes;
    if (width > 3 || !is_finite(springs->start, nodes) || ed_array_summary(springs->lengths).min < 0)
        return ED_FAIL_NULL(
            err, "each node needs a start of one to three finite numbers, and no length can be negative");
    network net = {.springs = springs};
    ed_array *places = connect(&net, width, err) ? ed_array_convert(springs->start, ED_F64, err) : NULL;
    ed_array *stresses = places ? ed_array_new(ED_F64, (size_t)springs->iterations + 1, 1, err) : NULL;
    double *scratch = stresses ? ed_alloc(nodes, 2 * sizeof *scratch, err) : NULL;
    bool sound = scratch != NULL;
    for (size_t turn = 0; sound; turn++) {
        double *stress = (double *)stresses->data + turn;
        *stress = strain(&net, places);
        if (turn + 1 == stresses->rows || !net.factor ||
            (turn > 0 && stress[-1] - *stress <= 1e-5 * *stress)) {
            stresses->rows = turn + 1;
            break;
        }
        sound = ed_job_continue(springs->job, (double)turn / springs->iterations, err) &&
                ed_cholesky_solve(net.factor, net.sides, width, err);
        if (sound) settle(&net, places, scratch);
    }
    free(scratch);
    disconnect(&net);
    if (!sound) ed_release(stresses);
    return ed_bundle_of((ed_array *[]){places, sound ? stresses : NULL}, 2, err);
}
