#include "render/layer.h"

#include "geometry/simplify.h"

#include <cglm/vec3.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_PICTURE_SIDE = 8192 };

static void clear_layer(void *self) {
    ed_layer *layer = self;
    if (layer->original) {
        ed_release(layer->original);
        return;
    }
    ed_release(layer->colors);
    ed_release(layer->lines);
    free(layer->detail);
    free(layer->points);
    free(layer->vectors);
}

static bool take_colors(ed_layer *layer, const ed_array *colors, ed_error *err) {
    bool picture = layer->kind == ED_LAYER_PICTURE;
    if (colors->type != ED_U8 || colors->width != 4 ||
        !(picture || colors->rows == 1 || colors->rows == layer->count))
        return ED_FAIL(err, "colours must be rows of four uint8: one row, or one for each of the %zu points",
                       layer->count);
    if (picture && (!layer->columns || !colors->rows || colors->rows % layer->columns ||
                    ED_MAX(layer->columns, colors->rows / layer->columns) > MAX_PICTURE_SIDE))
        return ED_FAIL(err, "%zu colours do not make a picture of %zu columns, with at most %d pixels a side",
                       colors->rows, layer->columns, MAX_PICTURE_SIDE);
    layer->colors = ed_retain(colors);
    layer->translucent = layer->look.transparency > 0 || layer->look.soft;
    for (size_t i = 0; !picture && i < colors->rows; i++)
        layer->translucent |= ((const unsigned char *)colors->data)[4 * i + 3] < 255;
    return true;
}

static bool take_points(ed_layer *layer, const ed_array *points, ed_error *err) {
    if (!ed_space_around(points, &layer->space, err)) return false;
    layer->count = points->rows;
    layer->points = ed_alloc(points->rows, sizeof *layer->points, err);
    layer->vectors = layer->points ? ed_alloc(points->rows, sizeof *layer->vectors, err) : NULL;
    for (size_t i = 0; layer->vectors && i < 3 * points->rows; i++)
        layer->points[i / 3][i % 3] = ed_space_local(&layer->space, (int)(i % 3), ed_array_get(points, i));
    return layer->vectors != NULL;
}

/* Leaves zero for a vector that has no direction. */
static void set_unit(float out[3], double x, double y, double z) {
    double length = sqrt(x * x + y * y + z * z);
    if (length > 0 && isfinite(length))
        glm_vec3_copy((vec3){(float)(x / length), (float)(y / length), (float)(z / length)}, out);
}

static bool take_directions(ed_layer *layer, const ed_array *directions, ed_error *err) {
    if (directions->width != 3 || directions->rows != layer->count)
        return ED_FAIL(err, "directions need a row of three for each of the %zu points", layer->count);
    for (size_t i = 0; i < layer->count; i++) {
        double x = ed_array_get(directions, 3 * i), y = ed_array_get(directions, 3 * i + 1),
               z = ed_array_get(directions, 3 * i + 2), size = hypot(hypot(x, y), z);
        set_unit(layer->vectors[i], x, y, z);
        if (layer->look.scaled && layer->kind == ED_LAYER_CONES && isfinite(size))
            glm_vec3_scale(layer->vectors[i], (float)fmin(size, 1), layer->vectors[i]);
    }
    return true;
}

static bool shape_mesh(ed_layer *layer, ed_error *err) {
    if (layer->count % 3) return ED_FAIL(err, "%zu points do not make whole triangles", layer->count);
    for (size_t i = 0; i < layer->count; i += 3) {
        vec3 first, second, normal;
        glm_vec3_sub(layer->points[i + 1], layer->points[i], first);
        glm_vec3_sub(layer->points[i + 2], layer->points[i], second);
        glm_vec3_cross(first, second, normal);
        for (size_t corner = i; corner < i + 3; corner++)
            set_unit(layer->vectors[corner], normal[0], normal[1], normal[2]);
    }
    return true;
}

static bool shape_picture(ed_layer *layer, const ed_array *corners, ed_error *err) {
    static const float places[6][3] = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 1, 0}, {1, 0, 0}, {1, 1, 0}};
    if (corners->rows != 3 || corners->width != 3)
        return ED_FAIL(err, "a picture needs three corners, each x, y, z");
    double points[18];
    for (size_t i = 0; i < 18; i++) {
        double first = ed_array_get(corners, i % 3);
        points[i] = first + places[i / 3][0] * (ed_array_get(corners, 3 + i % 3) - first) +
                    places[i / 3][1] * (ed_array_get(corners, 6 + i % 3) - first);
    }
    if (!take_points(layer, &(ed_array){.type = ED_F64, .rows = 6, .width = 3, .data = points}, err))
        return false;
    for (size_t i = 0; i < 18; i++) layer->vectors[i / 3][i % 3] = places[i / 3][i % 3];
    layer->look.unlit = true;
    layer->look.one_sided = false;
    return true;
}

static bool shape(ed_layer *layer, const ed_layer_spec *spec, ed_error *err) {
    if (spec->kind == ED_LAYER_TUBES) {
        layer->lines = ed_retain(spec->lines);
        layer->space = spec->lines->space;
        layer->count = spec->lines->point_count;
        return true;
    }
    if (spec->kind == ED_LAYER_PICTURE) return shape_picture(layer, spec->points, err);
    if (!take_points(layer, spec->points, err)) return false;
    if (spec->kind == ED_LAYER_CONES) return take_directions(layer, spec->directions, err);
    return spec->kind != ED_LAYER_MESH ||
           (shape_mesh(layer, err) && (!spec->directions || take_directions(layer, spec->directions, err)));
}

ed_layer *ed_layer_new(const ed_layer_spec *spec, ed_error *err) {
    ed_layer *layer = ed_object_new(sizeof *layer, clear_layer, err);
    if (!layer) return NULL;
    layer->kind = spec->kind;
    layer->look = spec->look;
    layer->columns = spec->columns;
    bool made = shape(layer, spec, err) && take_colors(layer, spec->colors, err);
    if (made && layer->lines)
        made = (layer->detail =
                    ed_lines_detail(layer->lines, spec->colors->rows > 1 ? spec->colors : NULL, err)) != NULL;
    if (!made) ed_release(layer);
    return made ? layer : NULL;
}

ed_layer *ed_layer_restyled(const ed_layer *layer, double factor, const double tint[4], ed_error *err) {
    ed_layer *scaled = ed_object_new(sizeof *scaled, clear_layer, err);
    if (!scaled) return NULL;
    size_t start = offsetof(ed_layer, kind);
    memcpy((char *)scaled + start, (const char *)layer + start, sizeof *layer - start);
    scaled->original = ed_retain(layer->original ? layer->original : layer);
    for (int c = 0; c < 4; c++) scaled->look.tint[c] = (float)ED_CLAMP(tint[c], 0, c < 3 ? 255 : 1);
    scaled->look.radius *= factor;
    scaled->look.min_pixels =
        (float)ED_CLAMP(layer->look.min_pixels * factor, fminf(layer->look.min_pixels, 0.45f),
                        1000); /* thinner would break up */
    scaled->look.max_pixels *= (float)factor;
    return scaled;
}
