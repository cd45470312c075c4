#include "mesh/mesh.h"

/* The faces of a quad and a hexahedron come in the order -r, +r, -s, +s, -t, +t. */
const ed_shape_rules ed_shapes[] = {
    {3,
     3,
     {2, 2, 2},
     {{2, 0}, {0, 1}, {1, 2}},
     {{1, 0, 0, 0}, {0, 1, 0, 0}, {-1, -1, 0, 1}},
     {0, 1, 2, 0, 0, 1, 2, 0},
     0x07,
     {1. / 3, 1. / 3, 0},
     0.5},
    {4,
     4,
     {2, 2, 2, 2},
     {{3, 0}, {1, 2}, {0, 1}, {2, 3}},
     {{1, 0, 0, 0}, {-1, 0, 0, 1}, {0, 1, 0, 0}, {0, -1, 0, 1}},
     {0, 1, 3, 2, 0, 1, 3, 2},
     0x0f,
     {0.5, 0.5, 0},
     1},
    {4,
     4,
     {3, 3, 3, 3},
     {{0, 2, 3}, {0, 1, 3}, {0, 1, 2}, {1, 2, 3}},
     {{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {-1, -1, -1, 1}},
     {0, 1, 2, 0, 3, 0, 0, 0},
     0x17,
     {0.25, 0.25, 0.25},
     1. / 6},
    {5,
     5,
     {3, 3, 3, 3, 4},
     {{0, 3, 4}, {1, 2, 4}, {0, 1, 4}, {2, 3, 4}, {0, 1, 2, 3}},
     {{1, 0, 0, 0}, {-1, 0, 0, 1}, {0, 1, 0, 0}, {0, -1, 0, 1}, {0, 0, 1, 0}},
     {0, 1, 3, 2, 4, 4, 4, 4},
     0xff,
     {0.5, 0.5, 0.25},
     16. / 27},
    {6,
     5,
     {4, 4, 4, 3, 3},
     {{0, 2, 5, 3}, {0, 1, 4, 3}, {1, 2, 5, 4}, {0, 1, 2}, {3, 4, 5}},
     {{1, 0, 0, 0}, {0, 1, 0, 0}, {-1, -1, 0, 1}, {0, 0, 1, 0}, {0, 0, -1, 1}},
     {0, 1, 2, 0, 3, 4, 5, 3},
     0x77,
     {1. / 3, 1. / 3, 0.5},
     0.5},
    {8,
     6,
     {4, 4, 4, 4, 4, 4},
     {{0, 3, 7, 4}, {1, 2, 6, 5}, {0, 1, 5, 4}, {3, 2, 6, 7}, {0, 1, 2, 3}, {4, 5, 6, 7}},
     {{1, 0, 0, 0}, {-1, 0, 0, 1}, {0, 1, 0, 0}, {0, -1, 0, 1}, {0, 0, 1, 0}, {0, 0, -1, 1}},
     {0, 1, 3, 2, 4, 5, 7, 6},
     0xff,
     {0.5, 0.5, 0.5},
     1},
};

void ed_mesh_complete(const ed_mesh *mesh, float *values, size_t width) {
    const uint32_t *parents = mesh->parents;
    for (size_t node = mesh->given_nodes; node < mesh->nodes; node++) {
        bool quadratic = *parents == ED_SERENDIPITY;
        uint32_t count = quadratic ? 8 : *parents;
        parents++;
        for (size_t c = 0; c < width; c++) {
            double sum = 0;
            for (uint32_t i = 0; i < count; i++)
                sum += (quadratic ? ed_serendipity_weight(i) : 1) * values[parents[i] * width + c];
            values[node * width + c] = (float)(quadratic ? sum : sum / count);
        }
        parents += count;
    }
}

ed_shape ed_mesh_corners(const ed_mesh *mesh, uint32_t cell, uint32_t corners[8]) {
    if (!mesh->dims[0]) {
        ed_shape shape = (ed_shape)mesh->shapes[cell];
        for (int k = 0; k < ed_shapes[shape].corners; k++)
            corners[k] = mesh->corners[mesh->first[cell] + (uint32_t)k];
        return shape;
    }
    uint32_t along = (uint32_t)mesh->spans[0], across = (uint32_t)mesh->spans[1], row = cell / along;
    const size_t *stride = mesh->strides;
    size_t base = cell % along * stride[0] + row % across * stride[1] + row / across * stride[2];
    for (size_t k = 0; k < 8; k++)
        corners[ed_shapes[ED_HEXAHEDRON].cube[k]] =
            (uint32_t)(base + (k & 1) * stride[0] + (k >> 1 & 1) * stride[1] + (k >> 2) * stride[2]);
    return stride[2] ? ED_HEXAHEDRON : ED_QUAD;
}

uint32_t ed_mesh_neighbor(const ed_mesh *mesh, uint32_t cell, int face) {
    if (!mesh->dims[0]) return mesh->neighbors[mesh->first[cell] + (uint32_t)face];
    uint32_t step = (uint32_t)((face > 1 ? mesh->spans[0] : 1) * (face > 3 ? mesh->spans[1] : 1));
    uint32_t span = (uint32_t)mesh->spans[face / 2], index = cell / step % span;
    if (index == (face & 1 ? span - 1 : 0)) return ED_NO_CELL;
    uint32_t next = face & 1 ? cell + step : cell - step;
    return mesh->hidden && mesh->hidden[next] ? ED_NO_CELL : next;
}
