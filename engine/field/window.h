/* window.h: a box of a grid's nodes, or every few of them. */
#pragma once
#include <stddef.h>
#include <string.h>

typedef struct ed_window {
    size_t first[3], count[3], stride[3];
} ed_window;

static inline ed_window ed_whole_window(const size_t dims[3]) {
    return (ed_window){{0, 0, 0}, {dims[0], dims[1], dims[2]}, {1, 1, 1}};
}

static inline size_t ed_window_nodes(const ed_window *part) {
    return part->count[0] * part->count[1] * part->count[2];
}

/* Where the window's node `i` along an axis is in the grid. */
static inline size_t ed_window_at(const ed_window *part, int axis, size_t i) {
    return part->first[axis] + i * part->stride[axis];
}

/* Copies its nodes, of `width` floats each, out of a whole grid's. */
static inline void ed_window_pick(const ed_window *part, const size_t dims[3], size_t width,
                                  const float *whole, float *out) {
    for (size_t row = 0; row < part->count[1] * part->count[2]; row++) {
        size_t first = dims[0] * (ed_window_at(part, 1, row % part->count[1]) +
                                  dims[1] * ed_window_at(part, 2, row / part->count[1]));
        for (size_t i = 0; i < part->count[0]; i++, out += width)
            memcpy(out, whole + (first + ed_window_at(part, 0, i)) * width, width * sizeof *out);
    }
}
