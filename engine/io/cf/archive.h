/* archive.h: a file of named arrays with attributes: NetCDF, HDF5 or .npz. The format's reader lists the
 * arrays, and ed_archive_open makes a dataset of them by the CF conventions, or by their names and shapes.
 */
#pragma once
#include "base/array.h"
#include "io/cf/library_lock.h"
#include "io/dataset/dataset.h"

enum { ED_MAX_RANK = 8, ED_MAX_ATTRIBUTE_NUMBERS = 32 };

typedef struct ed_item {
    char name[ED_NAME_SIZE]; /* after the path of its group */
    size_t folder;           /* the length of that path */
    int rank;
    size_t shape[ED_MAX_RANK];             /* slowest first */
    char dims[ED_MAX_RANK][ED_LABEL_SIZE]; /* empty where axes have no names */
    bool unlimited[ED_MAX_RANK], chunked;
    ed_number_type type; /* of the kind 's' for characters */
    int64_t handles[2];  /* the reader's */

    char units[ED_LABEL_SIZE], meaning[2 * ED_LABEL_SIZE], calendar[32], coordinates[ED_NAME_SIZE],
        terms[ED_NAME_SIZE];
    char axis, positive;            /* the first letters of those attributes, in lower case */
    char description[ED_NAME_SIZE]; /* its long name and comments */
    char doubts[ED_NAME_SIZE];      /* the attributes that are not understood */
    double scale, offset, valid[2], missing[ED_MAX_ATTRIBUTE_NUMBERS + 2];
    size_t missing_count;
    double default_fill;                   /* what the format has where nothing was written, or NaN */
    bool valid_unpacked, missing_unpacked; /* those may be given as unpacked values */
    char meant_kind;                       /* 'u' or 'i', if "_Unsigned" says how its integers are meant */

    int merged_axis; /* stored with `merged_entries` that complete each other, unless that is 0 */
    size_t merged_entries;
    bool was_read;
} ed_item;

/* The value of an attribute: text, or `count` numbers. Several texts are joined by spaces. */
typedef struct ed_attribute {
    char text[8192];
    double numbers[ED_MAX_ATTRIBUTE_NUMBERS];
    size_t count;
    bool real;       /* the numbers are not of an integer type */
    bool unreadable; /* it is too long, or of another type, and the rest is empty */
} ed_attribute;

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

/* In attributes.c. A reader gives an item, once it has its type, each attribute that matters. */
bool ed_attribute_matters(const char *name);
void ed_attribute_add_text(ed_attribute *value, const char *text, size_t size);
void ed_item_set_attribute(ed_item *item, const char *name, const ed_attribute *value);
void ed_item_unpack(const ed_item *item, ed_array *values);
void ed_item_notice_attributes(const ed_item *item, ed_dataset *data);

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

/* In archive_dataset.c: the part of that which finds the velocity and its grid. */
bool ed_archive_attach(ed_dataset *data, ed_archive *archive, ed_error *err);

/* In hdf5.c, with the lock held: stops HDF5 from printing this thread's errors. */
void ed_hdf5_silence(void);

/* In hdf5.c, with the lock held: if an array of the file needs a filter that is not installed, says which. */
bool ed_hdf5_lacks_filter(const ed_stream *in, const char *name, ed_error *err);

/* In netcdf_size.c: checks the header of a classic NetCDF file against its size, since the library does not.
 */
bool ed_netcdf_check_size(ed_stream *in, ed_error *err);
