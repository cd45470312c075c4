/* layer.h: things to draw in space. A layer never changes, and holds nothing of OpenGL's. */
#pragma once
#include "trace/lines.h"

typedef enum ed_layer_kind { ED_LAYER_TUBES, ED_LAYER_CONES, ED_LAYER_MESH } ed_layer_kind;

typedef struct ed_look {
    double radius;                /* of tubes, and of a cone's base, in world units */
    float min_pixels, max_pixels; /* limits on that radius on screen; 0 = none */
    bool unlit;
    bool one_sided; /* a mesh shows only the side from which its triangles wind anticlockwise */
} ed_look;

typedef struct ed_layer {
    ed_object object;
    ed_layer_kind kind;
    ed_look look;
    ed_space space;
    const ed_array *colors; /* red, green, blue, alpha bytes: one row, or one for each point */
    const ed_lines *lines;
    unsigned char *detail; /* of each point of the lines; see geometry/simplify.h */
    size_t count;          /* of cones, or of a mesh's corners */
    float (*points)[3];    /* local to `space` */
    float (*vectors)[3];   /* unit directions of cones, or normals */
} ed_layer;

ed_layer *ed_layer_tubes(const ed_lines *lines, const ed_array *colors, ed_look look, ed_error *err);

/* A cone centred on each point. */
ed_layer *ed_layer_cones(const ed_array *points, const ed_array *directions, const ed_array *colors,
                         ed_look look, ed_error *err);

/* Every three points make a flat triangle. */
ed_layer *ed_layer_mesh(const ed_array *points, const ed_array *colors, ed_look look, ed_error *err);

static inline const unsigned char *ed_layer_color(const ed_layer *layer, size_t point) {
    return (const unsigned char *)layer->colors->data + (layer->colors->rows > 1 ? 4 * point : 0);
}
