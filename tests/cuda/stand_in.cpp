// The device's memory is an arena of its own, and comes filled with rubbish. Under ASan the host cannot touch
// it outside copies, a kernel cannot overrun a block or use a freed one, and no argument may point to the
// host's memory. EDDYLINE_STAND_IN_FAILS=N makes the Nth call fail.
#include "stand_in.h"

#include <cuda_runtime.h>
#include <sanitizer/asan_interface.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

stand_in_state stand_in;
dim3 blockIdx, blockDim, threadIdx;

namespace {
// Blocks lie far apart and away from the arena's start, where a pointer that is moved back for a slab still
// lands.
const size_t TOTAL = 256 << 20, ARENA = 2048UL << 20, LEAD = 256 << 20, GAP = 4096;

struct Block {
    char *start;
    size_t bytes;
} blocks[128];
char *arena;
size_t used = LEAD;

void require(bool condition, const char *broken) {
    if (condition) return;
    fprintf(stderr, "CUDA stand-in: %s\n", broken);
    abort();
}

bool fails() { return stand_in.failing_call > 0 && --stand_in.failing_call == 0; }

bool in_arena(const void *pointer) { return (uintptr_t)pointer - (uintptr_t)arena < ARENA; }

bool in_one_block(const void *pointer, size_t bytes) {
    for (const Block &block : blocks)
        if (block.start && pointer >= block.start &&
            (const char *)pointer + bytes <= block.start + block.bytes)
            return true;
    return false;
}

void open_blocks(bool open) {
    for (const Block &block : blocks) {
        if (block.start && open) ASAN_UNPOISON_MEMORY_REGION(block.start, block.bytes);
        if (block.start && !open) ASAN_POISON_MEMORY_REGION(block.start - GAP, block.bytes + 2 * GAP);
    }
}

bool is_on_host([[maybe_unused]] void *pointer) {
#ifdef __SANITIZE_ADDRESS__
    char name[8];
    void *region = nullptr;
    size_t size = 0;
    if ((uintptr_t)pointer >> 44 == 0 || (uintptr_t)pointer >> 47 || in_arena(pointer)) return false;
    __asan_locate_address(pointer, name, sizeof name, &region, &size);
    return (uintptr_t)pointer - (uintptr_t)region < size;
#else
    return false;
#endif
}
} // namespace

cudaError_t cudaDriverGetVersion(int *version) {
    const char *failing = getenv("EDDYLINE_STAND_IN_FAILS");
    if (failing) stand_in.failing_call = strtol(failing, nullptr, 10);
    arena = (char *)mmap(nullptr, ARENA, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE,
                         -1, 0);
    require(arena != MAP_FAILED, "there is no room for the arena");
    *version = CUDART_VERSION;
    return cudaSuccess;
}

cudaError_t cudaGetDeviceCount(int *count) {
    *count = 1;
    return fails() ? cudaErrorNoDevice : cudaSuccess;
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp *properties, int device) {
    require(device == 0, "there is one device");
    *properties = {"a stand-in on the host", TOTAL, 0, 0};
    return cudaSuccess;
}

cudaError_t cudaMemGetInfo(size_t *free_bytes, size_t *total) {
    *free_bytes = TOTAL - stand_in.held;
    *total = TOTAL;
    return fails() ? cudaErrorLaunchFailure : cudaSuccess;
}

cudaError_t cudaMalloc(void **block, size_t bytes) {
    if (fails() || stand_in.held + bytes > TOTAL) return cudaErrorMemoryAllocation;
    Block *slot = blocks;
    while (slot->start) require(++slot < blocks + 128, "blocks are leaking");
    for (bool clear = false; !clear; used += clear ? 0 : GAP) {
        if (used + bytes + GAP > ARENA) used = LEAD;
        clear = true;
        for (const Block &other : blocks)
            clear &= !other.start || other.start >= arena + used + bytes + GAP ||
                     other.start + other.bytes + GAP <= arena + used;
    }
    *slot = {arena + used, bytes};
    used += (bytes / GAP + 2) * GAP;
    stand_in.held += bytes;
    if (stand_in.held > stand_in.peak) stand_in.peak = stand_in.held;
    open_blocks(true);
    *block = memset(slot->start, 1, bytes);
    open_blocks(false);
    return cudaSuccess;
}

cudaError_t cudaFree(void *block) {
    Block *slot = blocks;
    while (slot->start != block) require(++slot < blocks + 128, "a pointer that is no block was freed");
    madvise(slot->start, slot->bytes, MADV_DONTNEED);
    stand_in.held -= slot->bytes;
    *slot = {};
    return cudaSuccess;
}

cudaError_t cudaMemcpy(void *to, const void *from, size_t bytes, cudaMemcpyKind kind) {
    bool up = kind == cudaMemcpyHostToDevice;
    require(in_one_block(up ? to : from, bytes) && !in_arena(up ? from : to),
            "a copy goes the wrong way, or beyond its block");
    if (fails()) return cudaErrorLaunchFailure;
    stand_in.uploaded += up ? bytes : 0;
    open_blocks(true);
    memcpy(to, from, bytes);
    open_blocks(false);
    return cudaSuccess;
}

const char *cudaGetErrorString(cudaError_t status) {
    return status == cudaErrorMemoryAllocation ? "out of memory"
           : status == cudaErrorNoDevice       ? "no CUDA-capable device is detected"
                                               : "unspecified launch failure";
}

cudaError_t stand_in_begin_launch(dim3 grid, dim3 block, const void *argument, size_t size) {
    require(grid.x >= 1 && grid.x <= INT32_MAX && block.x >= 1 && block.x <= 1024 && size <= 4096,
            "a launch is past the device's limits");
    // A job must not have over four bytes of padding in a row: with what an old pointer left there, a bool
    // before them would pass for one.
    for (size_t at = 0; at + sizeof(void *) <= size; at += sizeof(void *)) {
        void *word;
        memcpy(&word, (const char *)argument + at, sizeof word);
        require(!is_on_host(word), "a kernel's argument points to the host's memory");
    }
    if (fails()) return cudaErrorLaunchFailure;
    stand_in.launches++;
    open_blocks(true);
    return cudaSuccess;
}

void stand_in_end_launch() { open_blocks(false); }
