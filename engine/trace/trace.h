/* trace.h: streamlines and pathlines. Keeps no state; any thread may call it.
 * The result is the same to the bit for any thread count, with or without AVX2. */
#pragma once
#include "trace/lines.h"
#include "trace/options.h"

/* One line for each row (x, y, z) of `seeds`. */
ed_lines *ed_trace(const ed_field *field, const ed_array *seeds, ed_trace_opts opts, ed_error *err);

typedef struct ed_even_opts {
    double spacing; /* between lines, in world units */
    size_t count;   /* exactly this many lines, where any flow exists; 0 = until no gap is left */
    uint64_t seed;
} ed_even_opts;

/* Evenly spaced streamlines. Each starts in the widest gap left (Mebarki, Alliez and Devillers, "Farthest
 * Point Seeding for Efficient Placement of Streamlines") and ends, "crowded", at half the spacing from
 * another. */
ed_lines *ed_trace_evenly(const ed_field *field, ed_even_opts even, ed_trace_opts opts, ed_error *err);
