// A stand-in for the little of the CUDA runtime that cuda/ uses, so that its files run on the host. It is as
// strict as a device: see stand_in.cpp.
#pragma once
#include <stddef.h>
#include <stdint.h>

#define __device__ // NOLINT(bugprone-reserved-identifier): CUDA's own
#define __global__ // NOLINT(bugprone-reserved-identifier)
#define CUDART_VERSION 13000

enum cudaError_t { cudaSuccess, cudaErrorMemoryAllocation, cudaErrorLaunchFailure, cudaErrorNoDevice };
enum cudaMemcpyKind { cudaMemcpyHostToDevice = 1, cudaMemcpyDeviceToHost };

struct dim3 {
    unsigned x;
    explicit dim3(unsigned count = 1) : x(count) {}
};

struct cudaDeviceProp {
    char name[256];
    size_t totalGlobalMem;
    int major, minor;
};

extern dim3 blockIdx, blockDim, threadIdx;

cudaError_t cudaDriverGetVersion(int *version);
cudaError_t cudaGetDeviceCount(int *count);
cudaError_t cudaGetDeviceProperties(cudaDeviceProp *properties, int device);
cudaError_t cudaMemGetInfo(size_t *free_bytes, size_t *total);
cudaError_t cudaMalloc(void **block, size_t bytes);
cudaError_t cudaFree(void *block);
cudaError_t cudaMemcpy(void *to, const void *from, size_t bytes, cudaMemcpyKind kind);
const char *cudaGetErrorString(cudaError_t status);

cudaError_t stand_in_begin_launch(dim3 grid, dim3 block, const void *argument, size_t size);
void stand_in_end_launch();

// Blocks run last to first, since no order is promised.
template <class Job>
cudaError_t cudaLaunchKernel(void (*kernel)(Job), dim3 grid, dim3 block, void **arguments, size_t, void *) {
    cudaError_t status = stand_in_begin_launch(
        grid, block, arguments[0], sizeof(Job)); // NOLINT(bugprone-sizeof-expression): a job may be a pointer
    if (status != cudaSuccess) return status;
    blockDim = block;
    for (blockIdx.x = grid.x; blockIdx.x-- > 0;)
        for (threadIdx.x = 0; threadIdx.x < block.x; threadIdx.x++) kernel(*(Job *)arguments[0]);
    stand_in_end_launch();
    return cudaSuccess;
}
