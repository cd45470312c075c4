/* image.h: pixels in memory, and PNG files. */
#pragma once
#include "base/array.h"

enum { ED_MAX_IMAGE_SIDE = 16384 };

typedef struct ed_image {
    ed_object object;
    int width, height;
    double dpi;       /* pixels in an inch, which its PNG records; 0 = unknown */
    uint32_t *pixels; /* 0xAARRGGBB with premultiplied alpha, as cairo has them; top row first */
} ed_image;

ed_image *ed_image_new(int width, int height, ed_error *err); /* transparent */

/* From rows of red, green, blue and alpha bytes, one for each pixel, top row first. */
ed_image *ed_image_of(const ed_array *colors, size_t width, ed_error *err);

/* Red, green, blue and alpha, not premultiplied. */
static inline void ed_image_rgba(uint32_t pixel, unsigned char rgba[4]) {
    uint32_t alpha = pixel >> 24;
    for (unsigned c = 0; c < 3; c++) {
        uint32_t level = pixel >> (16 - 8 * c) & 255;
        rgba[c] = (unsigned char)(alpha == 255 ? level
                                  : alpha      ? ED_MIN((level * 255 + alpha / 2) / alpha, 255)
                                               : 0);
    }
    rgba[3] = (unsigned char)alpha;
}

/* `note`, if not NULL, is UTF-8 that the file carries as an iTXt chunk with the keyword "eddyline". */
bool ed_image_write_png(const ed_image *image, const char *path, const char *note, ed_error *err);

ed_image *ed_image_read_png(const char *path, ed_error *err);

/* Looks each value up in `table` (rows of four bytes), which spans `low` to `high`. NaN gives grey.
 * `shade`, if not NULL, has a factor on the brightness of each colour; where that is NaN, alpha is 0. */
ed_array *ed_map_colors(const ed_array *values, const ed_array *table, double low, double high,
                        const ed_array *shade, ed_error *err);
