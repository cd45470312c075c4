// open.cu: finding a device. The runtime is linked statically and loads the driver itself, so a machine
// without one gets an error here and no other trouble.
#include "jobs.cuh"

#include <stdio.h>

namespace {
__global__ void answer(int *out) {
    if (thread_number() == 0) *out = 42;
}

// A device that is too old or too new for the build is only told by running something.
bool runs_kernels(ed_error *err) {
    Session device(err);
    int *out = device.take<int>(1), got = 0;
    device.launch(answer, 1, out);
    device.download(&got, out, 1);
    if (got != 42) device.fail("run a kernel", "its result is wrong");
    return device.ok;
}
} // namespace

const ed_backend *ed_cuda_open(ed_error *err) {
    static ed_backend table = {
        walk_on_device,          advect_on_device, derive_on_device,      entropy_on_device, march_on_device,
        measure_pairs_on_device, cover_on_device,  score_views_on_device, limit_memory,      ""};
    int driver = 0, count = 0;
    cudaDeviceProp properties = {};
    cudaError_t status = cudaDriverGetVersion(&driver);
    if (status == cudaSuccess && driver == 0)
        return ed_error_set(err, "there is no CUDA device: no NVIDIA driver is installed"), nullptr;
    if (status == cudaSuccess) status = cudaGetDeviceCount(&count);
    if (status == cudaSuccess)
        status = count > 0 ? cudaGetDeviceProperties(&properties, 0) : cudaErrorNoDevice;
    if (status != cudaSuccess)
        return ed_error_set(
                   err,
                   "there is no CUDA device: %s (the driver is for CUDA %d.%d, and this build for %d.%d)",
                   cudaGetErrorString(status), driver / 1000, driver % 1000 / 10, CUDART_VERSION / 1000,
                   CUDART_VERSION % 1000 / 10),
               nullptr;
    snprintf(table.description, sizeof table.description,
             "%s, compute capability %d.%d, %zu MB, driver for CUDA %d.%d", properties.name, properties.major,
             properties.minor, properties.totalGlobalMem >> 20, driver / 1000, driver % 1000 / 10);
    return runs_kernels(err) ? &table : nullptr;
}
