/* random.h: counter-based random numbers. Draw i of a seed is the same on every thread and machine. */
#pragma once
#include <stdint.h>

/* The SplitMix64 finalizer (Steele, Lea and Flood, "Fast splittable pseudorandom number generators"). */
static inline uint64_t ed_hash(uint64_t x) {
    x += 0x9e3779b97f4a7c15U;
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9U;
    x = (x ^ (x >> 27)) * 0x94d049bb133111ebU;
    return x ^ (x >> 31);
}

/* Uniform in [0, 1). */
static inline double ed_random(uint64_t seed, uint64_t draw) {
    return (double)(ed_hash(ed_hash(seed) ^ draw) >> 11) * 0x1p-53;
}

/* Equal numbers hash equally, 0 and -0 too. */
static inline uint64_t ed_hash_number(double x) {
    union {
        double number;
        uint64_t bits;
    } same = {x + 0.0};
    return ed_hash(same.bits);
}
