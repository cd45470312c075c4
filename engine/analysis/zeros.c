#include "analysis/zeros.h"

#include "analysis/eigen.h"
#include "base/object.h"
#include "base/pool.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#define SAME 1e-6    /* zeros that are nearer than this, in cells, are one... */
#define BLURRED 0.02 /* ...or than this, if one is doubtful */
enum { STILL = 64, INVALID = 128, MOST_ZEROS = 5000000 };

typedef struct search {
    const ed_lattice *grid;
    ed_layers held;
    float tiny;
    unsigned char *signs; /* two bits for each component, and the two above */
    ed_zeros *zeros;
    pthread_mutex_t lock;
    ed_error *err;
    atomic_bool failed;
} search;

static void take_signs(void *context, size_t begin, size_t end) {
    const search *all = context;
    float tiny = all->tiny;
    for (size_t node = begin; node < end; node++) {
        const float *v = all->held.velocity + 3 * node;
        int signs = ((v[0] == 0) & (v[1] == 0) & (v[2] == 0)) ? STILL : isnan(*v) ? INVALID : 0;
        for (int c = 0; c < 3; c++) signs |= ((v[c] > tiny) | (v[c] < -tiny) << 1) << 2 * c;
        all->signs[node] = (unsigned char)signs;
    }
}

static bool load_cube(const search *all, const int cell[3], ed_cube *cube) {
    return ed_cube_load(cube, all->grid, all->held.velocity,
                        (int[]){cell[0], cell[1], cell[2] - all->held.first});
}

static bool spread_reaches(const ed_cube *cube, const double through[3], double margin) {
    ed_cube_zeros found;
    ed_cube_find_zeros(cube, &found);
    for (int k = 0; k < found.spread_count; k++) {
        bool near = true;
        for (int i = 0; i < 3; i++)
            near &= fabs(through[i] - found.spread[k][i] - found.size / 2) <= found.size / 2 + margin;
        if (near) return true;
    }
    return false;
}

/* A zero that is alone in its cell may end a curve or a sheet of them in the next. Also takes its slopes. */
static bool is_isolated(const search *all, ed_zero *zero) {
    const ed_lattice *grid = all->grid;
    double margin = zero->doubtful ? BLURRED : SAME, cells = 0, slope[3][3], v[3];
    int around[8][3], count = 0;
    for (int k = 0; k < 8; k++) {
        double nudged[3], through[3];
        for (int i = 0; i < 3; i++) nudged[i] = zero->place[i] + (k >> i & 1 ? margin : -margin);
        ed_lattice_locate(grid, nudged, 1, around[count], through);
        int seen = 0;
        while (memcmp(around[seen], around[count], sizeof *around) != 0) seen++;
        ed_cube cube;
        if (seen < count || !load_cube(all, around[count++], &cube)) continue;
        for (int i = 0; i < 3; i++) through[i] -= nudged[i] - zero->place[i];
        if (spread_reaches(&cube, through, margin)) return false;
        ed_cube_sample(&cube, through, v, slope);
        for (int i = 0; i < 9; i++) zero->slope[i / 3][i % 3] += slope[i / 3][i % 3];
        cells++;
    }
    for (int i = 0; i < 9; i++) zero->slope[i / 3][i % 3] /= cells;
    return cells > 0;
}

static void keep(search *all, const ed_zero *zero) {
    ed_zeros *zeros = all->zeros;
    pthread_mutex_lock(&all->lock);
    if ((zeros->count < MOST_ZEROS ||
         ED_FAIL(all->err, "it has over %d critical points, which is the limit", MOST_ZEROS)) &&
        ed_reserve(&zeros->zero, &zeros->capacity, zeros->count + 1, sizeof *zero, all->err))
        zeros->zero[zeros->count++] = *zero;
    else
        atomic_store(&all->failed, true);
    pthread_mutex_unlock(&all->lock);
}

static void search_cell(search *all, const int cell[3]) {
    ed_cube cube;
    ed_cube_zeros found;
    if (!load_cube(all, cell, &cube)) return;
    ed_cube_find_zeros(&cube, &found);
    for (int k = 0; k < found.count; k++) {
        ed_zero zero = {.doubtful = found.doubtful[k]};
        for (int i = 0; i < 3; i++) zero.place[i] = cell[i] + found.zero[k][i];
        if (all->grid->wraps && zero.place[0] > all->grid->size[0] - 1 - SAME) zero.place[0] = 0;
        if (is_isolated(all, &zero)) keep(all, &zero);
    }
}

static void search_layers(void *context, size_t begin, size_t end) {
    search *all = context;
    const ed_lattice *grid = all->grid;
    size_t up = ed_lattice_stride(grid, 2),
           across = ed_lattice_is_flat(grid) ? 0 : ed_lattice_stride(grid, 1);
    for (int z = all->held.from + (int)begin; z < all->held.from + (int)end && !atomic_load(&all->failed);
         z++)
        for (int y = 0; y < ED_MAX(grid->size[1] - 1, 1); y++) {
            const unsigned char *s = all->signs + ed_lattice_node(grid, (int[]){0, y, z - all->held.first});
            for (int x = 0; x < grid->size[0] - 1; x++, s++)
                if (!(s[0] & s[1] & s[across] & s[across + 1] & s[up] & s[up + 1] & s[up + across] &
                      s[up + across + 1]))
                    search_cell(all, (int[]){x, y, z});
        }
}

static int by_place(const void *a, const void *b) {
    const ed_zero *p = a, *q = b;
    for (int i = 2; i >= 0; i--)
        if (p->place[i] != q->place[i]) return p->place[i] < q->place[i] ? -1 : 1;
    return p->doubtful - q->doubtful;
}

/* Along a direction that no row of cells follows. */
static double slant_of(const ed_zero *zero) {
    return ed_dot(zero->place, (double[]){0.5497, 0.3021, 0.1482});
}

static int by_slant(const void *a, const void *b) {
    double p = slant_of(a), q = slant_of(b);
    return p != q ? (p > q) - (p < q) : by_place(a, b);
}

static double distance(const double a[3], const double b[3]) {
    double d[3] = {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
    return sqrt(ed_dot(d, d));
}

void ed_merge_zeros(ed_zeros *zeros) {
    size_t kept = 0;
    if (zeros->count == 0) return;
    qsort(zeros->zero, zeros->count, sizeof *zeros->zero, by_slant);
    for (const ed_zero *zero = zeros->zero; zero < zeros->zero + zeros->count; zero++) {
        ed_zero *twin = NULL;
        for (size_t i = kept; !twin && i-- > 0 && slant_of(zero) - slant_of(&zeros->zero[i]) < BLURRED;)
            if (distance(zero->place, zeros->zero[i].place) <
                (zero->doubtful || zeros->zero[i].doubtful ? BLURRED : SAME))
                twin = &zeros->zero[i];
        if (!twin || twin->doubtful) *(twin ? twin : &zeros->zero[kept++]) = *zero;
    }
    zeros->count = kept;
    qsort(zeros->zero, kept, sizeof *zeros->zero, by_place);
}

bool ed_add_zeros(const ed_lattice *grid, ed_layers held, double top_speed, ed_zeros *zeros, ed_error *err) {
    size_t layer = ed_lattice_stride(grid, 2), nodes = layer * (size_t)held.count;
    search all = {
        grid, held, (float)(1e-12 * top_speed), ed_alloc(nodes, 1, err), zeros, PTHREAD_MUTEX_INITIALIZER,
        err,  false};
    if (!all.signs) return false;
    ed_parallel_for(nodes, 32768, take_signs, &all);
    ed_parallel_for((size_t)(held.to - held.from), 1 + 4096 / layer, search_layers, &all);
    free(all.signs);
    return !atomic_load(&all.failed);
}

bool ed_find_zeros(const ed_lattice *grid, const float *velocity, double top_speed, ed_zeros *zeros,
                   ed_error *err) {
    zeros->count = 0;
    bool found = ed_add_zeros(grid, (ed_layers){velocity, 0, grid->size[2], 0, grid->size[2] - 1}, top_speed,
                              zeros, err);
    ed_merge_zeros(zeros);
    return found;
}

double ed_zero_sense(const ed_zero *zero) {
    ed_zero copy = *zero;
    return ed_determinant(copy.slope);
}

const ed_zero *ed_nearest_zero(const ed_zeros *zeros, const double place[3], double sense, double reach) {
    size_t low = 0;
    for (size_t high = zeros->count; low < high;) {
        size_t middle = (low + high) / 2;
        if (zeros->zero[middle].place[2] < place[2] - reach)
            low = middle + 1;
        else
            high = middle;
    }
    const ed_zero *nearest = NULL;
    for (; low < zeros->count && zeros->zero[low].place[2] <= place[2] + reach; low++) {
        const ed_zero *zero = &zeros->zero[low];
        if (fabs(zero->place[0] - place[0]) > reach || distance(zero->place, place) > reach ||
            (ed_zero_sense(zero) > 0) != (sense > 0))
            continue;
        reach = distance(zero->place, place);
        nearest = zero;
    }
    return nearest;
}
