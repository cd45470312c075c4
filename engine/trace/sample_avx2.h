/* sample_avx2.h: kernels/grid.h for eight places at once, with the same operations in the same order. */
#pragma once
#include "base/cpu.h"
#include "kernels/grid.h"

#if ED_HAVE_AVX2
#include <immintrin.h>
#include <stdalign.h>

#define VECTOR ED_INLINE ED_AVX2
#define UNROLLED _Pragma("GCC unroll 8")
#define LESS(a, b) _mm256_cmp_ps(a, b, _CMP_LT_OQ)
#define AT_MOST(a, b) _mm256_cmp_ps(a, b, _CMP_LE_OQ)

typedef __m256 floats;
typedef __m256i ints;

VECTOR floats all(float x) { return _mm256_set1_ps(x); }
VECTOR floats lerp(floats a, floats b, floats t) { return a + t * (b - a); }

VECTOR floats locate(const ed_grid_axis *axis, bool stretched, floats p, ints *cell, floats *per_cell) {
    if (!stretched || !axis->nodes) {
        floats x = p * all(axis->per_cell);
        *cell = _mm256_cvttps_epi32(_mm256_min_ps(_mm256_max_ps(x, all(0)), all(axis->last_cell)));
        if (stretched) *per_cell = all(axis->per_cell);
        return x - _mm256_cvtepi32_ps(*cell);
    }
    for (ints last = _mm256_set1_epi32(axis->cells - 1), i = *cell;;) {
        /* Each lane's two nodes are neighbours, so one 64-bit load fetches both; that beats two gathers. */
        alignas(32) int index[8];
        _mm256_store_si256((ints *)index, i);
        __m128 pairs[4];
        UNROLLED for (size_t k = 0; k < 4; k++) {
            __m128 first = _mm_castsi128_ps(_mm_loadl_epi64((const __m128i *)(axis->nodes + index[2 * k])));
            pairs[k] = _mm_loadh_pi(first, (const __m64 *)(axis->nodes + index[2 * k + 1]));
        }
        floats even = _mm256_set_m128(pairs[2], pairs[0]), odd = _mm256_set_m128(pairs[3], pairs[1]);
        floats low = _mm256_shuffle_ps(even, odd, 0x88), high = _mm256_shuffle_ps(even, odd, 0xdd);
        ints down = _mm256_and_si256(_mm256_castps_si256(LESS(p, low)),
                                     _mm256_cmpgt_epi32(i, _mm256_setzero_si256()));
        ints up = _mm256_and_si256(_mm256_castps_si256(AT_MOST(high, p)), _mm256_cmpgt_epi32(last, i));
        ints move = _mm256_sub_epi32(down, up);
        if (_mm256_testz_si256(move, move)) {
            *cell = i;
            *per_cell = all(1) / (high - low);
            return (p - low) * *per_cell;
        }
        i = _mm256_add_epi32(i, move);
    }
}

/* Where a vector of lanes is within the grid, laid out for loading one lane at a time. */
typedef struct places {
    alignas(32) float weight[4][8];
    unsigned offset[8]; /* of the cell, in floats */
    floats along;
} places;

VECTOR void find_places(const ed_grid *grid, bool stretched, const floats p[3], ints cell[3],
                        floats per_cell[3], places *at) {
    floats fraction[3];
    ints node = _mm256_setzero_si256();
    UNROLLED for (int a = 0; a < 3; a++) {
        fraction[a] = locate(&grid->axis[a], stretched, p[a], &cell[a], &per_cell[a]);
        node = _mm256_add_epi32(
            node, _mm256_mullo_epi32(cell[a], _mm256_set1_epi32((int)(3U * (unsigned)grid->axis[a].stride))));
    }
    floats across = fraction[grid->order[1]], up = fraction[grid->order[2]];
    _mm256_store_si256((ints *)at->offset, node);
    _mm256_store_ps(at->weight[0], (all(1) - across) * (all(1) - up));
    _mm256_store_ps(at->weight[1], across * (all(1) - up));
    _mm256_store_ps(at->weight[2], (all(1) - across) * up);
    _mm256_store_ps(at->weight[3], across * up);
    at->along = fraction[grid->order[0]];
}

/* A load of eight floats holds both ends of a cell's edge, so four loads fetch a lane's whole cell. */
VECTOR void interpolate(const ed_grid *grid, const float *values, const places *at, floats v[3]) {
    const float *rows[4] = {values, values + 3 * (size_t)grid->axis[grid->order[1]].stride};
    for (int i = 2; i < 4; i++) rows[i] = rows[i - 2] + 3 * (size_t)grid->axis[grid->order[2]].stride;
    floats edge[8], pair[8];
    UNROLLED for (int lane = 0; lane < 8; lane++) {
        floats part[4];
        UNROLLED for (int i = 0; i < 4; i++) part[i] =
            all(at->weight[i][lane]) * _mm256_loadu_ps(rows[i] + at->offset[lane]);
        edge[lane] = (part[0] + part[1]) + (part[2] + part[3]);
    }
    /* Transpose: column[c] holds component c of the edge in its low half, and c + 4 in its high half. */
    floats column[2][4];
    UNROLLED for (size_t half = 0; half < 2; half++) {
        UNROLLED for (size_t k = 4 * half; k < 4 * half + 4; k += 2) {
            pair[k] = _mm256_unpacklo_ps(edge[k], edge[k + 1]);
            pair[k + 1] = _mm256_unpackhi_ps(edge[k], edge[k + 1]);
        }
        UNROLLED for (size_t k = 0; k < 2; k++) {
            column[half][2 * k] = _mm256_shuffle_ps(pair[4 * half + k], pair[4 * half + k + 2], 0x44);
            column[half][2 * k + 1] = _mm256_shuffle_ps(pair[4 * half + k], pair[4 * half + k + 2], 0xee);
        }
    }
    floats ends[6];
    UNROLLED for (int c = 0; c < 4; c++) ends[c] = _mm256_permute2f128_ps(column[0][c], column[1][c], 0x20);
    UNROLLED for (int c = 0; c < 2; c++) ends[4 + c] =
        _mm256_permute2f128_ps(column[0][c], column[1][c], 0x31);
    UNROLLED for (int c = 0; c < 3; c++) v[c] = lerp(ends[c], ends[c + 3], at->along);
}

#endif
