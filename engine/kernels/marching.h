/* marching.h: marching cubes, a row of nodes at a time, in three passes: mark the nodes, count, and fill in
 * (after Schroeder, Maynard and Geveci, "Flying Edges"). A row is held as bits, so what a word's 64 edges or
 * cells have to show takes a few operations, and a vertex's number is a count of bits.
 *
 * A cube's corner has the bits x + 2y + 4z. Its edge along axis a is 4a + the bits of the other two. */
#pragma once
#include "kernels/lattice.h"

#include <stdint.h>

typedef struct ed_cube_case {
    unsigned char triangles, edges[15];
} ed_cube_case;

typedef struct ed_marks {
    uint64_t above, valid;
} ed_marks;

/* How many a row has, and later the number of its first. */
typedef struct ed_row_share {
    uint32_t vertices[3]; /* on its edges along each axis */
    uint32_t triangles;
} ed_row_share;

typedef struct ed_marching {
    ed_lattice grid;
    float level;
    int words; /* of marks in a row; the last is empty */
    const ed_cube_case *cases;
    const float *values;
    ed_marks *marks;
    ed_row_share *shares; /* for each row, and one more */
    double *points;
    int32_t *triangles; /* from 1 */
} ed_marching;

ED_KERNEL int ed_bits_set(uint64_t word) {
#ifdef __CUDACC__
    return __popcll(word);
#else
    return __builtin_popcountll(word);
#endif
}

/* Gathers the lowest bits of eight bytes. */
ED_KERNEL uint64_t ed_pack_flags(const unsigned char *flags) {
    uint64_t bytes = 0;
    for (int i = 0; i < 8; i++) bytes |= (uint64_t)flags[i] << 8 * i;
    return (bytes & 0x0101010101010101U) * 0x0102040810204080U >> 56;
}

ED_KERNEL void ed_mark_word(const ed_marching *job, size_t row, int word) {
    int count = job->grid.size[0] - 64 * word;
    size_t first = row * (size_t)job->grid.size[0] + 64 * (size_t)word;
    unsigned char above[64] = {0}, valid[64] = {0};
    count = count < 64 ? count : 64;
    ED_SIMD for (int i = 0; i < count; i++) {
        above[i] = (unsigned char)(job->values[first + (size_t)i] >= job->level);
        valid[i] = (unsigned char)!isnan(job->values[first + (size_t)i]);
    }
    ed_marks marks = {0, 0};
    for (int i = 0; i < count; i += 8) {
        marks.above |= ed_pack_flags(above + i) << i;
        marks.valid |= ed_pack_flags(valid + i) << i;
    }
    job->marks[row * (size_t)job->words + (size_t)word] = marks;
}

/* The marks of a corner of the 64 cubes in a word. Beyond the lattice, nothing is valid. */
ED_KERNEL ed_marks ed_corner_marks(const ed_marching *job, int y, int z, int word, int corner) {
    ed_marks marks = {0, 0};
    y += corner >> 1 & 1;
    z += corner >> 2;
    if (y >= job->grid.size[1] || z >= job->grid.size[2]) return marks;
    const ed_marks *held =
        job->marks + ((size_t)z * (size_t)job->grid.size[1] + (size_t)y) * (size_t)job->words + word;
    if (!(corner & 1)) return *held;
    marks.above = held[0].above >> 1 | held[1].above << 63;
    marks.valid = held[0].valid >> 1 | held[1].valid << 63;
    return marks;
}

ED_KERNEL uint64_t ed_cut_edges(ed_marks from, ed_marks to) {
    return (from.above ^ to.above) & from.valid & to.valid;
}

/* Returns the cubes that the surface passes through. */
ED_KERNEL uint64_t ed_load_cubes(const ed_marching *job, int y, int z, int word, ed_marks corners[8]) {
    uint64_t valid = ~(uint64_t)0, mixed = 0;
    ED_UNROLLED for (int corner = 0; corner < 8; corner++) {
        corners[corner] = ed_corner_marks(job, y, z, word, corner);
        valid &= corners[corner].valid;
        mixed |= corners[corner].above ^ corners[0].above;
    }
    return valid & mixed;
}

ED_KERNEL int ed_lowest_bit(uint64_t word) { return ed_bits_set(~word & (word - 1)); }

ED_KERNEL const ed_cube_case *ed_case_at(const ed_marching *job, const ed_marks corners[8], int bit) {
    uint64_t number = 0;
    ED_UNROLLED for (int corner = 0; corner < 8; corner++) number |= (corners[corner].above >> bit & 1)
                                                                     << corner;
    return job->cases + number;
}

ED_KERNEL void ed_count_row(const ed_marching *job, size_t row) {
    int z = (int)row / job->grid.size[1], y = (int)row - z * job->grid.size[1];
    ed_row_share share = {{0, 0, 0}, 0};
    for (int word = 0; word < job->words - 1; word++) {
        ed_marks corners[8];
        for (uint64_t cut = ed_load_cubes(job, y, z, word, corners); cut; cut &= cut - 1)
            share.triangles += ed_case_at(job, corners, ed_lowest_bit(cut))->triangles;
        ED_UNROLLED for (int a = 0; a < 3; a++) share.vertices[a] +=
            (uint32_t)ed_bits_set(ed_cut_edges(corners[0], corners[1 << a]));
    }
    job->shares[row] = share;
}

ED_KERNEL void ed_place_vertex(const ed_marching *job, const int place[3], int a, uint32_t vertex) {
    const float *value = job->values + ed_lattice_node(&job->grid, place);
    double *point = job->points + 3 * (size_t)vertex,
           share = ((double)job->level - *value) / ((double)value[ed_lattice_stride(&job->grid, a)] - *value);
    const double *ends = job->grid.at[a] + place[a];
    for (int i = 0; i < 3; i++) point[i] = job->grid.at[i][place[i]];
    point[a] = ends[0] + share * (ends[1] - ends[0]);
}

/* The lower corner of an edge. */
ED_KERNEL int ed_edge_start(int edge) {
    return edge < 4 ? 2 * edge : edge < 8 ? (edge & 1) + 2 * (edge & 2) : edge & 3;
}

ED_KERNEL void ed_fill_row(const ed_marching *job, size_t row) {
    const ed_row_share *own = job->shares + row;
    if (own->vertices[0] == own[1].vertices[0] && own->triangles == own[1].triangles) return;
    int z = (int)row / job->grid.size[1], y = (int)row - z * job->grid.size[1];
    bool has_cubes = own->triangles < own[1].triangles;
    uint32_t next[12], *corner_of = (uint32_t *)job->triangles + 3 * (size_t)own->triangles;
    ED_UNROLLED for (int edge = 0; edge < 12; edge++) {
        int start = has_cubes ? ed_edge_start(edge) : 0;
        next[edge] = own[(start >> 1 & 1) + (start >> 2) * job->grid.size[1]].vertices[edge / 4];
    }
    for (int word = 0; word < job->words - 1; word++) {
        ed_marks corners[8];
        uint64_t cut = ed_load_cubes(job, y, z, word, corners), edges[12];
        ED_UNROLLED for (int edge = 0; edge < 12; edge++) {
            int start = ed_edge_start(edge) & 6; /* those at the next x are found from these */
            edges[edge] = ed_cut_edges(corners[start], corners[start + (1 << edge / 4)]);
        }
        ED_UNROLLED for (int a = 0; a < 3; a++) {
            uint32_t vertex = next[4 * a];
            for (uint64_t left = edges[4 * a]; left; left &= left - 1) {
                int place[3] = {64 * word + ed_lowest_bit(left), y, z};
                ed_place_vertex(job, place, a, vertex++);
            }
        }
        for (; cut; cut &= cut - 1) {
            uint64_t before = ~cut & (cut - 1);
            uint32_t vertices[12];
            ED_UNROLLED for (int edge = 0; edge < 12; edge++) vertices[edge] =
                1 + next[edge] +
                (uint32_t)ed_bits_set(edges[edge] & (ed_edge_start(edge) & 1 ? 2 * before + 1 : before));
            const ed_cube_case *shape = ed_case_at(job, corners, ed_bits_set(before));
            for (int k = 0; k < 3 * shape->triangles; k++) *corner_of++ = vertices[shape->edges[k]];
        }
        ED_UNROLLED for (int edge = 0; edge < 12; edge++) next[edge] += (uint32_t)ed_bits_set(edges[edge]);
    }
}
