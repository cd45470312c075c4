/* picture.h: the pixels of a PNG, JPEG, BMP, PGM, PPM or TIFF file. */
#pragma once
#include "base/array.h"

/* Two arrays. The first has a row for each pixel, from the top left: its grey level as the file has it, as
 * float32; or its red, green, blue and alpha, as bytes. The second has the number of columns. The format is
 * told by the content, and an error does not name the file. */
ed_bundle *ed_read_picture(const char *path, ed_error *err);
