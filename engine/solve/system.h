/* system.h: a graph's Laplacian with weights on its diagonal that change. Its factor follows them by updates
 * and downdates, unless too many change at once. Any thread may use it. */
#pragma once
#include "solve/cholesky.h"

typedef struct ed_system ed_system;

/* The graph must be connected. Its arrays are copied. */
ed_system *ed_system_new(const ed_edges *edges, ed_error *err);

/* Solves (L + diag(holds)) x = sides, for each column. Two arrays: x; and how many holds were changed in the
 * factor, or -1 if it was made anew. */
ed_bundle *ed_system_solve(ed_system *system, const ed_array *holds, const ed_array *sides, ed_error *err);
