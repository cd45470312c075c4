/* series.h: sorting files into time steps. Files with the same leading variable, such as all those of u, are
 * one strand; each strand has a frame for every step. */
#pragma once
#include "base/job.h"
#include "io/cf/choose.h"

enum { ED_MAX_STRANDS = 32 };

typedef struct ed_series {
    ed_hints hints;
    double interval; /* between steps, in place of their times; or 0 */
    size_t strand_count;
    ed_frames strands[ED_MAX_STRANDS];
    ed_dataset *first[ED_MAX_STRANDS];  /* of the first step, kept open */
    ed_dataset *latest[ED_MAX_STRANDS]; /* of the step last asked for */
    const char *latest_paths[ED_MAX_STRANDS];
    ed_units time_units; /* those of the frames' times */
    /* Those of the series, and those that only its later files have. */
    char **notices;
    int notice_count;
    size_t later_notices; /* how many of the latter there are, shown or not */
} ed_series;

/* `series` comes zeroed but for its hints and interval. Steps are ordered by their times or, without those,
 * by the numbers in the files' names. */
bool ed_series_open(ed_series *series, const char *const *paths, size_t count, ed_job *job, ed_error *err);
void ed_series_clear(ed_series *series);

/* The datasets of a step, one for each strand, valid until the next call. */
bool ed_series_step(ed_series *series, int step, ed_group *group, ed_error *err);

/* The step within a dataset of that group. */
int ed_series_step_in(const ed_series *series, int step, const ed_dataset *data);
