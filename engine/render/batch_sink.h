/* batch_sink.h: a batch of points in view space, and what receives one. */
#pragma once
#include "render/view.h"

enum { ED_BATCH_POINTS = 3 * 1024 };

typedef struct ed_batch {
    size_t count;
    /* For capsules, a point's fourth number is its radius, and a segment joins it to the next point unless
     * that radius is negated. Otherwise every three points are a triangle. */
    float points[ED_BATCH_POINTS][4];
    float normals[ED_BATCH_POINTS][3]; /* or places in a picture */
    unsigned char colors[ED_BATCH_POINTS][4];
    size_t items[ED_BATCH_POINTS]; /* the line, sphere, cone or triangle that each point belongs to */
} ed_batch;

typedef void ed_batch_sink(void *context, const ed_layer *layer, const ed_batch *batch);
