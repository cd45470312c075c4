/* foreign.h: formats that users have and Eddyline does not read. Each is told by its content, and is refused
 * with its name and a way to convert it. */
#pragma once
#include "io/dataset/dataset.h"

/* For a file without the mark of a format that is read. Fails if it surely is of another format. */
bool ed_refuse_foreign(ed_stream *in, ed_error *err);

/* For an HDF5 or NetCDF file that opens, but shows no velocity. Fails if its arrays are another format's. */
bool ed_refuse_foreign_layout(ed_stream *in, ed_error *err);

/* What kind of file a reader took it for. */
typedef enum ed_container {
    ED_IN_NOTHING, /* it has no mark */
    ED_IN_MARKUP,  /* XML or JSON */
    ED_IN_ARRAYS,  /* HDF5 or NetCDF */
    ED_IN_ZIP,
    ED_IN_OTHER,
} ed_container;

/* After a reader has failed: replaces `err` if the file is likely of another format. `in` is NULL for a path
 * that could not be opened, such as a folder. */
void ed_explain_foreign(const char *path, ed_stream *in, ed_container container, ed_error *err);

/* Adds a notice if an XDMF file beside this HDF5 file says what its arrays mean. */
void ed_notice_xdmf(ed_dataset *data);
