/* pool.h: the shared worker threads. */
#pragma once
#include <stddef.h>

enum { ED_MAX_THREADS = 256 };

/* 0 = one for each processor that the program may use. */
void ed_set_threads(int count);
int ed_threads(void);

/* Calls body(context, begin, end) on consecutive ranges of `grain` items that cover [0, count), and
 * returns when all are done. The ranges do not depend on the thread count. Any thread may call it:
 * while the pool is taken, the caller does the work alone. */
typedef void ed_range_body(void *context, size_t begin, size_t end);
void ed_parallel_for(size_t count, size_t grain, ed_range_body *body, void *context);
