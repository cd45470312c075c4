/* npy.h: the header of NumPy's .npy, versions 1 to 3. */
#pragma once
#include "field/units.h"
#include "io/parse/values.h"

enum { ED_NPY_MAX_RANK = 32 };

typedef struct ed_npy_header {
    ed_run run; /* without its count */
    bool fortran_order;
    char time_unit[ED_LABEL_SIZE]; /* of datetime64 and timedelta64, which are integers */
    bool foreign; /* after a failure: the header is sound, but the array is not of real numbers */
    size_t rank, shape[ED_NPY_MAX_RANK];
} ed_npy_header;

/* Reads the header that the stream is at. */
bool ed_npy_read_header(ed_stream *in, ed_npy_header *found, ed_error *err);
