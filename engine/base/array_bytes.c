#include "base/array_bytes.h"

#include <math.h>
#include <string.h>

static ed_type holding_type(ed_packed_type type) {
    if (type.kind == 'f') return type.size == 4 ? ED_F32 : ED_F64;
    if (type.kind == 'u' && type.size == 1) return ED_U8;
    return type.size < 4 || (type.size == 4 && type.kind == 'i') ? ED_I32 : ED_F64;
}

static size_t byte_shift(ed_packed_type type, size_t byte) {
    return 8 * (type.big_endian ? type.size - 1 - byte : byte);
}

/* The highest bit of a number of that type. */
static uint64_t top_bit(ed_packed_type type) { return (uint64_t)0x80 << (8 * ((type.size - 1) & 7)); }

/* False if a double cannot hold it exactly. */
static bool decode(uint64_t bits, ed_packed_type type, double *value) {
    if (type.kind == 'f' && type.size == 8) {
        memcpy(value, &bits, sizeof *value);
        return true;
    }
    if (type.kind == 'f') {
        float single;
        memcpy(&single, &(uint32_t){(uint32_t)bits}, sizeof single);
        *value = single;
        return true;
    }
    bool negative = type.kind == 'i' && (bits & top_bit(type));
    uint64_t magnitude = negative ? 2 * top_bit(type) - bits : bits;
    double rounded = (double)magnitude;
    *value = negative ? -rounded : rounded;
    return rounded < 0x1p64 && (uint64_t)rounded == magnitude;
}

static uint64_t encode(double value, ed_packed_type type) {
    if (type.kind == 'f' && type.size == 8) {
        uint64_t bits;
        memcpy(&bits, &value, sizeof bits);
        return bits;
    }
    if (type.kind == 'f') {
        uint32_t bits;
        memcpy(&bits, &(float){(float)value}, sizeof bits);
        return bits;
    }
    uint64_t highest = type.kind == 'i' ? top_bit(type) - 1 : 2 * top_bit(type) - 1;
    double lowest = type.kind == 'i' ? -(double)top_bit(type) : 0, whole = isnan(value) ? 0 : rint(value);
    if (whole >= (double)highest) return highest;
    return whole < 0 ? (uint64_t)(int64_t)fmax(whole, lowest) : (uint64_t)whole;
}

ed_array *ed_array_unpack(const void *bytes, ed_packed_type type, size_t rows, size_t width, ed_error *err) {
    ed_array *array = ed_array_new(holding_type(type), rows, width, err);
    const unsigned char *next = bytes;
    for (size_t i = 0; array && i < rows * width; i++) {
        uint64_t bits = 0;
        for (size_t byte = 0; byte < type.size; byte++) bits |= (uint64_t)*next++ << byte_shift(type, byte);
        double value;
        if (!decode(bits, type, &value)) {
            ed_release(array);
            return ED_FAIL_NULL(err,
                                "from_bytes: number %zu, about %g, has more digits than float64 holds; check "
                                "the type and the byte order",
                                i + 1, value);
        }
        ed_array_set(array, i, value);
    }
    return array;
}

void ed_array_pack(const ed_array *array, ed_packed_type type, void *bytes) {
    unsigned char *next = bytes;
    for (size_t i = 0; i < ed_array_size(array); i++) {
        uint64_t bits = encode(ed_array_get(array, i), type);
        for (size_t byte = 0; byte < type.size; byte++)
            *next++ = (unsigned char)(bits >> byte_shift(type, byte));
    }
}
