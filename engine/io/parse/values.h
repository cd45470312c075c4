/* values.h: a run of numbers in a file, in any of the types and encodings that formats use.
 * Readers note where each run is; it is decoded piece by piece, and only when wanted. */
#pragma once
#include "io/parse/stream.h"

typedef struct ed_number_type {
    char kind; /* 'i', 'u' or 'f', as in NumPy; or 'b' for bits, eight to a byte from the highest */
    size_t size;
} ed_number_type;

typedef enum ed_encoding { ED_RAW, ED_TEXT, ED_BASE64 } ed_encoding;
typedef enum ed_compressor { ED_UNCOMPRESSED, ED_ZLIB, ED_LZ4, ED_LZMA } ed_compressor;

typedef struct ed_run {
    uint64_t offset, count;
    ed_number_type type;
    ed_encoding encoding;
    bool big_endian;
    size_t header_size; /* of each integer in the header that VTK's XML puts first; 0 = no header */
    ed_compressor compressor;
} ed_run;

/* Its size when it is stored raw. */
static inline uint64_t ed_run_bytes(const ed_run *run) {
    return run->type.kind == 'b' ? (run->count + 7) / 8 : run->count * run->type.size;
}

typedef struct ed_values ed_values;

/* From NumPy's spelling, such as ">f4" or "int16"; little-endian unless it says otherwise. */
bool ed_parse_dtype(const char *text, ed_run *run);

/* Checks the run's header and size against the file. While it is open, it alone may move `in`. */
ed_values *ed_values_open(ed_stream *in, const ed_run *run, ed_error *err);
void ed_values_close(ed_values *values);

/* Each reads the next `count` numbers. */
bool ed_values_floats(ed_values *values, float *out, size_t count, ed_error *err);
bool ed_values_doubles(ed_values *values, double *out, size_t count, ed_error *err);

/* Moves past them, which is quick if they are stored raw. */
bool ed_values_skip(ed_values *values, uint64_t count, ed_error *err);

/* The whole run, for free(). */
double *ed_run_doubles(ed_stream *in, const ed_run *run, ed_error *err);

/* Fails if the file cannot hold the run. Reads no more than its header. */
bool ed_run_check(ed_stream *in, const ed_run *run, ed_error *err);
