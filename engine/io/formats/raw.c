/* raw.c: bare values, described by the user; and .vec, which is three int32 sizes and then float32 vectors.
 */
#include "field/field.h"
#include "io/formats/plot3d.h"

#include <string.h>

static bool store(ed_dataset *data, ed_run run, const size_t dims[3], size_t components, size_t steps,
                  ed_error *err) {
    const int interleaved[] = {ED_INDEX_COMPONENT, 0, 1, 2, ED_INDEX_STEP},
              planar[] = {0, 1, 2, ED_INDEX_COMPONENT, ED_INDEX_STEP};
    return ed_dataset_store_array(data, run, data->hints->planar ? planar : interleaved, ED_MAX_NESTING,
                                  (size_t[]){dims[0], dims[1], dims[2], components, steps}, err);
}

/* The sizes that the file starts with, if they could be a grid's. */
static bool read_sizes(ed_stream *in, bool big_endian, size_t dims[3]) {
    unsigned char bytes[12];
    ed_stream_seek(in, 0);
    if (ed_stream_read(in, bytes, sizeof bytes) < sizeof bytes) return false;
    for (size_t i = 0; i < sizeof bytes; i++)
        dims[i / 4] = (i % 4 ? dims[i / 4] << 8 : 0) | bytes[big_endian ? i : i ^ 3];
    return ed_check_dims(dims, &(ed_error){""});
}

static bool fits_vec(ed_stream *in, bool big_endian, size_t dims[3]) {
    return read_sizes(in, big_endian, dims) && in->size == 12 + 12 * dims[0] * dims[1] * dims[2];
}

static bool read_vec(ed_dataset *data, ed_error *err) {
    size_t dims[3];
    for (int big_endian = 0; big_endian < 2; big_endian++)
        if (fits_vec(data->in, big_endian, dims))
            return ed_refuse_lone_plot3d(data->in, true, err) &&
                   store(data, (ed_run){.offset = 12, .type = {'f', 4}, .big_endian = big_endian}, dims, 3, 1,
                         err);
    if (!ed_refuse_lone_plot3d(data->in, false, err)) return false;
    if (!read_sizes(data->in, false, dims) && !read_sizes(data->in, true, dims))
        return ed_fail_as_unknown(data, err);
    return ED_FAIL(err,
                   "it starts as a .vec or PLOT3D file of %zu x %zu x %zu nodes, but its %llu bytes fit "
                   "neither (it is truncated, or in another format); for bare values, give --dims",
                   dims[0], dims[1], dims[2], (unsigned long long)data->in->size);
}

static bool read_raw(ed_dataset *data, ed_error *err) {
    const ed_hints *hints = data->hints;
    size_t dims[3];
    if (!hints->dims[0]) return ED_FAIL(err, "bare values need --dims");
    if (!ed_check_stored_dims(hints->dims, hints->in_parts, err)) return false;
    if (!hints->offset && !hints->dtype[0] && fits_vec(data->in, false, dims)) return read_vec(data, err);
    ed_run run = {.offset = hints->offset, .type = {'f', 4}};
    if (hints->dtype[0] && !ed_parse_dtype(hints->dtype, &run))
        return ED_FAIL(err,
                       "the dtype \"%s\" is unknown; give one such as float32, int16, or >f8 for big-endian",
                       hints->dtype);
    size_t nodes = hints->dims[0] * hints->dims[1] * hints->dims[2],
           usual = hints->dims[0] > 1 && hints->dims[1] > 1 && hints->dims[2] > 1 ? 3 : 2;
    uint64_t bytes = data->in->size - ED_MIN(hints->offset, data->in->size);
    /* Unless a dtype says otherwise, values are float32, and float64 where only that makes one vector a node.
     */
    if (!hints->dtype[0] && (bytes == 24 * nodes || bytes == 16 * nodes)) run.type.size = 8;
    uint64_t values = bytes / (nodes * run.type.size);
    size_t components = values <= 3 ? values : values % usual == 0 ? usual : 0;
    if (bytes % (nodes * run.type.size) || components == 0)
        return ED_FAIL(err,
                       "its %llu bytes are %.6g for each of %zu x %zu x %zu nodes, which is no whole vector "
                       "of %zu-byte values; check --dims, --dtype and --offset",
                       (unsigned long long)bytes, (double)bytes / (double)nodes, hints->dims[0],
                       hints->dims[1], hints->dims[2], run.type.size);
    if (!hints->dtype[0] || values > 3)
        ed_dataset_notice(data,
                          "read as %llu time step%s of %zu %s-endian %s%zu value%s a node; --dtype and "
                          "--planar say otherwise",
                          (unsigned long long)(values / components), values > 3 ? "s" : "", components,
                          run.big_endian ? "big" : "little", run.type.kind == 'f' ? "float" : "int",
                          8 * run.type.size, components > 1 ? "s" : "");
    return store(data, run, hints->dims, components, values / components, err);
}

const ed_format ed_format_vec = {".vec", NULL, read_vec}, ed_format_raw = {"raw", NULL, read_raw};
