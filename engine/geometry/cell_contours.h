/* cell_contours.h: contour lines in a field's own cells, on a grid or a mesh. */
#pragma once
#include "field/field.h"

typedef struct ed_contour_opts {
    double normal[3], through[3]; /* of the plane that cuts a 3D field; not read in 2D */
    bool bounded;
    double
        within[6]; /* if `bounded`, lines are cut off at this box, along the axes on which it is not flat */
} ed_contour_opts;

/* Three arrays: the points of the lines, how many each line has, and each line's level. A loop ends on its
 * first point. Values are linear along the edges of cells, and of the polygons in which the plane cuts them.
 * A polygon with an invalid corner has no lines. */
ed_bundle *ed_cell_contours(const ed_field *field, const ed_volume *scalar, const ed_array *levels,
                            ed_contour_opts opts, ed_error *err);
