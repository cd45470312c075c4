/* plan.h: what the tracers share: options turned into the kernel's units, and lines in the making. */
#pragma once
#include "kernels/walk.h"
#include "trace/options.h"

/* Checks `opts`, and makes `count` empty lines and the walk through the velocity at opts.time, which the
 * caller releases. Before walking, each thread points its copy's flow.scratch at an ed_probe_scratch. */
ed_lines *ed_plan(const ed_field *field, const ed_trace_opts *opts, size_t count, ed_walk *walk,
                  ed_volume **velocity, ed_error *err);

/* What a thread needs of its own to walk on a mesh. */
typedef struct ed_probe_scratch {
    const ed_field *field;
    ed_cell cell;
} ed_probe_scratch;

/* A line being traced: backward first, then turned round, then forward. */
typedef struct ed_draft {
    ed_line *line; /* has its seed */
    int end;       /* the one that is growing */
    ed_point *points;
    size_t count, capacity;
} ed_draft;

/* Puts a walker on the seed, facing `end`. *stop tells if that end is over before its first step. */
bool ed_draft_begin(ed_draft *draft, const ed_field *field, const ed_walk *walk, int end, ed_walker *walker,
                    ed_stop *stop, ed_error *err);

/* Adds the walker's point. If it is the `last`, a sliver of a step moves the point before instead. */
bool ed_draft_add(ed_draft *draft, const ed_walker *walker, bool last, ed_error *err);

/* Closes the growing end. Returns whether the forward end is still to be traced. */
bool ed_draft_end(ed_draft *draft, ed_stop stop, ed_direction direction);

/* Copies the points to the line, and empties the draft for the next. */
bool ed_draft_store(ed_draft *draft, ed_lines *lines, ed_point_store *store, ed_error *err);
