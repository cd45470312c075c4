/* quota.h: limits that hold while the work of an untrusted scene is being done. */
#pragma once
#include "base/error.h"

#include <stddef.h>

/* Zeros are no limits. */
typedef struct ed_quota {
    double block_bytes;    /* of one allocation */
    double total_bytes;    /* that the heap may grow by, counted whenever a large block is wanted */
    double particle_steps; /* of one advection */
    double seconds;        /* that the rest of one job may take, at its pace so far */
    char advice[160];      /* ends each refusal */
} ed_quota;

void ed_quota_set(const ed_quota *quota);

bool ed_quota_admit_block(double bytes, ed_error *err);
bool ed_quota_admit_particle_steps(double steps, ed_error *err);

/* Where a job was when its pace was first taken. It starts zeroed. */
typedef struct ed_pace {
    double progress, seconds;
} ed_pace;

/* Any of a job's threads may call it, as often as it records progress. */
bool ed_quota_admit_pace(ed_pace *pace, double progress, ed_error *err);
