#include "base/object.h"

#include "base/budget.h"
#include "platform/os.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

void *ed_object_new(size_t size, void (*clear)(void *self), ed_error *err) {
    ed_object *object = ed_alloc(1, size, err);
    if (!object) return NULL;
    atomic_init(&object->references, 1);
    object->clear = clear;
    return object;
}

void *ed_retain(const void *object) {
    ed_object *counted = (ed_object *)object;
    if (counted) atomic_fetch_add(&counted->references, 1);
    return counted;
}

void ed_release(const void *object) {
    ed_object *counted = (ed_object *)object;
    if (!counted || atomic_fetch_sub(&counted->references, 1) > 1) return;
    if (counted->clear) counted->clear(counted);
    free(counted);
}

static atomic_size_t allocated;

size_t ed_take_allocated(void) { return atomic_exchange(&allocated, 0); }

static bool fits(size_t count, size_t size, ed_error *err) {
    return ed_budget_admit((double)count * (double)size, err);
}

void *ed_alloc(size_t count, size_t size, ed_error *err) {
    if (!fits(count, size, err)) return NULL;
    atomic_fetch_add(&allocated, count * size);
    void *block = calloc(ED_MAX(count, 1), ED_MAX(size, 1));
    return block ? block : ED_FAIL_NULL(err, "out of memory (%zu bytes wanted)", count * size);
}

void *ed_alloc_bulk(size_t count, size_t size, bool zeroed, ed_error *err) {
    enum { HUGE_PAGE = 2 << 20, ALWAYS_FRESH = 32 << 20 };
    size_t bytes = (double)count * (double)size > ALWAYS_FRESH ? SIZE_MAX : count * size;
    char *block;
    /* The largest blocks come zeroed from the system, and lose little at their ragged ends. */
    if (bytes < HUGE_PAGE / 2 || bytes > ALWAYS_FRESH || ed_budget()) {
        if (!(block = ed_alloc(count, size, err))) return NULL;
        bytes = count * size;
        zeroed = false;
    } else {
        if (!fits(count, size, err)) return NULL;
        bytes = (bytes + HUGE_PAGE - 1) / HUGE_PAGE * HUGE_PAGE;
        atomic_fetch_add(&allocated, bytes);
        if (!(block = aligned_alloc(HUGE_PAGE, bytes)))
            ed_error_set(err, "out of memory (%zu bytes wanted)", bytes);
    }
    size_t lead = -(uintptr_t)block % HUGE_PAGE;
    if (block && bytes >= lead + HUGE_PAGE)
        ed_os_prefer_huge_pages(block + lead, (bytes - lead) / HUGE_PAGE * HUGE_PAGE);
    return block && zeroed ? memset(block, 0, count * size) : block;
}

bool ed_reserve(void *items, size_t *capacity, size_t needed, size_t size, ed_error *err) {
    if (needed <= *capacity) return true;
    size_t grown = ED_MAX(needed, 2 * *capacity);
    if (!fits(grown, size, err)) return false;
    void *block;
    memcpy(&block, items, sizeof block);
    block = realloc(block, grown * size);
    if (!block) return ED_FAIL(err, "out of memory (%zu bytes wanted)", grown * size);
    memcpy(items, &block, sizeof block);
    *capacity = grown;
    return true;
}

char *ed_copy_text(const char *text, ed_error *err) {
    size_t size = strlen(text) + 1;
    char *copy = ed_alloc(size, 1, err);
    return copy ? memcpy(copy, text, size) : NULL;
}
