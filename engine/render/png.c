/* png.c: stb_image_write, with zlib in place of its own deflate, which is slower and packs worse. */
#include "base/output.h"
#include "render/image.h"

#include <stdlib.h>
#include <zlib.h>

static unsigned char *deflate_rows(const unsigned char *rows, int size, int *packed_size, int level) {
    uLongf room = compressBound((uLong)size);
    unsigned char *packed = malloc(room);
    if (packed && compress2(packed, &room, rows, (uLong)size, level) != Z_OK) {
        free(packed);
        return NULL;
    }
    *packed_size = (int)room;
    return packed;
}

#define STBIW_ZLIB_COMPRESS deflate_rows
#define STB_IMAGE_WRITE_STATIC
#define STB_IMAGE_WRITE_IMPLEMENTATION
#include <stb_image_write.h>

__attribute__((constructor)) static void configure(void) {
    stbi_write_png_compression_level = 2;
    stbi_write_force_png_filter = 1; /* trying all five on each row takes longer than the deflate */
}

bool ed_image_write_png(const ed_image *image, const char *path, ed_error *err) {
    size_t count = (size_t)image->width * (size_t)image->height, channels = 3;
    for (size_t i = 0; i < count && channels == 3; i++) channels += image->pixels[i] >> 24 != 255;
    unsigned char *bytes = ed_alloc(count * channels + 1, 1, err);
    if (!bytes) return false;
    for (size_t i = 0; i < count; i++) ed_image_rgba(image->pixels[i], bytes + i * channels);
    int size;
    unsigned char *png = stbi_write_png_to_mem(bytes, 0, image->width, image->height, (int)channels, &size);
    free(bytes);
    bool written =
        png ? ed_write_file(path, png, (size_t)size, err) : ED_FAIL(err, "out of memory for %s", path);
    free(png);
    return written;
}
