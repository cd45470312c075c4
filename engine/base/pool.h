/* pool.h: the shared worker threads. */
#pragma once
#include "base/cpu.h"

#include <stddef.h>

enum { ED_MAX_THREADS = 256 };

/* 0 = one for each processor that the program may use. */
void ed_set_threads(int count);
int ed_threads(void);

/* For the child of a fork, which has none of the threads. The next loop starts new ones. */
void ed_pool_note_fork(void);

/* Calls body(context, begin, end) on consecutive ranges of `grain` items that cover [0, count), and
 * returns when all are done. The ranges do not depend on the thread count. Any thread may call it:
 * while the pool is taken, the caller does the work alone. */
typedef void ed_range_body(void *context, size_t begin, size_t end);
void ed_parallel_for(size_t count, size_t grain, ed_range_body *body, void *context);

/* Compiles an ED_INLINE body twice, for the compiler to vectorize, and defines name_body() to pick one. */
#define ED_RANGE_BODY_WITH_AVX2(name)                                                                        \
    static void name##_plain(void *context, size_t begin, size_t end) { name(context, begin, end); }         \
    ED_AVX2 __attribute__((flatten)) static void name##_avx2(void *context, size_t begin, size_t end) {      \
        name(context, begin, end);                                                                           \
    }                                                                                                        \
    static ed_range_body *name##_body(void) { return ed_cpu_has_avx2() ? name##_avx2 : name##_plain; }
