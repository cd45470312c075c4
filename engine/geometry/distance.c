/* distance.c: along each axis in turn, the squared distance is the lower envelope of a parabola for each node
 * (Felzenszwalb and Huttenlocher, "Distance Transforms of Sampled Functions"). It needs no even spacing. */
#include "base/pool.h"
#include "geometry/regions.h"

#include <stdlib.h>

typedef struct parabola {
    double at, height, from; /* it is the lowest from there on */
} parabola;

typedef struct sweep {
    ed_lattice grid;
    int index;
    double scale; /* to lengths in which the box is about 1 */
    float *squares;
    atomic_bool failed;
} sweep;

/* Round the globe, the row counts three times over. */
static void sweep_row(const sweep *all, float *row, parabola *lowest) {
    const double *at = all->grid.at[all->index];
    size_t stride = ed_lattice_stride(&all->grid, all->index), count = 0;
    int size = all->grid.size[all->index], laps = all->index == 0 && all->grid.wraps;
    for (int lap = -laps; lap <= laps; lap++)
        for (int i = lap > -laps; i < size; i++) {
            parabola next = {(at[i] - at[0] + 360 * lap) * all->scale, row[(size_t)i * stride], -INFINITY};
            for (; count > 0 && next.height < INFINITY; count--) {
                const parabola *last = &lowest[count - 1];
                next.from = ((next.height - last->height) / (next.at - last->at) + next.at + last->at) / 2;
                if (next.from > last->from) break;
            }
            if (next.height < INFINITY) lowest[count++] = next;
        }
    for (size_t i = 0, k = 0; count > 0 && i < (size_t)size; i++) {
        double x = (at[i] - at[0]) * all->scale;
        while (k + 1 < count && lowest[k + 1].from < x) k++;
        row[i * stride] = (float)(lowest[k].height + (x - lowest[k].at) * (x - lowest[k].at));
    }
}

static void sweep_rows(void *context, size_t begin, size_t end) {
    sweep *all = context;
    size_t stride = ed_lattice_stride(&all->grid, all->index), size = (size_t)all->grid.size[all->index];
    parabola *lowest = malloc(3 * size * sizeof *lowest);
    if (!lowest) atomic_store(&all->failed, true);
    for (size_t row = begin; lowest && row < end; row++)
        sweep_row(all, all->squares + row / stride * stride * size + row % stride, lowest);
    free(lowest);
}

ed_volume *ed_distance_to(ed_selection nodes, ed_error *err) {
    const ed_field *field = nodes.field;
    ed_volume *distance = ed_volume_new(field, 1, err);
    if (!distance) return NULL;
    sweep all = {ed_field_lattice(field), .squares = distance->values};
    for (size_t node = 0; node < field->nodes; node++)
        all.squares[node] = ed_selects(&nodes, node) ? 0 : INFINITY;
    for (all.index = 0; all.index < 3; all.index++) {
        all.scale = field->space.stretch[all.grid.axis[all.index]] / field->space.unit;
        if (all.grid.size[all.index] > 1)
            ed_parallel_for(field->nodes / (size_t)all.grid.size[all.index], 64, sweep_rows, &all);
    }
    for (size_t node = 0; node < field->nodes; node++)
        all.squares[node] = (float)(sqrtf(all.squares[node]) * field->space.unit);
    return ed_volume_finish(field, distance, !atomic_load(&all.failed) || ED_FAIL(err, "out of memory"));
}
