/* object.h: checked allocation, and the reference count shared by everything a script can hold.
 * A job retains its inputs, so a script may close them while it runs. */
#pragma once
#include "base/error.h"
#include "base/macros.h"

#include <stdatomic.h>
#include <stddef.h>

/* The first member of every counted struct. */
typedef struct ed_object {
    atomic_int references;
    void (*clear)(void *self); /* frees what the object owns; may be NULL */
} ed_object;

/* A zeroed struct with one reference, or NULL. */
void *ed_object_new(size_t size, void (*clear)(void *self), ed_error *err);

/* Both accept NULL, from any thread. */
void *ed_retain(const void *object);
void ed_release(const void *object);

/* Zeroed memory for free(). What does not fit is refused; see budget.h. */
void *ed_alloc(size_t count, size_t size, ed_error *err);

/* As ed_alloc, in huge pages where the system gives them: far fewer page faults, and misses in the TLB. */
void *ed_alloc_bulk(size_t count, size_t size, bool zeroed, ed_error *err);

/* Makes room for `needed` items in the block that `items` points to, at least doubling it. */
bool ed_reserve(void *items, size_t *capacity, size_t needed, size_t size, ed_error *err);

char *ed_copy_text(const char *text, ed_error *err);

/* The bytes that ed_alloc has handed out since the last call; it paces a garbage collector. */
size_t ed_take_allocated(void);
