/* open.h: from files to a field. Formats are told by content. */
#pragma once
#include "base/job.h"
#include "field/field.h"
#include "io/dataset/dataset.h"

typedef struct ed_open_opts {
    ed_hints hints;
    const double *bounds;  /* xmin, xmax, ymin, ymax, zmin, zmax, for a file without coordinates; or NULL */
    bool y_down;           /* mirrors y within the box, and the velocity with it */
    bool geographic;       /* x and y are longitude and latitude, though the file does not say so */
    const char *time_unit; /* such as "hours", in place of the file's; or NULL */
    double interval;       /* between steps, in place of their times; or 0 */
    const double *west;    /* the longitude at which a map starts, or NULL */
    bool no_velocity;      /* only the scalars are wanted */
    bool deferred;         /* as in a field's spec */
    ed_job *job;
} ed_open_opts;

/* Several files are time steps, the parts of one step, or both; see series.h. */
ed_field *ed_open(const char *const *paths, size_t count, const ed_open_opts *opts, ed_error *err);
