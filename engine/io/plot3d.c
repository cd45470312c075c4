/* plot3d.c: PLOT3D grids, with Q or function files. The format has no mark and many variants (text or binary,
 * byte order, Fortran's record marks, one block or many, 2D or 3D, precision, blanking), so each is tried
 * against the size of the file. */
#include "field/field.h"
#include "io/formats.h"
#include "io/join.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_BLOCKS = 10000, MOST_FUNCTIONS = 1000 };

typedef enum content { GRID, BLANKED_GRID, SOLUTION, FUNCTIONS } content;

typedef struct variant {
    content holds;
    bool text, big_endian, marked, multiple;
    size_t rank, real_size;
    size_t blocks, sizes[MOST_BLOCKS][4]; /* nodes along i, j, k; then functions */
} variant;

typedef struct blanks {
    ed_object object;
    float values[];
} blanks;

static bool read_integer(ed_stream *in, const variant *v, size_t *value) {
    unsigned char bytes[4] = {0};
    char word[12];
    if (v->text) {
        *value = ed_stream_word(in, word, sizeof word) && !word[strspn(word, "0123456789")]
                     ? strtoul(word, NULL, 10)
                     : 0;
    } else {
        ed_stream_read(in, bytes, 4);
        *value = 0;
        for (size_t i = 0; i < 4; i++) *value = *value << 8 | bytes[v->big_endian ? i : 3 - i];
    }
    return *value > 0;
}

static bool read_mark(ed_stream *in, const variant *v, size_t expected) {
    size_t value;
    return !v->marked || (read_integer(in, v, &value) && value == expected);
}

static size_t nodes_in(const size_t sizes[4]) { return sizes[0] * sizes[1] * sizes[2]; }

/* Reads the header as the variant has it, and checks that the rest has the right size, in bytes or words. */
static bool fits(ed_stream *in, variant *v, uint64_t words) {
    size_t each = v->rank + (v->holds == FUNCTIONS), marks = v->marked ? 8 : 0;
    size_t real = v->text ? 1 : v->real_size, integer = v->text ? 1 : 4;
    ed_stream_seek(in, 0);
    v->blocks = 1;
    if (v->multiple && !(read_mark(in, v, 4) && read_integer(in, v, &v->blocks) && v->blocks <= MOST_BLOCKS &&
                         read_mark(in, v, 4)))
        return false;
    if (!read_mark(in, v, 4 * each * v->blocks)) return false;
    uint64_t total = 0;
    for (size_t b = 0; b < v->blocks; b++) {
        size_t *sizes = v->sizes[b];
        sizes[2] = sizes[3] = 1;
        for (size_t i = 0; i < each; i++)
            if (!read_integer(in, v, &sizes[i < v->rank ? i : 3])) return false;
        if (sizes[3] > MOST_FUNCTIONS || !ed_check_dims(sizes, &(ed_error){""})) return false;
        size_t reals = v->holds == FUNCTIONS ? sizes[3] : v->rank + (v->holds == SOLUTION ? 2 : 0);
        total += marks + nodes_in(sizes) * (reals * real + (v->holds == BLANKED_GRID ? integer : 0)) +
                 (v->holds == SOLUTION ? 4 * real + marks : 0);
    }
    return read_mark(in, v, 4 * each * v->blocks) &&
           total == (v->text ? words - v->multiple - each * v->blocks : ed_stream_left(in));
}

/* Leaves the stream after the header. With `like`, only a variant with the same blocks counts. */
static bool identify(ed_stream *in, bool solution, const variant *like, variant *v) {
    size_t size = ed_stream_look(in, 64), first;
    v->text = !memchr(in->next, 0, ED_MIN(size, 64));
    if (v->text && !read_integer(in, v, &first)) return false;
    uint64_t words = v->text ? 1 + ed_stream_skip_words(in, UINT64_MAX) : 0;
    for (unsigned bits = 0; bits < (v->text ? 8U : 64U); bits++) {
        v->rank = bits & 1 ? 2 : 3;
        v->multiple = bits & 2;
        v->holds = (content)((solution ? SOLUTION : GRID) + (bits >> 2 & 1));
        v->real_size = bits & 8 ? 8 : 4;
        v->big_endian = bits & 16;
        v->marked = !v->text && !(bits & 32);
        bool same = fits(in, v, words) && (!like || like->blocks == v->blocks);
        for (size_t b = 0; same && like && b < v->blocks; b++)
            same = memcmp(like->sizes[b], v->sizes[b], 3 * sizeof(size_t)) == 0;
        if (same) return true;
    }
    return false;
}

static bool identify_file(const char *path, bool solution, const variant *like, variant *v) {
    ed_stream *in = ed_stream_open(path, &(ed_error){""});
    bool known = in && !ed_has_known_mark(in) && identify(in, solution, like, v);
    ed_release(in);
    return known;
}

size_t ed_find_plot3d_grid(const char *const *paths, size_t count) {
    variant *v = count > 1 ? calloc(2, sizeof *v) : NULL;
    size_t grid = count;
    for (size_t i = 0; v && i < 2 && grid == count; i++) {
        if (!identify_file(paths[i], true, NULL, v)) continue;
        for (grid = 0; grid < count && (grid == i || !identify_file(paths[grid], false, v, v + 1));) grid++;
    }
    free(v);
    return grid;
}

/* In a grid, each value is near the next; in a .vec, near the third after it. */
static bool runs_smoothly(ed_stream *in, const variant *v) {
    double values[600], steps[2] = {0, 0};
    size_t count = ED_MIN(nodes_in(v->sizes[0]), ED_COUNT(values));
    ed_values *run = ed_values_open(
        in, &(ed_run){.offset = 12, .count = count, .type = {'f', 4}, .big_endian = v->big_endian},
        &(ed_error){""});
    bool read = run && ed_values_doubles(run, values, count, &(ed_error){""});
    for (size_t i = 3; read && i < count; i++)
        for (size_t lag = 0; lag < 2; lag++) steps[lag] += fabs(values[i] - values[i - 1 - 2 * lag]);
    ed_values_close(run);
    return steps[0] < 0.5 * steps[1];
}

bool ed_refuse_lone_plot3d(ed_stream *in, bool fits_vec, ed_error *err) {
    variant *v = ed_alloc(1, sizeof *v, err);
    bool passes = v != NULL;
    for (int solution = 0; passes && solution < 2 - fits_vec; solution++) {
        ed_stream_seek(in, 0);
        if (identify(in, solution, NULL, v) && (!fits_vec || runs_smoothly(in, v)))
            passes = ED_FAIL(
                err,
                "this is a PLOT3D %s of %zu x %zu x %zu nodes; name the %s with it, whole and of that size",
                solution ? "solution" : "grid", v->sizes[0][0], v->sizes[0][1], v->sizes[0][2],
                solution ? "grid" : "Q or function file");
    }
    free(v);
    return passes;
}

/* The next `count` numbers, which the stream moves past. `ends` and `begins` tell where a record does. */
static ed_run take_run(ed_stream *in, const variant *v, char kind, size_t count, bool begins, bool ends) {
    ed_run run = {ed_stream_tell(in) + (v->marked && begins ? 4 : 0),
                  count,
                  {kind, kind == 'i' ? 4 : v->real_size},
                  v->text ? ED_TEXT : ED_RAW,
                  .big_endian = v->big_endian};
    if (v->text)
        ed_stream_skip_words(in, count);
    else
        ed_stream_seek(in, run.offset + count * run.type.size + (v->marked && ends ? 4 : 0));
    return run;
}

static double *take_values(ed_stream *in, ed_run run, ed_error *err) {
    uint64_t resume = ed_stream_tell(in);
    double *values = ed_run_doubles(in, &run, err);
    ed_stream_seek(in, resume);
    return values;
}

static bool fetch_derived(ed_dataset *data, const ed_variable *variable, int step, float *out,
                          ed_error *err) {
    size_t nodes = ed_dataset_nodes(data), width = variable->components;
    if (variable->role == ED_ROLE_VALID)
        return memcpy(out, ((blanks *)data->payload)->values, nodes * sizeof *out);
    float *density = ed_alloc(nodes, sizeof *density, err);
    bool read = density &&
                ed_dataset_read_plain(data, ed_dataset_find(data, "Density", 1, false), step, density, err) &&
                ed_dataset_read_plain(data, ed_dataset_find(data, "Momentum", width, false), step, out, err);
    for (size_t i = 0; read && i < nodes * width; i++) out[i] /= density[i / width];
    free(density);
    return read;
}

static bool read_grid_block(ed_dataset *block, ed_stream *in, const variant *v, ed_error *err) {
    size_t nodes = ed_dataset_nodes(block);
    double *values = take_values(in, take_run(in, v, 'f', v->rank * nodes, true, v->holds == GRID), err);
    bool read = values && (block->points = ed_alloc(nodes, 3 * sizeof(double), err));
    for (size_t i = 0; read && i < v->rank * nodes; i++)
        block->points[3 * (i % nodes) + i / nodes] = values[i];
    free(values);
    if (!read || v->holds == GRID) return read;
    ed_variable *mask = ed_dataset_variable(block, "IBlank", 1, false, err);
    blanks *shown = block->payload =
        mask ? ed_object_new(sizeof *shown + nodes * sizeof(float), NULL, err) : NULL;
    if (!shown || !(values = take_values(in, take_run(in, v, 'i', nodes, false, true), err))) return false;
    mask->role = ED_ROLE_VALID;
    for (size_t i = 0; i < nodes; i++) shown->values[i] = (float)(values[i] != 0);
    free(values);
    return true;
}

static bool add_variable(ed_dataset *block, const variant *v, const char *name, size_t components,
                         bool begins, bool ends, ed_error *err) {
    ed_run run = take_run(block->in, v, 'f', components * ed_dataset_nodes(block), begins, ends);
    uint64_t resume = ed_stream_tell(block->in);
    ed_variable *variable = ed_dataset_variable(block, name, components, false, err);
    bool added = variable && ed_dataset_store(block, variable, run, true, err);
    ed_stream_seek(block->in, resume);
    return added;
}

static bool read_solution_block(ed_dataset *block, const variant *v, size_t functions, ed_error *err) {
    if (v->holds == FUNCTIONS && functions == v->rank)
        return add_variable(block, v, "function", functions, true, true, err);
    for (size_t i = 1; v->holds == FUNCTIONS && i <= functions; i++) {
        char name[32];
        snprintf(name, sizeof name, "f%zu", i);
        if (!add_variable(block, v, name, 1, i == 1, i == functions, err)) return false;
    }
    if (v->holds == FUNCTIONS) return true;
    double *conditions = take_values(block->in, take_run(block->in, v, 'f', 4, true, true),
                                     err); /* Mach, angle, Reynolds, time */
    bool read = conditions && ed_dataset_set_time(block, conditions[3], err) &&
                add_variable(block, v, "Density", 1, true, false, err) &&
                add_variable(block, v, "Momentum", v->rank, false, false, err) &&
                add_variable(block, v, "StagnationEnergy", 1, false, true, err) &&
                ed_dataset_variable(block, "Velocity", v->rank, false, err);
    free(conditions);
    return read;
}

static bool read_blocks(ed_dataset *data, ed_stream *grid, variant v[2], ed_pieces *pieces, ed_error *err) {
    ed_stream_seek(data->in, 0);
    if (!identify(data->in, true, NULL, v) || !identify(grid, false, v, v + 1))
        return ED_FAIL(err, "this is no whole PLOT3D solution on the grid %s (is it truncated?)",
                       data->hints->grid);
    for (size_t b = 0; b < v->blocks; b++) {
        ed_dataset *block = ed_dataset_part(data, err);
        if (!ed_pieces_add(pieces, block, err)) return false;
        memcpy(block->dims, v->sizes[b], sizeof block->dims);
        block->fetch = fetch_derived;
        if (!read_grid_block(block, grid, v + 1, err) || !read_solution_block(block, v, v->sizes[b][3], err))
            return false;
    }
    return ed_join_blocks(data, pieces, err);
}

static bool read_plot3d(ed_dataset *data, ed_error *err) {
    ed_stream *grid = ed_stream_open(data->hints->grid, err);
    variant *v = grid ? ed_alloc(2, sizeof *v, err) : NULL;
    ed_pieces *pieces = v ? ed_pieces_new(err) : NULL;
    bool read = pieces && read_blocks(data, grid, v, pieces, err);
    ed_release(pieces);
    ed_release(grid);
    free(v);
    return read;
}

const ed_format ed_format_plot3d = {"PLOT3D", NULL, read_plot3d};
