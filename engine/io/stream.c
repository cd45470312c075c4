#include "io/stream.h"

#include "io/number.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

enum { BUFFER_SIZE = 1 << 16, LONGEST_NUMBER = 400 };

static void clear_stream(void *self) {
    ed_stream *in = self;
    if (in->descriptor >= 0) close(in->descriptor);
    free(in->buffer);
}

static int64_t modified_at(const struct stat *status) {
    return (int64_t)status->st_mtim.tv_sec * 1000000000 + status->st_mtim.tv_nsec;
}

/* Reads from end_offset on, past the buffer. */
static size_t fetch(ed_stream *in, unsigned char *out, size_t size) {
    size_t done = 0;
    size = (size_t)ED_MIN(size, in->size - in->end_offset);
    while (done < size) {
        ssize_t got =
            pread(in->descriptor, out + done, size - done, (off_t)(in->skipped + in->end_offset + done));
        if (got < 0 && errno == EINTR) continue;
        if (got <= 0) break;
        done += (size_t)got;
    }
    in->end_offset += done;
    return done;
}

static bool decode_utf16(ed_stream *in, const char *encoding, ed_error *err) {
    size_t left = (size_t)in->size, capacity = left / 2 * 3 + 1, room = capacity;
    char *raw = ed_alloc(left, 1, err), *text = raw ? ed_alloc(capacity, 1, err) : NULL;
    bool decoded = false;
    if (text) {
        char *from = raw, *to = text;
        left = ed_stream_read(in, raw, left);
        iconv_t converter = iconv_open("UTF-8", encoding);
        if ((intptr_t)converter != -1) {
            decoded = iconv(converter, &from, &left, &to, &room) != (size_t)-1;
            iconv_close(converter);
        }
        if (!decoded) ed_error_set(err, "it starts as UTF-16 text, but is damaged at byte %td", from - raw);
    }
    free(raw);
    clear_stream(in);
    in->descriptor = -1;
    in->next = in->buffer = (unsigned char *)text;
    in->size = in->end_offset = capacity - room;
    in->end = text ? in->next + in->size : NULL;
    return decoded;
}

static bool take_byte_order_mark(ed_stream *in, ed_error *err) {
    if (ed_stream_look(in, 4) < 4) return true;
    const unsigned char *start = in->next;
    bool little = start[0] == 0xff && start[1] == 0xfe, big = start[0] == 0xfe && start[1] == 0xff;
    in->skipped = memcmp(start, "\xef\xbb\xbf", 3) == 0 ? 3 : little || big ? 2 : 0;
    in->next += in->skipped;
    in->size -= in->skipped;
    in->end_offset -= in->skipped;
    return !(little || big) || decode_utf16(in, little ? "UTF-16LE" : "UTF-16BE", err);
}

static bool open_file(ed_stream *in, const char *path, ed_error *err) {
    struct stat status;
    in->descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK); /* a named pipe must not hang the open */
    if (in->descriptor < 0 || fstat(in->descriptor, &status) != 0)
        return ED_FAIL(err, "%s", errno == ENOENT ? "no such file" : strerror(errno));
    if (S_ISDIR(status.st_mode)) return ED_FAIL(err, "this is a folder; name the files in it");
    if (!S_ISREG(status.st_mode)) return ED_FAIL(err, "this is a pipe or a device, not a file");
    in->size = (uint64_t)status.st_size;
    in->modified = modified_at(&status);
    in->next = in->end = in->buffer = ed_alloc(BUFFER_SIZE, 1, err);
    return in->buffer && take_byte_order_mark(in, err);
}

ed_stream *ed_stream_open(const char *path, ed_error *err) {
    ed_stream *in = ed_object_new(sizeof *in, clear_stream, err);
    if (!in || open_file(in, path, err)) return in;
    ed_release(in);
    return NULL;
}

bool ed_stream_unchanged(const ed_stream *in, ed_error *err) {
    struct stat status;
    if (in->descriptor < 0 || (fstat(in->descriptor, &status) == 0 && modified_at(&status) == in->modified &&
                               (uint64_t)status.st_size == in->size + in->skipped))
        return true;
    return ED_FAIL(err, "the file has changed since it was opened; open it again");
}

size_t ed_stream_look(ed_stream *in, size_t wanted) {
    size_t held = (size_t)(in->end - in->next);
    if (held >= wanted || in->end_offset == in->size) return held;
    memmove(in->buffer, in->next, held);
    held += fetch(in, in->buffer + held, BUFFER_SIZE - held);
    in->next = in->buffer;
    in->end = in->buffer + held;
    return held;
}

void ed_stream_seek(ed_stream *in, uint64_t offset) {
    offset = ED_MIN(offset, in->size);
    if (offset <= in->end_offset && in->end_offset - offset <= (uint64_t)(in->end - in->buffer)) {
        in->next = in->end - (in->end_offset - offset);
        return;
    }
    in->next = in->end = in->buffer;
    in->end_offset = offset;
}

size_t ed_stream_read(ed_stream *in, void *out, size_t size) {
    size_t done = ED_MIN(size, ed_stream_look(in, ED_MIN(size, 4096)));
    memcpy(out, in->next, done);
    in->next += done;
    if (done == size || in->descriptor < 0) return done;
    in->next = in->end = in->buffer;
    return done + fetch(in, (unsigned char *)out + done, size - done);
}

int ed_stream_skip_space(ed_stream *in) {
    int c;
    while (ed_is_space(c = ed_stream_peek(in))) in->next++;
    return c;
}

bool ed_stream_line(ed_stream *in, char *line, size_t size) {
    size_t length = 0;
    int c = ed_stream_peek(in);
    bool any = c >= 0;
    for (; c >= 0 && c != '\n' && c != '\r'; in->next++, c = ed_stream_peek(in))
        if (length + 1 < size) line[length++] = (char)c;
    line[length] = '\0';
    if (c >= 0) in->next++;
    if (c == '\r' && ed_stream_peek(in) == '\n') in->next++;
    return any;
}

bool ed_stream_word(ed_stream *in, char *word, size_t size) {
    size_t length = 0;
    int c = ed_stream_skip_space(in);
    bool any = c >= 0;
    for (; c >= 0 && !ed_is_space(c); in->next++, c = ed_stream_peek(in))
        if (length + 1 < size) word[length++] = (char)c;
    word[length] = '\0';
    return any;
}

bool ed_stream_number(ed_stream *in, double *value, ed_error *err) {
    if (ed_stream_skip_space(in) < 0) return ED_FAIL(err, "the file ends early (it is truncated)");
    size_t held = ed_stream_look(in, LONGEST_NUMBER);
    size_t length = ed_parse_number((const char *)in->next, held, value);
    /* XML closes an array with no space before the tag. */
    if (length && (length == held || ed_is_space(in->next[length]) || in->next[length] == '<')) {
        in->next += length;
        return true;
    }
    char word[40];
    ed_stream_word(in, word, sizeof word);
    return ED_FAIL(err, "line %zu has \"%s\" where a number should be", ed_stream_line_number(in), word);
}

size_t ed_stream_line_number(ed_stream *in) {
    uint64_t offset = ed_stream_tell(in);
    size_t number = 1;
    ed_stream_seek(in, 0);
    for (; ed_stream_tell(in) < offset && ed_stream_peek(in) >= 0; in->next++) number += *in->next == '\n';
    return number;
}

uint32_t ed_stream_checksum(ed_stream *in, uint64_t most) {
    uLong sum = in->size & UINT32_MAX;
    uint64_t stride = BUFFER_SIZE * ((in->size + most - 1) / most);
    for (uint64_t offset = 0; offset < in->size; offset += stride) {
        ed_stream_seek(in, offset);
        for (size_t left = BUFFER_SIZE; left > 0 && ed_stream_look(in, 1) > 0;) {
            size_t held = ED_MIN(left, (size_t)(in->end - in->next));
            sum = crc32_z(sum, in->next, held);
            in->next += held;
            left -= held;
        }
    }
    return (uint32_t)sum;
}
