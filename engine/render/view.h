/* view.h: a camera, made ready for one picture.
 * View space has x right, y up and z away from the eye, in units of the distance to the camera's target. */
#pragma once
#include "render/layer.h"

typedef struct ed_camera {
    double position[3], target[3], up[3];
    double fov_degrees; /* vertical */
    bool parallel;      /* shows what perspective would at the target's distance */
} ed_camera;

typedef struct ed_rect {
    int x, y, width, height;
} ed_rect;

typedef struct ed_view {
    double eye[3], axes[3][3], distance;
    bool parallel;
    int width, height;
    float focal;     /* pixels per unit at z = 1 */
    float center[2]; /* the pixel that the target falls on; y runs down */
    float pixel;     /* the device pixels in one pixel of a layer's size limits */
    float near, far; /* enclose the layers */
    ed_rect covered; /* the part of the picture that the layers can reach */
} ed_view;

/* Takes a layer's local coordinates to view space. */
typedef struct ed_transform {
    float rotation[3][3], scale, offset[3];
} ed_transform;

/* Fills in what the camera and size decide. The caller then sets `center` and `pixel`. */
bool ed_view_init(ed_view *view, const ed_camera *camera, int width, int height, ed_error *err);
void ed_view_enclose(ed_view *view, const ed_layer *const *layers, size_t count);

ed_transform ed_view_transform(const ed_view *view, const ed_space *space);

static inline void ed_transform_point(const ed_transform *to_view, const float local[3], float out[3]) {
    for (int a = 0; a < 3; a++)
        out[a] = to_view->scale * ed_dot3(to_view->rotation[a], local) + to_view->offset[a];
}

/* The size of a device pixel at depth z. */
static inline float ed_view_pixel_size(const ed_view *view, float z) {
    return (view->parallel ? 1 : fabsf(z)) / view->focal;
}

/* A layer's radius at depth z. */
static inline float ed_view_radius(const ed_view *view, const ed_look *look, float z) {
    float pixel = ed_view_pixel_size(view, z) * view->pixel;
    float radius = ed_maxf((float)(look->radius / view->distance), look->min_pixels * pixel);
    return look->max_pixels > 0 ? ed_minf(radius, look->max_pixels * pixel) : radius;
}

ed_rect ed_rect_intersect(ed_rect a, ed_rect b);
