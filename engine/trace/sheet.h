/* sheet.h: stream surfaces and path surfaces, after McLoughlin, Laramee and Zhang, "Easy Integral Surfaces: A
 * Fast, Quad-based Stream and Path Surface Algorithm". A front of particles advances by equal times, gains
 * and loses vertices so that its edges stay short, and tears into branches. It ends at a map's seam. */
#pragma once
#include "trace/trace.h"

typedef struct ed_sheet_opts {
    ed_trace_opts trace; /* its duration is needed; max_steps and max_length are not used */
    int timelines;       /* each way, evenly over the duration */
    double spacing;      /* the longest edge of a front, and about the longest step of one, in the lengths of
                            ed_space */
    size_t max_vertices, max_timelines; /* at either, it ends "crowded" */
} ed_sheet_opts;

/* The rows of the results. Numbers count from 1. */
typedef struct ed_sheet_vertex {
    double position[3], time, speed;
    double along; /* where on the seeding curve it comes from, from 0 to 1 */
} ed_sheet_vertex;

typedef struct ed_sheet_triangle {
    int32_t corners[3], branch;
} ed_sheet_triangle;

typedef struct ed_sheet_timeline {
    double branch, step; /* the latter is 0 for the seeding curve, and below that upstream */
    double first, count; /* of its vertices */
    double length;
} ed_sheet_timeline;

typedef struct ed_sheet_branch {
    int32_t parent;  /* 0 for the first, which has the seeding curve, and grows both ways */
    int32_t sense;   /* 1 downstream, -1 upstream */
    int32_t crowded; /* 1 if a limit ended it */
} ed_sheet_branch;

/* Four arrays of those. They are empty if no part of the curve lies in the flow. */
ed_bundle *ed_sheet(const ed_field *field, const ed_array *curve, const ed_sheet_opts *opts, ed_error *err);
