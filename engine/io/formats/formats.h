/* formats.h: opening a file of any format. To add one, write its reader (reader.h) and list it in formats.c.
 */
#pragma once
#include "io/formats/reader.h"

extern const ed_format_list ed_formats;

/* Opens a file with the reader that recognizes its content, ready to be made a field. Several paths (as in an
 * ed_frame) are the pieces of one. */
ed_dataset *ed_dataset_open(const char *paths, const ed_hints *hints, ed_error *err);
