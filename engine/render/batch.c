#include "render/batch.h"

#include "geometry/simplify.h"
#include "render/cut.h"

#include <cglm/vec3.h>
#include <string.h>

#define CONE_LENGTH 2.9f /* in radii */
#define DASH_SHARE 0.4f  /* of its period */

typedef struct vertex {
    float position[3], normal[3], color[4];
} vertex;

typedef struct emitter {
    const ed_layer *layer;
    const ed_view *view;
    ed_transform to_view;
    float clip[4]; /* in view space */
    size_t item;
    vertex pen; /* the last point of the line being drawn, clipped or not */
    bool down;  /* there is such a line */
    bool open;  /* the batch's last point may be joined to the next */
    ed_batch *batch;
    ed_batch_sink *sink;
    void *context;
} emitter;

static vertex vertex_at(const emitter *out, const float local[3], size_t point) {
    static const unsigned char white[4] = {255, 255, 255, 255};
    const ed_array *colors = out->layer->colors;
    const unsigned char *color =
        out->layer->kind == ED_LAYER_PICTURE
            ? white
            : (const unsigned char *)colors->data + (colors->rows > 1 ? 4 * point : 0);
    vertex v = {
        .color = {color[0], color[1], color[2], (float)color[3] * (1 - out->layer->look.transparency)}};
    const float *tint = out->layer->look.tint;
    for (int c = 0; tint[3] > 0 && c < 3; c++) v.color[c] = ed_lerpf(v.color[c], tint[c], tint[3]);
    ed_transform_point(&out->to_view, local, v.position);
    return v;
}

static vertex between(const vertex *a, const vertex *b, float t) {
    vertex v;
    for (int i = 0; i < 3; i++) v.position[i] = ed_lerpf(a->position[i], b->position[i], t);
    for (int i = 0; i < 3; i++) v.normal[i] = ed_lerpf(a->normal[i], b->normal[i], t);
    for (int i = 0; i < 4; i++) v.color[i] = ed_lerpf(a->color[i], b->color[i], t);
    return v;
}

/* Above 0, the vertex is clipped away. */
static float beyond(const emitter *out, const vertex *v) {
    return ed_dot3(out->clip, v->position) - out->clip[3];
}

static void flush(emitter *out) {
    if (out->batch->count) out->sink(out->context, out->layer, out->batch);
    out->batch->count = 0;
}

static void append(emitter *out, const vertex *v, float radius) {
    ed_batch *batch = out->batch;
    size_t i = batch->count++;
    memcpy(batch->points[i],
           (float[]){v->position[0], v->position[1],
                     v->position[2] - ed_view_lift(out->view, &out->layer->look), radius},
           sizeof *batch->points);
    memcpy(batch->normals[i], v->normal, sizeof v->normal);
    for (int c = 0; c < 4; c++) batch->colors[i][c] = (unsigned char)(v->color[c] + 0.5f);
    batch->items[i] = out->item;
}

static void add_joint(emitter *out, const vertex *v) {
    float radius = ed_maxf(ed_view_radius(out->view, &out->layer->look, v->position[2]), 1e-20f);
    if (out->batch->count == ED_BATCH_POINTS - 1) { /* the point ends this batch and opens the next */
        append(out, v, -radius);
        flush(out);
    }
    append(out, v, radius);
    out->open = true;
}

static void end_tube(emitter *out) {
    if (out->open) out->batch->points[out->batch->count - 1][3] *= -1;
    out->open = false;
}

static void draw_to(emitter *out, const vertex *v) {
    float from = out->down ? beyond(out, &out->pen) : 0, to = beyond(out, v);
    if (out->down && (from > 0) != (to > 0)) {
        vertex crossing = between(&out->pen, v, from / (from - to));
        add_joint(out, &crossing);
    }
    if (to > 0)
        end_tube(out);
    else
        add_joint(out, v);
    out->pen = *v;
    out->down = true;
}

static void lift_pen(emitter *out) {
    end_tube(out);
    out->down = false;
}

/* Draws the ends of dashes that lie between point i - 1 and point i, and tells whether point i is in a dash.
 */
static bool cut_dashes(emitter *out, const ed_line *line, size_t i) {
    double per_time = out->layer->lines->time_unit / out->layer->look.dash;
    double to = line->points[i].time * per_time - out->view->phase,
           from = i ? line->points[i - 1].time * per_time - out->view->phase : to;
    if (!(to - from < 2)) { /* too slow to show dashes */
        lift_pen(out);
        return false;
    }
    for (int k = 0; k < 6; k++) {
        double edge = floor(from) + (k >> 1) + (k & 1 ? DASH_SHARE : 0);
        if (edge <= from || edge > to) continue;
        vertex a = vertex_at(out, line->points[i - 1].position, line->first + i - 1),
               b = vertex_at(out, line->points[i].position, line->first + i);
        vertex end = between(&a, &b, (float)((edge - from) / (to - from)));
        draw_to(out, &end);
        if (k & 1) lift_pen(out);
    }
    return to - floor(to) < DASH_SHARE;
}

static void emit_tubes(emitter *out, float tolerance) {
    const ed_layer *layer = out->layer;
    const ed_view *view = out->view;
    /* How far away each level of detail stops being visible; parallel views put everything at 1. */
    float visible_within[256];
    unsigned least = 0;
    for (unsigned level = 0; level < 256; level++) {
        visible_within[level] =
            ed_detail_error((unsigned char)level) * out->to_view.scale * view->focal / tolerance;
        if (visible_within[level] < (view->parallel ? 1 : view->near)) least = level + 1;
    }
    for (out->item = 0; out->item < layer->lines->count; out->item++) {
        const ed_line *line = &layer->lines->line[out->item];
        for (size_t i = 0; line->count > 1 && i < line->count; i++) {
            if (i > 0 && ed_lines_jump(layer->lines, &line->points[i - 1], &line->points[i])) lift_pen(out);
            unsigned detail = layer->detail[line->first + i];
            if ((layer->look.dash > 0 && !cut_dashes(out, line, i)) || detail < least) continue;
            vertex v = vertex_at(out, line->points[i].position, line->first + i);
            if (view->parallel ||
                ed_dot3(v.position, v.position) <= visible_within[detail] * visible_within[detail])
                draw_to(out, &v);
        }
        lift_pen(out);
    }
}

static void add_triangle(emitter *out, const vertex *a, const vertex *b, const vertex *c) {
    const vertex *corners[4] = {a, b, c, a};
    vertex kept[4];
    int count = 0;
    for (int i = 0; i < 3; i++) {
        float from = beyond(out, corners[i]), to = beyond(out, corners[i + 1]);
        if (!(from > 0)) kept[count++] = *corners[i];
        if ((from > 0) != (to > 0)) kept[count++] = between(corners[i], corners[i + 1], from / (from - to));
    }
    for (int i = 2; i < count; i++) {
        if (out->batch->count == ED_BATCH_POINTS) flush(out);
        append(out, &kept[0], 0);
        append(out, &kept[i - 1], 0);
        append(out, &kept[i], 0);
    }
}

/* Takes a unit direction to view space. A stretch along an axis shortens a normal's part along it. */
static void rotate(const emitter *out, const float v[3], bool normal, float turned[3]) {
    const double *stretch = out->view->stretch;
    if (stretch[0] == 1 && stretch[1] == 1 && stretch[2] == 1) {
        for (int a = 0; a < 3; a++) turned[a] = ed_dot3(out->to_view.rotation[a], v);
        return;
    }
    double bent[3];
    for (int a = 0; a < 3; a++) bent[a] = normal ? v[a] / stretch[a] : v[a] * stretch[a];
    double length = fmax(sqrt(bent[0] * bent[0] + bent[1] * bent[1] + bent[2] * bent[2]), 1e-300);
    for (int a = 0; a < 3; a++) {
        const double *axis = out->view->axes[a];
        turned[a] = (float)((axis[0] * bent[0] + axis[1] * bent[1] + axis[2] * bent[2]) / length);
    }
}

static void emit_cone(emitter *out, vertex center) {
    vec3 axis, u, v;
    rotate(out, out->layer->vectors[out->item], false, axis);
    if (ed_dot3(axis, axis) == 0) return;
    float radius = ed_view_radius(out->view, &out->layer->look, center.position[2]);
    if (out->layer->look.scaled) {
        radius *= glm_vec3_norm(out->layer->vectors[out->item]);
        glm_vec3_normalize(axis);
    }
    glm_vec3_crossn(axis, fabsf(axis[2]) < 0.99f ? GLM_ZUP : GLM_YUP, u);
    glm_vec3_cross(axis, u, v);
    vertex tip = center, base = center, rim[2] = {center, center};
    glm_vec3_muladds(axis, 0.6f * CONE_LENGTH * radius, tip.position);
    glm_vec3_muladds(axis, -0.4f * CONE_LENGTH * radius, base.position);
    glm_vec3_negate_to(axis, base.normal);
    /* Unlit and lying in the picture's plane, a cone is just its outline, which u spans. */
    bool outline = out->layer->look.unlit && out->view->parallel && fabsf(axis[2]) < 1e-3f;
    float pixels = radius / ed_view_pixel_size(out->view, center.position[2]);
    int sides = outline ? 2 : 4 * (int)ED_CLAMP(1 + sqrtf(pixels) / 1.5f, 2, 8);
    for (int side = outline; side < sides; side++) {
        for (int end = 0; end < 2; end++) {
            float angle = 2 * GLM_PIf * (float)((side + end) % sides) / (float)sides;
            for (int a = 0; a < 3; a++) {
                float outward = cosf(angle) * u[a] + sinf(angle) * v[a];
                rim[end].position[a] = base.position[a] + radius * outward;
                rim[end].normal[a] = outward + axis[a] / CONE_LENGTH;
            }
        }
        glm_vec3_add(rim[0].normal, rim[1].normal, tip.normal);
        add_triangle(out, &rim[0], &rim[1], &tip);
        for (int end = 0; end < 2; end++) glm_vec3_copy(base.normal, rim[end].normal);
        if (!outline) add_triangle(out, &rim[1], &rim[0], &base);
    }
}

static void emit_points(emitter *out) {
    for (out->item = 0; out->item < out->layer->count; out->item++) {
        vertex center = vertex_at(out, out->layer->points[out->item], out->item);
        if (out->layer->kind == ED_LAYER_CONES) {
            emit_cone(out, center);
            continue;
        }
        draw_to(out, &center);
        draw_to(out, &center);
        lift_pen(out);
    }
}

static void emit_triangles(emitter *out) {
    const ed_layer *layer = out->layer;
    for (out->item = 0; out->item < layer->count / 3; out->item++) {
        vertex corners[3];
        for (size_t k = 0, i = 3 * out->item; k < 3; k++, i++) {
            corners[k] = vertex_at(out, layer->points[i], i);
            if (layer->kind == ED_LAYER_PICTURE)
                glm_vec3_copy(layer->vectors[i], corners[k].normal);
            else
                rotate(out, layer->vectors[i], true, corners[k].normal);
        }
        bool away =
            (out->view->parallel ? corners->normal[2] : ed_dot3(corners->normal, corners->position)) > 0;
        const float *back = layer->look.back;
        for (int i = 0; away && back[3] > 0 && i < 9; i++)
            corners[i / 3].color[i % 3] = ed_lerpf(corners[i / 3].color[i % 3], back[i % 3], back[3]);
        if (!(away && layer->look.one_sided)) add_triangle(out, &corners[0], &corners[1], &corners[2]);
    }
}

static void emit_layer(const ed_layer *layer, const ed_view *view, float tolerance, ed_batch *scratch,
                       ed_batch_sink *sink, void *context) {
    emitter out = {layer, view, ed_view_transform(view, &layer->space), .batch = scratch, sink, context};
    double clip[4] = {0, 0, 0, layer->look.clip[3]};
    for (int a = 0; a < 3; a++) clip[a] = layer->look.clip[a] / view->stretch[a];
    for (int row = 0; row < 3; row++)
        out.clip[row] = (float)(view->axes[row][0] * clip[0] + view->axes[row][1] * clip[1] +
                                view->axes[row][2] * clip[2]);
    out.clip[3] =
        (float)((clip[3] - view->eye[0] * clip[0] - view->eye[1] * clip[1] - view->eye[2] * clip[2]) /
                view->distance);
    scratch->count = 0;
    if (layer->kind == ED_LAYER_TUBES)
        emit_tubes(&out, tolerance);
    else if (layer->kind >= ED_LAYER_MESH)
        emit_triangles(&out);
    else
        emit_points(&out);
    flush(&out);
}

/* Puts a cutter for each cut before the sink. */
/* NOLINTNEXTLINE(misc-no-recursion): at most ED_MAX_CUTS deep */
static void emit_cut(const ed_layer *layer, const ed_cut *cut, const ed_view *view, float tolerance,
                     ed_batch *scratch, ed_batch_sink *sink, void *context) {
    ed_cutter cutter;
    ed_cutter_init(&cutter, cut, layer, view, sink, context);
    if (cut->earlier)
        emit_cut(layer, cut->earlier, view, tolerance, scratch, ed_cut_batch, &cutter);
    else
        emit_layer(layer, view, tolerance, scratch, ed_cut_batch, &cutter);
}

void ed_layer_batches(const ed_layer *layer, const ed_view *view, float tolerance, ed_batch *scratch,
                      ed_batch_sink *sink, void *context) {
    if (layer->cut)
        emit_cut(layer, layer->cut, view, tolerance, scratch, sink, context);
    else
        emit_layer(layer, view, tolerance, scratch, sink, context);
}
