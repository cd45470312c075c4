/* netcdf.c: NetCDF 3 and 4, through netCDF-C. The library is given the open file's descriptor in place of its
 * name, so that it can take nothing for a URL. */
#include "base/budget.h"
#include "base/library.h"
#include "base/process.h"
#include "io/cf/archive.h"
#include "io/cf/measures.h"
#include "io/formats/arrays/hdf5_library.h"
#include "io/formats/reader.h"

#include <netcdf.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* clang-format off */
#define FUNCTIONS(X) \
    X(nc_open) X(nc_close) X(nc_strerror) X(nc_inq_nvars) X(nc_inq_var) X(nc_inq_dim) X(nc_inq_unlimdim) \
    X(nc_inq_att) X(nc_get_att_text) X(nc_get_att_string) X(nc_free_string) X(nc_get_att_double) \
    X(nc_inq_grps) X(nc_inq_grpname) X(nc_get_vara_float) X(nc_get_vara_double) X(nc_get_vara_text) \
    X(nc_inq_var_chunking) X(nc_set_chunk_cache) X(nc_inq_attname)
/* clang-format on */
#define POINTER(name) __typeof__(name) *name; /* NOLINT(bugprone-macro-parentheses): a declaration */
#define NAME(name) #name,

static struct { FUNCTIONS(POINTER) } nc;

enum { DEEPEST_GROUP = 32, CLOSED = -1 };

typedef struct netcdf {
    ed_archive archive;
    ed_stream *in;
    int id;
    bool classic;   /* NetCDF 3 */
    unsigned forks; /* when it was opened */
    ed_library_file shared;
} netcdf;

static void close_netcdf(void *self) {
    netcdf *file = self;
    if (file->id != CLOSED) nc.nc_close(file->id);
    file->id = CLOSED;
}

static void clear_netcdf(void *self) {
    netcdf *file = self;
    ed_library_lock();
    ed_library_close(&file->shared);
    ed_library_unlock();
    ed_release(file->in);
    free(file->archive.items);
}

static bool check(int status, ed_error *err) {
    if (status == NC_ENOFILTER)
        return ED_FAIL(
            err, "it is compressed by a filter that is not installed; set HDF5_PLUGIN_PATH to its plugin");
    if (status == NC_ENOMEM) return ED_FAIL(err, "out of memory");
    return status == NC_NOERR ||
           ED_FAIL(err, "the file is damaged or truncated (%s)", nc.nc_strerror(status));
}

/* The library seeks in a classic file, and after a fork its position is shared with the other process. HDF5
 * names the position in each read. */
static bool reopen_after_fork(netcdf *file, ed_error *err) {
    if (!file->classic || file->forks == ed_process_forks()) return true;
    char path[40];
    int id;
    if (!ed_stream_alias(file->in, path, sizeof path, err) || !check(nc.nc_open(path, NC_NOWRITE, &id), err))
        return false;
    nc.nc_close(file->id);
    file->id = id;
    file->forks = ed_process_forks();
    return true;
}

/* A classic file is its only group, and may have been opened again since the item was listed. */
static int group_of(const netcdf *file, const ed_item *item) {
    return item && !file->classic ? (int)item->handles[0] : file->id;
}

static bool fetch_box(const netcdf *file, const ed_item *item, const size_t *first, const size_t *count,
                      ed_array *out, ed_error *err) {
    int group = group_of(file, item), id = (int)item->handles[1];
    ed_hdf5_silence();
    int status = item->type.kind == 's' ? nc.nc_get_vara_text(group, id, first, count, out->data)
                 : out->type == ED_F32  ? nc.nc_get_vara_float(group, id, first, count, out->data)
                                        : nc.nc_get_vara_double(group, id, first, count, out->data);
    if (status == NC_NOERR || status == NC_ERANGE) return true;
    return !ed_hdf5_lacks_filter(file->in, item->name, err) && check(status, err);
}

static bool read_box(ed_archive *archive, const ed_item *item, const size_t *first, const size_t *count,
                     ed_array *out, ed_error *err) {
    netcdf *file = (netcdf *)archive;
    if (!ed_stream_wake(file->in, err)) return false;
    ed_library_lock();
    bool read = ed_library_check(&file->shared, err) && reopen_after_fork(file, err) &&
                fetch_box(file, item, first, count, out, err);
    ed_library_unlock();
    for (size_t i = out->rows; read && item->type.kind == 's' && i-- > 0;)
        ((float *)out->data)[i] = ((unsigned char *)out->data)[i];
    return read;
}

static void copy_texts(int group, int id, const char *name, nc_type type, size_t length,
                       ed_attribute *value) {
    char *strings[ED_MAX_ATTRIBUTE_NUMBERS];
    if (type == NC_CHAR) {
        value->unreadable =
            length >= sizeof value->text || nc.nc_get_att_text(group, id, name, value->text) != NC_NOERR;
        return;
    }
    value->unreadable =
        length > ED_COUNT(strings) || nc.nc_get_att_string(group, id, name, strings) != NC_NOERR;
    if (value->unreadable) return;
    for (size_t i = 0; i < length; i++) ed_attribute_add_text(value, strings[i], SIZE_MAX);
    nc.nc_free_string(length, strings);
}

/* False if there is none of that name. */
static bool copy_attribute(int group, int id, const char *name, ed_attribute *value) {
    nc_type type;
    size_t length;
    if (nc.nc_inq_att(group, id, name, &type, &length) != NC_NOERR) return false;
    if (length == 0) return true;
    if (type == NC_CHAR || type == NC_STRING) {
        copy_texts(group, id, name, type, length, value);
        return true;
    }
    value->unreadable = type > NC_STRING || length > ED_COUNT(value->numbers) ||
                        nc.nc_get_att_double(group, id, name, value->numbers) != NC_NOERR;
    value->count = value->unreadable ? 0 : length;
    value->real = type == NC_FLOAT || type == NC_DOUBLE;
    return true;
}

static void read_attributes(ed_item *item, int count) {
    int group = (int)item->handles[0], id = (int)item->handles[1];
    for (int i = 0; i < count; i++) {
        char name[NC_MAX_NAME + 1];
        if (nc.nc_inq_attname(group, id, i, name) != NC_NOERR || !ed_attribute_matters(name)) continue;
        ed_attribute value = {0};
        if (copy_attribute(group, id, name, &value)) ed_item_set_attribute(item, name, &value);
    }
}

static bool list_variable(netcdf *file, int group, int id, const char *folder, ed_error *err) {
    /* By nc_type. Values that were never written hold the default fill, which for bytes may be data too. */
    static const struct {
        ed_number_type type;
        double fill;
    } types[] = {{{0, 0}, 0},
                 {{'i', 1}, 0},
                 {{'s', 1}, 0},
                 {{'i', 2}, NC_FILL_SHORT},
                 {{'i', 4}, NC_FILL_INT},
                 {{'f', 4}, NC_FILL_FLOAT},
                 {{'f', 8}, NC_FILL_DOUBLE},
                 {{'u', 1}, 0},
                 {{'u', 2}, NC_FILL_USHORT},
                 {{'u', 4}, NC_FILL_UINT},
                 {{'i', 8}, (double)NC_FILL_INT64},
                 {{'u', 8}, (double)NC_FILL_UINT64}};
    char name[NC_MAX_NAME + 1], path[2 * sizeof name];
    int rank, dims[NC_MAX_VAR_DIMS], unlimited = -1, storage, attributes;
    nc_type type;
    if (!check(nc.nc_inq_var(group, id, name, &type, &rank, dims, &attributes), err)) return false;
    if (type < NC_BYTE || type > NC_UINT64 || rank > ED_MAX_RANK) return true;
    snprintf(path, sizeof path, "%.250s%s", folder, name);
    ed_item *item = ed_archive_add(&file->archive, path, err);
    if (!item) return false;
    item->handles[0] = group;
    item->handles[1] = id;
    item->rank = rank;
    item->chunked = nc.nc_inq_var_chunking(group, id, &storage, NULL) == NC_NOERR && storage == NC_CHUNKED;
    item->type = types[type].type;
    if (types[type].fill != 0) item->default_fill = types[type].fill;
    nc.nc_inq_unlimdim(group, &unlimited);
    for (int i = 0; i < rank; i++) {
        if (!check(nc.nc_inq_dim(group, dims[i], name, &item->shape[i]), err)) return false;
        if (strncmp(name, "phony_dim", 9) != 0) ed_set_label(item->dims[i], ED_LABEL_SIZE, name);
        item->unlimited[i] = dims[i] == unlimited;
    }
    read_attributes(item, attributes);
    return true;
}

static bool list_group(netcdf *file, int group, const char *folder, int depth, ed_error *err) {
    int count;
    if (depth > DEEPEST_GROUP)
        return ED_FAIL(err, "its groups nest deeper than the limit of %d", DEEPEST_GROUP);
    if (!check(nc.nc_inq_nvars(group, &count), err)) return false;
    for (int id = 0; id < count; id++)
        if (!list_variable(file, group, id, folder, err)) return false;
    int *groups =
        check(nc.nc_inq_grps(group, &count, NULL), err) ? ed_alloc((size_t)count, sizeof *groups, err) : NULL;
    bool listed = groups && check(nc.nc_inq_grps(group, NULL, groups), err);
    for (int i = 0; listed && i < count; i++) {
        char name[NC_MAX_NAME + 1] = "", path[2 * sizeof name];
        nc.nc_inq_grpname(groups[i], name);
        snprintf(path, sizeof path, "%.250s%s/", folder, name);
        listed = list_group(file, groups[i], path, depth + 1, err);
    }
    free(groups);
    return listed;
}

static bool open_file(netcdf *file, ed_error *err) {
    static bool loaded;
    char path[40];
    if (!(loaded = loaded || ed_library_load(ED_NETCDF_LIBRARY, (const char *[]){FUNCTIONS(NAME) NULL}, &nc,
                                             "reading it", err)))
        return false;
    ed_hdf5_silence();
    if (ed_budget())
        nc.nc_set_chunk_cache(ED_MIN(ed_budget() / 64, 16U << 20), 1009, 1); /* for each variable */
    if (!ed_stream_alias(file->in, path, sizeof path, err)) return false;
    ed_library_enter(&file->shared, file->in, close_netcdf, file);
    int status = nc.nc_open(path, NC_NOWRITE, &file->id);
    if (status != NC_NOERR) file->id = CLOSED;
    return check(status, err) && list_group(file, file->id, "", 0, err);
}

static bool look_up(ed_archive *archive, const ed_item *item, const char *name, ed_attribute *value) {
    const netcdf *file = (netcdf *)archive;
    int id = item ? (int)item->handles[1] : NC_GLOBAL;
    ed_library_lock();
    ed_hdf5_silence();
    bool found = file->shared.close && copy_attribute(group_of(file, item), id, name, value);
    ed_library_unlock();
    return found;
}

static bool recognizes_netcdf(const char *start, size_t size) {
    return size >= 4 && memcmp(start, "CDF", 3) == 0 && (start[3] == 1 || start[3] == 2 || start[3] == 5);
}

static bool read_netcdf(ed_dataset *data, ed_error *err) {
    ed_stream_seek(data->in, 0);
    size_t held = ed_stream_look(data->in, 4);
    bool classic = recognizes_netcdf((const char *)data->in->next, held);
    if (classic && !ed_netcdf_check_size(data->in, err)) return false;
    netcdf *file = ed_object_new(sizeof *file, clear_netcdf, err);
    if (!file) return false;
    file->in = ed_retain(data->in);
    file->classic = classic;
    file->forks = ed_process_forks();
    file->archive.read = read_box;
    file->archive.in_parts = true;
    file->archive.look_up = look_up;
    ed_library_lock();
    bool read = open_file(file, err);
    ed_library_unlock();
    read = read && ed_archive_open(data, &file->archive, err);
    ed_release(file);
    return read;
}

const ed_format ed_format_netcdf = {"NetCDF", recognizes_netcdf, read_netcdf};
