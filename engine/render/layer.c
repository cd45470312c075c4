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
        ed_release(layer->cut);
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

static void clear_cut(void *self) { ed_release(((ed_cut *)self)->earlier); }

static bool add_cut(ed_layer *layer, const ed_array *planes, bool keeps_inside, ed_error *err) {
    if (!planes) return true;
    const char *name = keeps_inside ? "keep" : "cut";
    if (planes->width != 4 || planes->rows < 1 || planes->rows > ED_MAX_CUT_PLANES)
        return ED_FAIL(err, "%s needs from 1 to %d planes, each of four numbers", name, ED_MAX_CUT_PLANES);
    int cuts = 0;
    for (const ed_cut *cut = layer->cut; cut; cut = cut->earlier) cuts++;
    if (cuts == ED_MAX_CUTS) return ED_FAIL(err, "a layer can be cut at most %d times", ED_MAX_CUTS);
    ed_cut *cut = ed_object_new(sizeof *cut, clear_cut, err);
    if (!cut) return false;
    cut->keeps_inside = keeps_inside;
    cut->plane_count = planes->rows;
    cut->earlier = layer->cut;
    layer->cut = cut;
    for (size_t i = 0; i < planes->rows; i++) {
        double *plane = cut->planes[i];
        for (size_t k = 0; k < 4; k++) plane[k] = ed_array_get(planes, 4 * i + k);
        double length = hypot(hypot(plane[0], plane[1]), plane[2]);
        if (!(length > 0 && isfinite(length) && isfinite(plane[3])))
            return ED_FAIL(err, "plane %zu of %s needs finite numbers, and a normal that is not zero", i + 1,
                           name);
    }
    return true;
}

/* Moving towards one colour and then towards another is the same as moving once, towards a mix of both. */
static void add_tint(float own[4], const double tint[4]) {
    double share = ED_CLAMP(tint[3], 0, 1), earlier = own[3] * (1 - share);
    if (share == 0) return;
    for (int c = 0; c < 3; c++) {
        double level = ED_CLAMP(tint[c], 0, 255);
        own[c] = (float)(level + (own[c] - level) * earlier / (share + earlier));
    }
    own[3] = (float)(share + earlier);
}

ed_layer *ed_layer_restyled(const ed_layer *layer, const ed_restyling *style, ed_error *err) {
    ed_layer *made = ed_object_new(sizeof *made, clear_layer, err);
    if (!made) return NULL;
    size_t start = offsetof(ed_layer, kind);
    memcpy((char *)made + start, (const char *)layer + start, sizeof *layer - start);
    made->original = ed_retain(layer->original ? layer->original : layer);
    made->cut = ed_retain(layer->cut);
    ed_look *look = &made->look;
    add_tint(look->tint, style->tint);
    look->radius *= style->factor;
    look->min_pixels = (float)ED_CLAMP(look->min_pixels * style->factor, fminf(look->min_pixels, 0.45f),
                                       1000); /* thinner would break up */
    look->max_pixels *= (float)style->factor;
    if (style->transparency > 0) {
        look->transparency = (float)(1 - (1 - look->transparency) * (1 - fmin(style->transparency, 1)));
        made->translucent = true;
    }
    if (add_cut(made, style->keep, true, err) && add_cut(made, style->cut, false, err)) return made;
    ed_release(made);
    return NULL;
}
