#include "slabs.cuh"

Slabs::Slabs(Session &session, Layout shape, Stored first_volume, Stored second_volume)
    : device(session), layout(shape), stored{first_volume, second_volume} {
    size_t count = second_volume.values ? 2 : 1,
           floats = layout.layer_floats * (size_t)layout.layers + ED_PADDING;
    size_t thinnest = 2 * (size_t)layout.halo + 1, padding = count * ED_PADDING * sizeof(float);
    bool stays = count * floats * sizeof(float) + thinnest * layout.scratch <= device.room();
    for (size_t i = 0; stays && i < count; i++) values[i] = device.resident(stored[i], floats);
    size_t per_layer = layout.scratch + (stays ? 0 : count * layout.layer_floats * sizeof(float));
    size_t room = device.room() - (stays || device.room() < padding ? 0 : padding),
           fitting = per_layer ? room / per_layer : SIZE_MAX;
    if (fitting < thinnest) fitting = thinnest; // for the allocation to refuse
    most_held = fitting < (size_t)layout.layers ? (int)fitting : layout.layers;
    thickness = most_held == layout.layers ? most_held : most_held - 2 * layout.halo;
    for (size_t i = 0; !stays && i < count; i++)
        buffers[i] = device.take<float>(layout.layer_floats * (size_t)most_held + ED_PADDING);
}

bool Slabs::next() {
    first = end;
    if (first == layout.layers || !device.ok) {
        end = 0;
        return false;
    }
    end = layout.layers - first > thickness ? first + thickness : layout.layers;
    low = first > layout.halo ? first - layout.halo : 0;
    high = layout.layers - end > layout.halo ? end + layout.halo : layout.layers;
    for (int i = 0; i < 2 && buffers[i]; i++) {
        size_t skipped = layout.layer_floats * (size_t)low;
        device.upload(buffers[i], stored[i].values + skipped,
                      layout.layer_floats * (size_t)(high - low) + ED_PADDING);
        values[i] = as_whole(buffers[i], skipped);
    }
    return device.ok;
}
