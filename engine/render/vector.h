/* vector.h: layers as strokes and polygons, painted from back to front, for SVG and PDF. Needs no OpenGL.
 * Tubes get a darker rim and dim with distance, in place of lighting and occlusion. */
#pragma once
#include "render/canvas.h"
#include "render/view.h"

/* One pixel of the shot is one unit of the canvas, from its origin. */
bool ed_draw_vectors(ed_canvas *canvas, const ed_shot *shot, ed_error *err);
