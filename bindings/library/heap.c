/* heap.c: the linker's --wrap sends the library's own calls of malloc and its kin here, and nobody else's.
 * The engine also frees blocks that the C library made, as strdup does, so a counted block is told from those
 * by a mark in its last bytes. */
#include "heap.h"

#include <malloc.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

void *system_malloc(size_t size) __asm__("__real_malloc");
void *system_calloc(size_t count, size_t size) __asm__("__real_calloc");
void *system_realloc(void *block, size_t size) __asm__("__real_realloc");
void system_free(void *block) __asm__("__real_free");

void *counted_malloc(size_t size) __asm__("__wrap_malloc");
void *counted_calloc(size_t count, size_t size) __asm__("__wrap_calloc");
void *counted_realloc(void *block, size_t size) __asm__("__wrap_realloc");
void *counted_aligned_alloc(size_t alignment, size_t size) __asm__("__wrap_aligned_alloc");
void counted_free(void *block) __asm__("__wrap_free");

typedef uint64_t mark;

static atomic_size_t bytes_in_use;

size_t guest_heap_bytes(void) { return bytes_in_use; }

static mark mark_of(const void *block) { return (uintptr_t)block ^ UINT64_C(0x9e3779b97f4a7c15); }

/* A size that would overflow becomes one that no allocator grants. */
static size_t with_mark(size_t size) { return size < PTRDIFF_MAX ? size + sizeof(mark) : PTRDIFF_MAX; }

static void *add_to_count(void *block) {
    if (!block) return NULL;
    size_t size = malloc_usable_size(block);
    memcpy((char *)block + size - sizeof(mark), &(mark){mark_of(block)}, sizeof(mark));
    atomic_fetch_add_explicit(&bytes_in_use, size, memory_order_relaxed);
    return block;
}

/* Returns whether the block was counted. */
static bool take_from_count(void *block) {
    size_t size = block ? malloc_usable_size(block) : 0;
    if (size < sizeof(mark)) return false;
    char *last = (char *)block + size - sizeof(mark);
    if (memcmp(last, &(mark){mark_of(block)}, sizeof(mark)) != 0) return false;
    memset(last, 0, sizeof(mark));
    atomic_fetch_sub_explicit(&bytes_in_use, size, memory_order_relaxed);
    return true;
}

void *counted_malloc(size_t size) { return add_to_count(system_malloc(with_mark(size))); }

void *counted_calloc(size_t count, size_t size) {
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes)) bytes = SIZE_MAX;
    return add_to_count(system_calloc(1, with_mark(bytes)));
}

void *counted_realloc(void *block, size_t size) {
    bool was_counted = take_from_count(block);
    void *moved = system_realloc(block, with_mark(size));
    if (!moved && was_counted) add_to_count(block);
    return add_to_count(moved);
}

void *counted_aligned_alloc(size_t alignment, size_t size) {
    void *block;
    if (alignment < sizeof(void *)) alignment = sizeof(void *);
    return posix_memalign(&block, alignment, with_mark(size)) == 0 ? add_to_count(block) : NULL;
}

void counted_free(void *block) {
    take_from_count(block);
    system_free(block);
}

void *guest_heap_for_lua(void *unused, void *block, size_t old_size, size_t size) {
    (void)unused, (void)old_size;
    if (size > 0) return counted_realloc(block, size);
    counted_free(block);
    return NULL;
}
