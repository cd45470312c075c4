/* context.h: the one OpenGL context. It comes from EGL and belongs to no window, so pictures are the same
 * with a display and without, and any thread can render. */
#pragma once
#include "base/error.h"

#include <stddef.h>

/* Waits for the context, making it on first use, and binds it to this thread. Releasing it gives the
 * thread back the EGL context that it had before. */
bool ed_gl_acquire(ed_error *err);
void ed_gl_release(void);

/* The renderer and its version. */
bool ed_gl_describe(char *text, size_t size, ed_error *err);
