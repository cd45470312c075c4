/* lanes.h: many walkers side by side. One line is a chain of dependent loads; stepping two dozen at once
 * fills the vector units and hides the wait for memory. */
#pragma once
#include "kernels/walk.h"
#include "trace/lines.h"

#include <stdalign.h>

enum { ED_LANES = 24 };

/* ed_walker, with each word widened to a row of lanes. */
typedef struct ed_lanes {
    alignas(32) float state[ED_STATE][ED_LANES];
    float carry[ED_STATE][ED_LANES], slope[ED_STATE][ED_LANES];
    float speed[ED_LANES], per_cell[3][ED_LANES];
    int cell[3][ED_LANES];
    float sense[ED_LANES];
    float seed[3][ED_LANES], seed_slope[3][ED_LANES];
    float step[ED_LANES];
    int steps[ED_LANES];
} ed_lanes;

_Static_assert(sizeof(ed_lanes) == ED_LANES * sizeof(ed_walker), "ed_lanes must mirror ed_walker");

/* Each lane's line so far, whose last point is where its walker stands. It has room for one more. */
typedef struct ed_lane_points {
    alignas(32) int count[ED_LANES];
    ed_point *points[ED_LANES];
    unsigned sound; /* a bit for each lane whose step gave no trouble, though it may pass a limit */
    ed_lanes tried; /* the spots that those of them reached which did not move */
} ed_lane_points;

/* Takes the step that ed_walker_step would, to the bit, in each lane where that step is an ordinary one:
 * full size, and ending nothing. Adds their points, and returns a bit for each lane that moved; the others
 * are left as they were. Only where ed_cpu_has_avx2(). */
unsigned ed_lanes_step_avx2(const ed_walk *walk, ed_method method, ed_lanes *lanes, ed_lane_points *out);
