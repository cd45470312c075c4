/* array_bytes.h: arrays from packed binary numbers, and back. */
#pragma once
#include "base/array.h"

typedef struct ed_packed_type {
    char kind;   /* 'i', 'u' or 'f', as in NumPy */
    size_t size; /* 1, 2, 4 or 8 bytes; a float has 4 or 8 */
    bool big_endian;
} ed_packed_type;

/* Reads rows * width numbers into the narrowest type of array that holds every value of theirs. Fails for a
 * 64-bit integer that float64 would round. */
ed_array *ed_array_unpack(const void *bytes, ed_packed_type type, size_t rows, size_t width, ed_error *err);

/* Writes type.size bytes for each element. Integer types round to nearest and saturate; NaN becomes 0. */
void ed_array_pack(const ed_array *array, ed_packed_type type, void *bytes);
