/* view.h: a camera, made ready for one picture.
 * View space has x right, y up and z away from the eye, in units of the distance to the camera's target. */
#pragma once
#include "render/layer.h"

typedef struct ed_camera {
    double position[3], target[3], up[3];
    double fov_degrees; /* vertical */
    double
        stretch[3]; /* multiplies each coordinate before anything is seen; 0 = 1. `up` and radii are not. */
    bool parallel;  /* shows what perspective would at the target's distance */
} ed_camera;

/* What is looked at, and how. Rendering, vector output and picking all start from it. */
typedef struct ed_shot {
    const ed_layer *const *layers;
    size_t layer_count;
    ed_camera camera;
    int width, height;
    double shift[2]; /* moves the target off the picture's centre, in pixels; y runs down */
    double pixel;    /* device pixels in one pixel of the layers' size limits; 0 = 1 */
    double phase;    /* how far dashes have moved, in their periods */
} ed_shot;

typedef struct ed_rect {
    int x, y, width, height;
} ed_rect;

typedef struct ed_view {
    double stretch[3];
    double eye[3], axes[3][3], distance; /* among the stretched coordinates */
    bool parallel;
    int width, height;
    float focal;     /* pixels per unit at z = 1 */
    float center[2]; /* the pixel that the target falls on */
    float pixel, phase;
    float near, far; /* enclose the layers */
    ed_rect covered; /* the part of the picture that the layers can reach */
} ed_view;

/* Takes a layer's local coordinates to view space. */
typedef struct ed_transform {
    float rotation[3][3], scale,
        offset[3]; /* where the axes are stretched unlike, the rotation shrinks some */
} ed_transform;

bool ed_view_init(ed_view *view, const ed_shot *shot, ed_error *err);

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

static inline float ed_view_lift(const ed_view *view, const ed_look *look) {
    return view->parallel ? look->lift * view->pixel / view->focal : 0;
}

ed_rect ed_rect_intersect(ed_rect a, ed_rect b);

/* Where a point of view space falls, in pixels. */
static inline void ed_view_project(const ed_view *view, const float p[3], float at[2]) {
    float size = ed_view_pixel_size(view, p[2]);
    at[0] = view->center[0] + p[0] / size;
    at[1] = view->center[1] - p[1] / size;
}

/* The point of view space at depth z under a pixel position. */
static inline void ed_view_unproject(const ed_view *view, float x, float y, float z, float p[3]) {
    float size = ed_view_pixel_size(view, z);
    p[0] = (x - view->center[0]) * size;
    p[1] = (view->center[1] - y) * size;
    p[2] = z;
}

void ed_view_to_world(const ed_view *view, const float p[3], double world[3]);

/* Where the ray of a pixel position meets the plane of a triangle a, b, c in view space:
 * at a + hit[0] (b - a) + hit[1] (c - a), and at depth hit[2]. False if it does not, in front of the eye. */
bool ed_view_meet_plane(const ed_view *view, float x, float y, const float a[3], const float b[3],
                        const float c[3], float hit[3]);
