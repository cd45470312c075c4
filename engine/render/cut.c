#include "render/cut.h"

#include <string.h>

/* What lies in one of a region's planes is drawn, whatever the rounding. In units of view space. */
#define MARGIN 1e-5

typedef struct vertex {
    float point[4], normal[3], color[4];
} vertex;

/* Convex, so each plane adds at most one corner; rounding may add more, which are dropped. */
typedef struct polygon {
    size_t count;
    vertex corners[3 + ED_MAX_CUT_PLANES];
} polygon;

/* The length of a plane's normal among the stretched coordinates. */
static double normal_length(const ed_view *view, const double plane[4]) {
    return hypot(hypot(plane[0] / view->stretch[0], plane[1] / view->stretch[1]),
                 plane[2] / view->stretch[2]);
}

void ed_cutter_init(ed_cutter *cutter, const ed_cut *cut, const ed_layer *layer, const ed_view *view,
                    ed_batch_sink *sink, void *context) {
    cutter->plane_count = cut->plane_count;
    cutter->separating = 0;
    cutter->keeps_inside = cut->keeps_inside;
    cutter->layer = layer;
    cutter->sink = sink;
    cutter->context = context;
    cutter->result.count = 0;
    for (size_t i = 0; i < cut->plane_count; i++) {
        double length = normal_length(view, cut->planes[i]), normal[3], offset = cut->planes[i][3] / length;
        for (int a = 0; a < 3; a++) {
            normal[a] = cut->planes[i][a] / view->stretch[a] / length;
            offset -= normal[a] * view->eye[a];
        }
        float *plane = cutter->planes[i];
        for (int row = 0; row < 3; row++)
            plane[row] = (float)(view->axes[row][0] * normal[0] + view->axes[row][1] * normal[1] +
                                 view->axes[row][2] * normal[2]);
        double lift = (double)plane[2] * ed_view_lift(view, &layer->look); /* batches are already lifted */
        plane[3] = (float)(offset / view->distance - lift + (cut->keeps_inside ? MARGIN : -MARGIN));
    }
}

/* Above 0, the point is outside the region. */
static float beyond(const float plane[4], const float point[3]) { return ed_dot3(plane, point) - plane[3]; }

/* Whether one plane has all of the points beyond it. This settles most pieces at the first plane tried. */
static bool lies_outside(ed_cutter *cutter, const float (*points)[4], size_t count) {
    for (size_t tried = 0, i = cutter->separating; tried < cutter->plane_count; tried++) {
        size_t outside = 0;
        while (outside < count && beyond(cutter->planes[i], points[outside]) > 0) outside++;
        if (outside == count) {
            cutter->separating = i;
            return true;
        }
        if (++i == cutter->plane_count) i = 0;
    }
    return false;
}

static vertex vertex_of(const ed_batch *batch, size_t i) {
    vertex v;
    memcpy(v.point, batch->points[i], sizeof v.point);
    v.point[3] = fabsf(v.point[3]);
    memcpy(v.normal, batch->normals[i], sizeof v.normal);
    for (int c = 0; c < 4; c++) v.color[c] = batch->colors[i][c];
    return v;
}

static vertex between(const vertex *a, const vertex *b, float t) {
    vertex v;
    for (int i = 0; i < 4; i++) v.point[i] = ed_lerpf(a->point[i], b->point[i], t);
    for (int i = 0; i < 3; i++) v.normal[i] = ed_lerpf(a->normal[i], b->normal[i], t);
    for (int i = 0; i < 4; i++) v.color[i] = ed_lerpf(a->color[i], b->color[i], t);
    return v;
}

static void flush(ed_cutter *cutter) {
    if (cutter->result.count) cutter->sink(cutter->context, cutter->layer, &cutter->result);
    cutter->result.count = 0;
}

static void append(ed_batch *batch, const vertex *v, size_t item) {
    size_t i = batch->count++;
    memcpy(batch->points[i], v->point, sizeof v->point);
    memcpy(batch->normals[i], v->normal, sizeof v->normal);
    for (int c = 0; c < 4; c++) batch->colors[i][c] = (unsigned char)(v->color[c] + 0.5f);
    batch->items[i] = item;
}

/* Adds the part of segment i from `from` to `to`. With `joined`, it continues the last segment added. */
static void add_segment(ed_cutter *cutter, const ed_batch *batch, size_t i, float from, float to,
                        bool joined) {
    ed_batch *result = &cutter->result;
    if (result->count + 2 > ED_BATCH_POINTS) flush(cutter);
    vertex a = vertex_of(batch, i), b = vertex_of(batch, i + 1);
    if (joined && result->count) {
        result->points[result->count - 1][3] *= -1;
    } else {
        vertex start = from > 0 ? between(&a, &b, from) : a;
        append(result, &start, batch->items[i]);
    }
    vertex end = to < 1 ? between(&a, &b, to) : b;
    end.point[3] *= -1;
    append(result, &end, batch->items[i]);
}

/* Finds the part of a segment that lies in the region, if there is one (Cyrus and Beck). */
static bool find_inside(ed_cutter *cutter, const float (*ends)[4], float *enter, float *leave) {
    if (lies_outside(cutter, ends, 2)) return false;
    *enter = 0;
    *leave = 1;
    for (size_t i = 0; i < cutter->plane_count; i++) {
        float from = beyond(cutter->planes[i], ends[0]), to = beyond(cutter->planes[i], ends[1]);
        if (from > 0) *enter = ed_maxf(*enter, from / (from - to));
        if (to > 0) *leave = ed_minf(*leave, from / (from - to));
    }
    return *enter < *leave;
}

static void cut_segments(ed_cutter *cutter, const ed_batch *batch) {
    bool joined = false; /* the last segment was drawn up to its end, where this one starts */
    for (size_t i = 0; i + 1 < batch->count; i++) {
        float enter, leave;
        if (!(batch->points[i][3] > 0)) {
            joined = false;
        } else if (!find_inside(cutter, batch->points + i, &enter, &leave)) {
            if (!cutter->keeps_inside) add_segment(cutter, batch, i, 0, 1, joined);
            joined = !cutter->keeps_inside;
        } else if (cutter->keeps_inside) {
            add_segment(cutter, batch, i, enter, leave, joined && enter == 0);
            joined = leave == 1;
        } else {
            if (enter > 0) add_segment(cutter, batch, i, 0, enter, joined);
            if (leave < 1) add_segment(cutter, batch, i, leave, 1, false);
            joined = leave < 1;
        }
    }
}

static void add_fan(ed_cutter *cutter, const vertex *corners, size_t count, size_t item) {
    for (size_t i = 2; i < count; i++) {
        if (cutter->result.count + 3 > ED_BATCH_POINTS) flush(cutter);
        append(&cutter->result, &corners[0], item);
        append(&cutter->result, &corners[i - 1], item);
        append(&cutter->result, &corners[i], item);
    }
}

static void add_corner(polygon *shape, const vertex *v) {
    if (shape->count < ED_COUNT(shape->corners)) shape->corners[shape->count++] = *v;
}

/* Sutherland and Hodgman's step, keeping both sides. */
static void split(const polygon *whole, const float plane[4], polygon *inside, polygon *outside) {
    inside->count = outside->count = 0;
    for (size_t i = 0; i < whole->count; i++) {
        const vertex *a = &whole->corners[i], *b = &whole->corners[i + 1 < whole->count ? i + 1 : 0];
        float from = beyond(plane, a->point), to = beyond(plane, b->point);
        add_corner(from > 0 ? outside : inside, a);
        if ((from > 0) == (to > 0)) continue;
        vertex crossing = between(a, b, from / (from - to));
        add_corner(inside, &crossing);
        add_corner(outside, &crossing);
    }
}

typedef enum wanted { NOTHING, OFFCUTS, REMAINDER } wanted;

/* Trims a triangle to the region, plane by plane, and adds the wanted part. Returns whether any remains. */
static bool trim(ed_cutter *cutter, const vertex corners[3], size_t item, wanted part) {
    polygon shapes[2], offcut, *left = &shapes[0];
    left->count = 3;
    memcpy(left->corners, corners, 3 * sizeof *corners);
    for (size_t i = 0; i < cutter->plane_count && left->count; i++) {
        polygon *next = left == shapes ? &shapes[1] : &shapes[0];
        split(left, cutter->planes[i], next, &offcut);
        if (part == OFFCUTS) add_fan(cutter, offcut.corners, offcut.count, item);
        left = next;
    }
    if (part == REMAINDER) add_fan(cutter, left->corners, left->count, item);
    return left->count > 0;
}

static void cut_triangles(ed_cutter *cutter, const ed_batch *batch) {
    for (size_t i = 0; i + 2 < batch->count; i += 3) {
        vertex corners[3] = {vertex_of(batch, i), vertex_of(batch, i + 1), vertex_of(batch, i + 2)};
        bool outside = lies_outside(cutter, batch->points + i, 3);
        size_t item = batch->items[i];
        if (cutter->keeps_inside) {
            if (!outside) trim(cutter, corners, item, REMAINDER);
        } else if (outside || !trim(cutter, corners, item, NOTHING)) {
            add_fan(cutter, corners, 3, item); /* whole, so that it has no seams */
        } else {
            trim(cutter, corners, item, OFFCUTS);
        }
    }
}

void ed_cut_batch(void *cutter, const ed_layer *layer, const ed_batch *batch) {
    if (ed_layer_is_round(layer))
        cut_segments(cutter, batch);
    else
        cut_triangles(cutter, batch);
    flush(cutter);
}

bool ed_cuts_remove(const ed_layer *layer, const ed_view *view, const double point[3]) {
    for (const ed_cut *cut = layer->cut; cut; cut = cut->earlier) {
        double margin = (cut->keeps_inside ? MARGIN : -MARGIN) * view->distance;
        bool inside = true;
        for (size_t i = 0; inside && i < cut->plane_count; i++) {
            const double *plane = cut->planes[i];
            double excess = plane[0] * point[0] + plane[1] * point[1] + plane[2] * point[2] - plane[3];
            inside = excess <= margin * normal_length(view, plane);
        }
        if (inside != cut->keeps_inside) return true;
    }
    return false;
}
