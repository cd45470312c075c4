/* raster.h: one OpenGL pass over the layers. Callers hold the context (context.h). */
#pragma once
#include "render/view.h"

/* What a pass found at each pixel of `area`; rows are `stride` apart. */
typedef struct ed_surface {
    ed_rect area;
    size_t stride;
    uint32_t *color; /* 0xAARRGGBB; 0 where nothing is */
    float *depth;    /* from 0 at view.near to 1 at view.far, which is also where nothing is */
    int16_t *level;  /* room for occlusion.c */
} ed_surface;

typedef struct ed_pass {
    const ed_view *view;
    const ed_shot *shot;
    float tolerance; /* of simplified lines, in pixels */
    float jitter[2]; /* where in each pixel to sample, from its centre */
} ed_pass;

bool ed_raster_prepare(ed_error *err);

/* Draws the opaque layers. `out->color` may be NULL. */
bool ed_raster(const ed_pass *pass, ed_surface *out, ed_error *err);

/* Then draws the translucent ones that those do not hide. Each pixel of `rows`, within the area of the pass,
 * gets its nearest fragment, not premultiplied; and the sums over all its fragments of t (blue, green, red)
 * and of t, where t = -ln(1 - alpha). The latter come a band of rows at a time, to keep memory low. */
typedef void ed_veil_sink(void *context, ed_rect rows, const uint32_t *nearest, const float *sums);
bool ed_raster_translucent(const ed_pass *pass, ed_rect area, ed_rect rows, ed_veil_sink *sink, void *context,
                           ed_error *err);
