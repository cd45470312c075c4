/* find_coordinate.h: which items of an archive give the positions and times of the velocity's grid. */
#pragma once
#include "io/cf/layout.h"

typedef struct ed_coordinate {
    ed_placed placed; /* with no item if there is none */
    ed_axis_guess guess;
    bool is_axis;  /* it varies along its own index alone */
    bool together; /* the item is rows of x, y and z */
} ed_coordinate;

bool ed_is_rotated(const ed_item *item);

/* The best for an axis; with `nominal`, among those that may replace it. */
ed_coordinate ed_find_coordinate(const ed_layout *layout, int axis, const ed_coordinate *nominal);

/* An array of positions beside an array of vectors, with the same shape. */
bool ed_find_positions(const ed_layout *layout, ed_coordinate *found);

/* Ocean models label their axes with nominal degrees, which are wrong where the grid bends. Others number
 * them. */
bool ed_replace_nominal_axes(const ed_layout *layout, ed_coordinate found[3], ed_error *err);
