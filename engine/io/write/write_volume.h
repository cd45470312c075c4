/* write_volume.h: a step of a uniform grid, as .vti or .npy. Invalid nodes hold NaN. */
#pragma once
#include "field/field.h"

/* A .vti has a scalar; or the velocity, and then every scalar of the field too. Where nodes are invalid, it
 * has ParaView's vtkValidPointMask. A .npy is shaped (nz, ny, nx, 3) or (nz, ny, nx); a 2D field has no flat
 * axis, unless `all_axes`, and only its two components. */
typedef struct ed_volume_file {
    const ed_field *field;
    size_t width; /* of the leading array */
    const char *name, *path;
    double time;
    bool as_npy, all_axes;
} ed_volume_file;

bool ed_write_volume(const ed_volume_file *spec, const ed_volume *volume, ed_error *err);

/* Some layers of a slab: `count` of them from `first` on, which are the field's from `at` on. */
typedef struct ed_slab_layers {
    const ed_field *slab;
    const ed_volume *volume;
    size_t first, count, at;
} ed_slab_layers;

/* Puts layers in their place in the file `partial`, which exists; other processes may be doing the same.
 * Sets *masked if one of their nodes is invalid. */
bool ed_write_layers(const ed_volume_file *spec, const char *partial, ed_slab_layers layers, bool *masked,
                     ed_error *err);

/* Completes that file, which then has the bytes that ed_write_volume writes, and gives it its name. */
bool ed_finish_layers(const ed_volume_file *spec, const char *partial, bool masked, ed_error *err);
