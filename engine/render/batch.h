/* batch.h: a layer as the camera sees it: in view space, dashed, clipped and cut, with no more points than
 * the pixels can show. Software OpenGL is bound by triangles, so this is what keeps it interactive. */
#pragma once
#include "render/batch_sink.h"

/* Hands the layer to `sink` a batch at a time, within `tolerance` pixels of its true shape. */
void ed_layer_batches(const ed_layer *layer, const ed_view *view, float tolerance, ed_batch *scratch,
                      ed_batch_sink *sink, void *context);
