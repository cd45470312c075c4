/* lattice.c: recognizing the nodes of a rectilinear grid in rows of any order, some of which may be missing.
 */
#include "io/formats/tables/lattice.h"

#include "base/random.h"
#include "field/field.h"
#include "io/dataset/place.h"

#include <stdlib.h>
#include <string.h>

enum { BINS = 1 << 20, SPARSEST = 64 /* nodes for each row */ };

void ed_levels_clear(ed_levels *levels) {
    free(levels->values);
    free(levels->of_row);
    levels->count = 0;
    levels->values = NULL;
    levels->of_row = NULL;
}

typedef struct level {
    double value;
    uint32_t number; /* from 1, in the order met; 0 in a free slot */
} level;

static int by_value(const void *a, const void *b) {
    double first = ((const level *)a)->value, second = ((const level *)b)->value;
    return (first > second) - (first < second);
}

static level *slot_for(level *slots, size_t size, double value) {
    size_t i = ed_hash_number(value) & (size - 1);
    while (slots[i].number && slots[i].value != value) i = (i + 1) & (size - 1);
    return &slots[i];
}

static bool rank_levels(level *slots, size_t size, size_t count, size_t rows, ed_levels *levels,
                        ed_error *err) {
    uint32_t *ranks = ed_alloc(count + 1, sizeof *ranks, err);
    bool ranked = ranks && (levels->values = ed_alloc(count, sizeof(double), err));
    for (size_t i = 0; ranked && i < size; i++)
        if (slots[i].number) slots[levels->count++] = slots[i];
    qsort(slots, levels->count, sizeof *slots, by_value);
    for (uint32_t i = 0; i < levels->count; i++) {
        levels->values[i] = slots[i].value;
        ranks[slots[i].number] = i;
    }
    for (size_t row = 0; ranked && row < rows; row++) levels->of_row[row] = ranks[levels->of_row[row]];
    free(ranks);
    return ranked;
}

bool ed_exact_levels(const ed_table *table, int column, size_t most, ed_levels *levels, ed_error *err) {
    size_t size = 1024, count = 0;
    level *slots = (levels->of_row = ed_alloc(table->rows, sizeof(uint32_t), err))
                       ? ed_alloc(size, sizeof *slots, err)
                       : NULL;
    for (size_t row = 0; slots && row < table->rows && count <= most; row++) {
        double value = table->values[row * table->columns + (size_t)column];
        level *slot = slot_for(slots, size, value);
        if (!slot->number) *slot = (level){value, (uint32_t)++count};
        if (isnan(value)) count = most + 1;
        levels->of_row[row] = slot->number;
        if (2 * count <= size || count > most) continue;
        level *more = ed_alloc(4 * size, sizeof *more, err);
        for (size_t i = 0; more && i < size; i++)
            if (slots[i].number) *slot_for(more, 4 * size, slots[i].value) = slots[i];
        free(slots);
        slots = more;
        size *= 4;
    }
    bool done = slots && (count > most || rank_levels(slots, size, count, table->rows, levels, err));
    free(slots);
    return done;
}

/* Values with noise: those no more than `gap` bins apart are one level, or with no gap, those closer than a
 * tenth of the widest one. A level much wider than that is no level. */
static bool noisy_levels(const ed_table *table, int column, const double range[2], size_t gap,
                         ed_levels *levels, ed_error *err) {
    const double *values = table->values + column, per_bin = (BINS - 1) / (range[1] - range[0]);
    uint32_t *bins = ed_alloc(BINS, sizeof *bins, err), count = 0;
    if (!bins || !(levels->of_row = ed_alloc(table->rows, sizeof(uint32_t), err))) {
        free(bins);
        return false;
    }
    for (size_t row = 0; row < table->rows; row++)
        bins[levels->of_row[row] = (uint32_t)((values[row * table->columns] - range[0]) * per_bin)] = 1;
    size_t widest = 0, reach = 0;
    for (size_t bin = 0, last = 0; bin < BINS; last = bins[bin] ? bin : last, bin++)
        widest = ED_MAX(widest, bin - last);
    gap = gap ? gap : widest / 10;
    for (size_t bin = 0, first = 0, last = 0; bin < BINS; bin++) {
        if (!bins[bin]) continue;
        count += bin - last > gap;
        first = bin - last > gap ? bin : first;
        reach = ED_MAX(reach, bin - first);
        bins[last = bin] = count;
    }
    levels->count = reach <= 2 * gap ? count + 1 : 0;
    double *sums = levels->values = ed_alloc(levels->count, 3 * sizeof *sums, err),
           *shares = sums + levels->count, *firsts = shares + levels->count;
    for (size_t row = 0; sums && levels->count && row < table->rows; row++) {
        uint32_t own = levels->of_row[row] = bins[levels->of_row[row]];
        if (shares[own]++ == 0) firsts[own] = values[row * table->columns];
        sums[own] += values[row * table->columns] - firsts[own];
    }
    for (size_t i = 0; sums && i < levels->count; i++) sums[i] = firsts[i] + sums[i] / shares[i];
    free(bins);
    return sums != NULL;
}

typedef struct trial {
    const ed_table *table;
    const int *position;
    size_t steps, dims[3];
    double range[3][2];
    bool flat[3];
    ed_levels levels[3];
    uint32_t *node_of;
} trial;

/* The rows of the finest part of an adaptive mesh fill a lattice too, but those of its coarser parts stand
 * alone there, or at every other node. */
static bool makes_cells(const trial *t, uint8_t *marks, size_t filled) {
    enum { PRESENT = 1, IN_CELL = 2 };
    const size_t *dims = t->dims,
                 stride[3] = {dims[0] > 1, dims[1] > 1 ? dims[0] : 0, dims[2] > 1 ? dims[0] * dims[1] : 0};
    size_t orphans = 0, strays = 0;
    for (size_t node = 0; node < dims[0] * dims[1] * dims[2]; node++) {
        if (!marks[node]) continue;
        size_t at[3] = {node % dims[0], node / dims[0] % dims[1], node / dims[0] / dims[1]}, corners[8];
        bool whole = true, touched = false, combed = false;
        for (int a = 0; a < 3; a++) {
            whole &= dims[a] == 1 || at[a] + 1 < dims[a];
            touched |=
                (at[a] > 0 && marks[node - stride[a]]) || (at[a] + 1 < dims[a] && marks[node + stride[a]]);
            bool every_other = at[a] + 5 < dims[a];
            for (size_t k = 1; every_other && k <= 5; k++)
                every_other = !marks[node + k * stride[a]] == (k % 2 == 1);
            combed |= every_other;
        }
        for (size_t k = 0; whole && k < 8; k++)
            whole = marks[corners[k] =
                              node + (k & 1) * stride[0] + (k >> 1 & 1) * stride[1] + (k >> 2) * stride[2]] &
                    PRESENT;
        for (size_t k = 0; whole && k < 8; k++) marks[corners[k]] |= IN_CELL;
        orphans += !(marks[node] & IN_CELL);
        strays += !touched || combed;
    }
    return (double)orphans <= 0.15 * (double)filled && (double)strays <= 0.005 * (double)filled + 1;
}

/* Leaves t->node_of only if the levels make a lattice. Noise may not bring two rows of a step to one node. */
static bool try_levels(trial *t, bool exact, ed_error *err) {
    size_t rows = t->table->rows, filled = 0;
    double nodes = 1;
    for (int a = 0; a < 3; a++) nodes *= (double)(t->dims[a] = t->flat[a] ? 1 : t->levels[a].count);
    if (nodes > SPARSEST * (double)rows / (double)t->steps || !ed_check_dims(t->dims, &(ed_error){""}))
        return true;
    uint8_t *marks = ed_alloc((size_t)nodes, 1, err);
    if (!marks || !(t->node_of = ed_alloc(rows, sizeof(uint32_t), err))) {
        free(marks);
        return false;
    }
    for (size_t row = 0; row < rows; row++) {
        size_t node = 0;
        for (int a = 2; a >= 0; a--)
            node = node * t->dims[a] + (t->levels[a].of_row ? t->levels[a].of_row[row] : 0);
        filled += !marks[node];
        marks[t->node_of[row] = (uint32_t)node] = 1;
    }
    if (!(exact || filled * t->steps >= rows) ||
        !((double)filled == nodes || makes_cells(t, marks, filled))) {
        free(t->node_of);
        t->node_of = NULL;
    }
    free(marks);
    return true;
}

static void measure_ranges(trial *t) {
    double sides[3] = {0, 0, 0};
    for (int a = 0; a < 3; a++) {
        for (size_t row = 0; t->position[a] >= 0 && row < t->table->rows; row++) {
            double x = t->table->values[row * t->table->columns + (size_t)t->position[a]];
            t->range[a][0] = row ? ED_MIN(t->range[a][0], x) : x;
            t->range[a][1] = row ? ED_MAX(t->range[a][1], x) : x;
        }
        sides[a] = t->range[a][1] - t->range[a][0];
    }
    for (int a = 0; a < 3; a++)
        t->flat[a] = sides[a] <= fmax(1e-6 * fmin(sides[(a + 1) % 3], sides[(a + 2) % 3]), 1e-100);
}

bool ed_find_lattice(const ed_table *table, const int position[3], size_t steps, ed_dataset *data,
                     uint32_t **node_of, ed_error *err) {
    static const size_t gaps[] = {0, 2, 100, 0}; /* the first trial is exact */
    trial t = {table, position, .steps = steps};
    measure_ranges(&t);
    bool sound = true;
    for (size_t round = 0; sound && !t.node_of && round < ED_COUNT(gaps); round++) {
        double nodes = 1;
        for (int a = 0; a < 3; a++) {
            ed_levels_clear(&t.levels[a]);
            if (t.flat[a] || !sound || nodes == 0 || nodes > SPARSEST * (double)table->rows) continue;
            sound = round ? noisy_levels(table, position[a], t.range[a], gaps[round], &t.levels[a], err)
                          : ed_exact_levels(table, position[a], table->rows / 2, &t.levels[a], err);
            nodes *= (double)t.levels[a].count;
        }
        sound = sound && try_levels(&t, round == 0, err);
    }
    for (int a = 0; a < 3; a++) {
        if (t.node_of) {
            data->dims[a] = t.dims[a];
            sound = sound && ed_place_axis(data, a, t.range[a][0], 0, 0, err);
            if (sound && t.levels[a].values)
                ed_place_evenly(memcpy(data->axes[a], t.levels[a].values, t.dims[a] * sizeof(double)),
                                t.dims[a]);
        }
        ed_levels_clear(&t.levels[a]);
    }
    *node_of = t.node_of;
    return sound;
}
