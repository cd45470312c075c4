#include "render/vector.h"

#include "render/batch.h"
#include "render/cut.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_MARKS = 4000000 };

#define LONGEST_PIECE 24.0f /* pixels: short enough to sort by one depth, and to have one colour */

/* A stroke (two corners) or a triangle, on screen. */
typedef struct mark {
    float corners[3][2], width, depth, color[4];
    bool stroke, lit, before_picture;
    size_t serial;
} mark;

typedef struct sketch {
    const ed_view *view;
    mark *marks;
    size_t count, capacity;
    const ed_layer *picture; /* the first, which the marks are split around */
    float plane[3][3];       /* its corners */
    ed_error *err;
    bool failed;
} sketch;

static bool is_behind_picture(const sketch *all, const float at[2], float depth) {
    float hit[3];
    return all->picture &&
           ed_view_meet_plane(all->view, at[0], at[1], all->plane[0], all->plane[1], all->plane[2], hit) &&
           depth > hit[2];
}

static void add_mark(sketch *all, mark next, const float *const corners[3], bool flat) {
    int count = next.stroke ? 2 : 3;
    float low[2] = {INFINITY, INFINITY}, high[2] = {-INFINITY, -INFINITY}, middle[2];
    for (int i = 0; i < count; i++) {
        if (corners[i][2] < all->view->near) return;
        ed_view_project(all->view, corners[i], next.corners[i]);
        next.depth += corners[i][2] / (float)count;
        for (int a = 0; a < 2; a++) {
            low[a] = fminf(low[a], next.corners[i][a] - next.width);
            high[a] = fmaxf(high[a], next.corners[i][a] + next.width);
            middle[a] = (low[a] + high[a]) / 2;
        }
    }
    if (high[0] < 0 || high[1] < 0 || low[0] > (float)all->view->width || low[1] > (float)all->view->height)
        return;
    next.before_picture = is_behind_picture(all, middle, next.depth);
    next.serial = all->count;
    if (flat) next.depth = -INFINITY; /* in the order given, which keeps a line in one piece */
    if (all->count == MAX_MARKS && !all->failed)
        all->failed = !ED_FAIL(all->err, "the drawing has over %d strokes; draw fewer lines, or write a PNG",
                               MAX_MARKS);
    all->failed =
        all->failed || !ed_reserve(&all->marks, &all->capacity, all->count + 1, sizeof next, all->err);
    if (!all->failed) all->marks[all->count++] = next;
}

static void add_segment(sketch *all, const ed_layer *layer, const ed_batch *batch, size_t i, bool flat) {
    const float *a = batch->points[i], *b = batch->points[i + 1];
    float chord[3] = {b[0] - a[0], b[1] - a[1], b[2] - a[2]},
          size = ed_view_pixel_size(all->view, ed_maxf(ed_minf(a[2], b[2]), all->view->near));
    float pieces = ceilf(sqrtf(ed_dot3(chord, chord)) / size / LONGEST_PIECE);
    bool plain = flat && memcmp(batch->colors[i], batch->colors[i + 1], 4) == 0;
    int count = plain ? 1 : (int)ED_CLAMP(pieces, 1, 200);
    for (int k = 0; k < count; k++) {
        float ends[2][3];
        mark next = {.stroke = true, .lit = !layer->look.unlit};
        for (int c = 0; c < 6; c++)
            ends[c / 3][c % 3] =
                k + c / 3 == count ? b[c % 3] : a[c % 3] + chord[c % 3] * (float)(k + (c > 2)) / (float)count;
        for (int c = 0; c < 4; c++)
            next.color[c] =
                ed_lerpf(batch->colors[i][c], batch->colors[i + 1][c], ((float)k + 0.5f) / (float)count) /
                255;
        next.width = 2 * a[3] / ed_view_pixel_size(all->view, ends[0][2]);
        add_mark(all, next, (const float *[]){ends[0], ends[1], NULL}, flat);
    }
}

static void add_batch(void *context, const ed_layer *layer, const ed_batch *batch) {
    sketch *all = context;
    bool flat = layer->look.unlit && all->view->parallel;
    for (size_t i = 0; ed_layer_is_round(layer) && i + 1 < batch->count; i++)
        if (batch->points[i][3] > 0) add_segment(all, layer, batch, i, flat);
    for (size_t i = 0; !ed_layer_is_round(layer) && i < batch->count; i += 3) {
        const float *normal = batch->normals[i + 2];
        float facing = fabsf(normal[2]) / sqrtf(ed_maxf(ed_dot3(normal, normal), 1e-12f)),
              light = layer->look.unlit ? 1 : 0.6f + 0.4f * facing;
        mark next = {.stroke = false};
        for (int c = 0; c < 4; c++)
            next.color[c] = (float)(batch->colors[i][c] + batch->colors[i + 1][c] + batch->colors[i + 2][c]) /
                            765 * (c < 3 ? light : 1);
        add_mark(all, next, (const float *[]){batch->points[i], batch->points[i + 1], batch->points[i + 2]},
                 flat);
    }
}

static int back_to_front(const void *first, const void *second) {
    const mark *a = first, *b = second;
    if (a->before_picture != b->before_picture) return b->before_picture - a->before_picture;
    if (a->depth != b->depth) return a->depth > b->depth ? -1 : 1;
    return a->serial < b->serial ? -1 : 1;
}

static void set_color(cairo_t *cairo, const mark *m, float light) {
    cairo_set_source_rgba(cairo, m->color[0] * light, m->color[1] * light, m->color[2] * light, m->color[3]);
}

static bool continues(const mark *m, const mark *next) {
    bool alike = m->stroke == next->stroke && !m->lit && !next->lit && m->width == next->width;
    for (int c = 0; c < 4; c++) alike &= m->color[c] == next->color[c];
    return alike && (!m->stroke ||
                     (m->corners[1][0] == next->corners[0][0] && m->corners[1][1] == next->corners[0][1]));
}

static void paint_marks(cairo_t *cairo, const ed_view *view, const mark *first, const mark *end) {
    for (const mark *m = first; m < end; m++) {
        if (!m->stroke || !cairo_has_current_point(cairo))
            cairo_move_to(cairo, m->corners[0][0], m->corners[0][1]);
        for (int i = 1; i < (m->stroke ? 2 : 3); i++)
            cairo_line_to(cairo, m->corners[i][0], m->corners[i][1]);
        if (m + 1 < end && continues(m, m + 1))
            continue; /* one path has no seams, and is one object to edit */
        float light = m->lit ? 1.05f - 0.35f * (m->depth - view->near) / (view->far - view->near) : 1;
        if (m->lit && m->color[3] == 1) {
            set_color(cairo, m, 0.6f * light);
            cairo_set_line_cap(cairo, CAIRO_LINE_CAP_BUTT);
            cairo_set_line_width(cairo, 1.1 * m->width);
            cairo_stroke_preserve(cairo);
        }
        set_color(cairo, m, light);
        if (!m->stroke && m->color[3] == 1) { /* or the paper shows through the seams between triangles */
            cairo_set_line_width(cairo, 0.6);
            cairo_stroke_preserve(cairo);
        }
        bool dot = m->corners[0][0] == m->corners[1][0] && m->corners[0][1] == m->corners[1][1];
        cairo_set_line_cap(cairo, m->color[3] == 1 || dot ? CAIRO_LINE_CAP_ROUND : CAIRO_LINE_CAP_BUTT);
        cairo_set_line_width(cairo, m->lit && m->color[3] == 1 && !dot ? 0.7 * m->width : m->width);
        (m->stroke ? cairo_stroke : cairo_fill)(cairo);
    }
}

static bool is_clipped(const ed_layer *layer, const ed_view *view, float u, float v) {
    double beyond = -layer->look.clip[3], point[3];
    for (int a = 0; a < 3; a++) {
        float corner = layer->points[0][a];
        float local = corner + u * (layer->points[1][a] - corner) + v * (layer->points[2][a] - corner);
        point[a] = ed_space_world(&layer->space, a, local);
        beyond += layer->look.clip[a] * point[a];
    }
    return beyond > 0 || (layer->cut && ed_cuts_remove(layer, view, point));
}

static uint32_t picture_pixel(const ed_layer *layer, const ed_view *view, float u, float v) {
    size_t columns = layer->columns, rows = layer->colors->rows / columns;
    if (!(u >= 0 && u < 1 && v >= 0 && v < 1) || is_clipped(layer, view, u, v)) return 0;
    const unsigned char *color =
        (const unsigned char *)layer->colors->data +
        4 * ((size_t)((double)v * (double)rows) * columns + (size_t)((double)u * (double)columns));
    if (color[3] < 128) return 0;
    const float *tint = layer->look.tint;
    uint32_t pixel = 0xff;
    for (int c = 0; c < 3; c++) pixel = pixel << 8 | (uint32_t)lrintf(ed_lerpf(color[c], tint[c], tint[3]));
    return pixel;
}

/* Neither format can put an image in perspective, so it is resampled as the camera sees it. */
static bool paint_picture(ed_canvas *canvas, const ed_view *view, const ed_layer *layer, ed_error *err) {
    ed_transform to_view = ed_view_transform(view, &layer->space);
    float corners[3][3], hit[3], seen[2][2], fine = 2 / view->pixel;
    for (int i = 0; i < 3; i++) ed_transform_point(&to_view, layer->points[i], corners[i]);
    ed_rect area = view->covered;
    if (view->parallel) {
        for (int i = 0; i < 2; i++) ed_view_project(view, corners[i], seen[i]);
        fine =
            ed_minf((float)layer->columns / hypotf(seen[1][0] - seen[0][0], seen[1][1] - seen[0][1]), fine);
    }
    if (area.width == 0) return true;
    ed_image *image =
        ed_image_new((int)((float)area.width * fine) + 1, (int)((float)area.height * fine) + 1, err);
    if (!image) return false;
    for (int y = 0; y < image->height; y++)
        for (int x = 0; x < image->width; x++)
            if (ed_view_meet_plane(view, (float)area.x + ((float)x + 0.5f) / fine,
                                   (float)area.y + ((float)y + 0.5f) / fine, corners[0], corners[1],
                                   corners[2], hit))
                image->pixels[y * image->width + x] = picture_pixel(layer, view, hit[0], hit[1]);
    ed_canvas_image(canvas, image,
                    (double[]){area.x, area.y, (float)image->width / fine, (float)image->height / fine},
                    1 - layer->look.transparency);
    ed_release(image);
    return true;
}

bool ed_draw_vectors(ed_canvas *canvas, const ed_shot *shot, ed_error *err) {
    ed_view view;
    ed_batch *batch = ed_view_init(&view, shot, err) ? ed_alloc(1, sizeof *batch, err) : NULL;
    if (!batch) return false;
    sketch all = {.view = &view, .err = err};
    for (size_t i = shot->layer_count; i-- > 0;)
        if (shot->layers[i]->kind == ED_LAYER_PICTURE) all.picture = shot->layers[i];
    if (all.picture) {
        ed_transform to_view = ed_view_transform(&view, &all.picture->space);
        for (int i = 0; i < 3; i++) ed_transform_point(&to_view, all.picture->points[i], all.plane[i]);
    }
    for (size_t i = 0; i < shot->layer_count; i++)
        if (shot->layers[i]->kind != ED_LAYER_PICTURE && ed_layer_shows(shot->layers[i]))
            ed_layer_batches(shot->layers[i], &view, 0.12f * view.pixel, batch, add_batch, &all);
    free(batch);
    size_t behind = 0;
    if (all.count) qsort(all.marks, all.count, sizeof *all.marks, back_to_front);
    while (behind < all.count && all.marks[behind].before_picture) behind++;
    cairo_new_path(canvas->cairo);
    cairo_set_dash(canvas->cairo, NULL, 0, 0);
    if (behind) paint_marks(canvas->cairo, &view, all.marks, all.marks + behind);
    for (size_t i = 0; i < shot->layer_count; i++)
        all.failed = all.failed || (shot->layers[i]->kind == ED_LAYER_PICTURE &&
                                    !paint_picture(canvas, &view, shot->layers[i], err));
    if (all.count) paint_marks(canvas->cairo, &view, all.marks + behind, all.marks + all.count);
    free(all.marks);
    return !all.failed;
}
