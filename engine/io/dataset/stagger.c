#include "io/dataset/stagger.h"

#include <math.h>
#include <string.h>

static double coordinate(const ed_dataset *data, size_t i, size_t j, int a) {
    return data->points ? data->points[3 * (j * data->dims[0] + i) + (size_t)a] : data->axes[a][a ? j : i];
}

static bool is_upright(const ed_dataset *data) {
    return !data->unstructured && data->dims[0] > 2 && data->dims[1] > 2 &&
           (data->points || (data->axes[0] && data->world_axis[0] == 0 && data->world_axis[1] == 1));
}

/* The offset of one node in half cells, as 3 * (along i + 1) + (along j + 1); -1 if it is no whole number. */
static int offset_at(const ed_dataset *base, const ed_dataset *other, size_t i, size_t j) {
    double along[2], across[2], moved[2];
    for (int a = 0; a < 2; a++) {
        along[a] = (coordinate(base, i + 1, j, a) - coordinate(base, i - 1, j, a)) / 4;
        across[a] = (coordinate(base, i, j + 1, a) - coordinate(base, i, j - 1, a)) / 4;
        moved[a] = coordinate(other, i, j, a) - coordinate(base, i, j, a);
    }
    double area = along[0] * across[1] - along[1] * across[0],
           first = (moved[0] * across[1] - moved[1] * across[0]) / area,
           second = (along[0] * moved[1] - along[1] * moved[0]) / area;
    bool whole = fabs(first - round(first)) < 0.2 && fabs(second - round(second)) < 0.2;
    return whole && fabs(first) < 1.5 && fabs(second) < 1.5 ? (int)(3 * round(first) + round(second)) + 4
                                                            : -1;
}

/* Whether a node shares its place with a neighbour, as those do that the file gives none. */
static bool is_collapsed(const ed_dataset *data, size_t i, size_t j) {
    const size_t around[4][2] = {{i - 1, j}, {i + 1, j}, {i, j - 1}, {i, j + 1}};
    for (int k = 0; k < 4; k++)
        if (coordinate(data, around[k][0], around[k][1], 0) == coordinate(data, i, j, 0) &&
            coordinate(data, around[k][0], around[k][1], 1) == coordinate(data, i, j, 1))
            return true;
    return false;
}

/* By a vote, since a model may leave out the positions of land, and longitudes jump somewhere. */
bool ed_find_stagger(const ed_dataset *base, const ed_dataset *other, int halves[2]) {
    enum { ACROSS = 9, NONE = 4 };
    int votes[9] = {0}, voters = 0, best = NONE;
    halves[0] = halves[1] = 0;
    if (!is_upright(base) || !is_upright(other) || memcmp(base->dims, other->dims, sizeof base->dims) != 0)
        return false;
    for (size_t k = 0; k < (size_t)ACROSS * ACROSS; k++) {
        size_t i = 1 + k % ACROSS * (base->dims[0] - 2) / ACROSS,
               j = 1 + k / ACROSS * (base->dims[1] - 2) / ACROSS;
        if (is_collapsed(base, i, j)) continue;
        int offset = offset_at(base, other, i, j);
        voters++;
        if (offset >= 0 && ++votes[offset] > votes[best]) best = offset;
    }
    if (2 * votes[best] > voters) {
        halves[0] = best / 3 - 1;
        halves[1] = best % 3 - 1;
    }
    return halves[0] || halves[1];
}

void ed_undo_stagger(const ed_dataset *base, const int halves[2], float *values, size_t width) {
    size_t nodes = ed_dataset_nodes(base);
    for (size_t a = 0, stride = 1; a < 2; stride *= base->dims[a++])
        for (size_t k = 0; halves[a] && k < nodes; k++) {
            /* In the order that leaves each neighbour as it was until it has been used. */
            size_t node = halves[a] > 0 ? nodes - 1 - k : k, at = node / stride % base->dims[a];
            if (at == (halves[a] > 0 ? 0 : base->dims[a] - 1)) continue;
            values[node * width] =
                (values[node * width] + values[(halves[a] > 0 ? node - stride : node + stride) * width]) / 2;
        }
}
