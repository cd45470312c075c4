// slabs.cuh: one or two volumes on the device, whole if they fit, and otherwise a slab of layers at a time.
#pragma once
#include "session.cuh"

struct Layout {
    size_t layer_floats; // of each volume
    int layers, halo;
    size_t scratch; // the bytes that the job will take for each layer at hand
};

class Slabs {
  public:
    // A second volume without values is left out.
    Slabs(Session &session, Layout shape, Stored first_volume, Stored second_volume = Stored{});

    // Brings the next slab; after the last it returns false, and starts over.
    bool next();

    bool is_whole() const { return thickness >= layout.layers; }

    int first = 0, end = 0; // the slab's own layers
    int low = 0, high = 0;  // and with its halo
    int most_held = 0;
    const float *values[2] = {}; // with the indices of the whole volumes

  private:
    Session &device;
    Layout layout;
    Stored stored[2];
    float *buffers[2] = {};
    int thickness = 0;
};
