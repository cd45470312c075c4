/* plot3d.h: telling PLOT3D's files, which have no mark, from others. */
#pragma once
#include "io/formats/reader.h"

/* If the files are a PLOT3D grid and solutions on it, the index of the grid; otherwise `count`. */
size_t ed_find_plot3d_grid(const ed_format_list *formats, const char *const *paths, size_t count);

/* Fails, saying what is missing, if the stream is one of PLOT3D's files, and not a .vec, which may look the
 * same. */
bool ed_refuse_lone_plot3d(ed_stream *in, bool fits_vec, ed_error *err);
