/* paths.h: shortest ways through a graph. */
#pragma once
#include "solve/cholesky.h"

/* For each node, how far the nearest of `sources` is along the edges, whose weights are their lengths; or
 * infinity. With `each`, a row of those for each source alone. */
ed_array *ed_graph_distances(const ed_edges *edges, const ed_array *sources, bool each, ed_error *err);
