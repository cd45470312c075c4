#include "render/lic.h"

#include "base/pool.h"
#include "base/random.h"

#include <math.h>
#include <stdlib.h>

enum { ABREAST = 8 }; /* pixels followed together, since each alone is a chain of dependent loads */

#define GRAIN 0.62 /* noise cells in a pixel; coarser than the pixels, so that streaks do not alias */

typedef struct texel {
    float direction[2], noise;
} texel;

typedef struct smearing {
    const ed_array *vectors;
    int columns, rows, reach;
    uint64_t seed;
    ed_job *job;
    texel *texels;
    float *out;
} smearing;

static float noise_at(uint64_t seed, double x, double y) {
    uint64_t i = (uint64_t)x, j = (uint64_t)y;
    double u = x - (double)i, v = y - (double)j, sum = 0;
    for (uint64_t corner = 0; corner < 4; corner++)
        sum += (corner & 1 ? u : 1 - u) * (corner & 2 ? v : 1 - v) *
               (double)(ed_hash(seed + ((j + corner / 2) << 32) + i + corner % 2) & 1 ? 1 : -1);
    return (float)sum;
}

static void prepare_rows(void *context, size_t begin, size_t end) {
    const smearing *all = context;
    for (size_t y = begin; y < end; y++)
        for (size_t x = 0, i = y * (size_t)all->columns; x < (size_t)all->columns; x++, i++) {
            double u = ed_array_get(all->vectors, 2 * i), v = ed_array_get(all->vectors, 2 * i + 1),
                   length = sqrt(u * u + v * v);
            bool moves = length > 0 && length < INFINITY;
            all->texels[i] = (texel){{moves ? (float)(u / length) : 0, moves ? (float)(v / length) : 0},
                                     moves ? noise_at(all->seed, GRAIN * (double)x, GRAIN * (double)y) : 0};
            all->out[i] = isnan(length) ? NAN : 0;
        }
}

static void smear_rows(void *context, size_t begin, size_t end) {
    const smearing *all = context;
    float gain = 1.22f / sqrtf((float)all->reach);
    for (size_t y = begin; y < end && !ed_job_cancelled(all->job); y++)
        for (int first = 0; first < all->columns; first += ABREAST) {
            float at[2 * ABREAST][2], sum[ABREAST] = {0};
            for (int k = 0; k < 2 * ABREAST; k++) {
                at[k][0] = (float)(first + k % ABREAST) + 0.5f;
                at[k][1] = (float)y + 0.5f;
            }
            for (int step = 0; step < all->reach; step++) {
                float weight = step ? 1 - (float)step / (float)all->reach : 0.5f;
                for (int k = 0; k < 2 * ABREAST; k++) {
                    unsigned i = (unsigned)((int)(at[k][0] + 1) - 1), j = (unsigned)((int)(at[k][1] + 1) - 1);
                    if (i >= (unsigned)all->columns || j >= (unsigned)all->rows) continue;
                    const texel *here = &all->texels[j * (unsigned)all->columns + i];
                    sum[k % ABREAST] += weight * here->noise;
                    for (int a = 0; a < 2; a++)
                        at[k][a] += k < ABREAST ? here->direction[a] : -here->direction[a];
                }
            }
            for (int k = 0; k < ABREAST && first + k < all->columns; k++)
                all->out[y * (size_t)all->columns + (size_t)(first + k)] += gain * sum[k];
        }
}

ed_array *ed_lic(const ed_array *vectors, size_t columns, int reach, uint64_t seed, ed_job *job,
                 ed_error *err) {
    if (vectors->width != 2 || columns == 0 || vectors->rows % columns || vectors->rows > INT32_MAX)
        return ED_FAIL_NULL(err, "lic needs rows of two that fill a picture of %zu columns", columns);
    smearing all = {vectors, (int)columns, (int)(vectors->rows / columns), reach, ed_hash(seed), job,
                    NULL,    NULL};
    ed_array *result = (all.texels = ed_alloc(vectors->rows, sizeof(texel), err))
                           ? ed_array_new(ED_F32, vectors->rows, 1, err)
                           : NULL;
    if (result) {
        all.out = result->data;
        ed_parallel_for((size_t)all.rows, 16, prepare_rows, &all);
        ed_parallel_for((size_t)all.rows, 8, smear_rows, &all);
    }
    free(all.texels);
    if (ed_job_continue(job, 1, err)) return result;
    ed_release(result);
    return NULL;
}
