/* npy.c: NumPy's .npy, versions 1 to 3. The shape says what the array is: (nz, ny, nx) with an axis of 2 or 3
 * components last, or else first; optionally without nz, or with time steps before it. */
#include "io/formats/arrays/npy.h"

#include "io/formats/reader.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_HEADER = 1 << 16 };

/* The header is a Python dictionary. Returns the start of a key's value, or "". */
static const char *value_of(const char *text, const char *key) {
    const char *found = strstr(text, key);
    found = found ? strchr(found, ':') : NULL;
    return found ? found + 1 + strspn(found + 1, " ") : "";
}

/* Makes a type such as "<M8[ns]" that of its integers. Months and years have no one length, and are left. */
static void take_time_unit(char *dtype, ed_npy_header *found) {
    static const char *const units[][2] = {
        {"[W]", "weeks"},   {"[D]", "days"},          {"[h]", "hours"},         {"[m]", "minutes"},
        {"[s]", "seconds"}, {"[ms]", "milliseconds"}, {"[us]", "microseconds"}, {"[ns]", "nanoseconds"}};
    for (size_t i = 0; (dtype[1] == 'M' || dtype[1] == 'm') && i < ED_COUNT(units); i++) {
        if (strcmp(dtype + 3, units[i][0]) != 0) continue;
        snprintf(found->time_unit, sizeof found->time_unit, "%s%s", units[i][1],
                 dtype[1] == 'M' ? " since 1970-01-01" : "");
        memcpy(dtype + 1, "i8", 3);
    }
}

static bool parse_header(const char *text, ed_npy_header *found, ed_error *err) {
    const char *type = value_of(text, "descr"), *shape = value_of(text, "shape");
    if (*shape != '(' || !*type)
        return ED_FAIL(err, "the .npy header is damaged: it has no type or no shape");
    char dtype[8] = "";
    sscanf(type + 1, "%7[^'\"]", dtype);
    take_time_unit(dtype, found);
    if ((found->foreign = !ed_parse_dtype(dtype, &found->run)))
        return ED_FAIL(err,
                       "the array's type is %.*s; only real floats and integers of up to 64 bits can be read",
                       (int)ED_MIN(strcspn(type, ","), 40), type);
    found->fortran_order = *value_of(text, "fortran_order") == 'T';
    for (shape++; *(shape += strspn(shape, " ,L")) != ')'; found->rank++) {
        char *end;
        if (found->rank == ED_NPY_MAX_RANK || *shape < '0' || *shape > '9')
            return ED_FAIL(err, "the shape in the .npy header is damaged");
        found->shape[found->rank] = strtoull(shape, &end, 10);
        shape = end;
    }
    return true;
}

bool ed_npy_read_header(ed_stream *in, ed_npy_header *found, ed_error *err) {
    *found = (ed_npy_header){0};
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

static bool read_npy(ed_dataset *data, ed_error *err) {
    ed_npy_header found;
    if (!ed_npy_read_header(data->in, &found, err)) return false;
    if (found.time_unit[0]) return ED_FAIL(err, "the array holds times, and no velocities");
    size_t *shape = found.shape, rank = found.rank, counts[ED_MAX_NESTING] = {1, 1, 1, 1, 1};
    for (; rank > 2 && shape[0] == 1; rank--) shape++;
    bool last = rank > 2 && could_be_components(shape[rank - 1]),
         first = rank > 2 && !last && could_be_components(shape[0]);
    if (rank < 2 || rank - (last || first) > 4)
        return ED_FAIL(err, "the array has %zu axes; a field is shaped (nz, ny, nx, 3) or (ny, nx, 2)",
                       found.rank);
    if (rank == 2 && shape[1] <= 3 && shape[0] > 3 && data->hints->dims[0]) { /* a row for each node */
        memcpy(counts, data->hints->dims, sizeof data->hints->dims);
        counts[ED_INDEX_COMPONENT] = shape[1];
        const int *indices =
            found.fortran_order ? (int[]){0, 1, 2, ED_INDEX_COMPONENT} : (int[]){ED_INDEX_COMPONENT, 0, 1, 2};
        return ed_dataset_store_array(data, found.run, indices, 4, counts, err) &&
               (ed_dataset_nodes(data) == shape[0] ||
                ED_FAIL(err, "it has %zu rows, and --dims gives %zu nodes", shape[0],
                        ed_dataset_nodes(data)));
    }
    static const int outward[] = {0, 1, 2, ED_INDEX_STEP};
    int indices[ED_MAX_NESTING];
    for (size_t level = 0; level < rank; level++) {
        int index =
            (last && level == 0) || (first && level == rank - 1) ? ED_INDEX_COMPONENT : outward[level - last];
        indices[found.fortran_order ? rank - 1 - level : level] = index;
        counts[index] = shape[rank - 1 - level];
    }
    if (counts[ED_INDEX_COMPONENT] == 2 && counts[2] > 1)
        ed_dataset_notice(
            data, "the array is taken as 3D with w = 0; for 2D time steps, shape it (steps, 1, ny, nx, 2)");
    return ed_dataset_store_array(data, found.run, indices, rank, counts, err);
}

static bool recognizes_npy(const char *start, size_t size) {
    return size >= 6 && memcmp(start, "\x93NUMPY", 6) == 0;
}

const ed_format ed_format_npy = {"NumPy .npy", recognizes_npy, read_npy};
