/* sets.h: disjoint sets of numbers. above[i] is a lower member of i's set, or i for its lowest. */
#pragma once
#include <stddef.h>
#include <stdint.h>

static inline void ed_sets_start(uint32_t *above, size_t count) {
    for (uint32_t i = 0; i < count; i++) above[i] = i;
}

static inline uint32_t ed_sets_lowest(uint32_t *above, uint32_t member) {
    while (above[member] != member) member = above[member] = above[above[member]];
    return member;
}

static inline void ed_sets_join(uint32_t *above, uint32_t a, uint32_t b) {
    a = ed_sets_lowest(above, a);
    b = ed_sets_lowest(above, b);
    above[a > b ? a : b] = a > b ? b : a;
}
