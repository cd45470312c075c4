/* hdf5_filters.c: compression that HDF5 leaves to plugins. NetCDF 4 has made Zstandard a standard filter, and
 * Debian has no plugin for it, so libzstd is called from here. Any other filter that is missing is named. */
#include "base/library.h"
#include "io/cf/measures.h"
#include "io/formats/arrays/hdf5_library.h"

#include <zstd.h>

#define FUNCTIONS(X) X(ZSTD_getFrameContentSize) X(ZSTD_decompress) X(ZSTD_isError)
#define NAME(name) #name,

enum { ZSTD_FILTER = 32015 };

static struct { FUNCTIONS(ED_HDF5_POINTER) } zstd;
static const ed_hdf5_functions *library; /* for the filter, which is given no context */

/* Replaces a chunk by what it decompresses to, and returns its size; 0 on failure. */
static size_t decompress_chunk(unsigned flags, size_t option_count, const unsigned options[], size_t size,
                               size_t *capacity, void **chunk) {
    (void)option_count;
    (void)options;
    unsigned long long whole = zstd.ZSTD_getFrameContentSize(*chunk, size);
    if (!(flags & H5Z_FLAG_REVERSE) || whole == 0 || whole > UINT32_MAX)
        return 0; /* HDF5's limit for a chunk */
    void *values = library->H5allocate_memory(whole, false);
    bool done = values && !zstd.ZSTD_isError(zstd.ZSTD_decompress(values, whole, *chunk, size));
    library->H5free_memory(done ? *chunk : values);
    if (!done) return 0;
    *chunk = values;
    *capacity = whole;
    return whole;
}

static H5Z_filter_t filter_at(const ed_hdf5_functions *h5, hid_t creation, int index,
                              char name[ED_LABEL_SIZE]) {
    return h5->H5Pget_filter2(creation, (unsigned)index, NULL, &(size_t){0}, NULL, ED_LABEL_SIZE - 1, name,
                              NULL);
}

void ed_hdf5_supply_filters(const ed_hdf5_functions *h5, hid_t creation) {
    static const H5Z_class2_t filter = {.version = H5Z_CLASS_T_VERS,
                                        .id = ZSTD_FILTER,
                                        .decoder_present = 1,
                                        .name = "Zstandard",
                                        .filter = decompress_chunk};
    for (int i = 0; !library && i < h5->H5Pget_nfilters(creation); i++) {
        if (filter_at(h5, creation, i, (char[ED_LABEL_SIZE]){""}) != ZSTD_FILTER) continue;
        library = h5;
        if (h5->H5Zfilter_avail(ZSTD_FILTER) <= 0 &&
            ed_library_load(ED_ZSTD_LIBRARY, (const char *[]){FUNCTIONS(NAME) NULL}, &zstd, "",
                            &(ed_error){""}))
            h5->H5Zregister(&filter);
    }
}

/* By its number in The HDF Group's register, with the Debian package that brings it if there is one. */
static void describe_filter(H5Z_filter_t id, const char *own_name, ed_error *err) {
    static const struct {
        H5Z_filter_t id;
        const char *name, *package;
    } known[] = {
        {4, "szip", NULL},
        {305, "LZO", NULL},
        {307, "bzip2", "hdf5-filter-plugin"},
        {32000, "LZF", "bitshuffle"}, /* the plugin in hdf5-plugin-lzf cannot be loaded */
        {32001, "Blosc", "hdf5-filter-plugin-blosc-serial"},
        {32004, "LZ4", "hdf5-filter-plugin"},
        {32008, "bitshuffle", "bitshuffle"},
        {32013, "ZFP", "hdf5-filter-plugin-zfp-serial"},
        {ZSTD_FILTER, "Zstandard (zstd)", "libzstd1"},
        {32017, "SZ", NULL},
        {32024, "SZ3", NULL},
        {32026, "Blosc2", NULL},
    };
    char name[ED_LABEL_SIZE];
    const char *package = NULL;
    ed_set_label(name, sizeof name, *own_name ? own_name : "a method without a name");
    for (size_t i = 0; i < ED_COUNT(known); i++) {
        if (known[i].id != id) continue;
        ed_set_label(name, sizeof name, known[i].name);
        package = known[i].package;
    }
    ed_error_set(err,
                 "its values are compressed by %s, HDF5's filter %d, which is not installed; %s%s%sset "
                 "HDF5_PLUGIN_PATH to a folder with its plugin",
                 name, id, package ? "install the package " : "", package ? package : "",
                 package ? ", or " : "");
}

bool ed_hdf5_name_missing_filter(const ed_hdf5_functions *h5, hid_t set, ed_error *err) {
    hid_t creation = h5->H5Dget_create_plist(set);
    bool missing = false;
    for (int i = 0; !missing && i < h5->H5Pget_nfilters(creation); i++) {
        char name[ED_LABEL_SIZE] = "";
        H5Z_filter_t id = filter_at(h5, creation, i, name);
        missing = id >= 0 && h5->H5Zfilter_avail(id) <= 0;
        if (missing) describe_filter(id, name, err);
    }
    h5->H5Pclose(creation);
    return missing;
}

bool ed_hdf5_lacks_filter(const ed_stream *in, const char *name, ed_error *err) {
    char path[40];
    const ed_hdf5_functions *h5 = ed_hdf5_load(&(ed_error){""});
    if (!h5 || !ed_stream_alias(in, path, sizeof path, err)) return false;
    hid_t file = h5->H5Fopen(path, ED_HDF5_READ_ONLY, H5P_DEFAULT),
          set = h5->H5Oopen(file, name, H5P_DEFAULT);
    bool lacks = set >= 0 && ed_hdf5_name_missing_filter(h5, set, err);
    h5->H5Oclose(set);
    h5->H5Fclose(file);
    return lacks;
}
