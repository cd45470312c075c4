/* npz.c: NumPy's .npz, a zip archive of .npy files, stored or deflated. */
#include "io/cf/archive.h"
#include "io/formats/arrays/npy.h"
#include "io/formats/reader.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

typedef struct member {
    uint64_t offset, packed_size, size;
    uint32_t checksum;
    bool deflated, checked;
    ed_npy_header header;
} member;

enum { KEPT = 4 }; /* members, after they are inflated */

typedef struct zip {
    ed_archive archive;
    ed_stream *in;
    member *members; /* one for each item */
    size_t capacity;
    ed_stream
        *inflated[KEPT]; /* the members last read in part, which are likely to be wanted for the next step */
    const member *inflated_from[KEPT];
    size_t turn;
} zip;

static void clear_zip(void *self) {
    zip *file = self;
    for (size_t i = 0; i < KEPT; i++) ed_release(file->inflated[i]);
    ed_release(file->in);
    free(file->members);
    free(file->archive.items);
}

static uint64_t number_at(const unsigned char *bytes, size_t size) {
    uint64_t value = 0;
    while (size-- > 0) value = value << 8 | bytes[size];
    return value;
}

static bool read_record(ed_stream *in, uint64_t offset, const char *mark, unsigned char *record,
                        size_t size) {
    ed_stream_seek(in, offset);
    return ed_stream_read(in, record, size) == size && memcmp(record, mark, 4) == 0;
}

static bool check_sum(ed_stream *in, uint64_t offset, member *part, ed_error *err) {
    uLong sum = 0;
    ed_stream_seek(in, offset);
    for (uint64_t left = part->checked ? 0 : part->size, held; left > 0 && (held = ed_stream_look(in, 1)) > 0;
         left -= held, in->next += held)
        sum = crc32_z(sum, in->next, held = ED_MIN(held, left));
    return (part->checked = part->checked || sum == part->checksum) ||
           ED_FAIL(err, "its checksum is wrong, so the file is damaged");
}

/* A stream that has the member at *offset. The caller releases it. */
static ed_stream *open_member(zip *file, member *part, bool keep, uint64_t *offset, ed_error *err) {
    *offset = part->deflated ? 0 : part->offset;
    for (size_t i = 0; i < KEPT; i++)
        if (file->inflated_from[i] == part) return ed_retain(file->inflated[i]);
    if (!ed_stream_wake(file->in, err)) return NULL;
    ed_stream *in = part->deflated
                        ? ed_stream_inflate(file->in, part->offset, part->packed_size, ED_BARE, err)
                        : ed_retain(file->in);
    if (in && !check_sum(in, *offset, part, err)) {
        ed_release(in);
        return NULL;
    }
    if (in && keep && part->deflated) {
        size_t slot = file->turn++ % KEPT;
        ed_release(file->inflated[slot]);
        file->inflated[slot] = ed_retain(in);
        file->inflated_from[slot] = part;
    }
    return in;
}

/* Goes through the values in the order stored, and keeps those in the box. */
static bool pick_box(ed_values *values, size_t left, const ed_item *item, bool fortran, const size_t *first,
                     const size_t *count, ed_array *out, ed_error *err) {
    size_t at[ED_MAX_RANK] = {fortran ? 0 : first[0]};
    double chunk[1024];
    for (size_t size; left > 0; left -= size) {
        if (!ed_values_doubles(values, chunk, size = ED_MIN(left, ED_COUNT(chunk)), err)) return false;
        for (size_t i = 0; i < size; i++) {
            size_t place = 0;
            bool inside = true;
            for (int a = 0; a < item->rank; a++) {
                inside &= at[a] - first[a] < count[a];
                place = place * count[a] + at[a] - first[a];
            }
            if (inside) ed_array_set(out, place, chunk[i]);
            for (int level = 0; level < item->rank; level++) {
                int a = fortran ? level : item->rank - 1 - level;
                if (++at[a] < item->shape[a]) break;
                at[a] = 0;
            }
        }
    }
    return true;
}

static bool read_member(ed_archive *archive, const ed_item *item, const size_t *first, const size_t *count,
                        ed_array *out, ed_error *err) {
    zip *file = (zip *)archive;
    member *part = &file->members[item->handles[0]];
    ed_run run = part->header.run;
    uint64_t start;
    ed_stream *in = open_member(file, part, out->rows < run.count, &start, err);
    bool fortran = part->header.fortran_order && item->rank > 1;
    run.offset += start;
    if (item->rank > 0 && !fortran) {
        run.count /= item->shape[0];
        run.offset += first[0] * run.count * run.type.size;
        run.count *= count[0];
    }
    ed_values *values = in ? ed_values_open(in, &run, err) : NULL;
    bool read = values && (fortran || run.count != out->rows
                               ? pick_box(values, run.count, item, fortran, first, count, out, err)
                           : out->type == ED_F32 ? ed_values_floats(values, out->data, out->rows, err)
                                                 : ed_values_doubles(values, out->data, out->rows, err));
    ed_values_close(values);
    ed_release(in);
    return read;
}

/* Sizes that do not fit 32 bits follow in an extra field. */
static void widen(const unsigned char *extra, size_t size, uint64_t *fields[3]) {
    for (size_t at = 0; at + 4 <= size; at += 4 + number_at(extra + at + 2, 2)) {
        size_t next = at + 4;
        for (int i = 0; number_at(extra + at, 2) == 1 && i < 3 && next + 8 <= size; i++) {
            if (*fields[i] != UINT32_MAX) continue;
            *fields[i] = number_at(extra + next, 8);
            next += 8;
        }
    }
}

static bool read_npy_header(zip *file, member *part, ed_error *err) {
    ed_stream *in = part->deflated
                        ? ed_stream_inflate(file->in, part->offset, part->packed_size, ED_BARE_START, err)
                        : ed_retain(file->in);
    if (!in) return false;
    ed_stream_seek(in, part->deflated ? 0 : part->offset);
    bool read = ed_npy_read_header(in, &part->header, err);
    ed_release(in);
    if (!read) return false;
    ed_run *run = &part->header.run;
    double count = 1;
    for (size_t i = 0; i < part->header.rank; i++) count *= (double)part->header.shape[i];
    run->offset -= part->deflated ? 0 : part->offset;
    /* Deflating gains a factor of 1032 at most. */
    if (!((double)run->offset + count * (double)run->type.size <=
          fmin((double)part->size, (double)part->packed_size * (part->deflated ? 1032 : 1))))
        return ED_FAIL(err, "its shape calls for %.15g values, more than it holds", count);
    run->count = (uint64_t)count;
    return true;
}

static bool add_member(zip *file, const char *name, const unsigned char *entry, const unsigned char *extra,
                       size_t extra_size, ed_error *err) {
    member part = {number_at(entry + 42, 4), number_at(entry + 20, 4), number_at(entry + 24, 4),
                   (uint32_t)number_at(entry + 16, 4), .deflated = entry[10] == 8};
    unsigned char local[30];
    widen(extra, extra_size, (uint64_t *[]){&part.size, &part.packed_size, &part.offset});
    if (entry[8] & 1 || (entry[10] != 0 && entry[10] != 8))
        return ED_FAIL(err, "it is encrypted, or compressed in another way than NumPy's");
    if (!read_record(file->in, part.offset, "PK\3\4", local, sizeof local))
        return ED_FAIL(err, "it is not where the archive's directory says");
    part.offset += sizeof local + number_at(local + 26, 2) + number_at(local + 28, 2);
    if (part.offset > file->in->size || part.packed_size > file->in->size - part.offset)
        return ED_FAIL(err, "the file ends early (it is truncated)");
    if (!read_npy_header(file, &part, err))
        return part.header.foreign; /* texts and objects are passed over */
    if (part.header.rank > ED_MAX_RANK) return true;
    ed_item *item = ed_reserve(&file->members, &file->capacity, file->archive.count + 1, sizeof part, err)
                        ? ed_archive_add(&file->archive, name, err)
                        : NULL;
    if (!item) return false;
    file->members[item->handles[0] = (int64_t)file->archive.count - 1] = part;
    item->rank = (int)part.header.rank;
    item->type = part.header.run.type;
    memcpy(item->units, part.header.time_unit, sizeof item->units);
    if (item->units[0]) item->default_fill = (double)INT64_MIN; /* NaT */
    if (item->units[0]) strcpy(item->calendar, "proleptic_gregorian");
    memcpy(item->shape, part.header.shape, sizeof item->shape);
    return true;
}

static bool find_directory(ed_stream *in, uint64_t *offset, ed_error *err) {
    unsigned char end[22], locator[20], wide[56];
    uint64_t at = in->size;
    while (at > 0 && in->size - at < 66000 && !read_record(in, --at, "PK\5\6", end, sizeof end)) {
    }
    if (!read_record(in, at, "PK\5\6", end, sizeof end))
        return ED_FAIL(err, "the archive has no directory at its end (it is truncated)");
    bool large = at >= sizeof locator &&
                 read_record(in, at - sizeof locator, "PK\6\7", locator, sizeof locator) &&
                 read_record(in, number_at(locator + 8, 8), "PK\6\6", wide, sizeof wide);
    *offset = large ? number_at(wide + 48, 8) : number_at(end + 16, 4);
    return true;
}

static bool list_members(zip *file, ed_error *err) {
    uint64_t offset;
    if (!find_directory(file->in, &offset, err)) return false;
    for (unsigned char entry[46], extra[512]; read_record(file->in, offset, "PK\1\2", entry, sizeof entry);) {
        char name[ED_NAME_SIZE] = "";
        size_t length = number_at(entry + 28, 2), extra_size = number_at(entry + 30, 2);
        offset += sizeof entry + length + extra_size + number_at(entry + 32, 2);
        if (length < 5 || length >= sizeof name || ed_stream_read(file->in, name, length) < length ||
            strcmp(name + length - 4, ".npy") != 0)
            continue;
        name[length - 4] = '\0';
        if (add_member(file, name, entry, extra,
                       ed_stream_read(file->in, extra, ED_MIN(extra_size, sizeof extra)), err))
            continue;
        ed_error cause = *err;
        return ED_FAIL(err, "array \"%s\": %s", name, cause.message);
    }
    return file->archive.count > 0 ||
           ED_FAIL(err, "this zip archive holds no NumPy arrays of numbers; if it holds other data, such as "
                        "a spreadsheet, unpack or export that");
}

static bool read_npz(ed_dataset *data, ed_error *err) {
    zip *file = ed_object_new(sizeof *file, clear_zip, err);
    if (!file) return false;
    file->in = ed_retain(data->in);
    file->archive.read = read_member;
    bool read = list_members(file, err) && ed_archive_open(data, &file->archive, err);
    ed_release(file);
    return read;
}

static bool recognizes_zip(const char *start, size_t size) {
    return size >= 4 && memcmp(start, "PK\3\4", 4) == 0;
}

const ed_format ed_format_npz = {".npz", recognizes_zip, read_npz};
