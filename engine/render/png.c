/* png.c: writing by stb_image_write, with zlib in place of its own deflate, which is slower and packs worse;
 * and reading by cairo. */
#include "base/output.h"
#include "render/canvas.h"

#include <cairo.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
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
#ifndef __clang_analyzer__ /* which would report on stb's own code */
#define STB_IMAGE_WRITE_IMPLEMENTATION
#endif
#include <stb_image_write.h>

unsigned char *stbi_write_png_to_mem(const unsigned char *pixels, int stride_bytes, int x, int y, int n,
                                     int *out_len);

__attribute__((constructor)) static void configure(void) {
    stbi_write_png_compression_level = 2;
    stbi_write_force_png_filter = 1; /* trying all five on each row takes longer than the deflate */
}

static void write_big_endian(FILE *file, uLong value) {
    for (int shift = 24; shift >= 0; shift -= 8) fputc((int)(value >> shift & 255), file);
}

static void write_resolution(FILE *file, double dpi) {
    enum { TYPE = 4, LENGTH = 9 };
    unsigned char chunk[TYPE + LENGTH] = {'p', 'H', 'Y', 's', [TYPE + 8] = 1 /* per metre */};
    uint32_t per_metre = (uint32_t)lround(dpi / 0.0254);
    for (unsigned i = 0; i < 8; i++) chunk[TYPE + i] = (unsigned char)(per_metre >> (24 - 8 * (i % 4)));
    write_big_endian(file, LENGTH);
    fwrite(chunk, 1, sizeof chunk, file);
    write_big_endian(file, crc32_z(0, chunk, sizeof chunk));
}

static bool write_chunks(const unsigned char *png, size_t size, double dpi, const char *note,
                         const char *path, ed_error *err) {
    enum { SIGNATURE_AND_HEADER = 33 };
    /* The type; the keyword; no compression, language or translated keyword. */
    static const unsigned char opening[] = "iTXteddyline\0\0\0\0";
    ed_output out;
    if (!ed_output_open(&out, path, err)) return false;
    fwrite(png, 1, SIGNATURE_AND_HEADER, out.file);
    if (dpi > 0) write_resolution(out.file, dpi);
    if (note) {
        write_big_endian(out.file, sizeof opening - 4 + strlen(note));
        fwrite(opening, 1, sizeof opening, out.file);
        fputs(note, out.file);
        write_big_endian(out.file, crc32_z(crc32_z(0, opening, sizeof opening), (const unsigned char *)note,
                                           strlen(note)));
    }
    fwrite(png + SIGNATURE_AND_HEADER, 1, size - SIGNATURE_AND_HEADER, out.file);
    return ed_output_commit(&out, err);
}

bool ed_image_write_png(const ed_image *image, const char *path, const char *note, ed_error *err) {
    size_t count = (size_t)image->width * (size_t)image->height, channels = 3;
    for (size_t i = 0; i < count && channels == 3; i++) channels += image->pixels[i] >> 24 != 255;
    unsigned char *bytes = ed_alloc(count * channels + 1, 1, err);
    if (!bytes) return false;
    for (size_t i = 0; i < count; i++) ed_image_rgba(image->pixels[i], bytes + i * channels);
    int size;
    unsigned char *png = stbi_write_png_to_mem(bytes, 0, image->width, image->height, (int)channels, &size);
    free(bytes);
    bool written = png ? write_chunks(png, (size_t)size, image->dpi, note, path, err)
                       : ED_FAIL(err, "out of memory for %s", path);
    free(png);
    return written;
}

ed_image *ed_image_read_png(const char *path, ed_error *err) {
    cairo_surface_t *stored = cairo_image_surface_create_from_png(path);
    cairo_status_t status = cairo_surface_status(stored);
    ed_image *image =
        status == CAIRO_STATUS_SUCCESS
            ? ed_image_new(cairo_image_surface_get_width(stored), cairo_image_surface_get_height(stored), err)
            : ED_FAIL_NULL(err, "%s: %s", path, cairo_status_to_string(status));
    if (image) {
        cairo_surface_t *pixels = ed_image_surface(image);
        cairo_t *cairo = cairo_create(pixels);
        cairo_set_source_surface(cairo, stored, 0, 0);
        cairo_paint(cairo);
        cairo_destroy(cairo);
        cairo_surface_destroy(pixels);
    }
    cairo_surface_destroy(stored);
    return image;
}
