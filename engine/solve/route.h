/* route.h: the cheapest way through some items, each of which can be passed in two directions. */
#pragma once
#include "base/array.h"

enum { ED_EXACT_ROUTE = 12, ED_LONGEST_ROUTE = 500 };

/* Item i, from 1, is 2i - 1 when passed forward and 2i when backward. `costs` is square: from the row's to
 * the column's. Returns one of the two for each item, in order. Up to ED_EXACT_ROUTE items, no other route is
 * cheaper. */
ed_array *ed_route(const ed_array *costs, ed_error *err);
