#include "base/quota.h"

#include <pthread.h>

#define SMALL_BLOCK 1e8 /* under any quota, so the lock is not needed */

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static ed_quota in_force;

void ed_quota_set(const ed_quota *quota) {
    pthread_mutex_lock(&lock);
    in_force = *quota;
    pthread_mutex_unlock(&lock);
}

static ed_quota current(void) {
    pthread_mutex_lock(&lock);
    ed_quota copy = in_force;
    pthread_mutex_unlock(&lock);
    return copy;
}

bool ed_quota_admit_block(double bytes, ed_error *err) {
    if (bytes < SMALL_BLOCK) return true;
    ed_quota quota = current();
    return quota.block_bytes == 0 || bytes <= quota.block_bytes ||
           ED_FAIL(err, "this needs %.3g GB of memory in one piece, and a scene's budget is %.3g GB; %s",
                   bytes / 1e9, quota.block_bytes / 1e9, quota.advice);
}

bool ed_quota_admit_particle_steps(double steps, ed_error *err) {
    ed_quota quota = current();
    return quota.particle_steps == 0 || steps <= quota.particle_steps ||
           ED_FAIL(err, "this needs %.2g steps of particles, and a scene's budget is %.2g; %s", steps,
                   quota.particle_steps, quota.advice);
}
