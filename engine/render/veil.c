#include "render/veil.h"

#include "base/pool.h"

typedef struct band {
    const uint32_t *nearest;
    const float *veils;
    const uint16_t *under;
    uint16_t *sums;
} band;

static void composite(void *context, size_t begin, size_t end) {
    const band *job = context;
    for (size_t i = begin; i < end; i++) {
        const unsigned char *front = (const unsigned char *)&job->nearest[i];
        const float *all = job->veils + 4 * i;
        float alpha = (float)front[3] / 255, own = alpha > 0 ? -logf(1 - ed_minf(alpha, 0.998f)) : 0;
        /* What is left of the sum when there was one fragment is rounding, from its eight bits. */
        float behind = all[3] - own, cover = behind > 0.004f / (1.002f - alpha) ? 1 - expf(-behind) : 0;
        for (size_t c = 0; c < 4; c++) {
            float near = c < 3 ? (float)front[c] : 255, level = job->under[4 * i + c];
            if (cover > 0)
                level =
                    ed_lerpf(level, ed_minf(ed_maxf((255 * all[c] - own * near) / behind, 0), 255), cover);
            job->sums[4 * i + c] =
                (uint16_t)(job->sums[4 * i + c] + (int)(ed_lerpf(level, near, alpha) + 0.5f));
        }
    }
}

void ed_add_veiled(void *veiling, ed_rect rows, const uint32_t *nearest, const float *sums) {
    const ed_veiling *to = veiling;
    size_t first = 4 * (size_t)(rows.y - to->tile.y) * (size_t)rows.width;
    ed_parallel_for((size_t)rows.width * (size_t)rows.height, 8192, composite,
                    &(band){nearest, sums, to->under + first, to->sums + first});
}
