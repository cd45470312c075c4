/* cut.h: applies a layer's cuts to its batches. The geometry is cut exactly, so pictures, shadows, vector
 * output and picking agree, and a layer without cuts never comes here. */
#pragma once
#include "render/batch_sink.h"

/* One cut, made ready for a view. It is the context of ed_cut_batch. */
typedef struct ed_cutter {
    float planes[ED_MAX_CUT_PLANES][4]; /* in view space */
    size_t plane_count;
    size_t separating; /* the plane that last had a whole piece beyond it; the next piece is usually near */
    bool keeps_inside;
    const ed_layer *layer;
    ed_batch_sink *sink;
    void *context;
    ed_batch result;
} ed_cutter;

void ed_cutter_init(ed_cutter *cutter, const ed_cut *cut, const ed_layer *layer, const ed_view *view,
                    ed_batch_sink *sink, void *context);

/* An ed_batch_sink. It hands what remains of the batch to the cutter's own sink. */
void ed_cut_batch(void *cutter, const ed_layer *layer, const ed_batch *batch);

/* Whether one of the layer's cuts removes a point, given in world coordinates. */
bool ed_cuts_remove(const ed_layer *layer, const ed_view *view, const double point[3]);
