/* simplify.h: thinning out the points of lines. */
#pragma once
#include "trace/lines.h"

/* A byte for each point, for free(): the error of leaving it out (Douglas and Peucker), which
 * ed_detail_error decodes. So one pass serves every tolerance. `colors` holds a row of four bytes for each
 * point, or is NULL; a change of colour counts as an error too, so that shading along straight lines
 * survives. */
unsigned char *ed_lines_detail(const ed_lines *lines, const ed_array *colors, ed_error *err);

/* In the lines' local units; infinite for points that must stay. */
float ed_detail_error(unsigned char detail);

/* The rows (from 1) of points about `spacing` apart along each line, in world units. Lines shorter than
 * a third of that get none. */
ed_array *ed_lines_marks(const ed_lines *lines, double spacing, ed_error *err);
