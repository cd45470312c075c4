/* groups.h: rows and nodes in groups, which are numbered from 1. */
#pragma once
#include "solve/cholesky.h"

/* Numbers the distinct rows as they first appear. Two arrays: each row's number, and each number's first row.
 */
ed_bundle *ed_distinct(const ed_array *rows, ed_error *err);

/* Each node's connected piece, numbered in the order of their first nodes. */
ed_array *ed_pieces(const ed_edges *edges, ed_error *err);

/* `groups` has one for each node, up to `count`, or 0 for none. */

/* A square table of the summed weights of the edges from each group to each. */
ed_array *ed_quotient(const ed_edges *edges, const ed_array *groups, size_t count, ed_error *err);

enum { ED_SIGNATURE_BITS = 30 };

/* For each node, the set of groups that its neighbours are in, as whole numbers of so many bits each. */
ed_array *ed_signatures(const ed_edges *edges, const ed_array *groups, size_t count, ed_error *err);
