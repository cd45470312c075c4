/* formats.h: the readers. To add one, write its two functions and list them in formats.c. */
#pragma once
#include "io/dataset.h"

typedef struct ed_format {
    const char *name;
    bool (*recognizes)(const char *start, size_t size); /* given up to 4096 bytes */
    bool (*read)(ed_dataset *data, ed_error *err);
} ed_format;

extern const ed_format ed_format_vtk_legacy, ed_format_vtk_xml, ed_format_npy;

bool ed_read_any_format(ed_dataset *data, ed_error *err);
