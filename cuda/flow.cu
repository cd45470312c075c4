// flow.cu: walkers and particles. When the flow comes in slabs, a step that reaches beyond the slab is
// undone, and taken in another; so the steps are those that the whole volume would give.
#include "jobs.cuh"

namespace {
enum { HALO = 3 };

struct Walking {
    ed_walk walk;
    ed_stride *strides;
    ed_trail_point *points;
    size_t most;
};

struct Carrying {
    ed_leg leg;
    ed_particle *particles;
    int *moved; // set by any particle that takes a step
};

// Whether the thread has asked for a cell that is not held, since the last call.
__device__ bool take_miss(const ed_flow &flow) {
    const Held *held = (const Held *)flow.scratch;
    if (!held) return false;
    bool missed = held->missed[thread_number()];
    held->missed[thread_number()] = false;
    return missed;
}

__global__ void walk_on(Range<Walking> range) {
    if (!range.has_item()) return;
    const ed_walk &walk = range.job.walk;
    ed_stride &stride = range.job.strides[range.item()];
    for (take_miss(walk.flow); !stride.stop && (size_t)stride.points < range.job.most &&
                               is_held(walk.flow.scratch, stride.walker.at.cell);) {
        ed_walker walker = stride.walker;
        ed_stop stop = ed_walker_step(&walk, &walker);
        if (take_miss(walk.flow)) return;
        const float *state = walker.at.state;
        if (walker.steps > stride.walker.steps) {
            range.job.points[range.item() * range.job.most + (size_t)stride.points++] = {
                {state[0], state[1], state[2], state[ED_TIME]}, walker.at.speed};
            stride.stop_has_point = stop != ED_STOP_NONE;
        }
        stride.walker = walker;
        stride.stop = stop;
    }
}

__global__ void carry_on(Range<Carrying> range) {
    if (!range.has_item()) return;
    const ed_leg &leg = range.job.leg;
    ed_particle &particle = range.job.particles[range.item()];
    for (take_miss(leg.flow); particle.time < leg.until;) {
        ed_particle moved = particle;
        ed_particle_step(&leg, &moved);
        if (take_miss(leg.flow)) return;
        particle = moved;
        if (leg.flow.scratch) *range.job.moved = 1;
    }
}

// Points a flow at the device's copies, a slab at a time.
class FlowSlabs {
  public:
    FlowSlabs(Session &session, ed_flow &own, const uint64_t serials[2], size_t threads)
        : device(session), flow(with_axes(session, own)),
          axis(own.grid.order[own.grid.axis[own.grid.order[2]].stride ? 2 : 1]), held(session.take<Held>(1)),
          missed(session.take<bool>(threads)),
          slabs(session, {3 * (size_t)own.grid.axis[axis].stride, own.grid.axis[axis].cells + 1, HALO, 0},
                {serials[0], own.velocity}, {serials[1], own.later}) {}

    bool next() {
        if (!slabs.next()) return false;
        Held layers = {axis, slabs.low, slabs.high - 1, missed};
        if (!is_whole()) device.upload(held, &layers, 1);
        flow.scratch = is_whole() ? nullptr : held;
        flow.velocity = slabs.values[0];
        flow.later = slabs.values[1];
        return true;
    }

    bool is_whole() const { return slabs.is_whole(); }

  private:
    Session &device;
    ed_flow &flow;
    int axis;
    Held *held;
    bool *missed;
    Slabs slabs;

    static ed_flow &with_axes(Session &session, ed_flow &own) {
        for (ed_grid_axis &along : own.grid.axis)
            if (along.nodes) along.nodes = session.copy_of(along.nodes, (size_t)along.cells + 1);
        return own;
    }
};
} // namespace

bool walk_on_device(const ed_walk *walk, const uint64_t serials[2], ed_stride *strides, size_t count,
                    ed_trail_point *points, int most, ed_error *err) {
    Session device(err);
    size_t batch = fitting(device.room() / 4, sizeof(ed_stride) + (size_t)most * sizeof *points, count);
    Walking job = {*walk, device.take<ed_stride>(batch), device.take<ed_trail_point>(batch * (size_t)most),
                   (size_t)most};
    FlowSlabs slabs(device, job.walk.flow, serials, batch);
    for (size_t first = 0; device.ok && first < count; first += batch) {
        size_t threads = smaller(batch, count - first);
        device.upload(job.strides, strides + first, threads);
        while (slabs.next()) device.launch(walk_on, threads, {job, 0, threads});
        device.download(points + first * job.most, job.points, threads * job.most);
        device.download(strides + first, job.strides, threads);
    }
    return device.ok;
}

bool advect_on_device(const ed_leg *leg, const uint64_t serials[2], ed_particle *particles, size_t count,
                      ed_error *err) {
    Session device(err);
    size_t batch = fitting(device.room() / 4, sizeof *particles, count);
    Carrying job = {*leg, device.take<ed_particle>(batch), device.take<int>(1)};
    FlowSlabs slabs(device, job.leg.flow, serials, batch);
    for (size_t first = 0; device.ok && first < count; first += batch) {
        size_t threads = smaller(batch, count - first);
        device.upload(job.particles, particles + first, threads);
        for (int moved = 1; moved;) {
            moved = 0;
            if (!slabs.is_whole()) device.upload(job.moved, &moved, 1);
            while (slabs.next()) device.launch(carry_on, threads, {job, 0, threads});
            if (!slabs.is_whole()) device.download(&moved, job.moved, 1);
        }
        device.download(particles + first, job.particles, threads);
    }
    return device.ok;
}
