/* archive.h: a file of named arrays with attributes: NetCDF, HDF5 or .npz. The format's reader lists the
 * arrays, and ed_archive_open makes a dataset of them by the CF conventions, or by their names and shapes.
 */
#pragma once
#include "io/cf/attributes.h"
#include "io/cf/library_lock.h"

typedef struct ed_archive {
    ed_object object;
    ed_item *items;
    size_t count, capacity;
    bool in_parts;    /* a box costs about its own size to read */
    bool polar;       /* its velocity is a speed and a direction from north, so it does not follow the grid */
    bool from_matlab; /* which stores an array's axes last to first, so y comes fastest */
    /* Reads a box of an item as it is stored, last axis fastest, into floats or doubles. */
    bool (*read)(struct ed_archive *self, const ed_item *item, const size_t *first, const size_t *count,
                 ed_array *out, ed_error *err);
    /* Looks up any attribute of an item, or with no item of the file, while the file is being opened. `value`
     * comes zeroed. False if there is none. May be NULL. */
    bool (*look_up)(struct ed_archive *self, const ed_item *item, const char *name, ed_attribute *value);
} ed_archive;

/* The new item, valid until the next is added. Its group's path ends at the last slash. */
ed_item *ed_archive_add(ed_archive *archive, const char *name, ed_error *err);

/* In complements.c. */
void ed_archive_merge_complements(ed_archive *archive);

size_t ed_item_size(const ed_item *item);

/* The item of that name in the group of `near`, or else in a group above it; NULL if there is none. */
const ed_item *ed_archive_find(const ed_archive *archive, const ed_item *near, const char *name);

/* A box of an item, unpacked, with NaN where values are missing. With no `first` and `count`, all of it. */
ed_array *ed_item_read(ed_archive *archive, const ed_item *item, const size_t *first, const size_t *count,
                       ed_error *err);

/* Makes the dataset of an archive whose items are all listed, with notices of what is unclear about them. */
bool ed_archive_open(ed_dataset *data, ed_archive *archive, ed_error *err);

/* In netcdf_size.c: checks the header of a classic NetCDF file against its size, since the library does not.
 */
bool ed_netcdf_check_size(ed_stream *in, ed_error *err);
