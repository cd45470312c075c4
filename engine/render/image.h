/* image.h: pixels in memory, and PNG files. */
#pragma once
#include "base/array.h"

enum { ED_MAX_IMAGE_SIDE = 16384 };

typedef struct ed_image {
    ed_object object;
    int width, height;
    uint32_t *pixels; /* 0xAARRGGBB with premultiplied alpha, as cairo has them; top row first */
} ed_image;

ed_image *ed_image_new(int width, int height, ed_error *err); /* transparent */

/* Red, green, blue and alpha, not premultiplied. */
void ed_image_rgba(uint32_t pixel, unsigned char rgba[4]);

bool ed_image_write_png(const ed_image *image, const char *path, ed_error *err);

/* Looks each value up in `table` (rows of four bytes), which spans `low` to `high`. NaN gives grey. */
ed_array *ed_map_colors(const ed_array *values, const ed_array *table, double low, double high, ed_error *err);
