/* regions.h: the nodes of a grid where a scalar lies strictly between two values. */
#pragma once
#include "field/field.h"

typedef struct ed_selection {
    const ed_field *field;
    const ed_volume *scalar;
    double low, high;
} ed_selection;

static inline bool ed_selects(const ed_selection *nodes, size_t node) {
    return nodes->scalar->values[node] > nodes->low && nodes->scalar->values[node] < nodes->high;
}

/* Made of doubles only, as a row of an array. */
typedef struct ed_region {
    double nodes, size; /* the latter is its volume or area, with each node's share of its cells */
    double center[3], bounds[6];
    double peak[3], trough[3], highest, lowest; /* where the scalar has its ends, and those */
    double label;                               /* as it was found */
} ed_region;

/* Two arrays: for each of ed_field_nodes, its region's number, or 0; and the regions, those of the most nodes
 * first. Nodes are connected along edges, and with `diagonal` across cells too. */
ed_bundle *ed_regions(ed_selection nodes, bool diagonal, size_t least_nodes, ed_error *err);

/* In distance.c: how far each node is from the nearest of them, exactly, in the lengths of ed_space. Invalid
 * everywhere if there is none. */
ed_volume *ed_distance_to(ed_selection nodes, ed_error *err);
