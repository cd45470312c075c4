/* mean.h: the mean of a field over its time steps, with the covariances of its velocity. */
#pragma once
#include "base/job.h"
#include "field/field.h"

typedef struct ed_mean_opts {
    int first, count;   /* of the steps */
    double frame[3][3]; /* row a is axis a in the frame that the covariances are wanted in */
    const char *squared_unit;
    ed_job *job;
} ed_mean_opts;

typedef struct ed_mean_gaps {
    int empty_steps;      /* without a valid node */
    size_t partial_nodes; /* that are valid in some of the other steps, but not in all */
    size_t fewest;        /* the steps of the valid node that has fewest */
} ed_mean_gaps;

/* A steady field. Each node is averaged over the steps in which it is valid, one step in memory at a time.
 * Its scalars are the means of the field's, then the covariances (over n), then "samples", which is n. */
ed_field *ed_field_mean(const ed_field *field, const ed_mean_opts *opts, ed_mean_gaps *gaps, ed_error *err);
