/* points.h: sets of points, as rows of any one width. Rows are counted from 1. */
#pragma once
#include "base/array.h"

/* The rows that are at least `spacing` from every earlier one that was taken. */
ed_array *ed_spread(const ed_array *points, double spacing, ed_error *err);

/* The edges of the shortest tree that joins the points: rows of a point that is in it by then, and a new one.
 */
ed_array *ed_spanning_tree(const ed_array *points, ed_error *err);

/* For each point, the number of the nearest cell of a grid, with the first axis running fastest. `grid` has
 * three rows: its lowest corner, the sides of a cell, and the numbers of cells. */
ed_array *ed_cells(const ed_array *points, const ed_array *grid, ed_error *err);
