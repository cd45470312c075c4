/* npy.c: NumPy's .npy, versions 1 to 3. The shape says what the array is: (nz, ny, nx) with an axis of 2 or 3
 * components last, or else first; optionally without nz, or with time steps before it. */
#include "field/field.h"
#include "io/formats.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_HEADER = 1 << 16, MAX_RANK = 32 };

typedef struct header {
    ed_run run;
    bool fortran_order;
    size_t rank, shape[MAX_RANK];
} header;

/* The header is a Python dictionary. Returns the start of a key's value, or "". */
static const char *value_of(const char *text, const char *key) {
    const char *found = strstr(text, key);
    found = found ? strchr(found, ':') : NULL;
    return found ? found + 1 + strspn(found + 1, " ") : "";
}

static bool parse_header(const char *text, header *found, ed_error *err) {
    const char *type = value_of(text, "descr"), *shape = value_of(text, "shape");
    if (*shape != '(' || !*type)
        return ED_FAIL(err, "the .npy header is damaged: it has no type or no shape");
    bool simple = strlen(type) > 4 && strchr("<>|=", type[1]) && strchr("fiub", type[2]) &&
                  strchr("1248", type[3]) && type[4] == type[0];
    if (!simple || (type[2] == 'f' && type[3] == '1'))
        return ED_FAIL(err,
                       "the array's type is %.*s; only real floats and integers of up to 64 bits can be read",
                       (int)ED_MIN(strcspn(type, ","), 40), type);
    found->run.type = (ed_number_type){(char)(type[2] == 'b' ? 'u' : type[2]), (size_t)(type[3] - '0')};
    found->run.big_endian = type[1] == '>';
    found->fortran_order = *value_of(text, "fortran_order") == 'T';
    for (shape++; *(shape += strspn(shape, " ,L")) != ')'; found->rank++) {
        char *end;
        if (found->rank == MAX_RANK || *shape < '0' || *shape > '9')
            return ED_FAIL(err, "the shape in the .npy header is damaged");
        found->shape[found->rank] = strtoull(shape, &end, 10);
        shape = end;
    }
    return true;
}

static bool read_header(ed_stream *in, header *found, ed_error *err) {
    unsigned char start[12] = {0};
    ed_stream_read(in, start, 8);
    if (start[6] > 3)
        return ED_FAIL(err, ".npy version %d is newer than the versions 1 to 3 that can be read", start[6]);
    ed_stream_read(in, start + 8, start[6] == 1 ? 2 : 4);
    size_t size =
        (size_t)start[8] | (size_t)start[9] << 8 | (size_t)start[10] << 16 | (size_t)start[11] << 24;
    if (size == 0 || size > ed_stream_left(in))
        return ED_FAIL(err, "the file ends in its header (it is truncated)");
    if (size > MAX_HEADER)
        return ED_FAIL(err, "the .npy header is longer than the limit of %d bytes", MAX_HEADER);
    char *text = ed_alloc(size + 1, 1, err);
    if (!text) return false;
    ed_stream_read(in, text, size);
    found->run.offset = ed_stream_tell(in);
    bool parsed = parse_header(text, found, err);
    free(text);
    return parsed;
}

static bool could_be_components(size_t size) { return size == 2 || size == 3; }

/* Names each axis of the shape with the index that it runs through. */
static bool lay_out(header *found, ed_part *part, ed_error *err) {
    size_t *shape = found->shape, rank = found->rank;
    for (; rank > 2 && shape[0] == 1; rank--) shape++;
    bool last = rank > 2 && could_be_components(shape[rank - 1]),
         first = rank > 2 && !last && could_be_components(shape[0]);
    if (rank < 2 || rank - (last || first) > 4)
        return ED_FAIL(err, "the array has %zu axes; a field is shaped (nz, ny, nx, 3) or (ny, nx, 2)",
                       found->rank);
    static const int outward[] = {0, 1, 2, ED_INDEX_STEP};
    bool used[ED_MAX_NESTING] = {false};
    for (size_t level = 0; level < rank; level++) {
        int index =
            (last && level == 0) || (first && level == rank - 1) ? ED_INDEX_COMPONENT : outward[level - last];
        part->nesting[found->fortran_order ? rank - 1 - level : level] = index;
        part->count[index] = shape[rank - 1 - level];
        used[index] = true;
    }
    for (int index = 0; index < ED_MAX_NESTING; index++) {
        if (used[index]) continue;
        part->nesting[rank++] = index;
        part->count[index] = 1;
    }
    return true;
}

static bool read_npy(ed_dataset *data, ed_error *err) {
    header found = {0};
    ed_part part = {0};
    if (!read_header(data->in, &found, err) || !lay_out(&found, &part, err)) return false;
    memcpy(data->dims, part.count, sizeof data->dims);
    if (!ed_check_dims(data->dims, err)) return false;
    size_t steps = part.count[ED_INDEX_STEP], components = part.count[ED_INDEX_COMPONENT];
    if (steps == 0 || steps > 1000000)
        return ED_FAIL(err, "the array has %zu time steps; 1 to 1000000 can be read", steps);
    part.run = found.run;
    part.run.count = data->dims[0] * data->dims[1] * data->dims[2] * components * steps;
    if (!ed_run_check(data->in, &part.run, err)) return false;
    data->steps = (int)steps;
    data->unnamed = true;
    if (components == 2 && data->dims[2] > 1)
        data->notice =
            "the array is taken as 3D with w = 0; for 2D time steps, shape it (steps, 1, ny, nx, 2)";
    const char *slash = strrchr(data->path, '/'), *file = slash ? slash + 1 : data->path;
    char stem[256];
    snprintf(stem, sizeof stem, "%.*s", (int)strcspn(file, "."), file);
    ed_variable *variable =
        ed_dataset_variable(data, components > 1 ? "velocity" : stem, components, false, err);
    if (!variable) return false;
    if (part.nesting[ED_MAX_NESTING - 1] != ED_INDEX_STEP) return ed_variable_add_part(variable, part, err);
    /* Where steps follow one another, each can be read alone. */
    part.count[ED_INDEX_STEP] = 1;
    part.run.count /= steps;
    for (; part.first[ED_INDEX_STEP] < steps;
         part.first[ED_INDEX_STEP]++, part.run.offset += part.run.count * part.run.type.size)
        if (!ed_variable_add_part(variable, part, err)) return false;
    return true;
}

static bool recognizes_npy(const char *start, size_t size) {
    return size >= 6 && memcmp(start, "\x93NUMPY", 6) == 0;
}

const ed_format ed_format_npy = {"NumPy .npy", recognizes_npy, read_npy};
