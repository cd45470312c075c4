/* hdf5_library.h: HDF5's functions, which are loaded when needed, and its filters. All need ed_library_lock.
 */
#pragma once
#include "io/parse/stream.h"

#include <hdf5.h>

/* clang-format off */
#define ED_HDF5_FUNCTIONS(X) \
    X(H5open) X(H5Eset_auto2) X(H5Fopen) X(H5Fclose) X(H5Lvisit) X(H5Oopen) X(H5Oclose) X(H5Iget_type) \
    X(H5Dget_space) X(H5Dget_type) X(H5Dread) X(H5Sget_simple_extent_ndims) X(H5Sget_simple_extent_dims) \
    X(H5Sget_simple_extent_npoints) X(H5Sselect_hyperslab) X(H5Screate_simple) X(H5Sclose) X(H5Tget_class) \
    X(H5Tget_size) X(H5Tget_sign) X(H5Tis_variable_str) X(H5Tclose) X(H5Aexists) X(H5Aopen) X(H5Aget_type) \
    X(H5Aget_space) X(H5Aread) X(H5Aclose) X(H5Dget_offset) X(H5Aiterate2) X(H5Dget_create_plist) X(H5Pclose) \
    X(H5Pget_layout) X(H5Pget_external_count) X(H5Pget_nfilters) X(H5Pget_filter2) X(H5Zfilter_avail) \
    X(H5Zregister) X(H5allocate_memory) X(H5Pget_fill_value) X(H5free_memory) \
    X(H5T_NATIVE_FLOAT_g) X(H5T_NATIVE_DOUBLE_g)
/* clang-format on */
#define ED_HDF5_POINTER(name)                                                                                \
    __typeof__(name) *name; /* NOLINT(bugprone-macro-parentheses): a declaration                             \
                             */

typedef struct ed_hdf5_functions {
    ED_HDF5_FUNCTIONS(ED_HDF5_POINTER)
} ed_hdf5_functions;

enum { ED_HDF5_READ_ONLY = 0 }; /* the library's macro for it calls the library */

/* Loads the library the first time, and silences it. NULL if it cannot be loaded. */
const ed_hdf5_functions *ed_hdf5_load(ed_error *err);

/* Stops HDF5 from printing this thread's errors. */
void ed_hdf5_silence(void);

/* Gives HDF5 our own filter for Zstandard, if a dataset with these properties needs it and no plugin has it.
 */
void ed_hdf5_supply_filters(const ed_hdf5_functions *h5, hid_t creation);

/* If a dataset needs a filter that is not installed, says which. */
bool ed_hdf5_name_missing_filter(const ed_hdf5_functions *h5, hid_t set, ed_error *err);

/* Likewise for an array of a file, by its name. */
bool ed_hdf5_lacks_filter(const ed_stream *in, const char *name, ed_error *err);
