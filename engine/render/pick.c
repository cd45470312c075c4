#include "render/pick.h"

#include "render/batch.h"

#include <stdlib.h>

typedef struct candidate {
    size_t layer, item;
    float miss; /* in pixels */
    float depth, position[3];
} candidate;

typedef struct search {
    const ed_view *view;
    float at[2], slack;
    size_t layer;
    candidate round, flat; /* the best tube or sphere, and the nearest triangle */
} search;

static void try_segment(search *all, const float a[4], const float b[4], size_t item) {
    const ed_view *view = all->view;
    if (a[2] < view->near && b[2] < view->near) return;
    float ends[2][3], seen[2][2];
    for (int end = 0; end < 2; end++) {
        const float *own = end ? b : a, *other = end ? a : b;
        float cut = own[2] < view->near ? (view->near - own[2]) / (other[2] - own[2]) : 0;
        for (int i = 0; i < 3; i++) ends[end][i] = ed_lerpf(own[i], other[i], cut);
        ed_view_project(view, ends[end], seen[end]);
    }
    float along[2] = {seen[1][0] - seen[0][0], seen[1][1] - seen[0][1]},
          offset[2] = {all->at[0] - seen[0][0], all->at[1] - seen[0][1]};
    float t = ed_minf(
        ed_maxf((offset[0] * along[0] + offset[1] * along[1]) / (along[0] * along[0] + along[1] * along[1]),
                0),
        1);
    float apart = hypotf(offset[0] - t * along[0], offset[1] - t * along[1]);
    if (!view->parallel) t = t * ends[0][2] / ed_lerpf(ends[1][2], ends[0][2], t);
    candidate found = {.layer = all->layer, .item = item};
    for (int i = 0; i < 3; i++) found.position[i] = ed_lerpf(ends[0][i], ends[1][i], t);
    found.miss = ed_maxf(apart - a[3] / ed_view_pixel_size(view, found.position[2]), 0);
    found.depth = found.position[2] - a[3];
    if (found.miss > all->slack || found.depth > all->flat.depth) return;
    if (found.miss < all->round.miss || (found.miss == all->round.miss && found.depth < all->round.depth))
        all->round = found;
}

static void try_batch(void *context, const ed_layer *layer, const ed_batch *batch) {
    search *all = context;
    for (size_t i = 0; ed_layer_is_round(layer) && i + 1 < batch->count; i++)
        if (batch->points[i][3] > 0)
            try_segment(all, batch->points[i], batch->points[i + 1], batch->items[i]);
    for (size_t i = 0; !ed_layer_is_round(layer) && i < batch->count; i += 3) {
        float hit[3];
        if (!ed_view_meet_plane(all->view, all->at[0], all->at[1], batch->points[i], batch->points[i + 1],
                                batch->points[i + 2], hit) ||
            hit[0] < 0 || hit[1] < 0 || hit[0] + hit[1] > 1 || hit[2] > all->flat.depth)
            continue;
        all->flat = (candidate){.layer = all->layer, .item = batch->items[i], .depth = hit[2]};
        ed_view_unproject(all->view, all->at[0], all->at[1], hit[2], all->flat.position);
    }
}

ed_array *ed_pick(const ed_shot *shot, float x, float y, float slack, ed_error *err) {
    ed_view view;
    ed_batch *batch = ed_view_init(&view, shot, err) ? ed_alloc(1, sizeof *batch, err) : NULL;
    if (!batch) return NULL;
    const candidate none = {.miss = INFINITY, .depth = INFINITY};
    search all = {&view, {x, y}, slack, 0, none, none};
    /* Triangles first, since they hide what is behind them. */
    for (int round = 0; round < 2; round++)
        for (all.layer = 0; all.layer < shot->layer_count; all.layer++)
            if (ed_layer_is_round(shot->layers[all.layer]) == round)
                ed_layer_batches(shot->layers[all.layer], &view, 0.25f, batch, try_batch, &all);
    free(batch);
    const candidate *best = all.round.miss < INFINITY ? &all.round : &all.flat;
    ed_array *result = ed_array_new(ED_F64, best->miss < INFINITY, 5, err);
    if (!result || !result->rows) return result;
    double *row = result->data;
    row[0] = (double)best->layer + 1;
    row[1] = (double)best->item + 1;
    ed_view_to_world(&view, best->position, row + 2);
    return result;
}
