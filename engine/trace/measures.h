/* measures.h: the shapes of lines, and how far apart they are. Lengths are those of ed_line_length. */
#pragma once
#include "base/job.h"
#include "trace/lines.h"

/* For each point, its line's curvature and torsion. Where a line is straight, both are 0. */
ed_array *ed_lines_bending(const ed_lines *lines, ed_error *err);

extern const char *const ed_line_measure_names[]; /* then NULL */

/* For each line, a row with those. Curvature and the size of the torsion are means over its length; they
 * take most of the time, and are 0 unless `bending`. */
ed_array *ed_lines_measures(const ed_lines *lines, bool bending, ed_error *err);

/* Of `values`, one for each point: each line's mean over its length, its least and its greatest. NaN is left
 * out, and stands for a line that has nothing else. */
ed_array *ed_lines_reduce(const ed_lines *lines, const ed_array *values, ed_error *err);

/* In distances.c: a row for each of `rows`, and a column for each of `columns`; NaN where one is empty. Lines
 * are compared at `samples` points, evenly spaced along each. */
ed_array *ed_lines_distances(const ed_lines *rows, const ed_lines *columns, ed_line_metric metric,
                             int samples, ed_job *job, ed_error *err);

/* A line's point in doubles, with the jumps at a map's seam taken out. */
typedef struct ed_knot {
    double position[3], distance, time;
    double turning, curvature, torsion; /* for measures.c */
} ed_knot;

/* Fills a knot for each point. */
void ed_line_knots(const ed_lines *lines, const ed_line *line, ed_knot *knots);

/* Room for the knots of any of lines [begin, end), for free(); NULL if there is no memory. */
ed_knot *ed_knots_for(const ed_lines *lines, size_t begin, size_t end);
