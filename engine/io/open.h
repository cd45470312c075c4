/* open.h: from files to a field. Formats are told by content. */
#pragma once
#include "base/job.h"
#include "field/field.h"

typedef struct ed_open_opts {
    const char *vector[3]; /* a vector's name, or its components'; NULL = by convention */
    const double *bounds;  /* xmin, xmax, ymin, ymax, zmin, zmax, for a file without coordinates; or NULL */
    ed_job *job;
} ed_open_opts;

/* Several files are time steps if the first has a vector of its own, and otherwise the parts of one step.
 * Steps are ordered by the times in the files or, without those, by the numbers in their names. */
ed_field *ed_open(const char *const *paths, size_t count, ed_open_opts opts, ed_error *err);
