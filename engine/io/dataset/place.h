/* place.h: giving a dataset's nodes their positions. */
#pragma once
#include "io/dataset/dataset.h"

/* Sets an axis to origin + (first + i) * spacing. */
bool ed_place_axis(ed_dataset *data, int index, double origin, double spacing, double first, ed_error *err);

/* Puts node (i, j, k) at origin + (first + (i, j, k)) . steps, a row of `steps` for each index. A grid that
 * this tilts becomes curvilinear. `first` may be NULL. */
bool ed_place_lattice(ed_dataset *data, const double origin[3], double steps[3][3], const double *first,
                      ed_error *err);

/* Makes data->points from the axes, or reads them from their run. */
bool ed_place_points(ed_dataset *data, ed_error *err);

/* Gives a structured grid axes in place of its points if its lines are straight, and otherwise loads them. */
bool ed_place_straighten(ed_dataset *data, ed_error *err);

/* The x and y of a node, and the box of all as xmin, xmax, ymin, ymax. Axes must run along x, y and z. */
void ed_place_on_map(const ed_dataset *data, size_t node, double p[2]);
void ed_place_box(const ed_dataset *data, double box[4]);

/* Makes an axis even if no node is over 1% of a step from that, as after rounding to text. */
void ed_place_evenly(double *axis, size_t count);
