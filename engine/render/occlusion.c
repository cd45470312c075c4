#include "render/occlusion.h"

#include "base/cpu.h"
#include "base/pool.h"

#include <string.h>

enum { MAX_TAPS = 32, RUN = 32 };

typedef struct tap {
    ptrdiff_t offset;
    float slope; /* turns a difference in depth into the tangent of the angle under which it is seen */
} tap;

typedef struct shading {
    const ed_surface *surface;
    ed_rect tile;
    float strength;
    int tap_count;
    tap taps[MAX_TAPS];
    uint16_t *sums;
} shading;

int ed_occlusion_reach(const ed_view *view) { return ED_MIN(view->width, view->height) / 20 + 2; }

/* A run is as wide whatever is left of the row, so that the loops have a fixed length; the border allows it. */
ED_INLINE void shade_run(const shading *job, const uint32_t *color, const float *depth, int count, uint16_t *sums) {
    uint32_t any = 0;
    for (int i = 0; i < RUN; i++) any |= color[i];
    if (!any) return;
    float hidden[RUN] = {0};
    for (const tap *t = job->taps; t < job->taps + job->tap_count; t++)
        for (int i = 0; i < RUN; i++) {
            /* What towers over a pixel hides its sky; what is far in front of it hides much less. */
            float rise = (depth[i] - depth[i + t->offset]) * t->slope;
            hidden[i] += ed_minf(ed_maxf(rise - 0.25f, 0), ed_minf(ed_maxf(1.2f - 0.03f * rise, 0.45f), 1));
        }
    uint16_t light[4 * RUN];
    float per_tap = job->tap_count ? 256 * job->strength / (float)job->tap_count : 0;
    for (int i = 0; i < RUN; i++) {
        uint64_t level = (uint32_t)(int)ed_maxf(256 - per_tap * hidden[i], 0);
        level = level | level << 16 | level << 32 | 256ULL << 48;
        memcpy(light + 4 * (ptrdiff_t)i, &level, sizeof level);
    }
    const unsigned char *channels = (const unsigned char *)color;
    for (int i = 0; i < 4 * count; i++) sums[i] = (uint16_t)(sums[i] + ((uint16_t)(channels[i] * light[i] + 128) >> 8));
}

ED_INLINE void shade_rows(const shading *job, size_t begin, size_t end) {
    const ed_surface *surface = job->surface;
    for (size_t y = begin; y < end; y++) {
        size_t row = (y + (size_t)(job->tile.y - surface->area.y)) * surface->stride + (size_t)(job->tile.x - surface->area.x);
        for (int x = 0; x < job->tile.width; x += RUN)
            shade_run(job, surface->color + row + x, surface->depth + row + x, ED_MIN(RUN, job->tile.width - x),
                      job->sums + 4 * (y * (size_t)job->tile.width + (size_t)x));
    }
}

static void shade_plain(void *job, size_t begin, size_t end) { shade_rows(job, begin, end); }
ED_AVX2 static void shade_avx2(void *job, size_t begin, size_t end) { shade_rows(job, begin, end); }

void ed_accumulate(const ed_view *view, const ed_surface *surface, ed_rect tile, float strength, int pass,
                   int passes, uint16_t *sums) {
    shading job = {.surface = surface, .tile = tile, .strength = strength};
    job.sums = sums;
    job.tap_count = strength > 0 ? (passes > 1 ? MAX_TAPS : MAX_TAPS / 2) : 0;
    float reach = (float)(ed_occlusion_reach(view) - 1);
    for (int i = 0; i < job.tap_count; i++) {
        /* A sunflower spiral that crowds its middle, so that contact and bulk both show. */
        float share = ((float)i + ((float)pass + 0.5f) / (float)passes) / (float)job.tap_count;
        float radius = 1 + (reach - 1) * share * share, angle = 2.3999632f * (float)(i * passes + pass) + 0.7f * (float)i;
        job.taps[i].offset = lrintf(radius * sinf(angle)) * (ptrdiff_t)surface->stride + lrintf(radius * cosf(angle));
        job.taps[i].slope = (view->far - view->near) * view->focal / radius;
    }
    ed_parallel_for((size_t)tile.height, 16, ed_cpu_has_avx2() ? shade_avx2 : shade_plain, &job);
}
