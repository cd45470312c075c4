/* render.c: a picture is the mean of several passes, each sampling a different spot in the pixel. That costs
 * software OpenGL no more than multisampling, needs no more memory than one pass, and also smooths the
 * edges that shaders cut and the occlusion. */
#include "render/render.h"

#include "base/pool.h"
#include "render/context.h"
#include "render/occlusion.h"

#include <stdlib.h>
#include <string.h>

/* Kept between pictures, under the context's lock: touching fresh memory would cost more than a draft. */
static struct {
    uint32_t *color;
    float *depth;
    int16_t *level;
    uint16_t *sums;
    size_t color_capacity, level_capacity, depth_capacity, sums_capacity;
} scratch;

static bool lay_out_surface(ed_rect area, size_t border, ed_surface *surface, ed_error *err) {
    size_t stride = (size_t)area.width + 2 * border + ED_RUN,
           total = stride * ((size_t)area.height + 2 * border);
    if (!ed_reserve(&scratch.color, &scratch.color_capacity, total, sizeof *scratch.color, err) ||
        !ed_reserve(&scratch.depth, &scratch.depth_capacity, total, sizeof *scratch.depth, err) ||
        !ed_reserve(&scratch.level, &scratch.level_capacity, total, sizeof *scratch.level, err))
        return false;
    size_t first = border * stride + border;
    *surface =
        (ed_surface){area, stride, scratch.color + first, scratch.depth + first, scratch.level + first};
    /* Only what lies between the rows, since each pass overwrites the rest. */
    for (size_t row = 0, from = 0; row <= (size_t)area.height; row++) {
        size_t to = row < (size_t)area.height ? first + row * stride : total;
        memset(scratch.color + from, 0, (to - from) * sizeof *scratch.color);
        for (size_t i = from; i < to; i++) scratch.level[i] = INT16_MAX;
        from = to + (size_t)area.width;
    }
    return true;
}

/* A lattice in which no two samples share a row or a column, so near-level edges get every shade. */
static void place_sample(int sample, int samples, float jitter[2]) {
    int stride = (int)lround(0.382 * samples);
    for (int divisor = 2; divisor <= stride; divisor++)
        if (samples % divisor == 0 && stride % divisor == 0) stride++, divisor = 1;
    jitter[0] = ((float)sample + 0.5f) / (float)samples - 0.5f;
    jitter[1] = ((float)((sample * stride + stride / 2) % samples) + 0.5f) / (float)samples - 0.5f;
}

typedef struct averaging {
    ed_image *image;
    ed_rect tile;
    int samples;
} averaging;

static void average_rows(void *context, size_t begin, size_t end) {
    const averaging *job = context;
    size_t channels = 4 * (size_t)job->tile.width;
    uint16_t half = (uint16_t)(job->samples / 2);
    float per_sample = 1.0001f / (float)job->samples;
    for (size_t y = begin; y < end; y++) {
        const uint16_t *sums = scratch.sums + y * channels;
        unsigned char *row =
            (unsigned char *)(job->image->pixels + (y + (size_t)job->tile.y) * (size_t)job->image->width +
                              job->tile.x);
        for (size_t i = 0; i < channels; i++)
            row[i] = (unsigned char)(int)((float)(sums[i] + half) * per_sample);
    }
}

static bool render_tile(ed_pass *pass, const ed_render_opts *opts, ed_rect tile, double done, double share,
                        ed_image *image, ed_error *err) {
    int border = opts->occlusion > 0 ? ed_occlusion_reach(pass->view) : 0;
    ed_rect around = {tile.x - border, tile.y - border, tile.width + 2 * border, tile.height + 2 * border};
    size_t channels = 4 * (size_t)tile.width * (size_t)tile.height;
    ed_surface surface;
    if (!lay_out_surface(ed_rect_intersect(around, pass->view->covered), (size_t)border, &surface, err) ||
        !ed_reserve(&scratch.sums, &scratch.sums_capacity, channels, sizeof *scratch.sums, err))
        return false;
    memset(scratch.sums, 0, channels * sizeof *scratch.sums);
    for (int sample = 0; sample < opts->samples; sample++) {
        place_sample(sample, opts->samples, pass->jitter);
        if (!ed_job_continue(opts->job, done + share * sample / opts->samples, err) ||
            !ed_raster(pass, &surface, err))
            return false;
        ed_accumulate(pass->view, &surface, tile, (float)opts->occlusion, sample, opts->samples,
                      scratch.sums);
    }
    ed_parallel_for((size_t)tile.height, 32, average_rows, &(averaging){image, tile, opts->samples});
    return true;
}

static bool render_tiles(ed_pass *pass, const ed_render_opts *opts, ed_image *image, ed_error *err) {
    ed_rect all = pass->view->covered;
    int columns = (all.width + opts->tile - 1) / opts->tile,
        tiles = columns * ((all.height + opts->tile - 1) / opts->tile);
    for (int i = 0; i < tiles; i++) {
        ed_rect tile = {all.x + i % columns * opts->tile, all.y + i / columns * opts->tile, opts->tile,
                        opts->tile};
        if (!render_tile(pass, opts, ed_rect_intersect(tile, all), (double)i / tiles, 1.0 / tiles, image,
                         err))
            return false;
    }
    return true;
}

ed_image *ed_render(const ed_layer *const *layers, size_t count, ed_render_opts opts, ed_error *err) {
    opts.samples = opts.samples > 0 ? ED_MIN(opts.samples, ED_MAX_SAMPLES) : 8;
    opts.tile = opts.tile > 0 ? opts.tile : 2048;
    ed_view view;
    if (!ed_view_init(&view, &opts.camera, opts.width, opts.height, err)) return NULL;
    view.center[0] = (float)(opts.width / 2.0 + opts.shift[0]);
    view.center[1] = (float)(opts.height / 2.0 + opts.shift[1]);
    view.pixel = opts.pixel > 0 ? (float)opts.pixel : 1;
    ed_view_enclose(&view, layers, count);
    ed_pass pass = {&view, layers, count, opts.samples > 1 ? 0.25f : 0.8f, {0, 0}};
    ed_image *image = ed_image_new(opts.width, opts.height, err);
    bool drawn = image && ed_gl_acquire(err);
    if (drawn) {
        drawn = render_tiles(&pass, &opts, image, err);
        ed_gl_release();
    }
    if (!drawn) ed_release(image);
    return drawn ? image : NULL;
}

static pthread_t warm_up_thread;
static bool warming_up;

static void *warm_up(void *unused) {
    ed_error ignored; /* the first picture meets the same failure, and reports it */
    if (!ed_gl_acquire(&ignored)) return unused;
    ed_raster_prepare(&ignored);
    ed_gl_release();
    return unused;
}

void ed_render_warm_up(void) {
    if (!warming_up) warming_up = pthread_create(&warm_up_thread, NULL, warm_up, NULL) == 0;
}

void ed_render_settle(void) {
    if (warming_up) pthread_join(warm_up_thread, NULL);
    warming_up = false;
}
