/* pick.h: what is under a point of a picture. Needs no OpenGL. */
#pragma once
#include "render/view.h"

/* One row: the layer and its line, sphere, cone or triangle, both from 1, and the x, y, z that was hit (on
 * the axis, for tubes and spheres). No row if nothing is there. Tubes and spheres count from `slack` pixels
 * beside them; a direct hit beats that. */
ed_array *ed_pick(const ed_shot *shot, float x, float y, float slack, ed_error *err);
