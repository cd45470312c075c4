/* job.h: progress and cancellation, shared between a computation and whoever waits for it.
 * Every function accepts NULL for "nobody is watching". */
#pragma once
#include "base/error.h"

#include <stdatomic.h>

typedef struct ed_job {
    atomic_bool cancelled;
    _Atomic float progress; /* 0 to 1 */
} ed_job;

static inline bool ed_job_cancelled(ed_job *job) { return job && atomic_load(&job->cancelled); }

/* Records progress. False, with `err` set, once the job is cancelled. */
static inline bool ed_job_continue(ed_job *job, double progress, ed_error *err) {
    if (job) atomic_store(&job->progress, (float)progress);
    return !ed_job_cancelled(job) || ED_FAIL(err, "cancelled");
}
