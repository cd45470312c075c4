#include "render/canvas.h"

#include "base/text.h"

#include <cairo-pdf.h>
#include <cairo-svg.h>
#include <pango/pangocairo.h>
#include <stdlib.h>

static const cairo_user_data_key_t image_key;
static void release_image(void *image) { ed_release(image); }

/* Cairo may hold on to a surface, so the surface holds on to its pixels. */
cairo_surface_t *ed_image_surface(const ed_image *image) {
    cairo_surface_t *surface = cairo_image_surface_create_for_data(
        (unsigned char *)image->pixels, CAIRO_FORMAT_ARGB32, image->width, image->height, 4 * image->width);
    if (cairo_surface_set_user_data(surface, &image_key, ed_retain(image), release_image)) ed_release(image);
    return surface;
}

static void clear_canvas(void *self) {
    ed_canvas *canvas = self;
    cairo_destroy(canvas->cairo);
    if (canvas->output) ed_output_discard(canvas->output);
    free(canvas->output);
    free(canvas->path);
}

static ed_canvas *draw_on(ed_canvas *canvas, cairo_surface_t *surface) {
    canvas->cairo = cairo_create(surface);
    cairo_surface_destroy(surface);
    cairo_set_line_join(canvas->cairo, CAIRO_LINE_JOIN_ROUND);
    return canvas;
}

ed_canvas *ed_canvas_new(ed_image *image, ed_error *err) {
    ed_canvas *canvas = ed_object_new(sizeof *canvas, clear_canvas, err);
    return canvas ? draw_on(canvas, ed_image_surface(image)) : NULL;
}

/* Write errors show when the output is committed. */
static cairo_status_t write_page(void *file, const unsigned char *bytes, unsigned size) {
    fwrite(bytes, 1, size, file);
    return CAIRO_STATUS_SUCCESS;
}

ed_canvas *ed_canvas_new_page(const char *path, bool pdf, double width, double height, ed_error *err) {
    ed_canvas *canvas = ed_object_new(sizeof *canvas, clear_canvas, err);
    if (!canvas || !(canvas->path = ed_copy_text(path, err)) ||
        !(canvas->output = ed_alloc(1, sizeof *canvas->output, err)) ||
        !ed_output_open(canvas->output, canvas->path, err)) {
        ed_release(canvas);
        return NULL;
    }
    return draw_on(canvas, (pdf ? cairo_pdf_surface_create_for_stream : cairo_svg_surface_create_for_stream)(
                               write_page, canvas->output->file, width, height));
}

bool ed_canvas_finish(ed_canvas *canvas, ed_error *err) {
    if (!canvas->output) return ED_FAIL(err, "this canvas has no file to finish");
    cairo_surface_finish(cairo_get_target(canvas->cairo));
    cairo_status_t status = cairo_status(canvas->cairo);
    if (status) return ED_FAIL(err, "cannot draw %s: %s", canvas->path, cairo_status_to_string(status));
    bool written = ed_output_commit(canvas->output, err);
    free(canvas->output);
    canvas->output = NULL;
    return written;
}

/* Unhinted, so that text measures the same at every scale, and a figure looks the same on every desktop. */
static PangoLayout *make_layout(void) {
    PangoContext *context = pango_font_map_create_context(pango_cairo_font_map_get_default());
    cairo_font_options_t *options = cairo_font_options_create();
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    cairo_font_options_set_hint_style(options, CAIRO_HINT_STYLE_NONE);
    cairo_font_options_set_hint_metrics(options, CAIRO_HINT_METRICS_OFF);
    pango_cairo_context_set_font_options(context, options);
    cairo_font_options_destroy(options);
    pango_context_set_round_glyph_positions(context, FALSE);
    pango_context_set_language(context, pango_language_from_string("en"));
    PangoLayout *layout = pango_layout_new(context);
    g_object_unref(context);
    return layout;
}

static PangoLayout *lay_out(const char *text, ed_font font) {
    static PangoLayout *layout;
    if (!layout) layout = make_layout();
    PangoFontDescription *description = pango_font_description_new();
    pango_font_description_set_family_static(description, font.monospace ? "DejaVu Sans Mono,monospace"
                                                                         : "Inter,sans-serif");
    pango_font_description_set_weight(description, (PangoWeight)ED_CLAMP(font.weight, 100, 1000));
    pango_font_description_set_absolute_size(description, ED_CLAMP(font.size, 1, 2000) * PANGO_SCALE);
    pango_layout_set_font_description(layout, description);
    pango_font_description_free(description);
    pango_layout_set_width(layout,
                           font.max_width > 0 ? (int)(ED_MIN(font.max_width, 1e6) * PANGO_SCALE) : -1);
    pango_layout_set_ellipsize(layout, PANGO_ELLIPSIZE_END);
    char *clean = ed_text_as_utf8(text);
    pango_layout_set_text(layout, clean ? clean : "", -1);
    free(clean);
    return layout;
}

bool ed_canvas_text(ed_canvas *canvas, const char *text, ed_font font) {
    PangoLayout *layout = lay_out(text, font);
    cairo_move_to(canvas->cairo, 0, -(double)pango_layout_get_baseline(layout) / PANGO_SCALE);
    pango_cairo_show_layout(canvas->cairo, layout);
    cairo_new_path(canvas->cairo);
    return pango_layout_get_unknown_glyphs_count(layout) == 0;
}

void ed_text_size(const char *text, ed_font font, double *width, double *height) {
    int units[2];
    pango_layout_get_size(lay_out(text, font), &units[0], &units[1]);
    *width = (double)units[0] / PANGO_SCALE;
    *height = (double)units[1] / PANGO_SCALE;
}

void ed_canvas_image(ed_canvas *canvas, const ed_image *image, const double rect[4], double opacity) {
    if (!(rect[2] > 1e-6 && rect[3] > 1e-6)) return;
    cairo_t *cairo = canvas->cairo;
    cairo_surface_t *surface = ed_image_surface(image);
    cairo_save(cairo);
    cairo_rectangle(cairo, rect[0], rect[1], rect[2], rect[3]);
    cairo_clip(cairo);
    cairo_translate(cairo, rect[0], rect[1]);
    cairo_scale(cairo, rect[2] / image->width, rect[3] / image->height);
    cairo_set_source_surface(cairo, surface, 0, 0);
    cairo_pattern_set_extend(cairo_get_source(cairo), CAIRO_EXTEND_PAD);
    cairo_paint_with_alpha(cairo, opacity);
    cairo_restore(cairo);
    cairo_surface_destroy(surface);
}
