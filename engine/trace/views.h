/* views.h: how well cameras show groups of lines; see kernels/views.h. */
#pragma once
#include "base/job.h"
#include "trace/lines.h"

typedef struct ed_view_opts {
    const ed_array *groups;  /* a number for each line */
    const ed_array *cameras; /* rows of a position, a target, an up, and the group in focus or 0 */
    double stretch[3];       /* as a camera's */
    double fov_degrees, aspect;
    ed_job *job;
} ed_view_opts;

/* A row for each camera, as ed_view_score. Lengths are in diagonals of the lines' box, as it is seen. */
ed_array *ed_score_views(const ed_lines *lines, const ed_view_opts *opts, ed_error *err);
