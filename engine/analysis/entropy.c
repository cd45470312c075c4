/* entropy.c: the CPU's way to slide the window (Perreault and Hébert, "Median Filtering in Constant Time").
 * Each x keeps the histogram of its slice of the window, which follows y; the window adds one and drops one.
 */
#include "analysis/derive.h"
#include "base/pool.h"

#include <stdlib.h>
#include <string.h>

enum {
    USED = 240,
    STRIP = 96
}; /* bins, rounded up to whole vectors; windows whose slices stay in the cache */

typedef unsigned char slice[ED_BINS];

static void bin_nodes(void *context, size_t begin, size_t end) {
    for (size_t node = begin; node < end; node++) ed_bin_node(context, node);
}

/* Adds the nodes of row y, in the layers around z, to the slices from `west` on. Those that are beyond the
 * walls count as invalid. */
ED_INLINE void tally_row(const ed_windowing *job, const int *places, int count, int y, int z, int change,
                         slice *slices) {
    const ed_lattice *grid = &job->grid;
    for (int k = ED_MAX(z - job->radius, 0);
         y >= 0 && y < grid->size[1] && k <= ED_MIN(z + job->radius, grid->size[2] - 1); k++) {
        const unsigned char *row = job->bins + ed_lattice_node(grid, (int[]){0, y, k});
        for (int i = 0; i < count; i++) {
            unsigned char *held = &slices[i][places[i] < 0 ? ED_NO_BIN : row[places[i]]];
            *held = (unsigned char)(*held + change);
        }
    }
}

/* Most bins are empty, and four are looked at at once. */
ED_INLINE float entropy_in(const ed_windowing *job, const uint16_t counts[USED]) {
    uint64_t occupied = 0, totals = 0, fours[USED / 4];
    unsigned char flags[64] = {0};
    unsigned sum = 0;
    memcpy(fours, counts, sizeof fours);
    ED_SIMD for (int i = 0; i < USED / 4; i++) flags[i] = (unsigned char)(fours[i] != 0);
    for (int i = 0; i < 64; i += 8) occupied |= ed_pack_flags(flags + i) << i;
    for (; occupied; occupied &= occupied - 1) {
        uint64_t four = fours[__builtin_ctzll(occupied)];
        totals += four;
        sum += job->terms[four & 0xffff] + job->terms[four >> 16 & 0xffff] + job->terms[four >> 32 & 0xffff] +
               job->terms[four >> 48];
    }
    return ed_entropy_of(job->terms, (int)(totals * 0x0001000100010001U >> 48), sum);
}

ED_INLINE void slide_strip(const ed_windowing *job, int first, int width, int z) {
    const ed_lattice *grid = &job->grid;
    int radius = job->radius, count = width + 2 * radius, places[STRIP + 2 * ED_MOST_RADIUS];
    slice slices[STRIP + 2 * ED_MOST_RADIUS + 1];
    memset(slices, 0, (size_t)(count + 1) * sizeof *slices);
    for (int i = 0; i < count; i++) places[i] = ed_lattice_reach(grid, 0, first - radius + i);
    for (int y = 0; y < radius; y++) tally_row(job, places, count, y, z, 1, slices + 1);
    for (int y = 0; y < grid->size[1]; y++) {
        uint16_t counts[USED] = {0};
        size_t node = ed_lattice_node(grid, (int[]){first, y, z});
        tally_row(job, places, count, y + radius, z, 1, slices + 1);
        for (int i = 0; i < count; i++) {
            const unsigned char *entering = slices[i + 1], *leaving = slices[ED_MAX(i - 2 * radius, 0)];
            ED_SIMD for (int bin = 0; bin < USED; bin++) counts[bin] =
                (uint16_t)(counts[bin] + entering[bin] - leaving[bin]);
            if (i < 2 * radius) continue;
            job->out[node] = job->bins[node] == ED_NO_BIN ? NAN : entropy_in(job, counts);
            node++;
        }
        tally_row(job, places, count, y - radius, z, -1, slices + 1);
    }
}

ED_INLINE void slide_layers(void *context, size_t begin, size_t end) {
    const ed_windowing job = *(ed_windowing *)context;
    for (size_t z = begin; z < end; z++)
        for (int x = 0; x < job.grid.size[0]; x += STRIP)
            slide_strip(&job, x, ED_MIN(job.grid.size[0] - x, STRIP), (int)z);
}
ED_RANGE_BODY_WITH_AVX2(slide_layers)

ed_array *ed_layer_squares(const ed_field *field, const ed_volume *velocity, ed_error *err) {
    ed_lattice grid = ed_field_lattice(field);
    ed_array *rows = ed_array_new(ED_F64, (size_t)grid.size[2], 3, err);
    const float *v = velocity->values;
    for (size_t layer = 0; rows && layer < rows->rows; layer++) {
        double sum = 0, count = 0, in_seam = 0;
        size_t nodes = ed_lattice_stride(&grid, 2);
        for (size_t i = 0; field->seam && i < nodes; i += field->dims[0]) in_seam += !isnan(v[3 * i]);
        for (const float *end = v + 3 * nodes; v < end; v += 3) {
            if (isnan(*v)) continue;
            sum += (double)v[0] * v[0] + (double)v[1] * v[1] + (double)v[2] * v[2];
            count++;
        }
        memcpy((double *)rows->data + 3 * layer, (double[]){sum, count, count - in_seam}, 3 * sizeof sum);
    }
    return rows;
}

ed_volume *ed_entropy(const ed_field *field, const ed_volume *velocity, int radius, double mean_square,
                      ed_error *err) {
    enum { WIDEST = 2 * ED_MOST_RADIUS + 1 };
    unsigned terms[WIDEST * WIDEST * WIDEST + 1] = {0};
    for (int n = 1, side = 2 * radius + 1; n <= side * side * side; n++)
        terms[n] = (unsigned)llround(n * log2(n) * ED_ENTROPY_ONE);
    ed_volume *entropy = ed_volume_new(field, 1, err);
    if (!entropy) return NULL;
    ed_windowing job = {ed_field_lattice(field), radius, mean_square,    terms,
                        velocity->values,        NULL,   entropy->values};
    ed_outcome outcome = ED_OFFLOAD(entropy, err, &job, velocity->serial);
    if (outcome == ED_LEFT_TO_CPU && (job.bins = ed_alloc(field->nodes, 1, err))) {
        ed_parallel_for(field->nodes, 16384, bin_nodes, &job);
        ed_parallel_for((size_t)job.grid.size[2], 1, slide_layers_body(), &job);
        outcome = ED_DONE;
    }
    free(job.bins);
    return ed_volume_finish(field, entropy, outcome == ED_DONE);
}

ed_array *ed_entropy_by_group(const ed_array *vectors, const ed_array *groups, size_t count, double rms,
                              int flat_axis, ed_error *err) {
    if (vectors->width != 3 || ed_array_size(groups) != vectors->rows)
        return ED_FAIL_NULL(err, "each vector needs three numbers and a group");
    if (!ed_array_check_rows(&(ed_array){.rows = count}, groups, err)) return NULL;
    uint32_t(*counts)[ED_BINS] = ed_alloc(count, sizeof *counts, err);
    ed_array *out = counts ? ed_array_new(ED_F64, count, 1, err) : NULL;
    for (size_t i = 0; out && i < vectors->rows; i++) {
        double v[3]; /* a flat field's own axis comes second */
        for (size_t a = 0; a < 3; a++)
            v[a] = ed_array_get(vectors, 3 * i + (flat_axis < 0 ? a : ((size_t)flat_axis + 2 + a) % 3));
        counts[(size_t)ed_array_get(groups, i) - 1][ed_vector_bin(v, rms * rms, flat_axis >= 0)]++;
    }
    for (size_t group = 0; out && group < count; group++) {
        double total = 0, sum = 0;
        for (int bin = 0; bin < USED; bin++)
            if (counts[group][bin])
                total += counts[group][bin], sum += counts[group][bin] * log2(counts[group][bin]);
        ed_array_set(out, group, total > 0 ? fmax(log2(total) - sum / total, 0) : NAN);
    }
    free(counts);
    return out;
}
