/* write_volume.h: a step of a uniform grid, as .vti or .npy. Invalid nodes hold NaN. */
#pragma once
#include "field/field.h"

/* VTK image data with the velocity and every scalar, or with one scalar. Where nodes are invalid, it has
 * ParaView's vtkValidPointMask too. */
bool ed_write_vti(const ed_field *field, int scalar, double time, const char *path, ed_error *err);

/* Shaped (nz, ny, nx, 3) or (nz, ny, nx); a 2D field has no flat axis, and only its two components. */
bool ed_write_npy(const ed_field *field, int scalar, double time, const char *path, ed_error *err);
