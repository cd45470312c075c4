/* springs.h: places for the nodes of a graph whose edges have lengths that they would like. */
#pragma once
#include "base/job.h"
#include "solve/cholesky.h"

typedef struct ed_springs {
    ed_edges edges;
    const ed_array *lengths; /* one for each edge */
    const ed_array *start;   /* of a stress layout: a row of one to three coordinates for each node */
    const ed_array *holds;   /* NULL, or for each node the weight with which it keeps to its start */
    int iterations;
    ed_job *job;
} ed_springs;

/* The x for which the sum of weight (x[to] - x[from] - length)^2 is least. In each connected piece, the first
 * node is at 0. */
ed_array *ed_least_squares(const ed_springs *springs, ed_error *err);

/* Lowers the sum of weight (|x[to] - x[from]| - length)^2 by majorization (Gansner, Koren and North, "Graph
 * Drawing by Stress Majorization"), until it settles. A piece that nothing holds keeps its centre. Two
 * arrays: the places; and that sum, with the holds' share, at the start and after each iteration. */
ed_bundle *ed_stress_layout(const ed_springs *springs, ed_error *err);
