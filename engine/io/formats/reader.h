/* reader.h: what a reader of a format is, and what it may call. It knows of the other formats only by the
 * list in its dataset's hints. */
#pragma once
#include "io/dataset/dataset.h"

typedef bool ed_reader(ed_dataset *data, ed_error *err);

typedef struct ed_format {
    const char *name;
    bool (*recognizes)(const char *start, size_t size); /* given up to 4096 bytes */
    ed_reader *read;
} ed_format;

extern const ed_format ed_format_vtk_legacy, ed_format_vtk_xml, ed_format_vtk_series, ed_format_npy,
    ed_format_npz, ed_format_netcdf, ed_format_hdf5, ed_format_amira, ed_format_nrrd, ed_format_metaimage,
    ed_format_tecplot, ed_format_table, ed_format_plot3d, ed_format_vec, ed_format_raw;

typedef struct ed_format_list {
    const ed_format *const *marked;   /* those with a mark of their own, ended by NULL */
    const ed_format *const *unmarked; /* the others that a user is told of, likewise */
    ed_reader *read_any;              /* chooses a reader by the content, and runs it */
} ed_format_list;

bool ed_recognizes(const ed_format *format, ed_stream *in);

/* The format whose mark a file starts with, or NULL. */
const ed_format *ed_marked_format(const ed_format_list *formats, ed_stream *in);

/* For a reader that finds out late that the file is not of its kind. */
bool ed_fail_as_unknown(const ed_dataset *data, ed_error *err);

/* The path of a file that `data` names. Fails for a URL. */
bool ed_resolve_name(const ed_dataset *data, const char *name, char path[PATH_MAX], ed_error *err);

/* Opens a file as it is. With no `read`, its content chooses the reader. */
ed_dataset *ed_open_file(const char *path, ed_hints *hints, ed_reader *read, ed_error *err);

/* Likewise, for one of the pieces of a field. */
ed_dataset *ed_open_piece(const char *path, ed_hints *hints, ed_reader *read, ed_error *err);

/* Likewise, for a piece that `data` names. */
ed_dataset *ed_dataset_open_named(const ed_dataset *data, const char *name, ed_reader *read, ed_error *err);
