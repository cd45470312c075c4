/* rays.h: how much of a ray lies in the filled voxels of a block. Voxels are unit cubes from the origin. */
#pragma once
#include "base/array.h"

typedef struct ed_rays {
    const ed_array *filled; /* a number for each voxel, x fastest: 0 if it is empty */
    int dims[3];
    const ed_array *origins, *directions; /* rows of three; either may be one row for all */
    const ed_array *shares;               /* may be NULL */
} ed_rays;

/* For each ray, origin + t direction with t from 0 on: the span of t that is filled. With `shares`, the t by
 * which that share of the span has passed instead, or NaN if the ray meets nothing. */
ed_array *ed_pierce(ed_rays rays, ed_error *err);
