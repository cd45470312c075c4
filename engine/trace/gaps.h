/* gaps.h: time steps without a single valid node, as when a file lacks one component at one time. Particles
 * cross them with the velocity interpolated between the steps on either side. */
#pragma once
#include "field/field.h"

typedef struct ed_gaps {
    int count;       /* of the steps that were passed over */
    double earliest; /* the time of the earliest */
} ed_gaps;

/* The velocity at `*step` or, if that is empty, at the nearest step in the direction of `sign` that is not;
 * `*step` becomes that one. If there is none, the empty step is given. `gaps` may be NULL. */
ed_volume *ed_velocity_past_gap(const ed_field *field, int *step, int sign, ed_gaps *gaps, ed_error *err);
