/* formats.h: the readers. To add one, write its two functions and list them in formats.c. */
#pragma once
#include "io/dataset/dataset.h"

typedef struct ed_format {
    const char *name;
    bool (*recognizes)(const char *start, size_t size); /* given up to 4096 bytes */
    bool (*read)(ed_dataset *data, ed_error *err);
} ed_format;

extern const ed_format ed_format_vtk_legacy, ed_format_vtk_xml, ed_format_vtk_series, ed_format_npy,
    ed_format_npz, ed_format_netcdf, ed_format_hdf5, ed_format_amira, ed_format_nrrd, ed_format_metaimage,
    ed_format_tecplot, ed_format_table, ed_format_plot3d, ed_format_vec, ed_format_raw;

/* Opens a file with the reader that recognizes its content, ready to be made a field. Several paths (as in an
 * ed_frame) are the pieces of one. */
ed_dataset *ed_dataset_open(const char *paths, const ed_hints *hints, ed_error *err);

/* For readers: opens a file that `data` names, as it is. */
ed_dataset *ed_dataset_open_named(const ed_dataset *data, const char *name,
                                  bool (*read)(ed_dataset *, ed_error *), ed_error *err);

/* The path of a file that `data` names. Fails for a URL. */
bool ed_resolve_name(const ed_dataset *data, const char *name, char path[PATH_MAX], ed_error *err);

/* Whether a file starts with the mark of a format. */
bool ed_has_known_mark(ed_stream *in);

/* For a reader that finds out late that the file is not of its kind. */
bool ed_fail_as_unknown(ed_error *err);

/* If the files are a PLOT3D grid and solutions on it, the index of the grid; otherwise `count`. */
size_t ed_find_plot3d_grid(const char *const *paths, size_t count);

/* Fails, saying what is missing, if the stream is one of PLOT3D's files, and not a .vec, which may look the
 * same. */
bool ed_refuse_lone_plot3d(ed_stream *in, bool fits_vec, ed_error *err);
