/* cpu.h: which instruction set the tuned loops may use, and the clock. */
#pragma once
#include <stdbool.h>

#if defined(__x86_64__) && !defined(ED_PORTABLE)
#define ED_HAVE_AVX2 1
#define ED_AVX2 __attribute__((target("avx2")))
#else
#define ED_HAVE_AVX2 0
#define ED_AVX2
#endif

#define ED_INLINE static inline __attribute__((always_inline))

/* False when the build or the processor lacks AVX2, or EDDYLINE_SIMD=0 is set. */
bool ed_cpu_has_avx2(void);

/* Wall seconds from an arbitrary start. */
double ed_clock(void);
