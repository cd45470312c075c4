/* layer.h: things to draw in space. A layer never changes, and holds nothing of OpenGL's. */
#pragma once
#include "trace/lines.h"

typedef enum ed_layer_kind {
    ED_LAYER_TUBES,
    ED_LAYER_SPHERES,
    ED_LAYER_CONES,
    ED_LAYER_MESH,
    ED_LAYER_PICTURE
} ed_layer_kind;

typedef struct ed_look {
    double radius;                /* of tubes, spheres and a cone's base, in world units */
    float min_pixels, max_pixels; /* limits on that radius on screen; 0 = none */
    float lift;                   /* in a parallel view, it lies this many pixels nearer the eye */
    float transparency;           /* 0 to 1, on top of the colours' own */
    float tint[4]; /* red, green and blue from 0 to 255, and how far the colours move towards that, from 0 to
                      1 */
    float back[4]; /* likewise, for the other side of a mesh than the one that one_sided shows */
    bool unlit;
    bool scaled;    /* a cone's size is multiplied by the length of its direction, up to 1 */
    bool soft;      /* a picture's alpha is an opacity, and does not just say whether a pixel is there */
    bool one_sided; /* a mesh shows only the side from which its triangles wind anticlockwise */
    double dash;    /* tubes show as dashes that repeat after this much of the lines' time; 0 = whole */
    double clip[4]; /* where clip . (x, y, z) > clip[3] nothing is drawn; zeros clip nothing */
} ed_look;

/* What a layer is made of. Unused members stay NULL. */
typedef struct ed_layer_spec {
    ed_layer_kind kind;
    ed_look look;
    const ed_lines *lines; /* of tubes */
    const ed_array
        *points; /* centres; three for each triangle; or a picture's first corner and its two neighbours */
    const ed_array *directions; /* of cones; or a mesh's normals, without which its triangles are flat */
    const ed_array *colors; /* rows of red, green, blue, alpha bytes: one, or one for each point or pixel */
    size_t columns;         /* of a picture's pixels, which run from its first corner towards its second */
} ed_layer_spec;

enum { ED_MAX_CUT_PLANES = 64, ED_MAX_CUTS = 8 };

/* A convex region: where ax + by + cz <= d, in world coordinates, for each plane a, b, c, d. */
typedef struct ed_cut {
    ed_object object;
    bool keeps_inside; /* only what lies in the region is drawn; otherwise only what lies outside it */
    size_t plane_count;
    double planes[ED_MAX_CUT_PLANES][4];
    const struct ed_cut *earlier; /* of the same layer; retained */
} ed_cut;

typedef struct ed_layer {
    ed_object object;
    ed_layer_kind kind;
    ed_look look;
    ed_space space;
    const ed_array *colors;
    bool translucent;
    const ed_lines *lines;
    unsigned char *detail; /* of each point of the lines; see geometry/simplify.h */
    size_t count;          /* of points */
    float (*points)[3];    /* local to `space` */
    float (*vectors)[3]; /* unit directions of cones, normals of a mesh, or places in a picture from 0 to 1 */
    size_t columns;
    const struct ed_layer *original; /* if there is one, it owns all of the above */
    const ed_cut *cut;               /* the latest, or NULL; retained */
} ed_layer;

ed_layer *ed_layer_new(const ed_layer_spec *spec, ed_error *err);

typedef struct ed_restyling {
    double factor;              /* multiplies the radii, in the world and on screen */
    double transparency;        /* on top of the layer's own */
    double tint[4];             /* as in ed_look, on top of the layer's own */
    const ed_array *cut, *keep; /* regions, as a row of four for each plane; or NULL */
} ed_restyling;

/* The same layer with another look. It shares the geometry, so it costs no time. */
ed_layer *ed_layer_restyled(const ed_layer *layer, const ed_restyling *style, ed_error *err);

/* Tubes and spheres are drawn as capsules, and the rest as triangles. */
static inline bool ed_layer_is_round(const ed_layer *layer) { return layer->kind <= ED_LAYER_SPHERES; }

/* A layer that is wholly transparent can still be picked. */
static inline bool ed_layer_shows(const ed_layer *layer) {
    return layer->count > 0 && layer->look.transparency < 1;
}
