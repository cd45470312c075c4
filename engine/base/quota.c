#include "base/quota.h"

#include "base/pool.h"
#include "base/process.h"

#include <pthread.h>
#include <stdatomic.h>
#include <time.h>

#define LARGE_BLOCK 1.6e7 /* bytes */
#define PACE_SECONDS 0.4  /* over which a pace is taken before it counts */

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static atomic_bool is_set;
static ed_quota in_force;
static size_t heap_before; /* when the first large block was wanted; 0 until then */

void ed_quota_set(const ed_quota *quota) {
    pthread_mutex_lock(&lock);
    in_force = *quota;
    heap_before = 0;
    is_set = quota->advice[0] != '\0';
    pthread_mutex_unlock(&lock);
}

static bool admit(double amount, double limit, double unit, const char *what, ed_error *err) {
    return limit == 0 || amount <= limit ||
           ED_FAIL(err, "this needs about %.3g %s, and a scene's budget is %.3g; %s", amount / unit, what,
                   limit / unit, in_force.advice);
}

bool ed_quota_admit_block(double bytes, ed_error *err) {
    if (bytes < LARGE_BLOCK || !is_set) return true;
    size_t heap = ed_process_heap();
    pthread_mutex_lock(&lock);
    if (heap_before == 0) heap_before = heap;
    bool admitted = admit(bytes, in_force.block_bytes, 1e9, "GB of memory in one piece", err) &&
                    admit((double)heap - (double)heap_before + bytes, in_force.total_bytes, 1e9,
                          "GB of memory so far", err);
    pthread_mutex_unlock(&lock);
    return admitted;
}

bool ed_quota_admit_particle_steps(double steps, ed_error *err) {
    pthread_mutex_lock(&lock);
    bool admitted = admit(steps, in_force.particle_steps, 1, "steps of particles", err);
    pthread_mutex_unlock(&lock);
    return admitted;
}

/* Processor time for each thread, so that neither a busy machine nor a suspended one slows the pace. */
static double working_seconds(void) {
    struct timespec used;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &used);
    return ((double)used.tv_sec + 1e-9 * (double)used.tv_nsec) / ed_threads();
}

bool ed_quota_admit_pace(ed_pace *pace, double progress, ed_error *err) {
    if (!is_set || !(progress > 0)) return true;
    double now = working_seconds();
    pthread_mutex_lock(&lock);
    if (pace->progress == 0 || progress < pace->progress) *pace = (ed_pace){progress, now};
    double taken = now - pace->seconds, advanced = progress - pace->progress;
    bool admitted = taken < PACE_SECONDS || advanced <= 0 ||
                    admit(taken / advanced * (1 - progress), in_force.seconds, 1, "seconds more", err);
    pthread_mutex_unlock(&lock);
    return admitted;
}
