/* job.h: progress and cancellation, shared between a computation and whoever waits for it.
 * Every function accepts NULL for "nobody is watching". */
#pragma once
#include "base/quota.h"

#include <stdatomic.h>

typedef struct ed_job {
    atomic_bool cancelled;
    const volatile int *stop; /* a flag of the host's that cancels it too, or NULL */
    _Atomic float progress;   /* 0 to 1 */
    ed_pace pace;
} ed_job;

static inline bool ed_job_cancelled(ed_job *job) {
    return job &&
           (atomic_load(&job->cancelled) || (job->stop && __atomic_load_n(job->stop, __ATOMIC_RELAXED)));
}

/* Records progress. False, with `err` set, once the job is cancelled or too slow for the quota. */
static inline bool ed_job_continue(ed_job *job, double progress, ed_error *err) {
    if (job) atomic_store(&job->progress, (float)progress);
    if (ed_job_cancelled(job)) return ED_FAIL(err, "cancelled");
    return !job || ed_quota_admit_pace(&job->pace, progress, err);
}
