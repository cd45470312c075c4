/* footprints.h: lines as the sets of a picture's cells that they cover, and how those sets crowd each other.
 * Cells are numbered from 1, row after row. */
#pragma once
#include "base/job.h"
#include "trace/lines.h"

enum { ED_MAX_BUFFER_CELLS = 1 << 24 };

typedef struct ed_footprint_opts {
    double matrix[3][4]; /* takes a world position, less `origin`, to x w, y w and w, with x and y in cells */
    double origin[3];
    double near;               /* the least w that is seen */
    double radius, max_radius; /* of the tubes, in cells: at w = 1, and at most */
    double margin;             /* added to it */
    int columns, rows;
    ed_job *job;
} ed_footprint_opts;

/* Two arrays: the cells of each line in turn, ascending; and how many each line has. */
ed_bundle *ed_footprints(const ed_lines *lines, const ed_footprint_opts *opts, ed_error *err);

typedef struct ed_thinning {
    const ed_array *cells, *sizes; /* as ed_footprints gives them */
    const ed_array *worth;         /* of each set; below 0 and NaN count as 0 */
    const ed_array *weights;       /* of each cell; above 0 */
    size_t keep;
    ed_job *job;
} ed_thinning;

/* In thinning.c. A cell's load is its weight times the number of sets on it, and a set's score is its worth
 * over the mean load of its cells. Takes away the set with the lowest score, again and again, until `keep`
 * are left; empty sets go first, and of equals the later. Two arrays: those taken, in that order; and the
 * rest, ascending. */
ed_bundle *ed_thin(ed_thinning given, ed_error *err);
