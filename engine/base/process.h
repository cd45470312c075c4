/* process.h: whose process this is. In the program, all of it is ours. As a library, the engine is a guest:
 * it leaves the process's settings alone, and may find itself in the child of a fork. */
#pragma once
#include "base/error.h"

#include <stddef.h>

/* `own_bytes` tells how much of the heap is the engine's. Call it before any other use of the engine. */
void ed_process_become_guest(size_t (*own_bytes)(void));
bool ed_process_is_guest(void);

/* The bytes in use that count against limits: the whole heap, or a guest's own blocks. It can be slow. */
size_t ed_process_heap(void);

/* Libraries that keep threads of their own. A child lacks those threads, and would wait for them forever. */
typedef enum ed_threaded_library { ED_OPENGL = 1, ED_PANGO = 2 } ed_threaded_library;

/* Notes that the library is in use. Fails if it was in use before a fork that made this process. */
bool ed_process_use(ed_threaded_library library, ed_error *err);

/* For the child of a fork, while it has one thread. */
void ed_process_note_fork(void);

/* How many forks lie between the engine's first use and this process. */
unsigned ed_process_forks(void);
