/* veil.h: order-independent transparency. The nearest translucent fragment is composited exactly, and those
 * behind it as one layer of their mean colour and total opacity; so up to two layers deep, it is exact. */
#pragma once
#include "render/raster.h"

typedef struct ed_veiling {
    ed_rect tile;
    const uint16_t *under; /* the opaque layers' four channels, over the tile */
    uint16_t *sums;        /* gains the result */
} ed_veiling;

/* An ed_veil_sink, whose context is an ed_veiling. */
void ed_add_veiled(void *veiling, ed_rect rows, const uint32_t *nearest, const float *sums);
