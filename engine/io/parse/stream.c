#include "io/parse/stream.h"

#include "io/parse/number.h"
#include "platform/os.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

enum { BUFFER_SIZE = 1 << 16, LONGEST_NUMBER = 400 };

static void let_go(ed_stream *in) {
    if (in->descriptor >= 0) close(in->descriptor);
    free(in->buffer);
    in->descriptor = -1;
    in->next = in->end = in->buffer = NULL;
}

static void clear_stream(void *self) {
    let_go(self);
    free(((ed_stream *)self)->path);
}

static void hold_in_memory(ed_stream *in, void *content, size_t size) {
    let_go(in);
    in->in_memory = true;
    in->next = in->buffer = content;
    in->size = in->end_offset = size;
    in->end = content ? in->next + size : NULL;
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
    hold_in_memory(in, text, capacity - room);
    in->was_utf16 = true;
    return decoded;
}

/* Without a mark, UTF-16 shows as letters and digits with a zero byte beside each. */
static bool looks_like_utf16(const unsigned char *start, size_t size, size_t zero) {
    size_t i = 0;
    while (i + 1 < ED_MIN(size, 256) && start[i + zero] == 0 && start[i + 1 - zero] < 127 &&
           (start[i + 1 - zero] >= ' ' || ed_is_space(start[i + 1 - zero])))
        i += 2;
    return i >= 32 && i + 1 >= ED_MIN(size, 256) && memchr(start, '\n', ED_MIN(size, 4096));
}

bool ed_stream_decode_text(ed_stream *in, ed_error *err) {
    size_t held = ed_stream_look(in, 4096);
    if (held < 4) return true;
    const unsigned char *start = in->next;
    bool little = start[0] == 0xff && start[1] == 0xfe, big = start[0] == 0xfe && start[1] == 0xff;
    in->skipped = memcmp(start, "\xef\xbb\xbf", 3) == 0 ? 3 : little || big ? 2 : 0;
    little |= looks_like_utf16(start, held, 1);
    big |= looks_like_utf16(start, held, 0);
    in->next += in->skipped;
    in->size -= in->skipped;
    in->end_offset -= in->skipped;
    return !(little || big) || decode_utf16(in, little ? "UTF-16LE" : "UTF-16BE", err);
}

static bool open_file(ed_stream *in, struct stat *status, ed_error *err) {
    in->descriptor =
        open(in->path, O_RDONLY | O_CLOEXEC | O_NONBLOCK); /* a named pipe must not hang the open */
    if (in->descriptor < 0 || fstat(in->descriptor, status) != 0)
        return ED_FAIL(err, "%s", errno == ENOENT ? "no such file" : strerror(errno));
    if (S_ISDIR(status->st_mode)) return ED_FAIL(err, "this is a folder; name the files in it");
    if (!S_ISREG(status->st_mode)) return ED_FAIL(err, "this is a pipe or a device, not a file");
    in->end_offset = 0;
    return (in->next = in->end = in->buffer = ed_alloc(BUFFER_SIZE, 1, err)) != NULL;
}

static ed_stream *new_stream(ed_error *err) {
    ed_stream *in = ed_object_new(sizeof *in, clear_stream, err);
    if (in) in->descriptor = -1;
    return in;
}

ed_stream *ed_stream_open(const char *path, ed_error *err) {
    struct stat status;
    ed_stream *in = new_stream(err);
    if (!in || !(in->path = ed_copy_text(path, err)) || !open_file(in, &status, err)) {
        ed_release(in);
        return NULL;
    }
    in->size = (uint64_t)status.st_size;
    in->modified = modified_at(&status);
    return in;
}

ed_stream *ed_stream_of(void *content, size_t size, ed_error *err) {
    ed_stream *in = new_stream(err);
    if (in)
        hold_in_memory(in, content, size);
    else
        free(content);
    return in;
}

/* A gzip file may be several in a row. */
static bool inflate_all(ed_stream *in, uint64_t end, size_t enough, z_stream *z, unsigned char **content,
                        size_t *size, ed_error *err) {
    for (size_t capacity = 0; *size < enough;) {
        size_t held = ed_stream_look(in, 1);
        held = ED_MIN(ED_MIN(held, end - ed_stream_tell(in)), 1U << 30);
        if (!ed_reserve(content, &capacity, *size + BUFFER_SIZE, 1, err)) return false;
        z->next_in = (unsigned char *)in->next;
        z->avail_in = (uInt)held;
        z->next_out = *content + *size;
        z->avail_out = (uInt)ED_MIN(capacity - *size, 1U << 30);
        int status = inflate(z, Z_NO_FLUSH);
        in->next = z->next_in;
        *size = (size_t)(z->next_out - *content);
        if (status == Z_STREAM_END && (ed_stream_tell(in) == end || ed_stream_peek(in) != 0x1f)) return true;
        if (status == Z_STREAM_END) status = inflateReset(z);
        if (status == Z_BUF_ERROR) return ED_FAIL(err, "its compressed data ends early (it is truncated)");
        if (status != Z_OK)
            return ED_FAIL(err, "its compressed data is damaged, before byte %llu",
                           (unsigned long long)ed_stream_tell(in));
    }
    return true;
}

ed_stream *ed_stream_inflate(ed_stream *in, uint64_t offset, uint64_t size, ed_packing packing,
                             ed_error *err) {
    z_stream z = {0};
    if (offset > in->size || size > in->size - offset)
        return ED_FAIL_NULL(err, "its compressed data ends early (it is truncated)");
    if (inflateInit2(&z, packing == ED_WRAPPED ? MAX_WBITS + 32 : -MAX_WBITS) != Z_OK)
        return ED_FAIL_NULL(err, "out of memory");
    unsigned char *content = NULL;
    size_t length = 0;
    ed_stream_seek(in, offset);
    bool inflated = inflate_all(in, offset + size, packing == ED_BARE_START ? BUFFER_SIZE : SIZE_MAX, &z,
                                &content, &length, err);
    inflateEnd(&z);
    if (inflated) return ed_stream_of(content, length, err);
    free(content);
    return NULL;
}

bool ed_stream_alias(const ed_stream *in, char *path, size_t size, ed_error *err) {
    ed_os_descriptor_path(in->descriptor, path, size);
    return !in->in_memory || ED_FAIL(err, "this format cannot be read through gzip; unpack the file first");
}

void ed_stream_rest(ed_stream *in) {
    if (in && !in->in_memory) let_go(in);
}

bool ed_stream_wake(ed_stream *in, ed_error *err) {
    struct stat status;
    if (in->in_memory) return true;
    if (in->descriptor < 0 && !open_file(in, &status, err)) {
        let_go(in);
        return false;
    }
    return (fstat(in->descriptor, &status) == 0 && modified_at(&status) == in->modified &&
            (uint64_t)status.st_size == in->size + in->skipped) ||
           ED_FAIL(err, "the file has changed since it was opened; open it again");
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
    if (done == size || in->in_memory) return done;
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

uint64_t ed_stream_skip_words(ed_stream *in, uint64_t count) {
    uint64_t done = 0;
    for (; done < count && ed_stream_skip_space(in) >= 0; done++)
        for (int c; (c = ed_stream_peek(in)) >= 0 && !ed_is_space(c);) in->next++;
    return done;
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
