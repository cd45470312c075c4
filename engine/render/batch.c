#include "render/batch.h"

#include "geometry/simplify.h"

#include <cglm/vec3.h>
#include <string.h>

#define CONE_LENGTH 2.9f /* in radii */

typedef struct emitter {
    const ed_layer *layer;
    const ed_view *view;
    ed_transform to_view;
    ed_batch *batch;
    ed_batch_sink *sink;
    void *context;
} emitter;

static void flush(emitter *out) {
    if (out->batch->count) out->sink(out->context, out->layer, out->batch);
    out->batch->count = 0;
}

static void add_point(emitter *out, const float p[3], float radius, size_t source) {
    ed_batch *batch = out->batch;
    memcpy(batch->points[batch->count], (float[]){p[0], p[1], p[2], radius}, sizeof *batch->points);
    memcpy(batch->colors[batch->count++], ed_layer_color(out->layer, source), 4);
}

static void add_corner(emitter *out, const float p[3], const float normal[3], size_t source) {
    if (out->batch->count == ED_BATCH_POINTS) flush(out);
    memcpy(out->batch->normals[out->batch->count], normal, sizeof *out->batch->normals);
    add_point(out, p, 0, source);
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
    for (const ed_line *line = layer->lines->line; line < layer->lines->line + layer->lines->count; line++)
        for (size_t i = 0; line->count > 1 && i < line->count; i++) {
            unsigned detail = layer->detail[line->first + i];
            if (detail < least) continue;
            float p[3];
            ed_transform_point(&out->to_view, line->points[i].position, p);
            if (!view->parallel && ed_dot3(p, p) > visible_within[detail] * visible_within[detail]) continue;
            float radius = ed_maxf(ed_view_radius(view, &layer->look, p[2]), 1e-20f);
            if (out->batch->count == ED_BATCH_POINTS - 1) { /* the point ends this batch and opens the next */
                add_point(out, p, -radius, line->first + i);
                flush(out);
            }
            add_point(out, p, i + 1 < line->count ? radius : -radius, line->first + i);
        }
}

static void rotate(const ed_transform *to_view, const float v[3], float out[3]) {
    for (int a = 0; a < 3; a++) out[a] = ed_dot3(to_view->rotation[a], v);
}

static void emit_cone(emitter *out, size_t i) {
    vec3 center, axis, u, v, tip, base, back;
    ed_transform_point(&out->to_view, out->layer->points[i], center);
    rotate(&out->to_view, out->layer->vectors[i], axis);
    if (ed_dot3(axis, axis) == 0) return;
    float radius = ed_view_radius(out->view, &out->layer->look, center[2]);
    /* With u across the line of sight, two sides already give the outline. */
    glm_vec3_crossn(axis, fabsf(axis[2]) < 0.99f ? GLM_ZUP : GLM_YUP, u);
    glm_vec3_cross(axis, u, v);
    for (int a = 0; a < 3; a++) {
        tip[a] = center[a] + 0.6f * CONE_LENGTH * radius * axis[a];
        base[a] = center[a] - 0.4f * CONE_LENGTH * radius * axis[a];
        back[a] = -axis[a];
    }
    float pixels = radius / ed_view_pixel_size(out->view, center[2]);
    int sides = out->layer->look.unlit ? 4 : 4 * (int)ED_CLAMP(1 + sqrtf(pixels) / 1.5f, 2, 8);
    for (int side = 0; side < sides; side++) {
        vec3 rim[2], normal[2], middle;
        for (int end = 0; end < 2; end++) {
            float angle = 2 * GLM_PIf * (float)((side + end) % sides) / (float)sides;
            for (int a = 0; a < 3; a++) {
                float outward = cosf(angle) * u[a] + sinf(angle) * v[a];
                rim[end][a] = base[a] + radius * outward;
                normal[end][a] = outward + axis[a] / CONE_LENGTH;
            }
            add_corner(out, rim[end], normal[end], i);
        }
        glm_vec3_add(normal[0], normal[1], middle);
        add_corner(out, tip, middle, i);
        add_corner(out, rim[1], back, i);
        add_corner(out, rim[0], back, i);
        add_corner(out, base, back, i);
    }
}

static void emit_mesh(emitter *out) {
    for (size_t first = 0; first < out->layer->count; first += 3)
        for (size_t i = first; i < first + 3; i++) {
            float p[3], normal[3];
            ed_transform_point(&out->to_view, out->layer->points[i], p);
            rotate(&out->to_view, out->layer->vectors[i], normal);
            bool away = (out->view->parallel ? normal[2] : ed_dot3(normal, p)) > 0;
            if (i == first && away && out->layer->look.one_sided) break;
            add_corner(out, p, normal, i);
        }
}

void ed_layer_batches(const ed_layer *layer, const ed_view *view, float tolerance, ed_batch *scratch,
                      ed_batch_sink *sink, void *context) {
    emitter out = {layer, view, ed_view_transform(view, &layer->space), scratch, sink, context};
    scratch->count = 0;
    if (layer->kind == ED_LAYER_TUBES) emit_tubes(&out, tolerance);
    if (layer->kind == ED_LAYER_MESH) emit_mesh(&out);
    for (size_t i = 0; layer->kind == ED_LAYER_CONES && i < layer->count; i++) emit_cone(&out, i);
    flush(&out);
}
