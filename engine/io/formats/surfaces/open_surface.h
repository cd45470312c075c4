/* open_surface.h: reading a surface from a file of any format that has one. */
#pragma once
#include "io/formats/surfaces/surface_file.h"

/* The format is told by the content, which may be gzipped if it is not VTK's. Of solid cells, the faces that
 * no two share are taken. An error does not name the file. */
ed_surface_file *ed_read_surface(const char *path, ed_error *err);
