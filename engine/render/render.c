/* render.c: a picture is the mean of several passes, each sampling a different spot in the pixel. That costs
 * software OpenGL no more than multisampling, needs no more memory than one pass, and also smooths the
 * edges that shaders cut and the occlusion. */
#include "render/render.h"

#include "base/pool.h"
#include "render/context.h"
#include "render/occlusion.h"
#include "render/shadow.h"
#include "render/veil.h"

#include <stdlib.h>
#include <string.h>

/* Kept between pictures, under the context's lock: touching fresh memory would cost more than a draft. */
static struct {
    uint32_t *color;
    float *depth;
    int16_t *level;
    uint16_t *sums, *under;
    size_t color_capacity, level_capacity, depth_capacity, sums_capacity, under_capacity;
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

typedef struct picture {
    ed_pass pass;
    ed_render_opts opts;
    bool translucent;
    ed_shadow_map shadow;
    ed_image *image;
} picture;

static bool add_sample(picture *all, ed_surface *surface, ed_rect tile, int sample, ed_error *err) {
    const ed_render_opts *opts = &all->opts;
    size_t channels = 4 * (size_t)tile.width * (size_t)tile.height;
    place_sample(sample, opts->samples, all->pass.jitter);
    if (!ed_raster(&all->pass, surface, err)) return false;
    if (all->shadow.depth)
        ed_cast_shadows(&all->shadow, &all->pass, surface, tile, (float)opts->shadows, sample, opts->samples);
    if (all->translucent) {
        if (!ed_reserve(&scratch.under, &scratch.under_capacity, channels, sizeof *scratch.under, err))
            return false;
        memset(scratch.under, 0, channels * sizeof *scratch.under);
    }
    ed_accumulate(all->pass.view, surface, tile, (float)opts->occlusion, sample, opts->samples,
                  all->translucent ? scratch.under : scratch.sums);
    return !all->translucent || ed_raster_translucent(&all->pass, surface->area, tile, ed_add_veiled,
                                                      &(ed_veiling){tile, scratch.under, scratch.sums}, err);
}

static bool render_tile(picture *all, ed_rect tile, double done, double share, ed_error *err) {
    int border = all->opts.occlusion > 0 ? ed_occlusion_reach(all->pass.view) : 0,
        samples = all->opts.samples;
    ed_rect around = {tile.x - border, tile.y - border, tile.width + 2 * border, tile.height + 2 * border};
    size_t channels = 4 * (size_t)tile.width * (size_t)tile.height;
    ed_surface surface;
    if (!lay_out_surface(ed_rect_intersect(around, all->pass.view->covered), (size_t)border, &surface, err) ||
        !ed_reserve(&scratch.sums, &scratch.sums_capacity, channels, sizeof *scratch.sums, err))
        return false;
    memset(scratch.sums, 0, channels * sizeof *scratch.sums);
    for (int sample = 0; sample < samples; sample++)
        if (!ed_job_continue(all->opts.job, done + share * sample / samples, err) ||
            !add_sample(all, &surface, tile, sample, err))
            return false;
    ed_parallel_for((size_t)tile.height, 32, average_rows, &(averaging){all->image, tile, samples});
    return true;
}

static bool render_tiles(picture *all, ed_error *err) {
    if (all->opts.shadows > 0 && !ed_shadow_map_make(&all->shadow, &all->pass, all->opts.walls, err))
        return false;
    ed_rect covered = all->pass.view->covered;
    int side = all->opts.tile, columns = (covered.width + side - 1) / side,
        tiles = columns * ((covered.height + side - 1) / side);
    for (int i = 0; i < tiles; i++) {
        ed_rect tile = {covered.x + i % columns * side, covered.y + i / columns * side, side, side};
        if (!render_tile(all, ed_rect_intersect(tile, covered), (double)i / tiles, 1.0 / tiles, err))
            return false;
    }
    return true;
}

ed_image *ed_render(const ed_shot *shot, ed_render_opts opts, ed_error *err) {
    opts.samples = opts.samples > 0 ? ED_MIN(opts.samples, ED_MAX_SAMPLES) : 8;
    opts.tile = opts.tile > 0 ? opts.tile : 2048;
    ed_view view;
    if (!ed_view_init(&view, shot, err)) return NULL;
    if (opts.shadows > 0 && opts.walls) view.covered = (ed_rect){0, 0, view.width, view.height};
    picture all = {.pass = {&view, shot, opts.samples > 1 ? 0.25f : 0.8f, {0, 0}}, .opts = opts};
    for (size_t i = 0; i < shot->layer_count; i++)
        all.translucent |= shot->layers[i]->translucent && ed_layer_shows(shot->layers[i]);
    all.image = ed_image_new(shot->width, shot->height, err);
    bool drawn = all.image && ed_gl_acquire(err);
    if (drawn) {
        drawn = render_tiles(&all, err);
        ed_gl_release();
    }
    free(all.shadow.depth);
    if (!drawn) ed_release(all.image);
    return drawn ? all.image : NULL;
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
