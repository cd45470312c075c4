/* matching.h: how unlike things are, and which are most alike. Rows and columns are counted from 1. */
#pragma once
#include "base/array.h"

/* The Jensen-Shannon divergence, in bits, between each two rows of counts. */
ed_array *ed_divergences(const ed_array *counts, ed_error *err);

typedef struct ed_matching {
    const ed_array *costs, *rows, *columns;
    const ed_array *levels; /* NULL, or a whole number for each of `columns`, which are then in their order */
    double stumble;         /* the cost of any step but one to the next level */
} ed_matching;

/* For each of `rows`: the cheapest of `columns`, its cost, and the greatest cost. With levels, the matches
 * are those of the least total whose levels never fall from one row to the next. */
ed_array *ed_match(ed_matching given, ed_error *err);

typedef struct ed_pairs_opts {
    const ed_array *values, *reaches, *groups; /* the latter from 1 to the number of rows */
    size_t each, most; /* a row is paired with so many of those above it: of each group, and in all */
} ed_pairs_opts;

/* The pairs of rows in different groups whose values differ by no more than the reach of either. */
ed_array *ed_pairs_within(const ed_pairs_opts *opts, ed_error *err);
