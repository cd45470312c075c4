#include "io/parse/values.h"

#include "base/pool.h"

#include <lz4.h>
#include <lzma.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

enum {
    CHUNK = 1024,     /* numbers converted at a time */
    BATCH = 1 << 21,  /* bytes of compressed blocks that the threads expand together */
    MAX_RATIO = 8192, /* above what LZMA, the strongest of the compressors, reaches on zeros */
};

struct ed_values {
    ed_stream *in;
    ed_run run;
    unsigned char spare[3]; /* decoded from base64, and not yet taken */
    size_t spare_count, spare_taken;
    uint64_t *packed_ends; /* of the compressed blocks, from the start of the first */
    uint64_t block_count, next_block, block_size, bytes_left;
    unsigned char *packed, *block;
    size_t packed_capacity, block_held, block_taken;
    uint64_t first_block;          /* of those in `block` */
    unsigned char bits, bits_left; /* of the byte last read from an array of bits */
    _Atomic uint64_t damaged;
};

static bool truncated(ed_error *err) { return ED_FAIL(err, "the file ends early (it is truncated)"); }

static int base64_digit(int c) {
    if (c >= 'a' && c <= 'z') return c - 'a' + 26;
    if (c >= 'A' && c <= 'Z') return c - 'A';
    if (c >= '0' && c <= '9') return c - '0' + 52;
    return c == '+' ? 62 : c == '/' ? 63 : -1;
}

/* Padding may come in mid-stream: VTK encodes a header and its data one after the other. */
static bool decode_base64_group(ed_values *values, ed_error *err) {
    unsigned bits = 0, padding = 0;
    for (int i = 0; i < 4; i++, values->in->next++) {
        int c = ed_stream_skip_space(values->in), digit = base64_digit(c);
        if (c < 0) return truncated(err);
        if (c == '<')
            return ED_FAIL(err, "its data ends early, on line %zu", ed_stream_line_number(values->in));
        if (c == '=' && i >= 2)
            padding++;
        else if (digit < 0)
            return ED_FAIL(err, "byte %llu is not base64", (unsigned long long)ed_stream_tell(values->in));
        bits = bits << 6 | (unsigned)ED_MAX(digit, 0);
    }
    for (unsigned i = 0; i < 3; i++) values->spare[i] = (unsigned char)(bits >> (16 - 8 * i));
    values->spare_count = 3 - padding;
    values->spare_taken = 0;
    return true;
}

/* Decodes whole groups from the stream's buffer for as long as they are plain. Returns how many bytes. */
static size_t decode_base64_run(ed_stream *in, unsigned char *out, size_t size) {
    static _Thread_local int digits[256];
    for (int c = digits[255] ? 256 : 0; c < 256; c++) digits[c] = base64_digit(c);
    const unsigned char *text = in->next;
    size_t done = 0;
    for (size_t groups = ED_MIN(size / 3, (size_t)(in->end - text) / 4); groups > 0;
         groups--, text += 4, done += 3) {
        int32_t bits = digits[text[0]] * (1 << 18) | digits[text[1]] * (1 << 12) |
                       digits[text[2]] * (1 << 6) | digits[text[3]];
        if (bits < 0) break;
        for (size_t i = 0; i < 3; i++) out[done + i] = (unsigned char)(bits >> (16 - 8 * i));
    }
    in->next = text;
    return done;
}

/* Bytes as stored: decoded, but still compressed. */
static bool read_stored(ed_values *values, unsigned char *out, size_t size, ed_error *err) {
    if (values->run.encoding == ED_RAW)
        return ed_stream_read(values->in, out, size) == size || truncated(err);
    for (size_t i = 0; i < size; i++) {
        if (values->spare_taken == values->spare_count &&
            (i += decode_base64_run(values->in, out + i, size - i)) == size)
            break;
        if (values->spare_taken == values->spare_count && !decode_base64_group(values, err)) return false;
        out[i] = values->spare[values->spare_taken++];
    }
    return true;
}

static bool read_header_integer(ed_values *values, uint64_t *value, ed_error *err) {
    unsigned char bytes[8];
    size_t size = values->run.header_size;
    if (!read_stored(values, bytes, size, err)) return false;
    *value = 0;
    for (size_t i = 0; i < size; i++) *value = *value << 8 | bytes[values->run.big_endian ? i : size - 1 - i];
    return true;
}

static uint64_t stored_bytes_left(const ed_values *values) {
    uint64_t left = ed_stream_left(values->in);
    return values->run.encoding == ED_BASE64 ? left / 4 * 3 + 2 : left;
}

static bool check_announced_size(const ed_values *values, double announced, ed_error *err) {
    return announced == (double)values->bytes_left ||
           ED_FAIL(err, "it holds %.0f bytes, but its %llu values need %llu", announced,
                   (unsigned long long)values->run.count, (unsigned long long)values->bytes_left);
}

static bool read_block_table(ed_values *values, ed_error *err) {
    uint64_t last_size, total = 0;
    if (!read_header_integer(values, &values->block_count, err) ||
        !read_header_integer(values, &values->block_size, err) ||
        !read_header_integer(values, &last_size, err))
        return false;
    double announced = (double)values->block_count * (double)values->block_size;
    if (last_size && values->block_count) announced += (double)last_size - (double)values->block_size;
    if (!check_announced_size(values, announced, err)) return false;
    if (values->block_count > stored_bytes_left(values) / values->run.header_size) return truncated(err);
    if (last_size > values->block_size) return ED_FAIL(err, "its table of compressed blocks is damaged");
    if (!(values->packed_ends = ed_alloc(values->block_count, sizeof(uint64_t), err))) return false;
    for (uint64_t *size = values->packed_ends; size < values->packed_ends + values->block_count; size++) {
        if (!read_header_integer(values, size, err)) return false;
        if (*size > stored_bytes_left(values) || (total += *size) > stored_bytes_left(values))
            return truncated(err);
        *size = total;
    }
    if (values->bytes_left / MAX_RATIO > total)
        return ED_FAIL(err, "its table of compressed blocks is damaged");
    return true;
}

static bool expand(ed_compressor compressor, const unsigned char *packed, size_t packed_size,
                   unsigned char *out, size_t size) {
    if (compressor == ED_ZLIB) {
        uLongf got = size;
        return uncompress(out, &got, packed, packed_size) == Z_OK && got == size;
    }
    if (compressor == ED_LZ4)
        return size <= LZ4_MAX_INPUT_SIZE && packed_size <= INT32_MAX &&
               LZ4_decompress_safe((const char *)packed, (char *)out, (int)packed_size, (int)size) ==
                   (int)size;
    uint64_t memory_limit = 1U << 30;
    size_t taken = 0, got = 0;
    return lzma_stream_buffer_decode(&memory_limit, 0, NULL, packed, &taken, packed_size, out, &got, size) ==
               LZMA_OK &&
           got == size;
}

static uint64_t packed_start(const ed_values *values, uint64_t block) {
    return block ? values->packed_ends[block - 1] : 0;
}

static void expand_blocks(void *context, size_t begin, size_t end) {
    ed_values *values = context;
    for (uint64_t block = values->first_block + begin, at = begin * values->block_size; begin < end;
         begin++, block++, at += values->block_size)
        if (!expand(values->run.compressor,
                    values->packed +
                        (packed_start(values, block) - packed_start(values, values->first_block)),
                    values->packed_ends[block] - packed_start(values, block), values->block + at,
                    ED_MIN(values->block_size, values->block_held - at)))
            atomic_store(&values->damaged, block + 1);
}

static bool expand_next_batch(ed_values *values, ed_error *err) {
    if (values->next_block == values->block_count || values->block_size == 0) return truncated(err);
    size_t count = ED_MIN(BATCH / values->block_size + 1, values->block_count - values->next_block);
    values->first_block = values->next_block;
    values->next_block += count;
    size_t packed_size = packed_start(values, values->next_block) - packed_start(values, values->first_block);
    values->block_held = ED_MIN(count * values->block_size, values->bytes_left);
    values->block_taken = 0;
    values->bytes_left -= values->block_held;
    if ((!values->block && !(values->block = ed_alloc(values->block_held, 1, err))) ||
        !ed_reserve(&values->packed, &values->packed_capacity, packed_size + 1, 1, err) ||
        !read_stored(values, values->packed, packed_size, err))
        return false;
    ed_parallel_for(count, 2, expand_blocks, values);
    uint64_t damaged = atomic_load(&values->damaged);
    return !damaged || ED_FAIL(err, "compressed block %llu is damaged", (unsigned long long)damaged);
}

static bool read_bytes(ed_values *values, unsigned char *out, size_t size, ed_error *err) {
    if (!values->run.compressor) return read_stored(values, out, size, err);
    for (size_t taken; size > 0; size -= taken, out += taken) {
        if (values->block_taken == values->block_held && !expand_next_batch(values, err)) return false;
        taken = ED_MIN(size, values->block_held - values->block_taken);
        memcpy(out, values->block + values->block_taken, taken);
        values->block_taken += taken;
    }
    return true;
}

static bool start(ed_values *values, ed_error *err) {
    const ed_run *run = &values->run;
    if (run->offset > values->in->size || run->count > UINT64_MAX / 16) return truncated(err);
    ed_stream_seek(values->in, run->offset);
    if (run->encoding == ED_TEXT) return run->count <= (ed_stream_left(values->in) + 1) / 2 || truncated(err);
    values->bytes_left = ed_run_bytes(run);
    if (run->compressor) return read_block_table(values, err);
    uint64_t announced;
    if (run->header_size && !(read_header_integer(values, &announced, err) &&
                              check_announced_size(values, (double)announced, err)))
        return false;
    return values->bytes_left <= stored_bytes_left(values) ||
           ED_FAIL(err, "the file ends early (it is truncated): %llu bytes are needed, and %llu are left",
                   (unsigned long long)values->bytes_left, (unsigned long long)stored_bytes_left(values));
}

ed_values *ed_values_open(ed_stream *in, const ed_run *run, ed_error *err) {
    ed_values *values = ed_alloc(1, sizeof *values, err);
    if (!values) return NULL;
    values->in = in;
    values->run = *run;
    if (run->encoding == ED_TEXT) values->run.compressor = ED_UNCOMPRESSED;
    if (start(values, err)) return values;
    ed_values_close(values);
    return NULL;
}

void ed_values_close(ed_values *values) {
    if (!values) return;
    free(values->packed_ends);
    free(values->packed);
    free(values->block);
    free(values);
}

/* Reads `count` numbers in their own type and the machine's byte order. */
static bool read_native(ed_values *values, void *out, size_t count, ed_error *err) {
    size_t size = values->run.type.size;
    if (!read_bytes(values, out, count * size, err)) return false;
    if (values->run.big_endian == (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)) return true;
#define SWAP(bits)                                                                                           \
    for (size_t i = 0; size * 8 == (bits) && i < count; i++) {                                               \
        uint##bits##_t word;                                                                                 \
        memcpy(&word, (char *)out + i * sizeof word, sizeof word);                                           \
        word = __builtin_bswap##bits(word);                                                                  \
        memcpy((char *)out + i * sizeof word, &word, sizeof word);                                           \
    }
    SWAP(16);
    SWAP(32);
    SWAP(64);
    return true;
}

static double half_to_double(uint16_t bits) {
    int exponent = bits >> 10 & 31, fraction = bits & 1023;
    double magnitude = exponent == 31 ? (fraction ? NAN : INFINITY)
                       : exponent     ? ldexp(1024 + fraction, exponent - 25)
                                      : ldexp(fraction, -24);
    return bits >> 15 ? -magnitude : magnitude;
}

static bool read_bits(ed_values *values, double *out, uint64_t count, ed_error *err) {
    for (uint64_t i = 0; i < count; i++) {
        if (values->bits_left == 0 && !read_bytes(values, &values->bits, 1, err)) return false;
        values->bits_left = (values->bits_left + 7) & 7;
        if (out) out[i] = values->bits >> values->bits_left & 1;
    }
    return true;
}

static bool read_chunk(ed_values *values, double *out, size_t count, ed_error *err) {
    if (values->run.encoding == ED_TEXT) {
        for (size_t i = 0; i < count; i++)
            if (!ed_stream_number(values->in, &out[i], err)) return false;
        return true;
    }
    if (values->run.type.kind == 'b') return read_bits(values, out, count, err);
    union {
        int8_t i1[CHUNK];
        uint8_t u1[CHUNK];
        int16_t i2[CHUNK];
        uint16_t u2[CHUNK];
        int32_t i4[CHUNK];
        uint32_t u4[CHUNK];
        int64_t i8[CHUNK];
        uint64_t u8[CHUNK];
        float f4[CHUNK];
        double f8[CHUNK];
    } raw = {0};
    if (!read_native(values, &raw, count, err)) return false;
    ed_number_type type = values->run.type;
#define WIDEN(member)                                                                                        \
    if (type.kind == #member[0] && type.size == sizeof *raw.member)                                          \
        for (size_t i = 0; i < count; i++) out[i] = (double)raw.member[i]
    WIDEN(i1);
    WIDEN(u1);
    WIDEN(i2);
    WIDEN(u2);
    WIDEN(i4);
    WIDEN(u4);
    WIDEN(i8);
    WIDEN(u8);
    WIDEN(f4);
    WIDEN(f8);
    for (size_t i = 0; type.kind == 'f' && type.size == 2 && i < count; i++)
        out[i] = half_to_double(raw.u2[i]);
    return true;
}

bool ed_values_doubles(ed_values *values, double *out, size_t count, ed_error *err) {
    for (size_t done = 0; done < count; done += CHUNK)
        if (!read_chunk(values, out + done, ED_MIN(count - done, CHUNK), err)) return false;
    return true;
}

bool ed_values_floats(ed_values *values, float *out, size_t count, ed_error *err) {
    const ed_run *run = &values->run;
    bool direct = run->encoding != ED_TEXT && run->type.kind == 'f' && run->type.size == 4;
    for (size_t chunk; count > 0; count -= chunk, out += chunk) {
        double wide[CHUNK];
        chunk = ED_MIN(count, direct ? 128 * CHUNK : CHUNK);
        if (!(direct ? read_native(values, out, chunk, err) : read_chunk(values, wide, chunk, err)))
            return false;
        for (size_t i = 0; !direct && i < chunk; i++) out[i] = (float)wide[i];
    }
    return true;
}

bool ed_values_skip(ed_values *values, uint64_t count, ed_error *err) {
    const ed_run *run = &values->run;
    if (run->encoding == ED_TEXT) return ed_stream_skip_words(values->in, count) == count || truncated(err);
    if (run->type.kind == 'b') return read_bits(values, NULL, count, err);
    uint64_t bytes = count * run->type.size;
    if (run->encoding == ED_RAW && !run->compressor) {
        ed_stream_seek(values->in, ed_stream_tell(values->in) + bytes);
        return true;
    }
    for (unsigned char unwanted[3 * 4096]; bytes > 0; bytes -= ED_MIN(bytes, sizeof unwanted))
        if (!read_bytes(values, unwanted, ED_MIN(bytes, sizeof unwanted), err)) return false;
    return true;
}

bool ed_parse_dtype(const char *text, ed_run *run) {
    static const char *const names[] = {"float", "uint", "int", "f", "u", "i", "b"};
    run->big_endian = *text == '>';
    text += *text && strchr("<>|=", *text);
    for (size_t i = 0; i < ED_COUNT(names); i++) {
        size_t length = strlen(names[i]);
        if (strncmp(text, names[i], length) != 0 || text[length] < '1' || text[length] > '9') continue;
        char *end;
        size_t number = strtoul(text + length, &end, 10), size = length == 1  ? number
                                                                 : number % 8 ? 0
                                                                              : number / 8;
        run->type = (ed_number_type){(char)(*text == 'b' ? 'u' : *text), size};
        return !*end && (size == 2 || size == 4 || size == 8 || (size == 1 && *text != 'f'));
    }
    return false;
}

double *ed_run_doubles(ed_stream *in, const ed_run *run, ed_error *err) {
    ed_values *values = ed_values_open(in, run, err);
    double *out = values ? ed_alloc(run->count, sizeof *out, err) : NULL;
    if (out && !ed_values_doubles(values, out, run->count, err)) {
        free(out);
        out = NULL;
    }
    ed_values_close(values);
    return out;
}

bool ed_run_check(ed_stream *in, const ed_run *run, ed_error *err) {
    ed_values *values = ed_values_open(in, run, err);
    bool sound = values != NULL;
    ed_values_close(values);
    return sound;
}
