// jobs.cuh: the members of ed_backend; see kernels/backend.h.
#pragma once
#include "slabs.cuh"

bool walk_on_device(const ed_walk *walk, const uint64_t serials[2], ed_stride *strides, size_t count,
                    ed_trail_point *points, int most, ed_error *err);
bool advect_on_device(const ed_leg *leg, const uint64_t serials[2], ed_particle *particles, size_t count,
                      ed_error *err);
bool derive_on_device(const ed_derivation *job, uint64_t serial, ed_error *err);
bool entropy_on_device(const ed_windowing *job, uint64_t serial, ed_error *err);
bool march_on_device(const ed_marching *job, uint64_t serial, ed_error *err);
bool measure_pairs_on_device(const ed_pairing *job, ed_error *err);
bool cover_on_device(const ed_covering *job, ed_error *err);
bool score_views_on_device(const ed_viewing *job, ed_error *err);

inline size_t smaller(size_t a, size_t b) { return a < b ? a : b; }

// How many items of that size fit in so many bytes: at most `count`, and at least one.
inline size_t fitting(size_t bytes, size_t size, size_t count) {
    return smaller(bytes > size ? bytes / size : 1, count);
}

inline void move_to_device(Session &device, ed_lattice &grid) {
    for (int i = 0; i < 3; i++) grid.at[i] = device.copy_of(grid.at[i], (size_t)grid.size[i]);
}

inline size_t layer_nodes(const ed_lattice &grid) { return (size_t)grid.size[0] * (size_t)grid.size[1]; }

// A job, and the items that its threads take one each of.
template <class Job> struct Range {
    Job job;
    size_t first, end;

    __device__ size_t item() const { return first + thread_number(); }
    __device__ bool has_item() const { return item() < end; }
};
