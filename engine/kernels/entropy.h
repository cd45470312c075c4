/* entropy.h: the entropy of the vectors in a window around each node, by direction and speed (Ma, Walker,
 * Wang, Kuhl and Shene, "FlowTour: An Automatic Guide for Exploring Internal Flow Features"). Sums are of
 * integers, so every way to slide the window gives the same bits. */
#pragma once
#include "kernels/lattice.h"

enum { ED_STILL_BIN = 232, ED_BINS = 256, ED_NO_BIN = 255, ED_MOST_RADIUS = 7, ED_ENTROPY_ONE = 1 << 16 };

typedef struct ed_windowing {
    ed_lattice grid;
    int radius;
    double mean_square;    /* of the speed */
    const unsigned *terms; /* n log2 n, in units of 1 / ED_ENTROPY_ONE, up to the nodes of a window */
    const float *velocity;
    unsigned char *bins;
    float *out;
} ed_windowing;

/* Which of 4 * quarter equal sectors, centred on the axes, holds a direction. */
ED_KERNEL int ed_sector(double x, double y, int quarter) {
    /* Of the boundaries in the first quadrant, for 2, 3, 4 and 8 sectors in it. */
    static const double tangents[] = {0.41421356, 2.41421356, 0.26794919, 1,          3.73205081, 0.19891237,
                                      0.66817864, 1.49660576, 5.02733949, 0.0984914,  0.30334668, 0.53451114,
                                      0.82067879, 1.21850353, 1.87086841, 3.29655821, 10.15317039};
    int passed = 0, first = quarter == 8 ? 9 : quarter * (quarter - 1) / 2 - 1;
    for (int k = 0; k < quarter; k++) passed += fabs(y) > tangents[first + k] * fabs(x);
    if (x < 0) passed = 2 * quarter - passed;
    return y < 0 && passed > 0 ? 4 * quarter - passed : passed;
}

/* 58 patches of equal area: two caps, and rings of 8, 12, 16, 12 and 8. The axes point at their middles, so
 * that noise on a stream along one does not count as variety. */
ED_KERNEL int ed_patch(const double v[3], double speed) {
    double above = 29 * (1 - v[2] / speed); /* how many patches' worth lie nearer the pole */
    if (above < 1 || above >= 57) return above < 1 ? 0 : 57;
    int first = above < 9 ? 1 : above < 21 ? 9 : above < 37 ? 21 : above < 49 ? 37 : 49;
    return first + ed_sector(v[0], v[1], first == 21 ? 4 : first == 9 || first == 37 ? 3 : 2);
}

/* Speeds part at a third, two thirds and four thirds of their root mean square. */
ED_KERNEL int ed_vector_bin(const double v[3], double mean_square, bool flat) {
    double squared = v[0] * v[0] + v[1] * v[1] + v[2] * v[2], third = mean_square / 9;
    if (!(squared > 0)) return isnan(squared) ? ED_NO_BIN : ED_STILL_BIN;
    return 4 * (flat ? ed_sector(v[0], v[2], 8) : ed_patch(v, sqrt(squared))) + (squared > third) +
           (squared > 4 * third) + (squared > 16 * third);
}

ED_KERNEL void ed_bin_node(const ed_windowing *job, size_t node) {
    const float *stored = job->velocity + 3 * node;
    double v[3] = {stored[job->grid.axis[0]], stored[job->grid.axis[1]], stored[job->grid.axis[2]]};
    job->bins[node] = (unsigned char)ed_vector_bin(v, job->mean_square, ed_lattice_is_flat(&job->grid));
}

/* In bits, of `count` vectors whose bins' terms add up to `sum`. */
ED_KERNEL float ed_entropy_of(const unsigned *terms, int count, unsigned sum) {
    return (float)(terms[count] - sum) / (float)(count * ED_ENTROPY_ONE);
}

typedef struct ed_histogram {
    unsigned short counts[ED_BINS];
    int count;
    unsigned sum;
} ed_histogram;

ED_KERNEL void ed_tally_layer(const ed_windowing *job, int x, int y, int z, int change,
                              ed_histogram *window) {
    const ed_lattice *grid = &job->grid;
    for (int j = y - job->radius; z >= 0 && z < grid->size[2] && j <= y + job->radius; j++)
        for (int i = x - job->radius; j >= 0 && j < grid->size[1] && i <= x + job->radius; i++) {
            int place[3] = {ed_lattice_reach(grid, 0, i), j, z};
            int bin = place[0] < 0 ? (int)ED_NO_BIN : job->bins[ed_lattice_node(grid, place)];
            if (bin == ED_NO_BIN) continue;
            int held = window->counts[bin];
            window->counts[bin] = (unsigned short)(held + change);
            window->sum += job->terms[held + change] - job->terms[held];
            window->count += change;
        }
}

/* Slides the window over node (x, y) of the layers from `first` up to `end`. */
ED_KERNEL void ed_entropy_run(const ed_windowing *job, int x, int y, int first, int end) {
    ed_histogram window = {{0}, 0, 0};
    for (int z = first - job->radius; z < first + job->radius; z++) ed_tally_layer(job, x, y, z, 1, &window);
    for (int z = first; z < end; z++) {
        int place[3] = {x, y, z};
        size_t node = ed_lattice_node(&job->grid, place);
        ed_tally_layer(job, x, y, z + job->radius, 1, &window);
        job->out[node] =
            job->bins[node] == ED_NO_BIN ? NAN : ed_entropy_of(job->terms, window.count, window.sum);
        ed_tally_layer(job, x, y, z - job->radius, -1, &window);
    }
}
