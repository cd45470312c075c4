#include "render/image.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void clear_image(void *self) { free(((ed_image *)self)->pixels); }

ed_image *ed_image_new(int width, int height, ed_error *err) {
    if (width < 1 || height < 1 || width > ED_MAX_IMAGE_SIDE || height > ED_MAX_IMAGE_SIDE)
        return ED_FAIL_NULL(err, "a picture cannot be %dx%d; each side takes 1 to %d pixels", width, height,
                            ED_MAX_IMAGE_SIDE);
    ed_image *image = ed_object_new(sizeof *image, clear_image, err);
    if (!image) return NULL;
    image->width = width;
    image->height = height;
    image->pixels = ed_alloc((size_t)width * (size_t)height, sizeof *image->pixels, err);
    if (image->pixels) return image;
    ed_release(image);
    return NULL;
}

/* Brighter goes towards white, so that pale and dark colours both show a texture. */
static void shade_color(unsigned char color[4], double factor) {
    if (isnan(factor)) color[3] = 0;
    for (int c = 0; c < 3 && !isnan(factor); c++) {
        double level = factor > 1 ? color[c] + (factor - 1) * (300 - color[c]) : color[c] * factor;
        color[c] = (unsigned char)ED_CLAMP(level + 0.5, 0, 255);
    }
}

ed_array *ed_map_colors(const ed_array *values, const ed_array *table, double low, double high,
                        const ed_array *shade, ed_error *err) {
    if (values->width != 1)
        return ED_FAIL_NULL(err, "colours come from one column of values, not %zu", values->width);
    if (table->type != ED_U8 || table->width != 4 || table->rows == 0)
        return ED_FAIL_NULL(err, "a colour table needs rows of four uint8");
    if (shade && ed_array_size(shade) != values->rows)
        return ED_FAIL_NULL(err, "shade needs one number for each value");
    static const unsigned char grey[4] = {160, 160, 160, 255};
    ed_array *colors = ed_array_new(ED_U8, values->rows, 4, err);
    double last = (double)(table->rows - 1);
    for (size_t i = 0; colors && i < values->rows; i++) {
        double value = ed_array_get(values, i),
               place = (high != low ? (value - low) / (high - low) : 0.5) * last + 0.5;
        const unsigned char *color =
            (const unsigned char *)table->data + 4 * (size_t)ED_CLAMP(place, 0, last);
        unsigned char *out = memcpy((unsigned char *)colors->data + 4 * i, isnan(value) ? grey : color, 4);
        if (shade) shade_color(out, ed_array_get(shade, i));
    }
    return colors;
}

ed_image *ed_image_of(const ed_array *colors, size_t width, ed_error *err) {
    if (colors->type != ED_U8 || colors->width != 4 || colors->rows % width)
        return ED_FAIL_NULL(err, "an image needs whole rows of %zu colours, each four uint8", width);
    ed_image *image = ed_image_new((int)width, (int)ED_MIN(colors->rows / width, INT32_MAX), err);
    for (size_t i = 0; image && i < colors->rows; i++) {
        const unsigned char *rgba = (const unsigned char *)colors->data + 4 * i;
        image->pixels[i] = (uint32_t)rgba[3] << 24;
        for (unsigned c = 0; c < 3; c++)
            image->pixels[i] |= ((uint32_t)rgba[c] * rgba[3] + 127) / 255 << (16 - 8 * c);
    }
    return image;
}
