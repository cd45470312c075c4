/* stream.h: buffered reading of a local file, as bytes or as words and numbers.
 * It may also hold its whole content in memory, decoded or inflated. */
#pragma once
#include "base/object.h"
#include "base/text.h"

#include <stdint.h>

typedef struct ed_stream {
    ed_object object;
    uint64_t size;
    const unsigned char *next, *end; /* the unread part of the buffer */

    /* The rest is private. */
    char *path;
    int descriptor; /* -1 while it rests */
    bool in_memory; /* the whole content is in `buffer` */
    bool was_utf16;
    uint64_t skipped;    /* bytes of byte-order mark */
    uint64_t end_offset; /* of `end` in the content */
    int64_t modified;    /* nanoseconds */
    unsigned char *buffer;
} ed_stream;

ed_stream *ed_stream_open(const char *path, ed_error *err);

/* A stream in memory, which takes over `content` even if it fails. */
ed_stream *ed_stream_of(void *content, size_t size, ed_error *err);

/* For a new stream: drops a byte-order mark and decodes UTF-16, so that no reader sees either. */
bool ed_stream_decode_text(ed_stream *in, ed_error *err);

/* Deflated with a zlib or gzip header, or without; of the last, only the first 64 kB or so are wanted. */
typedef enum ed_packing { ED_WRAPPED, ED_BARE, ED_BARE_START } ed_packing;

/* A stream in memory of what `size` bytes at `offset` inflate to. */
ed_stream *ed_stream_inflate(ed_stream *in, uint64_t offset, uint64_t size, ed_packing packing,
                             ed_error *err);

/* A name by which a library can open the very file that the stream has open. */
bool ed_stream_alias(const ed_stream *in, char *path, size_t size, ed_error *err);

/* Closes the file until ed_stream_wake, since a field may have more pieces than a process may have files. */
void ed_stream_rest(ed_stream *in);

/* Makes it ready to be read again. Fails if the file has been written to since it was opened. */
bool ed_stream_wake(ed_stream *in, ed_error *err);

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

/* Returns the byte that follows, or -1. */
int ed_stream_skip_space(ed_stream *in);

/* Each cuts what it read to fit `size`, and is false at the end. A line ends at LF, CRLF or CR. */
bool ed_stream_line(ed_stream *in, char *line, size_t size);
bool ed_stream_word(ed_stream *in, char *word, size_t size);

/* The next word as a number. The error names the line and the word. */
bool ed_stream_number(ed_stream *in, double *value, ed_error *err);

/* A CRC-32 of the content; of a file longer than `most` bytes, of that many, in blocks spread over it. */
uint32_t ed_stream_checksum(ed_stream *in, uint64_t most);

/* Moves past `count` words. Returns how many there were. */
uint64_t ed_stream_skip_words(ed_stream *in, uint64_t count);

/* The line that the stream is at, from 1. Slow: for messages. */
size_t ed_stream_line_number(ed_stream *in);
