#include "render/layer.h"

#include "geometry/simplify.h"

#include <cglm/vec3.h>
#include <stdlib.h>

static void clear_layer(void *self) {
    ed_layer *layer = self;
    ed_release(layer->colors);
    ed_release(layer->lines);
    free(layer->detail);
    free(layer->points);
    free(layer->vectors);
}

static ed_layer *new_layer(ed_layer_kind kind, size_t count, const ed_array *colors, ed_look look,
                           ed_error *err) {
    if (colors->type != ED_U8 || colors->width != 4 || (colors->rows != 1 && colors->rows != count))
        return ED_FAIL_NULL(
            err, "colours must be rows of four uint8: one row, or one for each of the %zu points", count);
    ed_layer *layer = ed_object_new(sizeof *layer, clear_layer, err);
    if (!layer) return NULL;
    layer->kind = kind;
    layer->look = look;
    layer->colors = ed_retain(colors);
    layer->count = count;
    return layer;
}

static ed_layer *keep_if(bool made, ed_layer *layer) {
    if (!made) ed_release(layer);
    return made ? layer : NULL;
}

ed_layer *ed_layer_tubes(const ed_lines *lines, const ed_array *colors, ed_look look, ed_error *err) {
    ed_layer *layer = new_layer(ED_LAYER_TUBES, lines->point_count, colors, look, err);
    if (!layer) return NULL;
    layer->lines = ed_retain(lines);
    layer->space = lines->space;
    layer->detail = ed_lines_detail(lines, colors->rows > 1 ? colors : NULL, err);
    return keep_if(layer->detail, layer);
}

static bool take_points(ed_layer *layer, const ed_array *points, ed_error *err) {
    if (points->width != 3) return ED_FAIL(err, "points need three columns, not %zu", points->width);
    double min[3] = {0, 0, 0}, max[3] = {0, 0, 0};
    for (size_t i = 0; i < 3 * points->rows; i++) {
        double value = ed_array_get(points, i);
        if (!(fabs(value) < 1e150)) return ED_FAIL(err, "point %zu has the coordinate %g", i / 3 + 1, value);
        min[i % 3] = i < 3 ? value : fmin(min[i % 3], value);
        max[i % 3] = i < 3 ? value : fmax(max[i % 3], value);
    }
    layer->space = ed_space_of(min, max);
    layer->points = ed_alloc(points->rows, sizeof *layer->points, err);
    layer->vectors = layer->points ? ed_alloc(points->rows, sizeof *layer->vectors, err) : NULL;
    for (size_t i = 0; layer->vectors && i < 3 * points->rows; i++)
        layer->points[i / 3][i % 3] = ed_space_local(&layer->space, (int)(i % 3), ed_array_get(points, i));
    return layer->vectors != NULL;
}

/* Zero for a vector that has no direction. */
static void set_unit(float out[3], double x, double y, double z) {
    double length = sqrt(x * x + y * y + z * z);
    if (length > 0 && isfinite(length))
        glm_vec3_copy((vec3){(float)(x / length), (float)(y / length), (float)(z / length)}, out);
}

ed_layer *ed_layer_cones(const ed_array *points, const ed_array *directions, const ed_array *colors,
                         ed_look look, ed_error *err) {
    if (directions->width != 3 || directions->rows != points->rows)
        return ED_FAIL_NULL(err, "directions need a row of three for each of the %zu points", points->rows);
    ed_layer *layer = new_layer(ED_LAYER_CONES, points->rows, colors, look, err);
    bool made = layer && take_points(layer, points, err);
    for (size_t i = 0; made && i < layer->count; i++)
        set_unit(layer->vectors[i], ed_array_get(directions, 3 * i), ed_array_get(directions, 3 * i + 1),
                 ed_array_get(directions, 3 * i + 2));
    return keep_if(made, layer);
}

ed_layer *ed_layer_mesh(const ed_array *points, const ed_array *colors, ed_look look, ed_error *err) {
    if (points->rows % 3) return ED_FAIL_NULL(err, "%zu points do not make whole triangles", points->rows);
    ed_layer *layer = new_layer(ED_LAYER_MESH, points->rows, colors, look, err);
    bool made = layer && take_points(layer, points, err);
    for (size_t i = 0; made && i < layer->count; i += 3) {
        vec3 first, second, normal;
        glm_vec3_sub(layer->points[i + 1], layer->points[i], first);
        glm_vec3_sub(layer->points[i + 2], layer->points[i], second);
        glm_vec3_cross(first, second, normal);
        for (size_t corner = i; corner < i + 3; corner++)
            set_unit(layer->vectors[corner], normal[0], normal[1], normal[2]);
    }
    return keep_if(made, layer);
}
