#include "render/canvas.h"

#include "base/text.h"

#include <cairo-pdf.h>
#include <cairo-svg.h>
#include <pango/pangocairo.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_FONTS = 128 };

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
    if (canvas->svg) g_string_free(canvas->svg, true);
}

typedef struct {
    PangoLayout *layout;
    GHashTable *seen; /* the hashes of the fonts that it has been given */
} typesetter;
static typesetter type;

/* Pango keeps some 30 kB for every size that it has met, and a zoom meets new ones in each frame. */
static void forget_fonts_if_many(void) {
    if (!type.layout || g_hash_table_size(type.seen) <= MOST_FONTS) return;
    g_object_unref(type.layout);
    g_hash_table_unref(type.seen);
    type = (typesetter){0};
}

static ed_canvas *draw_on(ed_canvas *canvas, cairo_surface_t *surface) {
    forget_fonts_if_many();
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
static cairo_status_t write_pdf(void *file, const unsigned char *bytes, unsigned size) {
    fwrite(bytes, 1, size, file);
    return CAIRO_STATUS_SUCCESS;
}

static cairo_status_t gather_svg(void *svg, const unsigned char *bytes, unsigned size) {
    g_string_append_len(svg, (const char *)bytes, size);
    return CAIRO_STATUS_SUCCESS;
}

static gboolean renumber(const GMatchInfo *match, GString *out, void *numbers) {
    char *prefix = g_match_info_fetch(match, 1), *old = g_match_info_fetch(match, 2);
    unsigned known = GPOINTER_TO_UINT(g_hash_table_lookup(numbers, old));
    unsigned number = known ? known : g_hash_table_size(numbers) + 1;
    g_hash_table_insert(numbers, old, GUINT_TO_POINTER(number)); /* NOLINT(performance-no-int-to-ptr) */
    g_string_append_printf(out, "%s%u", prefix, number);
    g_free(prefix);
    return false;
}

/* Cairo numbers surfaces and images through the whole process. Here they start at 1, so that a figure is the
 * same file whatever was drawn before it. */
static void write_svg(const GString *svg, FILE *file) {
    GRegex *id = g_regex_new("([\"#](?:surface|image|source-))([0-9]+)", G_REGEX_RAW, 0, NULL);
    GHashTable *numbers = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    char *text = g_regex_replace_eval(id, svg->str, (gssize)svg->len, 0, 0, renumber, numbers, NULL);
    fputs(text ? text : svg->str, file);
    g_free(text);
    g_hash_table_unref(numbers);
    g_regex_unref(id);
}

ed_canvas *ed_canvas_new_page(const char *path, bool pdf, double width, double height, ed_error *err) {
    ed_canvas *canvas = ed_object_new(sizeof *canvas, clear_canvas, err);
    if (!canvas || !(canvas->path = ed_copy_text(path, err)) ||
        !(canvas->output = ed_alloc(1, sizeof *canvas->output, err)) ||
        !ed_output_open(canvas->output, canvas->path, err)) {
        ed_release(canvas);
        return NULL;
    }
    if (!pdf) {
        canvas->svg = g_string_new(NULL);
        return draw_on(canvas, cairo_svg_surface_create_for_stream(gather_svg, canvas->svg, width, height));
    }
    cairo_surface_t *page =
        cairo_pdf_surface_create_for_stream(write_pdf, canvas->output->file, width, height);
    cairo_pdf_surface_set_metadata(page, CAIRO_PDF_METADATA_CREATE_DATE,
                                   ""); /* so that it is the same file */
    return draw_on(canvas, page);
}

bool ed_canvas_finish(ed_canvas *canvas, ed_error *err) {
    if (!canvas->output) return ED_FAIL(err, "this canvas has no file to finish");
    cairo_surface_finish(cairo_get_target(canvas->cairo));
    cairo_status_t status = cairo_status(canvas->cairo);
    if (status) return ED_FAIL(err, "cannot draw %s: %s", canvas->path, cairo_status_to_string(status));
    if (canvas->svg) write_svg(canvas->svg, canvas->output->file);
    bool written = ed_output_commit(canvas->output, err);
    free(canvas->output);
    canvas->output = NULL;
    return written;
}

/* Unhinted, so that text measures the same at every scale, and a figure looks the same on every desktop. */
static PangoLayout *make_layout(void) {
    PangoFontMap *fonts = pango_cairo_font_map_new();
    PangoContext *context = pango_font_map_create_context(fonts);
    g_object_unref(fonts);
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
    if (!type.layout) type = (typesetter){make_layout(), g_hash_table_new(NULL, NULL)};
    PangoLayout *layout = type.layout;
    PangoFontDescription *description = pango_font_description_new();
    pango_font_description_set_family_static(description, font.monospace ? "DejaVu Sans Mono,monospace"
                                                                         : "Inter,sans-serif");
    pango_font_description_set_weight(description, (PangoWeight)ED_CLAMP(font.weight, 100, 1000));
    pango_font_description_set_absolute_size(description, ED_CLAMP(font.size, 1, 2000) * PANGO_SCALE);
    pango_layout_set_font_description(layout, description);
    /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
    g_hash_table_add(type.seen, GUINT_TO_POINTER(pango_font_description_hash(description)));
    pango_font_description_free(description);
    pango_layout_set_width(layout,
                           font.max_width > 0 ? (int)(ED_MIN(font.max_width, 1e6) * PANGO_SCALE) : -1);
    pango_layout_set_ellipsize(layout, PANGO_ELLIPSIZE_END);
    char *clean = ed_text_as_utf8(text);
    /* A label is measured and then drawn; setting it again would shape it again. */
    if (!clean || strcmp(clean, pango_layout_get_text(layout)) != 0)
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
    cairo_new_path(cairo); /* the last shape's is kept, for its stroke */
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
