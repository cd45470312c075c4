// scalars.cu: derived scalars and entropy.
#include "jobs.cuh"

namespace {
enum { RUN = 32 }; // layers that a thread slides its window through

__global__ void derive_nodes(Range<ed_derivation> range) {
    if (range.has_item()) ed_derive_node(&range.job, range.item());
}

__global__ void bin_nodes(Range<ed_windowing> range) {
    if (range.has_item()) ed_bin_node(&range.job, range.item());
}

// The range is of layers. Neighbouring threads are neighbours in x, so they read the same bins.
__global__ void slide_windows(Range<ed_windowing> range) {
    int place[3];
    ed_lattice_place(&range.job.grid, thread_number(), place);
    int first = (int)range.first + place[2] * RUN, end = (int)range.end;
    if (first < end)
        ed_entropy_run(&range.job, place[0], place[1], first, first + RUN < end ? first + RUN : end);
}
} // namespace

bool derive_on_device(const ed_derivation *job, uint64_t serial, ed_error *err) {
    Session device(err);
    ed_derivation own = *job;
    size_t layer = layer_nodes(own.grid);
    move_to_device(device, own.grid);
    Slabs slabs(device, {3 * layer, own.grid.size[2], ED_DERIVE_HALO, layer * sizeof(float)},
                {serial, job->velocity});
    float *out = device.take<float>(layer * (size_t)slabs.most_held);
    while (slabs.next()) {
        size_t first = layer * (size_t)slabs.first, end = layer * (size_t)slabs.end;
        own.velocity = slabs.values[0];
        own.out = as_whole(out, first);
        device.launch(derive_nodes, end - first, {own, first, end});
        device.download(job->out + first, out, end - first);
    }
    return device.ok;
}

bool entropy_on_device(const ed_windowing *job, uint64_t serial, ed_error *err) {
    Session device(err);
    ed_windowing own = *job;
    size_t layer = layer_nodes(own.grid), side = 2 * (size_t)own.radius + 1;
    move_to_device(device, own.grid);
    own.terms = device.copy_of(job->terms, side * side * side + 1);
    Slabs slabs(device, {3 * layer, own.grid.size[2], own.radius, layer * (sizeof(float) + 1)},
                {serial, job->velocity});
    float *out = device.take<float>(layer * (size_t)slabs.most_held);
    unsigned char *bins = device.take<unsigned char>(layer * (size_t)slabs.most_held);
    while (slabs.next()) {
        size_t first = (size_t)slabs.first, end = (size_t)slabs.end, low = layer * (size_t)slabs.low,
               high = layer * (size_t)slabs.high;
        own.velocity = slabs.values[0];
        own.bins = as_whole(bins, low);
        own.out = as_whole(out, layer * first);
        device.launch(bin_nodes, high - low, {own, low, high});
        device.launch(slide_windows, layer * ((end - first + RUN - 1) / RUN), {own, first, end});
        device.download(job->out + layer * first, out, layer * (end - first));
    }
    return device.ok;
}
