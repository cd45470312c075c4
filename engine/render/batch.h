/* batch.h: a layer as the camera sees it: in view space, dashed, clipped and cut, with no more points than
 * the pixels can show. Software OpenGL is bound by triangles, so this is what keeps it interactive. */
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

/* Hands the layer to `sink` a batch at a time, within `tolerance` pixels of its true shape. */
void ed_layer_batches(const ed_layer *layer, const ed_view *view, float tolerance, ed_batch *scratch,
                      ed_batch_sink *sink, void *context);
