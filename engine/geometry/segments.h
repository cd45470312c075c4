/* segments.h: joining loose segments into lines, where their ends are exactly equal. */
#pragma once
#include "base/array.h"

/* Starts zeroed. */
typedef struct ed_segments {
    double (*ends)[3];      /* two for each segment; for free() */
    size_t count, capacity; /* of ends */
} ed_segments;

/* One without length is left out. */
bool ed_segments_add(ed_segments *segments, const double from[3], const double to[3], ed_error *err);

/* Joins each of some sets, one for each row of `labels`, apart from the others. Gives three arrays: the
 * points of the lines, how many each line has, and each line's label. A loop ends on its first point. */
ed_bundle *ed_segments_join(const ed_segments *sets, const ed_array *labels, ed_error *err);
