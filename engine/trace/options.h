/* options.h: how lines are to be traced. */
#pragma once
#include "base/job.h"
#include "trace/gaps.h"
#include "trace/lines.h"

typedef enum ed_direction { ED_BOTH, ED_FORWARD, ED_BACKWARD } ed_direction;

enum { ED_MAX_SEEDS = 10000000, ED_MAX_STEPS = 100000000 };

typedef struct ed_trace_opts {
    ed_method method;
    ed_direction direction;
    double step;          /* length of a step, in cells; 0 = 0.25 */
    double tolerance;     /* of ED_RK45, in cells per step; 0 = 1e-4 */
    int max_steps;        /* each way; 0 = 2000 */
    double max_length;    /* each way, in world units; 0 = no limit */
    double duration;      /* each way; 0 = no limit */
    double min_speed;     /* a streamline stalls below it, and always below a billionth of the top speed */
    double time;          /* the instant of streamlines, or the start of pathlines */
    const double *within; /* the bounds of a box for the lines to keep to, along the axes where it is not
                             flat; or NULL */
    bool pathlines;
    bool open_loops; /* go on around a closed loop */
    bool scalar;     /* use no SIMD, and no device */
    ed_job *job;
    ed_gaps *gaps; /* of pathlines: zeroed, to be filled in; or NULL */
} ed_trace_opts;
