/* quota.h: limits that hold while the work of an untrusted scene is being done. They refuse before the work
 * starts, and the same work on every machine. */
#pragma once
#include "base/error.h"

typedef struct ed_quota {
    double block_bytes;    /* of one allocation */
    double particle_steps; /* of one advection */
    char advice[160];      /* ends each refusal */
} ed_quota;

/* Zeros are no limits. */
void ed_quota_set(const ed_quota *quota);

bool ed_quota_admit_block(double bytes, ed_error *err);
bool ed_quota_admit_particle_steps(double steps, ed_error *err);
