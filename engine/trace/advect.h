/* advect.h: where the flow carries many particles, and how much it pulls them apart. A steady field has the
 * same velocity at all times. The results are the same to the bit for any thread count, with or without AVX2.
 */
#pragma once
#include "base/job.h"
#include "trace/gaps.h"

/* What particles met on their way. */
typedef struct ed_losses {
    ed_gaps gaps;
    /* Of an FTLE: the share of its values that are over less than the duration, and their mean time. */
    double early_share, early_elapsed;
} ed_losses;

typedef struct ed_advect_opts {
    double start, duration; /* the latter is negative for going back in time */
    double step;            /* the most cells that the fastest particle crosses in a step; 0 = 1 */
    bool scalar;            /* use no SIMD */
    ed_job *job;
    ed_losses *losses; /* zeroed, to be filled in; or NULL */
} ed_advect_opts;

/* Where each row of `points` is at the end; NaN if it is lost. With `releases`, each starts at its own time.
 */
ed_array *ed_advect(const ed_field *field, const ed_array *points, const ed_array *releases,
                    ed_advect_opts opts, ed_error *err);

/* The finite-time Lyapunov exponent at the nodes of the grid `seeds`, for each unit of the field's time.
 * Where a particle is lost early, it is taken over the time until then. */
ed_volume *ed_ftle(const ed_field *field, const ed_field *seeds, ed_advect_opts opts, ed_error *err);

/* The rest is for those two. */
typedef struct ed_swarm {
    const ed_field *field;
    ed_particle *particles; /* for free() */
    size_t count;
    ed_leg leg;
    double time_unit;
    ed_advect_opts opts;
    /* If not NULL, it is called after each of 64 or more legs, of which the first are short. */
    void (*watch)(void *context, double elapsed);
    void *context;
} ed_swarm;

bool ed_swarm_begin(ed_swarm *swarm, const ed_field *field, size_t count, ed_advect_opts opts, ed_error *err);
ed_particle ed_particle_at(const ed_field *field, const double position[3]);
bool ed_swarm_fly(ed_swarm *swarm, ed_error *err);
