/* shadow.h: soft shadows of the opaque layers, from a light high above the camera's left shoulder.
 * Callers hold the context (context.h). */
#pragma once
#include "render/raster.h"

typedef struct ed_shadow_map {
    ed_view light;
    float *depth;         /* as the light sees it; for free() */
    float to_light[3][4]; /* from the camera's view space to the map's x, y and depth */
    bool has_walls;
    float walls[3][2]; /* relative to the eye, in the units of view space */
} ed_shadow_map;

/* `walls` is NULL, or the bounds of a box whose far walls catch shadows too. */
bool ed_shadow_map_make(ed_shadow_map *map, const ed_pass *pass, const double *walls, ed_error *err);

/* Darkens the shaded pixels of `tile`. On the walls, a shadow is translucent. */
void ed_cast_shadows(const ed_shadow_map *map, const ed_pass *pass, ed_surface *surface, ed_rect tile,
                     float strength, int sample, int samples);
