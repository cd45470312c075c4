/* hdf5.c: HDF5, through its library. A file whose arrays have dimension scales is NetCDF 4, or as good as
 * that. Links to other files are not followed. */
#include "base/library.h"
#include "io/archive.h"
#include "io/formats.h"

#include <hdf5.h>
#include <stdlib.h>
#include <string.h>

/* clang-format off */
#define FUNCTIONS(X) \
    X(H5open) X(H5Eset_auto2) X(H5Fopen) X(H5Fclose) X(H5Lvisit) X(H5Oopen) X(H5Oclose) X(H5Iget_type) \
    X(H5Dget_space) X(H5Dget_type) X(H5Dread) X(H5Sget_simple_extent_ndims) X(H5Sget_simple_extent_dims) \
    X(H5Sget_simple_extent_npoints) X(H5Sselect_hyperslab) X(H5Screate_simple) X(H5Sclose) X(H5Tget_class) \
    X(H5Tget_size) X(H5Tget_sign) X(H5Tis_variable_str) X(H5Tclose) X(H5Aexists) X(H5Aopen) X(H5Aget_type) \
    X(H5Aget_space) X(H5Aread) X(H5Aclose) X(H5Dget_offset) \
    X(H5free_memory) X(H5T_NATIVE_FLOAT_g) X(H5T_NATIVE_DOUBLE_g)
/* clang-format on */
#define POINTER(name) __typeof__(name) *name; /* NOLINT(bugprone-macro-parentheses): a declaration */
#define QUOTE(name) #name,
#define NAME(name) QUOTE(name) /* some are macros for a version of the function */

static struct { FUNCTIONS(POINTER) } h5;
static bool loaded;

typedef struct hdf5 {
    ed_archive archive;
    ed_stream *in;
    hid_t id;
    bool has_scales, is_mesh, has_cell_arrays;
    ed_error *err;
} hdf5;

static bool load(ed_error *err) {
    if (!loaded)
        loaded = ed_library_load(ED_HDF5_LIBRARY, (const char *[]){FUNCTIONS(NAME) NULL}, &h5, "reading it",
                                 err) &&
                 h5.H5open() >= 0;
    if (loaded) h5.H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    return loaded;
}

void ed_hdf5_silence(void) { load(&(ed_error){""}); }

static void clear_hdf5(void *self) {
    hdf5 *file = self;
    ed_library_lock();
    if (file->id > 0) h5.H5Fclose(file->id);
    ed_library_unlock();
    ed_release(file->in);
    free(file->archive.items);
}

static bool read_box(ed_archive *archive, const ed_item *item, const size_t *first, const size_t *count,
                     ed_array *out, ed_error *err) {
    hdf5 *file = (hdf5 *)archive;
    if (!ed_stream_wake(file->in, err)) return false;
    hsize_t start[ED_MAX_RANK], size[ED_MAX_RANK];
    for (int i = 0; i < item->rank; i++) {
        start[i] = first[i];
        size[i] = count[i];
    }
    ed_library_lock();
    ed_hdf5_silence();
    hid_t set = h5.H5Oopen(file->id, item->name, H5P_DEFAULT), stored = h5.H5Dget_space(set),
          memory = h5.H5Screate_simple(item->rank, size, NULL);
    bool read =
        (item->rank == 0 || h5.H5Sselect_hyperslab(stored, H5S_SELECT_SET, start, NULL, size, NULL) >= 0) &&
        h5.H5Dread(set, out->type == ED_F32 ? *h5.H5T_NATIVE_FLOAT_g : *h5.H5T_NATIVE_DOUBLE_g, memory,
                   stored, H5P_DEFAULT, out->data) >= 0;
    h5.H5Sclose(memory);
    h5.H5Sclose(stored);
    h5.H5Oclose(set);
    ed_library_unlock();
    return read || ED_FAIL(err, "its values are damaged, or compressed by a filter that this HDF5 lacks "
                                "(gzip and szip are built in)");
}

static void read_attribute(hid_t set, ed_item *item, const char *name) {
    if (h5.H5Aexists(set, name) <= 0) return;
    hid_t attribute = h5.H5Aopen(set, name, H5P_DEFAULT), type = h5.H5Aget_type(attribute),
          space = h5.H5Aget_space(attribute);
    hssize_t count = h5.H5Sget_simple_extent_npoints(space);
    H5T_class_t kind = h5.H5Tget_class(type);
    char text[1024] = "", *string = NULL;
    double numbers[4];
    if (kind == H5T_STRING && count == 1 && h5.H5Tget_size(type) < sizeof text) {
        bool separate = h5.H5Tis_variable_str(type) > 0;
        if (h5.H5Aread(attribute, type, separate ? (void *)&string : text) >= 0)
            ed_item_set_attribute(item, name, separate ? string : text, NULL, 0, false);
        h5.H5free_memory(string);
    } else if ((kind == H5T_FLOAT || kind == H5T_INTEGER) && count >= 1 && count <= 4 &&
               h5.H5Aread(attribute, *h5.H5T_NATIVE_DOUBLE_g, numbers) >= 0) {
        ed_item_set_attribute(item, name, NULL, numbers, (size_t)count, kind == H5T_FLOAT);
    }
    h5.H5Sclose(space);
    h5.H5Tclose(type);
    h5.H5Aclose(attribute);
}

static bool list_set(hdf5 *file, hid_t set, const char *name) {
    hid_t type = h5.H5Dget_type(set), space = h5.H5Dget_space(set);
    H5T_class_t kind = h5.H5Tget_class(type);
    int rank = h5.H5Sget_simple_extent_ndims(space);
    bool wanted = (kind == H5T_FLOAT || kind == H5T_INTEGER) && rank >= 0 && rank <= ED_MAX_RANK &&
                  h5.H5Sget_simple_extent_npoints(space) > 0;
    ed_item *item = wanted ? ed_archive_add(&file->archive, name, file->err) : NULL;
    if (item) {
        hsize_t shape[ED_MAX_RANK];
        h5.H5Sget_simple_extent_dims(space, shape, NULL);
        for (item->rank = 0; item->rank < rank; item->rank++) item->shape[item->rank] = shape[item->rank];
        item->type = (ed_number_type){(char)(kind == H5T_FLOAT                      ? 'f'
                                             : h5.H5Tget_sign(type) == H5T_SGN_NONE ? 'u'
                                                                                    : 'i'),
                                      h5.H5Tget_size(type)};
        for (const char *const *attribute = ed_wanted_attributes; *attribute; attribute++)
            read_attribute(set, item, *attribute);
        item->chunked = h5.H5Dget_offset(set) == HADDR_UNDEF;
        file->has_scales |= h5.H5Aexists(set, "DIMENSION_LIST") > 0;
    }
    h5.H5Sclose(space);
    h5.H5Tclose(type);
    return item || !wanted;
}

static herr_t visit(hid_t group, const char *name, const H5L_info_t *link, void *context) {
    hdf5 *file = context;
    if (link->type != H5L_TYPE_HARD) return 0;
    file->is_mesh |= strcmp(name, "VTKHDF") == 0 || strcmp(name, "CGNSLibraryVersion") == 0;
    if (strncmp(name, "#refs#/", 7) == 0) {
        file->has_cell_arrays = true;
        return 0;
    }
    hid_t object = h5.H5Oopen(group, name, H5P_DEFAULT);
    bool listed = object >= 0 && (h5.H5Iget_type(object) != H5I_DATASET || list_set(file, object, name));
    h5.H5Oclose(object);
    return !listed ? -1 : file->has_scales || file->is_mesh;
}

static bool open_file(hdf5 *file, ed_error *err) {
    enum { READ_ONLY = 0 }; /* the library's macro for it calls the library */
    char path[40];
    if (!load(err) || !ed_stream_alias(file->in, path, sizeof path, err)) return false;
    ed_error_set(file->err = err, "HDF5 cannot open it: the file is truncated or damaged");
    return (file->id = h5.H5Fopen(path, READ_ONLY, H5P_DEFAULT)) > 0 &&
           h5.H5Lvisit(file->id, H5_INDEX_NAME, H5_ITER_INC, visit, file) >= 0 &&
           (!file->is_mesh ||
            ED_FAIL(err,
                    "this is a VTKHDF or CGNS file, whose layout cannot be read; save it as .vtu or .vtm"));
}

static void copy_attribute(hid_t attribute, ed_attribute *value) {
    hid_t type = h5.H5Aget_type(attribute), space = h5.H5Aget_space(attribute);
    hssize_t count = h5.H5Sget_simple_extent_npoints(space);
    H5T_class_t kind = h5.H5Tget_class(type);
    char *string = NULL;
    if (kind == H5T_STRING && count == 1 && h5.H5Tis_variable_str(type) > 0) {
        if (h5.H5Aread(attribute, type, (void *)&string) >= 0 && string &&
            strlen(string) < sizeof value->text)
            memcpy(value->text, string, strlen(string));
        h5.H5free_memory(string);
    } else if (kind == H5T_STRING && count == 1 && h5.H5Tget_size(type) < sizeof value->text) {
        h5.H5Aread(attribute, type, value->text);
    } else if ((kind == H5T_FLOAT || kind == H5T_INTEGER) && (size_t)count <= ED_COUNT(value->numbers) &&
               h5.H5Aread(attribute, *h5.H5T_NATIVE_DOUBLE_g, value->numbers) >= 0) {
        value->count = (size_t)count;
    }
    h5.H5Sclose(space);
    h5.H5Tclose(type);
}

static bool look_up(ed_archive *archive, const ed_item *item, const char *name, ed_attribute *value) {
    ed_library_lock();
    ed_hdf5_silence();
    hid_t owner = h5.H5Oopen(((hdf5 *)archive)->id, item ? item->name : "/", H5P_DEFAULT);
    bool found = h5.H5Aexists(owner, name) > 0;
    if (found) {
        hid_t attribute = h5.H5Aopen(owner, name, H5P_DEFAULT);
        copy_attribute(attribute, value);
        h5.H5Aclose(attribute);
    }
    h5.H5Oclose(owner);
    ed_library_unlock();
    return found;
}

static bool read_hdf5(ed_dataset *data, ed_error *err) {
    hdf5 *file = ed_object_new(sizeof *file, clear_hdf5, err);
    if (!file) return false;
    file->in = ed_retain(data->in);
    file->archive.read = read_box;
    file->archive.in_parts = true;
    file->archive.look_up = look_up;
    ed_stream_seek(data->in, 0);
    file->archive.from_matlab = ed_stream_look(data->in, 6) >= 6 && memcmp(data->in->next, "MATLAB", 6) == 0;
    ed_library_lock();
    bool read = open_file(file, err), is_netcdf = read && file->has_scales;
    ed_library_unlock();
    read = read && (is_netcdf || ed_archive_attach(data, &file->archive, err));
    if (!read && file->has_cell_arrays)
        ed_error_prefix(err, "MATLAB's cell arrays are not read; save plain ones, as with cat(3, u{:})");
    ed_release(file);
    return is_netcdf ? ed_format_netcdf.read(data, err) : read;
}

/* The mark may follow a block of the writer's own, as MATLAB's of 512 bytes. */
static bool recognizes_hdf5(const char *start, size_t size) {
    for (size_t at = 0; at + 8 <= size; at = at ? 2 * at : 512)
        if (memcmp(start + at, "\x89HDF\r\n\x1a\n", 8) == 0) return true;
    return false;
}

const ed_format ed_format_hdf5 = {"HDF5", recognizes_hdf5, read_hdf5};
