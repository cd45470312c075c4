/* stream.h: buffered reading of a local file, as bytes or as words and numbers.
 * A byte-order mark is dropped and UTF-16 is decoded here, so no reader sees either. */
#pragma once
#include "base/object.h"

#include <stdint.h>

typedef struct ed_stream {
    ed_object object;
    uint64_t size;
    const unsigned char *next, *end; /* the unread part of the buffer */

    /* The rest is private. */
    int descriptor;      /* -1 when the whole content is in `buffer`, decoded from UTF-16 */
    uint64_t skipped;    /* bytes of byte-order mark */
    uint64_t end_offset; /* of `end` in the content */
    int64_t modified;    /* nanoseconds */
    unsigned char *buffer;
} ed_stream;

ed_stream *ed_stream_open(const char *path, ed_error *err);

/* Fails if the file has been written to since it was opened. */
bool ed_stream_unchanged(const ed_stream *in, ed_error *err);

/* Makes the next `wanted` bytes (4096 at most) contiguous at in->next, or as many as are left. Returns
 * how many are there, which may be more. */
size_t ed_stream_look(ed_stream *in, size_t wanted);

static inline int ed_stream_peek(ed_stream *in) {
    return in->next < in->end || ed_stream_look(in, 1) ? *in->next : -1;
}
static inline uint64_t ed_stream_tell(const ed_stream *in) {
    return in->end_offset - (uint64_t)(in->end - in->next);
}
static inline uint64_t ed_stream_left(const ed_stream *in) { return in->size - ed_stream_tell(in); }

void ed_stream_seek(ed_stream *in, uint64_t offset); /* stops at the end */
size_t ed_stream_read(ed_stream *in, void *out, size_t size);

static inline bool ed_is_space(int c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

/* Returns the byte that follows, or -1. */
int ed_stream_skip_space(ed_stream *in);

/* Each cuts what it read to fit `size`, and is false at the end. A line ends at LF, CRLF or CR. */
bool ed_stream_line(ed_stream *in, char *line, size_t size);
bool ed_stream_word(ed_stream *in, char *word, size_t size);

/* The next word as a number. The error names the line and the word. */
bool ed_stream_number(ed_stream *in, double *value, ed_error *err);

/* A CRC-32 of the content; of a file longer than `most` bytes, of that many, in blocks spread over it. */
uint32_t ed_stream_checksum(ed_stream *in, uint64_t most);

/* The line that the stream is at, from 1. Slow: for messages. */
size_t ed_stream_line_number(ed_stream *in);
