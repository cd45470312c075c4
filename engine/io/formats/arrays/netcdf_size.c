/* netcdf_size.c: the library reads a truncated classic file as zeros, and allocates whatever a damaged header
 * asks for. So this walks the header first (NetCDF Users Guide, "File Format Specifications"). */
#include "io/cf/archive.h"

#include <math.h>
#include <stdlib.h>

typedef struct walker {
    ed_stream *in;
    size_t count_size, offset_size;
    bool sound;
} walker;

static double next(walker *w, size_t size) {
    unsigned char bytes[8] = {0};
    double value = 0;
    w->sound &= ed_stream_read(w->in, bytes, size) == size;
    for (size_t i = 0; i < size; i++) value = 256 * value + bytes[i];
    return value;
}

/* A count of things that each take `each` bytes or more of what is left. */
static size_t next_count(walker *w, double each) {
    double count = next(w, w->count_size);
    w->sound &= count * each <= (double)ed_stream_left(w->in);
    return w->sound ? (size_t)count : 0;
}

static void skip_padded(walker *w, size_t each) {
    size_t bytes = next_count(w, (double)each) * each;
    ed_stream_seek(w->in, ed_stream_tell(w->in) + (bytes + 3) / 4 * 4);
}

static void skip_name(walker *w) {
    uint64_t start = ed_stream_tell(w->in);
    skip_padded(w, 1);
    w->sound &=
        ed_stream_tell(w->in) - start <= w->count_size + 256; /* NC_MAX_NAME, which callers size buffers by */
}

static size_t next_type_size(walker *w) {
    static const size_t sizes[] = {1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8};
    double type = next(w, 4);
    w->sound &= type >= 1 && type <= 11;
    return w->sound ? sizes[(size_t)type - 1] : 1;
}

static size_t next_list(walker *w) {
    next(w, 4);
    return next_count(w, 8);
}

static void skip_attributes(walker *w) {
    for (size_t count = next_list(w); count > 0 && w->sound; count--) {
        skip_name(w);
        skip_padded(w, next_type_size(w));
    }
}

/* Where the last value ends. A dimension of length 0 is that of the records. */
static double measure_variables(walker *w, const double *lengths, size_t dimensions, double records) {
    double end = 0, record_end = 0, record_size = 0, last_size = 0;
    size_t record_variables = 0;
    for (size_t count = next_list(w); count > 0 && w->sound; count--) {
        skip_name(w);
        double size = 1;
        bool in_records = false;
        size_t rank = next_count(w, 4);
        for (w->sound &= rank <= 1024; rank > 0 && w->sound; rank--) {
            double index = next(w, w->count_size);
            w->sound &= index < (double)dimensions;
            in_records |= w->sound && lengths[(size_t)index] == 0;
            if (w->sound) size *= fmax(lengths[(size_t)index], 1);
        }
        skip_attributes(w);
        size *= (double)next_type_size(w);
        next(w, w->count_size);
        double *furthest = in_records ? &record_end : &end;
        *furthest = fmax(*furthest, next(w, w->offset_size) + size);
        record_variables += in_records;
        if (in_records) record_size += 4 * ceil((last_size = size) / 4);
    }
    return records == 0
               ? end
               : fmax(end, record_end + (records - 1) * (record_variables == 1 ? last_size : record_size));
}

bool ed_netcdf_check_size(ed_stream *in, ed_error *err) {
    walker w = {in, .sound = true};
    ed_stream_seek(in, 3);
    double version = next(&w, 1);
    w.count_size = version == 5 ? 8 : 4;
    w.offset_size = version == 1 ? 4 : 8;
    double records = next(&w, w.count_size);
    size_t dimensions = next_list(&w);
    double *lengths = ed_alloc(dimensions, sizeof *lengths, err);
    if (!lengths) return false;
    for (size_t i = 0; i < dimensions && w.sound; i++) {
        skip_name(&w);
        lengths[i] = next(&w, w.count_size);
    }
    skip_attributes(&w);
    double needed = measure_variables(&w, lengths, dimensions, records);
    free(lengths);
    if (!w.sound)
        return ED_FAIL(err, "its NetCDF header is damaged or truncated, before byte %llu",
                       (unsigned long long)ed_stream_tell(in));
    return needed <= (double)in->size ||
           ED_FAIL(err,
                   "the file ends early (it is truncated): its header calls for %.15g bytes, and it has %llu",
                   needed, (unsigned long long)in->size);
}
