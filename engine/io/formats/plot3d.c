/* plot3d.c: PLOT3D grids, with Q or function files. The format has no mark and many variants (text or binary,
 * byte order, Fortran's record marks, one block or many, 2D or 3D, precision, blanking), so each is tried
 * against the size of the file. OVERFLOW's Q files add two counts after the sizes, and have more conditions
 * and more variables. */
#include "io/formats/plot3d.h"

#include "field/field.h"
#include "io/dataset/join.h"
#include "io/parse/fortran.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_BLOCKS = 10000, MOST_FUNCTIONS = 1000 };

typedef enum content { GRID, BLANKED_GRID, SOLUTION, FUNCTIONS, OVERFLOW_SOLUTION } content;

typedef struct variant {
    content holds;
    bool text, big_endian, marked, multiple;
    size_t rank, real_size;
    size_t variables, species; /* of a solution */
    size_t conditions;         /* the size of what comes before each block of a solution, in bytes or words */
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

/* Four numbers, or OVERFLOW's 16 or more, of which one is an integer. Record marks may give any other size.
 */
static size_t size_conditions(ed_stream *in, const variant *v) {
    size_t real = v->text ? 1 : v->real_size, integer = v->text ? 1 : 4, marked;
    if (!v->marked) return v->holds == SOLUTION ? 4 * real : (13 + ED_MAX(v->species, 2)) * real + integer;
    uint64_t start = ed_stream_tell(in);
    bool sound = read_integer(in, v, &marked) && marked >= 4 * real && marked <= (16 + MOST_FUNCTIONS) * real;
    ed_stream_seek(in, start);
    return sound ? marked : 4 * real;
}

static bool read_sizes(ed_stream *in, variant *v, size_t *integers) {
    size_t each = v->rank + (v->holds == FUNCTIONS);
    ed_stream_seek(in, 0);
    v->blocks = 1;
    if (v->multiple && !(read_mark(in, v, 4) && read_integer(in, v, &v->blocks) && v->blocks <= MOST_BLOCKS &&
                         read_mark(in, v, 4)))
        return false;
    *integers = each * v->blocks + (v->holds == OVERFLOW_SOLUTION ? 2 : 0);
    if (!read_mark(in, v, 4 * *integers)) return false;
    for (size_t b = 0; b < v->blocks; b++) {
        size_t *sizes = v->sizes[b];
        sizes[2] = sizes[3] = 1;
        for (size_t i = 0; i < each; i++)
            if (!read_integer(in, v, &sizes[i < v->rank ? i : 3])) return false;
        if (sizes[3] > MOST_FUNCTIONS || !ed_check_dims(sizes, &(ed_error){""})) return false;
    }
    v->variables = v->rank + 2;
    v->species = 0;
    if (v->holds == OVERFLOW_SOLUTION) {
        read_integer(in, v, &v->variables);
        read_integer(in, v, &v->species);
        if (v->rank < 3 || v->variables < 5 + v->species || v->variables > MOST_FUNCTIONS) return false;
    }
    return read_mark(in, v, 4 * *integers);
}

/* Reads the header as the variant has it, and checks that the rest has the right size, in bytes or words. */
static bool fits(ed_stream *in, variant *v, uint64_t words) {
    size_t integers, marks = v->marked ? 8 : 0, real = v->text ? 1 : v->real_size, integer = v->text ? 1 : 4;
    if (!read_sizes(in, v, &integers)) return false;
    bool solution = v->holds == SOLUTION || v->holds == OVERFLOW_SOLUTION;
    v->conditions = solution ? size_conditions(in, v) : 0;
    uint64_t total = 0;
    for (size_t b = 0; b < v->blocks; b++) {
        size_t reals = v->rank;
        if (solution) reals = v->variables;
        if (v->holds == FUNCTIONS) reals = v->sizes[b][3];
        total += marks + nodes_in(v->sizes[b]) * (reals * real + (v->holds == BLANKED_GRID ? integer : 0)) +
                 (solution ? v->conditions + marks : 0);
    }
    return total == (v->text ? words - v->multiple - integers : ed_stream_left(in));
}

static bool is_text(ed_stream *in) {
    ed_stream_seek(in, 0);
    size_t size = ed_stream_look(in, 64);
    return !memchr(in->next, 0, ED_MIN(size, 64));
}

/* Whether text starts with two sizes, which spares most tables a search. */
static bool starts_with_sizes(ed_stream *in) {
    size_t sizes = 0;
    for (ed_fortran_item item; sizes < 2; sizes += item.count) {
        while (ed_stream_skip_space(in) == ',') in->next++;
        size_t held = ed_stream_look(in, 64);
        const char *start = (const char *)in->next;
        size_t length = ed_fortran_take((ed_text){start, start + held}, 0, &item);
        if (length == 0 || !(item.value >= 1) || memchr(start, '.', length)) return false;
        in->next += length;
    }
    return true;
}

/* A new reference to the file, with plain numbers if it is text. */
static ed_stream *as_plain(ed_stream *in, size_t *overflows, ed_error *err) {
    if (!is_text(in)) return ed_retain(in);
    if (starts_with_sizes(in)) return ed_fortran_spell_file(in, overflows, err);
    return ED_FAIL_NULL(err, "this is no PLOT3D file, as it does not start with sizes");
}

static ed_stream *open_plain(const ed_format_list *formats, const char *path, size_t *overflows,
                             ed_error *err) {
    ed_stream *in = ed_stream_open(path, err);
    bool unmarked = in && ed_stream_decode_text(in, err) &&
                    (!ed_marked_format(formats, in) || ED_FAIL(err, "%s is no PLOT3D file", path));
    ed_stream *plain = unmarked ? as_plain(in, overflows, err) : NULL;
    ed_release(in);
    return plain;
}

static bool has_same_blocks(const variant *a, const variant *b) {
    bool same = a->blocks == b->blocks;
    for (size_t i = 0; same && i < a->blocks; i++)
        same = memcmp(a->sizes[i], b->sizes[i], 3 * sizeof(size_t)) == 0;
    return same;
}

/* Leaves the stream after the header. With `like`, only a variant with the same blocks counts. */
static bool identify(ed_stream *in, bool solution, const variant *like, variant *v) {
    v->text = is_text(in);
    uint64_t words = v->text ? ed_stream_skip_words(in, UINT64_MAX) : 0;
    for (int overflow = 0; overflow <= (int)solution; overflow++)
        for (unsigned bits = 0; bits < (v->text ? 8U : 64U); bits++) {
            v->rank = bits & 1 ? 2 : 3;
            v->multiple = bits & 2;
            v->holds =
                overflow ? OVERFLOW_SOLUTION : (content)((solution ? SOLUTION : GRID) + (bits >> 2 & 1));
            v->real_size = bits & 8 ? 8 : 4;
            v->big_endian = bits & 16;
            v->marked = !v->text && !(bits & 32);
            if (fits(in, v, words) && (!like || has_same_blocks(like, v))) return true;
        }
    return false;
}

static bool identify_file(const ed_format_list *formats, const char *path, bool solution, const variant *like,
                          variant *v) {
    ed_stream *in = open_plain(formats, path, &(size_t){0}, &(ed_error){""});
    bool known = in && identify(in, solution, like, v);
    ed_release(in);
    return known;
}

size_t ed_find_plot3d_grid(const ed_format_list *formats, const char *const *paths, size_t count) {
    variant *v = count > 1 ? calloc(2, sizeof *v) : NULL;
    size_t grid = count;
    for (size_t i = 0; v && i < 2 && grid == count; i++) {
        if (!identify_file(formats, paths[i], true, NULL, v)) continue;
        for (grid = 0; grid < count && (grid == i || !identify_file(formats, paths[grid], false, v, v + 1));)
            grid++;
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

bool ed_refuse_lone_plot3d(ed_stream *file, bool fits_vec, ed_error *err) {
    ed_stream *in = as_plain(file, &(size_t){0}, &(ed_error){""});
    if (!in) return true;
    variant *v = ed_alloc(1, sizeof *v, err);
    bool passes = v != NULL;
    for (int solution = 0; passes && solution < 2 - fits_vec; solution++) {
        if (identify(in, solution, NULL, v) && (!fits_vec || runs_smoothly(in, v)))
            passes = ED_FAIL(
                err,
                "this is a PLOT3D %s of %zu x %zu x %zu nodes; name the %s with it, whole and of that size",
                solution ? "solution" : "grid", v->sizes[0][0], v->sizes[0][1], v->sizes[0][2],
                solution ? "grid" : "Q or function file");
    }
    free(v);
    ed_release(in);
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

/* After the energy, OVERFLOW has the ratio of specific heats, the species and the turbulence model's. */
static bool add_overflow_variables(ed_dataset *block, const variant *v, ed_error *err) {
    for (size_t i = v->rank + 2; i < v->variables; i++) {
        char name[48] = "Gamma";
        if (i > 5 + v->species)
            snprintf(name, sizeof name, "Turbulence%zu", i - 5 - v->species);
        else if (i > 5)
            snprintf(name, sizeof name, "SpeciesDensity%zu", i - 5);
        if (!add_variable(block, v, name, 1, false, i + 1 == v->variables, err)) return false;
    }
    return true;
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
    ed_run first = take_run(block->in, v, 'f', 4, true, true); /* Mach, angle, Reynolds, time */
    if (v->text)
        ed_stream_skip_words(block->in, v->conditions - 4);
    else
        ed_stream_seek(block->in, ed_stream_tell(block->in) + v->conditions - 4 * v->real_size);
    double *conditions = take_values(block->in, first, err);
    bool read = conditions && ed_dataset_set_time(block, conditions[3], err) &&
                add_variable(block, v, "Density", 1, true, false, err) &&
                add_variable(block, v, "Momentum", v->rank, false, false, err) &&
                add_variable(block, v, "StagnationEnergy", 1, false, v->variables == v->rank + 2, err) &&
                add_overflow_variables(block, v, err) &&
                ed_dataset_variable(block, "Velocity", v->rank, false, err);
    free(conditions);
    return read;
}

static bool read_blocks(ed_dataset *data, ed_stream *grid, variant v[2], ed_pieces *pieces, ed_error *err) {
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
    size_t overflows = 0;
    ed_stream *solution = as_plain(data->in, &overflows, err);
    if (!solution) return false;
    ed_release(data->in);
    data->in = solution;
    ed_stream *grid = open_plain(data->hints->formats, data->hints->grid, &overflows, err);
    if (overflows) ed_dataset_notice(data, ED_OVERFLOW_NOTICE, overflows);
    variant *v = grid ? ed_alloc(2, sizeof *v, err) : NULL;
    ed_pieces *pieces = v ? ed_pieces_new(err) : NULL;
    bool read = pieces && read_blocks(data, grid, v, pieces, err);
    ed_release(pieces);
    ed_release(grid);
    free(v);
    return read;
}

const ed_format ed_format_plot3d = {"PLOT3D", NULL, read_plot3d};
