/* hdf5.c: HDF5, through its library. A file whose arrays have dimension scales is NetCDF 4, or as good as
 * that. Nothing is read from other files, whether by links, virtual datasets or external storage: HDF5 gives
 * zeros for a source that is missing, and a stranger's file could name any of the user's. */
#include "io/cf/archive.h"
#include "io/cf/choose.h"
#include "io/cf/components.h"
#include "io/cf/measures.h"
#include "io/formats/arrays/hdf5_library.h"
#include "io/formats/reader.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const ed_hdf5_functions *h5; /* once a file has been opened */

typedef struct hdf5 {
    ed_archive archive;
    ed_stream *in;
    hid_t id;
    ed_library_file shared;
    bool has_scales, is_mesh, has_cell_arrays;
    ed_dataset *data; /* only while the file is opened, as is `err` */
    ed_error outside; /* about the first array whose values are in another file, or one that is needed */
    bool needs_outside;
    ed_error *err;
} hdf5;

static void close_hdf5(void *self) {
    hdf5 *file = self;
    if (file->id > 0) h5->H5Fclose(file->id);
    file->id = -1;
}

static void clear_hdf5(void *self) {
    hdf5 *file = self;
    ed_library_lock();
    ed_library_close(&file->shared);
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
    hid_t set = h5->H5Oopen(file->id, item->name, H5P_DEFAULT), stored = h5->H5Dget_space(set),
          memory = h5->H5Screate_simple(item->rank, size, NULL);
    bool read =
        (item->rank == 0 || h5->H5Sselect_hyperslab(stored, H5S_SELECT_SET, start, NULL, size, NULL) >= 0) &&
        h5->H5Dread(set, out->type == ED_F32 ? *h5->H5T_NATIVE_FLOAT_g : *h5->H5T_NATIVE_DOUBLE_g, memory,
                    stored, H5P_DEFAULT, out->data) >= 0;
    if (!read && ed_library_check(&file->shared, err) && !ed_hdf5_name_missing_filter(h5, set, err))
        ed_error_set(err, "its values are damaged");
    h5->H5Sclose(memory);
    h5->H5Sclose(stored);
    h5->H5Oclose(set);
    ed_library_unlock();
    return read;
}

static void copy_texts(hid_t attribute, hid_t type, size_t count, ed_attribute *value) {
    char letters[sizeof value->text], *strings[ED_MAX_ATTRIBUTE_NUMBERS] = {0};
    size_t size = h5->H5Tget_size(type);
    bool separate = h5->H5Tis_variable_str(type) > 0;
    value->unreadable = count > ED_COUNT(strings) || size > sizeof letters / count ||
                        h5->H5Aread(attribute, type, separate ? (void *)strings : letters) < 0;
    for (size_t i = 0; i < count && !value->unreadable; i++)
        ed_attribute_add_text(value, separate ? strings[i] : letters + i * size, separate ? SIZE_MAX : size);
    for (size_t i = 0; i < ED_COUNT(strings) && separate; i++) h5->H5free_memory(strings[i]);
}

/* An enumeration, as h5py makes of True and False, counts as its numbers. */
static void copy_attribute(hid_t owner, const char *name, ed_attribute *value) {
    hid_t attribute = h5->H5Aopen(owner, name, H5P_DEFAULT), type = h5->H5Aget_type(attribute),
          space = h5->H5Aget_space(attribute);
    size_t count = (size_t)h5->H5Sget_simple_extent_npoints(space);
    H5T_class_t kind = h5->H5Tget_class(type);
    if (count > 0 && kind == H5T_STRING) {
        copy_texts(attribute, type, count, value);
    } else if (count > 0) {
        value->unreadable = (kind != H5T_FLOAT && kind != H5T_INTEGER && kind != H5T_ENUM) ||
                            count > ED_COUNT(value->numbers) ||
                            h5->H5Aread(attribute, *h5->H5T_NATIVE_DOUBLE_g, value->numbers) < 0;
        value->count = value->unreadable ? 0 : count;
        value->real = kind == H5T_FLOAT;
    }
    h5->H5Sclose(space);
    h5->H5Tclose(type);
    h5->H5Aclose(attribute);
}

static herr_t visit_attribute(hid_t set, const char *name, const H5A_info_t *info, void *item) {
    (void)info;
    if (!ed_attribute_matters(name)) return 0;
    ed_attribute value = {0};
    copy_attribute(set, name, &value);
    ed_item_set_attribute(item, name, &value);
    return 0;
}

static bool list_set(hdf5 *file, hid_t set, hid_t creation, const char *name) {
    hid_t type = h5->H5Dget_type(set), space = h5->H5Dget_space(set);
    H5T_class_t kind = h5->H5Tget_class(type);
    int rank = h5->H5Sget_simple_extent_ndims(space);
    bool wanted = (kind == H5T_FLOAT || kind == H5T_INTEGER) && rank >= 0 && rank <= ED_MAX_RANK &&
                  h5->H5Sget_simple_extent_npoints(space) > 0;
    ed_item *item = wanted ? ed_archive_add(&file->archive, name, file->err) : NULL;
    if (item) {
        hsize_t shape[ED_MAX_RANK];
        h5->H5Sget_simple_extent_dims(space, shape, NULL);
        for (item->rank = 0; item->rank < rank; item->rank++) item->shape[item->rank] = shape[item->rank];
        item->type = (ed_number_type){(char)(kind == H5T_FLOAT                       ? 'f'
                                             : h5->H5Tget_sign(type) == H5T_SGN_NONE ? 'u'
                                                                                     : 'i'),
                                      h5->H5Tget_size(type)};
        /* A small fill value, such as the default of 0, may well be data. */
        double fill = 0;
        h5->H5Pget_fill_value(creation, *h5->H5T_NATIVE_DOUBLE_g, &fill);
        if (fabs(fill) >= 999) item->default_fill = fill;
        h5->H5Aiterate2(set, H5_INDEX_NAME, H5_ITER_INC, NULL, visit_attribute, item);
        item->chunked = h5->H5Dget_offset(set) == HADDR_UNDEF;
    }
    h5->H5Sclose(space);
    h5->H5Tclose(type);
    return item || !wanted;
}

/* Whether the field could be wrong without the array of this name. */
static bool seems_needed(const ed_hints *hints, const char *name) {
    const char *slash = strrchr(name, '/');
    ed_variable variable = {.name = (char *)(slash ? slash + 1 : name)};
    ed_component_name own = ed_component_name_of(&variable);
    bool needed = ed_axis_called(own.plain).axis >= 0;
    for (size_t i = 0; !hints->vector[0][0] && i < ed_convention_count(false); i++)
        needed |= ed_match_component(&own, i).axis >= 0;
    for (size_t c = 0; c < 3; c++) needed |= strcmp(hints->vector[c], name) == 0;
    return needed;
}

static void leave_out(hdf5 *file, const char *name, const char *what) {
    char shown[ED_NAME_SIZE];
    ed_set_label(shown, sizeof shown, name);
    bool needed = seems_needed(file->data->hints, name);
    if (!file->outside.message[0] || (needed && !file->needs_outside))
        ed_error_set(
            &file->outside,
            "\"%s\" is %s, and values in other files are not read; open those files, or copy the values "
            "into this one",
            shown, what);
    file->needs_outside |= needed;
    ed_dataset_notice(file->data, "\"%s\" is left out, since it is %s", shown, what);
}

/* Even asking for the shape of a virtual dataset may open its sources, so that comes last. */
static bool visit_set(hdf5 *file, hid_t set, const char *name) {
    hid_t creation = h5->H5Dget_create_plist(set);
    bool listed = true;
    ed_hdf5_supply_filters(h5, creation);
    file->has_scales |= h5->H5Aexists(set, "DIMENSION_LIST") > 0;
    if (h5->H5Pget_layout(creation) == H5D_VIRTUAL)
        leave_out(file, name, "a virtual dataset");
    else if (h5->H5Pget_external_count(creation) > 0)
        leave_out(file, name, "in external storage");
    else if (!file->has_scales)
        listed = list_set(file, set, creation, name);
    h5->H5Pclose(creation);
    return listed;
}

static herr_t visit(hid_t group, const char *name, const H5L_info_t *link, void *context) {
    hdf5 *file = context;
    if (link->type == H5L_TYPE_EXTERNAL) leave_out(file, name, "an external link");
    if (link->type != H5L_TYPE_HARD) return 0;
    file->is_mesh |= strcmp(name, "VTKHDF") == 0 || strcmp(name, "CGNSLibraryVersion") == 0;
    if (strncmp(name, "#refs#/", 7) == 0) {
        file->has_cell_arrays = true;
        return 0;
    }
    hid_t object = h5->H5Oopen(group, name, H5P_DEFAULT);
    bool listed = object >= 0 && (h5->H5Iget_type(object) != H5I_DATASET || visit_set(file, object, name));
    h5->H5Oclose(object);
    return !listed ? -1 : file->is_mesh;
}

static bool open_file(hdf5 *file, ed_error *err) {
    char path[40];
    h5 = ed_hdf5_load(err);
    if (!h5 || !ed_stream_alias(file->in, path, sizeof path, err)) return false;
    ed_library_enter(&file->shared, file->in, close_hdf5, file);
    ed_error_set(file->err = err, "HDF5 cannot open it: the file is truncated or damaged");
    return (file->id = h5->H5Fopen(path, ED_HDF5_READ_ONLY, H5P_DEFAULT)) > 0 &&
           h5->H5Lvisit(file->id, H5_INDEX_NAME, H5_ITER_INC, visit, file) >= 0 &&
           (!file->is_mesh ||
            ED_FAIL(err,
                    "this is a VTKHDF or CGNS file, whose layout cannot be read; save it as .vtu or .vtm"));
}

static bool look_up(ed_archive *archive, const ed_item *item, const char *name, ed_attribute *value) {
    ed_library_lock();
    ed_hdf5_silence();
    hid_t owner = h5->H5Oopen(((hdf5 *)archive)->id, item ? item->name : "/", H5P_DEFAULT);
    bool found = h5->H5Aexists(owner, name) > 0;
    if (found) copy_attribute(owner, name, value);
    h5->H5Oclose(owner);
    ed_library_unlock();
    return found;
}

/* Arrays in other files are the cause of a failure if there is no velocity without them. netCDF-C would
 * follow them, so it gets no file that has any. */
static bool open_without_outside(hdf5 *file, ed_dataset *data, ed_error *err) {
    bool opened = !file->has_scales && !file->needs_outside && ed_archive_open(data, &file->archive, err);
    ed_choice choice = {0};
    if (opened && (ed_choose_velocity((ed_group){&data, 1}, data->hints, &choice, err) || choice.ambiguous))
        return true;
    *err = file->outside;
    return false;
}

static bool read_hdf5(ed_dataset *data, ed_error *err) {
    hdf5 *file = ed_object_new(sizeof *file, clear_hdf5, err);
    if (!file) return false;
    file->in = ed_retain(data->in);
    file->data = data;
    file->archive.read = read_box;
    file->archive.in_parts = true;
    file->archive.look_up = look_up;
    ed_stream_seek(data->in, 0);
    file->archive.from_matlab = ed_stream_look(data->in, 6) >= 6 && memcmp(data->in->next, "MATLAB", 6) == 0;
    ed_library_lock();
    bool read = open_file(file, err), has_outside = file->outside.message[0],
         is_netcdf = read && file->has_scales && !has_outside;
    ed_library_unlock();
    if (read && !is_netcdf)
        read =
            has_outside ? open_without_outside(file, data, err) : ed_archive_open(data, &file->archive, err);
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
