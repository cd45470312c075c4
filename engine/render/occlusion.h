/* occlusion.h: ambient occlusion from a pass's depths, and the sum of passes.
 * Every pixel of a pass looks at the same offsets, so the loops are over whole rows, which vectorizes far
 * better than texture reads do in software OpenGL. Each pass turns the offsets, so their pattern averages
 * out. */
#pragma once
#include "render/raster.h"

enum { ED_RUN = 16 }; /* pixels shaded at once; a surface's rows need this many to spare */

/* How far the occlusion of a pixel looks, in pixels. A surface's levels need a border this wide, of
 * INT16_MAX. */
int ed_occlusion_reach(const ed_view *view);

/* Darkens the pixels of `tile` in `surface` by `strength` (0 to 1) of their occlusion, and adds their four
 * channels to `sums`, which covers the tile. */
void ed_accumulate(const ed_view *view, const ed_surface *surface, ed_rect tile, float strength, int pass,
                   int passes, uint16_t *sums);
