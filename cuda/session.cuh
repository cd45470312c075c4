// session.cuh: one job's turn at the device. After a failure, every call does nothing, so a job is written
// straight through and asks `ok` at its end.
#pragma once
#include <cuda_runtime.h>

// The layers of a flow that are on the device, when not all are. It stands in the flow's `scratch`.
struct Held {
    int axis, low, high; // cells from `low` up to `high`
    bool *missed;        // for each thread: it asked for another
};

static inline __device__ size_t thread_number() { return (size_t)blockIdx.x * blockDim.x + threadIdx.x; }

static inline __device__ bool is_held(const void *scratch, const int cell[3]) {
    const Held *held = (const Held *)scratch;
    if (!held || (cell[held->axis] >= held->low && cell[held->axis] < held->high)) return true;
    held->missed[thread_number()] = true;
    return false;
}

#define ED_PROBE_OF(flow) nullptr
#define ED_CELL_AT_HAND(flow, cell) is_held((flow)->scratch, cell)
#include "kernels/backend.h"

// A volume on the host, with ED_PADDING after it.
struct Stored {
    uint64_t serial;
    const float *values;
};

class Session {
  public:
    explicit Session(ed_error *report);
    ~Session();
    Session(const Session &) = delete;

    bool ok = true;

    // The bytes that this job may still take, counting those of volumes that other jobs left.
    size_t room() const { return budget - taken; }

    // Memory that lasts for the session, and is not cleared.
    template <class T> T *take(size_t count) { return (T *)take_bytes(count * sizeof(T)); }

    template <class T> T *copy_of(const T *host, size_t count) {
        T *copy = take<T>(count);
        upload(copy, host, count);
        return copy;
    }

    // A volume's copy, which stays for later jobs until its room is wanted.
    const float *resident(Stored volume, size_t floats);

    template <class T> void upload(T *device, const T *host, size_t count) {
        copy(device, host, count * sizeof(T), cudaMemcpyHostToDevice);
    }

    // It waits for the kernels before it, and so tells of their failures too.
    template <class T> void download(T *host, const T *device, size_t count) {
        copy(host, device, count * sizeof(T), cudaMemcpyDeviceToHost);
    }

    // Threads come in whole blocks, so a kernel must check its number.
    template <class Job> void launch(void (*kernel)(Job), size_t threads, Job job) {
        enum { BLOCK = 128 };
        void *arguments[] = {&job};
        if (ok && threads > 0)
            check(cudaLaunchKernel(kernel, dim3((unsigned)((threads + BLOCK - 1) / BLOCK)), dim3(BLOCK),
                                   arguments, 0, nullptr),
                  "start a kernel");
    }

    void fail(const char *action, const char *cause);

  private:
    enum { MOST_BLOCKS = 24 };
    ed_error *err;
    size_t budget = 0, taken = 0;
    void *blocks[MOST_BLOCKS] = {};
    int block_count = 0;

    void check(cudaError_t status, const char *action);
    void *allocate(size_t bytes);
    void *take_bytes(size_t bytes);
    void copy(void *to, const void *from, size_t bytes, cudaMemcpyKind kind);
};

void limit_memory(size_t bytes);

// A pointer that takes the indices of a whole array, for a buffer that starts at its item `first`.
template <class T> T *as_whole(T *buffer, size_t first) {
    return (T *)((uintptr_t)buffer - first * sizeof(T)); // NOLINT(performance-no-int-to-ptr): it lies outside
}
