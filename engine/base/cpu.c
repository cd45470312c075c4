#include "base/cpu.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

bool ed_cpu_has_avx2(void) {
#if ED_HAVE_AVX2
    const char *setting = getenv("EDDYLINE_SIMD");
    return __builtin_cpu_supports("avx2") && !(setting && strcmp(setting, "0") == 0);
#else
    return false;
#endif
}

double ed_clock(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
