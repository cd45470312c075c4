#include "field/map_factors.h"

#include <stdlib.h>

enum { COARSEST = 9, FINEST = 257 };

typedef struct table {
    double (*terms)[3];
    ed_map map;
} table;

static void fill(table *all, int size, const double box[4], ed_measure_map *measure, const void *context) {
    ed_map *map = &all->map;
    map->size = size;
    for (size_t a = 0; a < 2; a++) {
        map->origin[a] = box[2 * a];
        map->spacing[a] = (box[2 * a + 1] > box[2 * a] ? box[2 * a + 1] - box[2 * a] : 1) / (size - 1);
    }
    for (int j = 0; j < size; j++)
        for (int i = 0; i < size; i++)
            measure(context, map->origin[0] + i * map->spacing[0], map->origin[1] + j * map->spacing[1],
                    all->terms[j * size + i]);
}

/* Linear interpolation is off by an eighth of the second difference. The edge of a map is never smooth. */
static bool is_smooth(const table *all) {
    int size = all->map.size;
    for (int j = 1; j < size - 1; j++)
        for (int i = 1; i < size - 1; i++)
            for (int term = 0; term < 3; term++) {
                double(*at)[3] = &all->terms[j * size + i], twice = 2 * at[0][term];
                double bend =
                    fabs(at[-1][term] + at[1][term] - twice) + fabs(at[-size][term] + at[size][term] - twice);
                if (!(bend / 8 <= 1e-5 * at[0][term == ED_MAP_ALONG ? term : ED_MAP_ACROSS])) return false;
            }
    return true;
}

/* Of a term along an axis, to second order; 0 at the edge of the map. */
static double slope_of(const table *all, int node, int term, int axis) {
    int size = all->map.size, stride = axis ? size : 1, at = node / stride % size,
        inward = (at == 0) - (at == size - 1);
    double(*middle)[3] = &all->terms[node + inward * stride];
    double before = middle[-stride][term], after = middle[stride][term];
    double slope = (after - before) / 2 - inward * (before + after - 2 * middle[0][term]);
    return isnan(slope) ? 0 : slope / all->map.spacing[axis];
}

static int by_value(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void store(const table *all, ed_map_factors *factors) {
    factors->map = all->map;
    factors->map.terms = factors->terms;
    float *out = factors->terms;
    for (int node = 0; node < all->map.size * all->map.size; node++, out += ED_MAP_TERMS) {
        for (int term = 0; term < 3; term++) out[term] = (float)all->terms[node][term];
        out[ED_MAP_BEND_X] =
            (float)(slope_of(all, node, ED_MAP_SHEAR, 0) - slope_of(all, node, ED_MAP_ALONG, 1));
        out[ED_MAP_BEND_Y] = (float)slope_of(all, node, ED_MAP_ACROSS, 0);
    }
}

/* NaN if no node is on the map. */
static double typical_factor(const ed_map *map, double *scratch) {
    size_t count = 0;
    for (size_t node = 0; node < (size_t)map->size * (size_t)map->size; node++) {
        const float *terms = map->terms + ED_MAP_TERMS * node;
        double factor = 1 / (double)fminf(terms[ED_MAP_ALONG], terms[ED_MAP_ACROSS]);
        if (isfinite(factor)) scratch[count++] = factor;
    }
    qsort(scratch, count, sizeof *scratch, by_value);
    return count ? scratch[count * 9 / 10] : NAN;
}

ed_map_factors *ed_map_factors_new(const double box[4], ed_measure_map *measure, const void *context,
                                   ed_error *err) {
    table all = {0};
    for (int size = COARSEST; size <= FINEST && (size == COARSEST || !is_smooth(&all)); size = 2 * size - 1) {
        free(all.terms);
        if (!(all.terms = ed_alloc((size_t)size * (size_t)size, sizeof *all.terms, err))) return NULL;
        fill(&all, size, box, measure, context);
    }
    size_t nodes = (size_t)all.map.size * (size_t)all.map.size;
    ed_map_factors *factors =
        ed_object_new(sizeof *factors + nodes * ED_MAP_TERMS * sizeof(float), NULL, err);
    if (factors) {
        store(&all, factors);
        factors->typical = typical_factor(&factors->map, *all.terms);
    }
    free(all.terms);
    if (!factors || !isnan(factors->typical)) return factors;
    ed_release(factors);
    return ED_FAIL_NULL(err, "its x and y lie off the map");
}

ed_array *ed_map_steps(const ed_map_factors *factors, const ed_array *points, const ed_array *steps,
                       ed_error *err) {
    if (points->width != 3 || steps->width != 3 || points->rows != steps->rows)
        return ED_FAIL_NULL(err, "points and velocities need three columns, and as many rows as each other");
    ed_array *moved = ed_array_new(ED_F64, steps->rows, 3, err);
    for (size_t row = 0; moved && row < moved->rows; row++) {
        double *step = (double *)moved->data + 3 * row;
        float terms[ED_MAP_TERMS];
        for (size_t a = 0; a < 3; a++) step[a] = ed_array_get(steps, 3 * row + a);
        if (!factors) continue;
        ed_map_terms(&factors->map, ed_array_get(points, 3 * row), ed_array_get(points, 3 * row + 1), terms);
        ed_map_from_ground(terms, &step[0], &step[1]);
    }
    return moved;
}
