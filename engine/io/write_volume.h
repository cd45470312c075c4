/* write_volume.h: a step of a uniform grid, as .vti or .npy. Invalid nodes hold NaN. */
#pragma once
#include "field/field.h"

/* VTK image data with a scalar of that name; or with the velocity, and then every scalar of the field too.
 * Where nodes are invalid, it has ParaView's vtkValidPointMask. */
bool ed_write_vti(const ed_field *field, const ed_volume *volume, const char *name, double time,
                  const char *path, ed_error *err);

/* Shaped (nz, ny, nx, 3) or (nz, ny, nx); a 2D field has no flat axis, and only its two components. */
bool ed_write_npy(const ed_field *field, const ed_volume *volume, const char *path, ed_error *err);
