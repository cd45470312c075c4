/* kernel.h: per-element arithmetic is written once, in headers that compile as C and as CUDA. */
#pragma once
#include <math.h>
#include <stdbool.h>
#include <stddef.h>

#ifdef __CUDACC__
#define ED_KERNEL static inline __device__
#define ED_SIMD
#define ED_UNROLLED _Pragma("unroll")
#else
#define ED_KERNEL static inline
/* Without it, GCC unrolls a short loop and then fails to vectorize it. */
#define ED_SIMD _Pragma("omp simd")
#define ED_UNROLLED _Pragma("GCC unroll 12")
#endif

/* These order their operands as the x86 instructions do, so NaN in `a` gives `b` on every path. */
ED_KERNEL float ed_minf(float a, float b) { return a < b ? a : b; }
ED_KERNEL float ed_maxf(float a, float b) { return a > b ? a : b; }

ED_KERNEL float ed_lerpf(float a, float b, float t) { return a + t * (b - a); }
ED_KERNEL float ed_dot3(const float a[3], const float b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}
