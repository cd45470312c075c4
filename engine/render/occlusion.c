/* occlusion.c: in 16-bit integers, which put sixteen pixels in a vector. */
#include "render/occlusion.h"

#include "base/cpu.h"
#include "base/pool.h"

#include <string.h>

enum {
    MAX_TAPS = 24,
    ONE = 1024,            /* a rise of 45 degrees; and all that one tap can hide */
    STEEPEST = 20 * ONE,   /* rises beyond it count the same */
    LEVELS_PER_UNIT = 8191 /* of depth, at the camera's target */
};

typedef struct tap {
    ptrdiff_t offset;
    int16_t slope; /* turns a difference in level into the tangent of the angle under which it is seen */
    int16_t limit; /* the difference that is STEEPEST */
} tap;

typedef struct shading {
    const ed_view *view;
    const ed_surface *surface;
    ed_rect tile;
    float strength;
    int tap_count;
    tap taps[MAX_TAPS];
    uint16_t *sums;
} shading;

int ed_occlusion_reach(const ed_view *view) { return ED_MIN(view->width, view->height) / 20 + 2; }

/* Levels follow the logarithm of depth, so a pixel's worth of depth is as many levels near and far. */
ED_INLINE void level_rows(const shading *job, size_t begin, size_t end) {
    const ed_surface *surface = job->surface;
    float near = job->view->near, range = job->view->far - near, perspective = job->view->parallel ? 0 : 1;
    for (size_t y = begin; y < end; y++) {
        const float *restrict depth = surface->depth + y * surface->stride;
        int16_t *restrict level = surface->level + y * surface->stride;
        for (int x = 0, width = surface->area.width; x < width; x++) {
            float beyond = near + depth[x] * range - 1,
                  spread = 2 + beyond / (1 + 0.5f * perspective * beyond);
            int exact = (int)(spread * LEVELS_PER_UNIT), empty = -(depth[x] >= 1);
            level[x] = (int16_t)(ED_CLAMP(exact, 0, INT16_MAX) | (empty & INT16_MAX));
        }
    }
}

/* Spelled out as vectors, since compilers do not find them in this loop. */
typedef int16_t levels __attribute__((vector_size(32), aligned(2), may_alias));
#define POSITIVE(x) ((x) & ~((x) >> 15))
#define AT_MOST(x, limit) ((limit)-POSITIVE((limit) - (x)))

/* What towers over a pixel hides its sky; what is far in front of it hides much less. A gentle rise hides
 * nothing, or a tilted wall would shade itself. */
ED_INLINE void find_hidden(const shading *job, const int16_t *level, int16_t *hidden) {
    levels here = *(const levels *)level, sum = {0};
    for (const tap *t = job->taps; t < job->taps + job->tap_count; t++) {
        levels above = here - *(const levels *)(level + t->offset);
        levels rise = AT_MOST(POSITIVE(above), t->limit) * t->slope;
        levels most = ONE / 3 + POSITIVE(ONE * 3 / 4 - (rise >> 4));
        sum += AT_MOST(POSITIVE(rise - ONE * 2 / 3), most);
    }
    *(levels *)hidden = sum;
}

/* A run is as wide whatever is left of the row, so that the loops have a fixed length. */
ED_INLINE void shade_run(const shading *job, const uint32_t *color, const int16_t *level, int count,
                         uint16_t *restrict sums) {
    uint32_t any = 0;
    for (int i = 0; i < ED_RUN; i++) any |= color[i];
    if (!any) return;
    int16_t hidden[ED_RUN];
    uint16_t light[4 * ED_RUN];
    find_hidden(job, level, hidden);
    float per_tap = job->tap_count ? 256 * job->strength / (float)(ONE * job->tap_count) : 0;
    for (int i = 0; i < ED_RUN; i++) {
        /* Blue is spared a little, as under a sky, which keeps shade from looking dirty. Alpha stays. */
        uint32_t lost = (uint32_t)(int)ed_minf(per_tap * (float)hidden[i], 256);
        uint64_t left = (256 - lost + lost / 4) | (256 - lost + lost / 16) << 16 |
                        (uint64_t)(256 - lost) << 32 | 256ULL << 48;
        memcpy(light + 4 * (ptrdiff_t)i, &left, sizeof left);
    }
    const unsigned char *channels = (const unsigned char *)color;
    for (int i = 0; i < 4 * count; i++)
        sums[i] = (uint16_t)(sums[i] + ((uint16_t)(channels[i] * light[i] + 128) >> 8));
}

ED_INLINE void shade_rows(const shading *job, size_t begin, size_t end) {
    const ed_surface *surface = job->surface;
    for (size_t y = begin; y < end; y++) {
        size_t row = (y + (size_t)(job->tile.y - surface->area.y)) * surface->stride +
                     (size_t)(job->tile.x - surface->area.x);
        for (int x = 0; x < job->tile.width; x += ED_RUN)
            shade_run(job, surface->color + row + x, surface->level + row + x,
                      ED_MIN(ED_RUN, job->tile.width - x),
                      job->sums + 4 * (y * (size_t)job->tile.width + (size_t)x));
    }
}

ED_RANGE_BODY_WITH_AVX2(level_rows)
ED_RANGE_BODY_WITH_AVX2(shade_rows)

void ed_accumulate(const ed_view *view, const ed_surface *surface, ed_rect tile, float strength, int pass,
                   int passes, uint16_t *sums) {
    shading job = {.view = view, .surface = surface, .tile = tile, .strength = strength};
    job.sums = sums;
    job.tap_count = strength > 0 ? MAX_TAPS : 0;
    float reach = (float)(ed_occlusion_reach(view) - 1);
    for (int i = 0; i < job.tap_count; i++) {
        /* A sunflower spiral that crowds its middle, so that contact and bulk both show. */
        float share = ((float)i + ((float)pass + 0.5f) / (float)passes) / (float)job.tap_count;
        float radius = 1 + (reach - 1) * share * share,
              angle = 2.3999632f * (float)i + 6.2831853f * (float)pass / (float)passes;
        float slope = ONE * view->focal / (LEVELS_PER_UNIT * radius) + 0.5f;
        job.taps[i].offset =
            lrintf(radius * sinf(angle)) * (ptrdiff_t)surface->stride + lrintf(radius * cosf(angle));
        job.taps[i].slope = (int16_t)ED_CLAMP(slope, 1, (float)STEEPEST);
        job.taps[i].limit = (int16_t)(STEEPEST / job.taps[i].slope);
    }
    if (job.tap_count) ed_parallel_for((size_t)surface->area.height, 32, level_rows_body(), &job);
    ed_parallel_for((size_t)tile.height, 16, shade_rows_body(), &job);
}
