/* canvas.h: 2D drawing with cairo, and text with Pango. Paths are drawn on `cairo` directly.
 * For one thread only, since Pango's fonts are shared. */
#pragma once
#include "base/output.h"
#include "render/image.h"

#include <cairo.h>
#include <glib.h>

typedef struct ed_canvas {
    ed_object object;
    cairo_t *cairo;
    ed_output *output; /* of a vector file that is not finished yet */
    char *path;
    GString *svg; /* its text so far */
} ed_canvas;

typedef struct ed_font {
    double size; /* the em, in the canvas's units */
    int weight;  /* 400 is regular */
    bool monospace;
    double max_width; /* longer text ends in an ellipsis; 0 = no limit */
} ed_font;

ed_canvas *ed_canvas_new(ed_image *image, ed_error *err);

/* A canvas on an SVG or PDF page, measured in points. The file appears when it is finished. */
ed_canvas *ed_canvas_new_page(const char *path, bool pdf, double width, double height, ed_error *err);
bool ed_canvas_finish(ed_canvas *canvas, ed_error *err);

/* Cairo's view of an image, for cairo_surface_destroy. */
cairo_surface_t *ed_image_surface(const ed_image *image);

/* Draws `text` as it is, in the current source, with its first baseline starting at the origin.
 * False if no font has one of its characters. */
bool ed_canvas_text(ed_canvas *canvas, const char *text, ed_font font);
void ed_text_size(const char *text, ed_font font, double *width, double *height);

/* Draws `image` into a rectangle. */
void ed_canvas_image(ed_canvas *canvas, const ed_image *image, const double rect[4], double opacity);
