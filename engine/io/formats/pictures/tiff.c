/* tiff.c: TIFF, by libtiff, which is loaded when it is first needed. Its handlers of errors are global, so
 * one lock covers it. Grey levels keep their depth; all else goes through the library's conversion to
 * colours. */
#include "base/library.h"
#include "io/formats/pictures/picture_readers.h"

#include <limits.h>
#include <pthread.h>
#include <stdlib.h>
#include <tiffio.h>

#if TIFFLIB_VERSION >= 20221213 /* release 4.5 */
#define SONAME "libtiff.so.6"
#else
#define SONAME "libtiff.so.5"
#endif

/* clang-format off */
#define FUNCTIONS(X) \
    X(TIFFOpen) X(TIFFClose) X(TIFFGetField) X(TIFFGetFieldDefaulted) X(TIFFSetErrorHandler) \
    X(TIFFSetWarningHandler) X(TIFFIsTiled) X(TIFFReadTile) X(TIFFTileSize) X(TIFFReadScanline) \
    X(TIFFScanlineSize) X(TIFFReadRGBAImageOriented)
/* clang-format on */
#define POINTER(name) __typeof__(name) *name; /* NOLINT(bugprone-macro-parentheses): a declaration */
#define NAME(name) #name,

static struct { FUNCTIONS(POINTER) } tiff;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static char complaint[200]; /* the library's first about this file */

typedef struct page {
    TIFF *file;
    uint32_t columns, rows;
    uint16_t bits, samples, format, photometric, orientation;
} page;

__attribute__((format(printf, 2, 0))) static void keep_complaint(const char *module, const char *format,
                                                                 va_list arguments) {
    (void)module;
    if (!complaint[0]) vsnprintf(complaint, sizeof complaint, format, arguments);
}

static bool fail(ed_error *err) {
    return ED_FAIL(err, "it cannot be read as TIFF (it may be truncated): %s",
                   complaint[0] ? complaint : "damaged");
}

static bool has_plain_levels(const page *p) {
    bool whole = (p->format == SAMPLEFORMAT_UINT || p->format == SAMPLEFORMAT_INT) &&
                 (p->bits == 8 || p->bits == 16 || p->bits == 32);
    bool packed = p->format == SAMPLEFORMAT_UINT && p->bits > 8 && p->bits < 16;
    return p->samples == 1 && p->photometric <= PHOTOMETRIC_MINISBLACK &&
           (whole || packed || (p->format == SAMPLEFORMAT_IEEEFP && p->bits == 32));
}

/* Levels of 10, 12 or 14 bits are packed from the highest bit down. */
static float level_at(const page *p, const void *row, size_t i) {
    bool sign = p->format == SAMPLEFORMAT_INT;
    if (p->format == SAMPLEFORMAT_IEEEFP) return ((const float *)row)[i];
    if (p->bits == 8) return sign ? (float)((const int8_t *)row)[i] : (float)((const uint8_t *)row)[i];
    if (p->bits == 16) return sign ? (float)((const int16_t *)row)[i] : (float)((const uint16_t *)row)[i];
    if (p->bits == 32) return sign ? (float)((const int32_t *)row)[i] : (float)((const uint32_t *)row)[i];
    unsigned level = 0;
    for (size_t bit = i * p->bits; bit < (i + 1) * p->bits; bit++)
        level = level << 1 | ((unsigned)((const uint8_t *)row)[bit / 8] >> (7 - bit % 8) & 1U);
    return (float)level;
}

static void store_level(const page *p, float *levels, size_t x, size_t y, float level) {
    if (p->orientation == ORIENTATION_TOPRIGHT || p->orientation == ORIENTATION_BOTRIGHT)
        x = p->columns - 1 - x;
    if (p->orientation == ORIENTATION_BOTLEFT || p->orientation == ORIENTATION_BOTRIGHT) y = p->rows - 1 - y;
    float white = p->format == SAMPLEFORMAT_UINT ? (float)((UINT64_C(1) << p->bits) - 1) : 0;
    levels[y * p->columns + x] = p->photometric == PHOTOMETRIC_MINISWHITE ? white - level : level;
}

/* A row of a file without tiles is taken as one tile. */
static bool read_levels(const page *p, float *levels, ed_error *err) {
    bool tiled = tiff.TIFFIsTiled(p->file), read = true;
    uint32_t width = p->columns, height = 1;
    if (tiled) tiff.TIFFGetField(p->file, TIFFTAG_TILEWIDTH, &width);
    if (tiled) tiff.TIFFGetField(p->file, TIFFTAG_TILELENGTH, &height);
    tmsize_t size = tiled ? tiff.TIFFTileSize(p->file) : tiff.TIFFScanlineSize(p->file);
    size_t stride = ((size_t)width * p->bits + 7) / 8;
    if (size <= 0 || width == 0 || height == 0 || (size_t)size / height < stride) return fail(err);
    char *tile = ed_alloc((size_t)size, 1, err);
    if (!tile) return false;
    for (size_t top = 0; read && top < p->rows; top += height)
        for (size_t left = 0; read && left < p->columns; left += width) {
            read = (tiled ? tiff.TIFFReadTile(p->file, tile, (uint32_t)left, (uint32_t)top, 0, 0)
                          : tiff.TIFFReadScanline(p->file, tile, (uint32_t)top, 0)) >= 0;
            for (size_t y = 0; read && y < height && top + y < p->rows; y++)
                for (size_t x = 0; x < width && left + x < p->columns; x++)
                    store_level(p, levels, left + x, top + y, level_at(p, tile + y * stride, x));
        }
    free(tile);
    return read || fail(err);
}

/* The library gives colours that are multiplied by their alpha. */
static bool read_colors(const page *p, ed_array *pixels, ed_error *err) {
    if (!tiff.TIFFReadRGBAImageOriented(p->file, p->columns, p->rows, pixels->data, ORIENTATION_TOPLEFT, 1))
        return fail(err);
    for (size_t i = 0; i < pixels->rows; i++) {
        uint32_t packed = ((const uint32_t *)pixels->data)[i], alpha = packed >> 24;
        for (unsigned c = 0; c < 3; c++)
            ed_array_set(pixels, 4 * i + c, alpha ? (packed >> 8 * c & 255) * 255. / alpha : 0);
        ed_array_set(pixels, 4 * i + 3, alpha);
    }
    return true;
}

static ed_bundle *read_page(TIFF *file, ed_error *err) {
    page p = {file, .photometric = PHOTOMETRIC_MINISBLACK};
    tiff.TIFFGetField(file, TIFFTAG_IMAGEWIDTH, &p.columns);
    tiff.TIFFGetField(file, TIFFTAG_IMAGELENGTH, &p.rows);
    tiff.TIFFGetField(file, TIFFTAG_PHOTOMETRIC, &p.photometric);
    tiff.TIFFGetFieldDefaulted(file, TIFFTAG_BITSPERSAMPLE, &p.bits);
    tiff.TIFFGetFieldDefaulted(file, TIFFTAG_SAMPLESPERPIXEL, &p.samples);
    tiff.TIFFGetFieldDefaulted(file, TIFFTAG_SAMPLEFORMAT, &p.format);
    tiff.TIFFGetFieldDefaulted(file, TIFFTAG_ORIENTATION, &p.orientation);
    if (p.orientation > ORIENTATION_BOTLEFT)
        return ED_FAIL_NULL(err, "it is stored on its side; save it upright");
    bool grey = has_plain_levels(&p);
    ed_bundle *picture = ed_picture_new(p.columns, p.rows, grey, err);
    if (!picture) return NULL;
    if (grey ? read_levels(&p, picture->arrays[0]->data, err) : read_colors(&p, picture->arrays[0], err))
        return picture;
    ed_release(picture);
    return NULL;
}

static ed_bundle *read_locked(const char *path, ed_error *err) {
    static bool loaded;
    if (!loaded && !ed_library_load(SONAME, (const char *[]){FUNCTIONS(NAME) NULL}, &tiff,
                                    "TIFF (libtiff, in the package libtiff-dev)", err))
        return NULL;
    loaded = true;
    complaint[0] = '\0';
    TIFFErrorHandler on_error = tiff.TIFFSetErrorHandler(keep_complaint);
    TIFFErrorHandler on_warning = tiff.TIFFSetWarningHandler(NULL);
    TIFF *file = tiff.TIFFOpen(path, "rm");
    ed_bundle *picture = file ? read_page(file, err) : NULL;
    if (file) tiff.TIFFClose(file);
    if (!file) fail(err);
    tiff.TIFFSetErrorHandler(on_error);
    tiff.TIFFSetWarningHandler(on_warning);
    return picture;
}

ed_bundle *ed_read_tiff(ed_stream *in, ed_error *err) {
    char path[PATH_MAX];
    if (!ed_stream_alias(in, path, sizeof path, err)) return NULL;
    pthread_mutex_lock(&lock);
    ed_bundle *picture = read_locked(path, err);
    pthread_mutex_unlock(&lock);
    return picture;
}
