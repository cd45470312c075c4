/* picture.c: PNG, JPEG and BMP are read by stb_image. It is not given Netpbm's formats, since it lacks their
 * text forms and swaps the bytes of 16-bit levels. */
#include "io/formats/pictures/picture.h"

#include "io/formats/pictures/picture_readers.h"
#include "io/parse/values.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define STBI_ONLY_PNG
#define STBI_ONLY_JPEG
#define STBI_ONLY_BMP
#define STBI_NO_STDIO
#define STBI_NO_LINEAR
#ifndef __clang_analyzer__ /* which would report on stb's own code */
#define STB_IMAGE_IMPLEMENTATION
#endif
#include <stb_image.h>

/* stb_image fills in what is missing from a JPEG or a BMP without a word. */
static bool is_truncated(const unsigned char *bytes, size_t size) {
    if (bytes[0] == 'B')
        return size < 6 ||
               size < (bytes[2] | (size_t)bytes[3] << 8 | (size_t)bytes[4] << 16 | (size_t)bytes[5] << 24);
    if (bytes[0] != 0xff) return !memmem(bytes, size, "IEND", 4);
    const unsigned char *scan = memmem(bytes, size, "\xff\xda", 2);
    size_t at = 2; /* the segments before the first scan are skipped, since one may hold a whole thumbnail */
    while (at + 4 <= size && bytes[at] == 0xff && bytes[at + 1] != 0xda && bytes[at + 1] != 0xff)
        at += 2 + ((size_t)bytes[at + 2] << 8 | bytes[at + 3]);
    return !scan || at >= size || !memmem(bytes + at, size - at, "\xff\xd9", 2);
}

static ed_bundle *decode(const unsigned char *bytes, int size, ed_error *err) {
    int columns, rows, channels;
    if (is_truncated(bytes, (size_t)size)) return ED_FAIL_NULL(err, "the file ends early (it is truncated)");
    if (!stbi_info_from_memory(bytes, size, &columns, &rows, &channels))
        return ED_FAIL_NULL(err, "its header is damaged, or of a variant that cannot be read");
    bool deep = channels == 1 && stbi_is_16_bit_from_memory(bytes, size);
    ed_bundle *picture = ed_picture_new(columns, fabs((double)rows), deep, err);
    if (!picture) return NULL;
    void *decoded = deep ? (void *)stbi_load_16_from_memory(bytes, size, &columns, &rows, &channels, 1)
                         : stbi_load_from_memory(bytes, size, &columns, &rows, &channels, 4);
    ed_array *pixels = picture->arrays[0];
    if (!decoded || (size_t)columns * (size_t)rows != pixels->rows) {
        ed_error_set(err, "it cannot be decoded: %s",
                     stbi_failure_reason() ? stbi_failure_reason() : "damaged");
        ed_release(picture);
        picture = NULL;
    } else if (deep) {
        for (size_t i = 0; i < pixels->rows; i++) ((float *)pixels->data)[i] = ((const uint16_t *)decoded)[i];
    } else {
        memcpy(pixels->data, decoded, 4 * pixels->rows);
    }
    stbi_image_free(decoded);
    return picture;
}

static ed_bundle *read_with_stb(ed_stream *in, ed_error *err) {
    if (in->size > INT32_MAX) return ED_FAIL_NULL(err, "it is over 2 GB, which is the limit");
    unsigned char *bytes = ed_alloc(in->size, 1, err);
    ed_bundle *picture = bytes ? decode(bytes, (int)ed_stream_read(in, bytes, in->size), err) : NULL;
    free(bytes);
    return picture;
}

static ed_bundle *read_netpbm(ed_stream *in, int kind, ed_error *err) {
    double header[3]; /* columns, rows and the level of white */
    ed_stream_seek(in, 2);
    for (int i = 0; i < 3; i++) {
        char comment[8];
        while (ed_stream_skip_space(in) == '#') ed_stream_line(in, comment, sizeof comment);
        if (!ed_stream_number(in, &header[i], err)) return NULL;
    }
    if (!(header[2] >= 1 && header[2] <= UINT16_MAX))
        return ED_FAIL_NULL(err, "its level of white is %g, and must be 1 to 65535", header[2]);
    bool grey = kind == '2' || kind == '5';
    ed_bundle *picture = ed_picture_new(header[0], header[1], grey, err);
    if (!picture) return NULL;
    ed_array *pixels = picture->arrays[0];
    ed_run run = {ed_stream_tell(in) + 1,
                  pixels->rows * (grey ? 1 : 3),
                  {'u', header[2] > 255 ? 2 : 1},
                  kind < '4' ? ED_TEXT : ED_RAW,
                  .big_endian = true};
    double *levels = ed_run_doubles(in, &run, err);
    if (!levels) {
        ed_release(picture);
        return NULL;
    }
    for (size_t i = 0; i < ed_array_size(pixels); i++) {
        if (grey) ed_array_set(pixels, i, levels[i]);
        if (!grey) ed_array_set(pixels, i, i % 4 == 3 ? 255 : levels[i / 4 * 3 + i % 4] * 255 / header[2]);
    }
    free(levels);
    return picture;
}

static ed_bundle *read_content(ed_stream *in, ed_error *err) {
    char start[5] = "";
    ed_stream_read(in, start, 4);
    ed_stream_seek(in, 0);
    if (memcmp(start, "\x89PNG", 4) == 0 || memcmp(start, "\xff\xd8\xff", 3) == 0 ||
        memcmp(start, "BM", 2) == 0)
        return read_with_stb(in, err);
    if (start[0] == 'P' && start[1] && strchr("2356", start[1])) return read_netpbm(in, start[1], err);
    if (memcmp(start, "II*", 4) == 0 || memcmp(start, "II+", 4) == 0 || memcmp(start, "MM", 3) == 0)
        return ed_read_tiff(in, err);
    return ED_FAIL_NULL(
        err, "its content is not PNG, JPEG, BMP, PGM, PPM or TIFF, which are the formats of images");
}

/* Cameras' grey frames are often stored with a palette, or with three equal channels. */
static bool keep_one_channel_if_grey(ed_bundle *picture, ed_error *err) {
    const ed_array *pixels = picture->arrays[0];
    if (pixels->width == 1) return true;
    const uint8_t(*colors)[4] = (const uint8_t(*)[4])pixels->data;
    for (size_t i = 0; i < pixels->rows; i++)
        if (colors[i][0] != colors[i][1] || colors[i][0] != colors[i][2] || colors[i][3] != 255) return true;
    ed_array *levels = ed_array_new(ED_F32, pixels->rows, 1, err);
    if (!levels) return false;
    for (size_t i = 0; i < pixels->rows; i++) ((float *)levels->data)[i] = colors[i][0];
    ed_release(pixels);
    picture->arrays[0] = levels;
    return true;
}

ed_bundle *ed_read_picture(const char *path, ed_error *err) {
    ed_stream *in = ed_stream_open(path, err);
    ed_bundle *picture = in ? read_content(in, err) : NULL;
    ed_release(in);
    if (!picture || keep_one_channel_if_grey(picture, err)) return picture;
    ed_release(picture);
    return NULL;
}
