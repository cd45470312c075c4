/* resample.h: lines with new points, evenly spaced along the old segments. */
#pragma once
#include "trace/lines.h"

typedef struct ed_resample_opts {
    size_t count;   /* points in each line, from its first to its last; 0 = use `spacing` */
    double spacing; /* from the first point on; the last point is kept too */
    bool by_time;   /* otherwise by length, as ed_line_length takes it */
} ed_resample_opts;

/* A line without points stays so. `rows` may be NULL, or gets a new array that says where each new point lies
 * among the old ones, counted from 1: 4.25 is a quarter of the way from the fourth to the fifth. */
ed_lines *ed_lines_resample(const ed_lines *lines, ed_resample_opts opts, ed_array **rows, ed_error *err);
