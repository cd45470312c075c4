/* plan.h: what the tracers share: options turned into the kernel's units, and lines put together from legs.
 * A leg is the part of a line traced in one go: one direction, within one pair of time steps. */
#pragma once
#include "kernels/walk.h"
#include "trace/trace.h"

typedef struct ed_leg {
    ed_point *points;
    size_t count, capacity;
} ed_leg;

/* Checks `opts`, and makes `count` empty lines and the forward walk through the velocity at opts.time,
 * which the caller releases. */
ed_lines *ed_plan(const ed_field *field, const ed_trace_opts *opts, size_t count, ed_walk *walk,
                  ed_volume **velocity, ed_error *err);

/* Sets line->seed, and a walker on it. */
ed_stop ed_plan_seed(const ed_field *field, const ed_walk *walk, const double seed[3], ed_line *line,
                     ed_walker *walker);

/* Adds the walker's point to `leg`. At a line's `end`, a sliver of a step moves the last point instead. */
bool ed_leg_add(ed_leg *leg, const ed_walker *walker, bool end, ed_error *err);

/* Moves the points of `leg` to the end of `line`. */
bool ed_line_extend(ed_line *line, ed_leg *leg, ed_error *err);

/* Puts a line that was traced against the flow into flow order. */
void ed_line_reverse(ed_line *line, ed_direction direction);
