/* cholesky.h: the factor of a graph's Laplacian with something added to its diagonal, through CHOLMOD. */
#pragma once
#include "base/array.h"

/* Between nodes that are numbered from 1. */
typedef struct ed_edges {
    size_t nodes;
    const ed_array *from, *to, *weights; /* a row for each edge; the weights may have one for all */
} ed_edges;

static inline double ed_edge_weight(const ed_edges *edges, size_t i) {
    return ed_array_get(edges->weights, edges->weights->rows > 1 ? i : 0);
}

bool ed_edges_check(const ed_edges *edges, ed_error *err);

/* Any thread may use one, but only one at a time. */
typedef struct ed_cholesky ed_cholesky;

/* `diagonal` has a number for each node, and must be above 0 somewhere in each connected piece. */
ed_cholesky *ed_cholesky_new(const ed_edges *edges, const double *diagonal, ed_error *err);

/* Adds a number to each node's diagonal, by updating the factor. After a failure it is of no more use. */
bool ed_cholesky_change(ed_cholesky *factor, const double *changes);

/* Replaces `columns` right-hand sides, one after the other, with their solutions. */
bool ed_cholesky_solve(ed_cholesky *factor, double *values, size_t columns, ed_error *err);
