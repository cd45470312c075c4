#include "solve/system.h"

#include <pthread.h>
#include <stdlib.h>

enum { MOST_CHANGES = 600 };

struct ed_system {
    ed_object object;
    pthread_mutex_t lock;
    ed_edges edges;
    ed_cholesky *factor;
    double *holds; /* that it has */
};

static void clear_system(void *self) {
    ed_system *system = self;
    pthread_mutex_destroy(&system->lock);
    ed_release((void *)system->edges.from);
    ed_release((void *)system->edges.to);
    ed_release((void *)system->edges.weights);
    ed_release(system->factor);
    free(system->holds);
}

ed_system *ed_system_new(const ed_edges *edges, ed_error *err) {
    ed_system *system = ed_edges_check(edges, err) ? ed_object_new(sizeof *system, clear_system, err) : NULL;
    if (!system) return NULL;
    pthread_mutex_init(&system->lock, NULL);
    system->edges =
        (ed_edges){edges->nodes, ed_array_convert(edges->from, ED_I32, err),
                   ed_array_convert(edges->to, ED_I32, err), ed_array_convert(edges->weights, ED_F64, err)};
    system->holds = ed_alloc(edges->nodes, sizeof(double), err);
    if (system->edges.from && system->edges.to && system->edges.weights && system->holds) return system;
    ed_release(system);
    return NULL;
}

/* `changes` has room for a number a node. Returns how many there were, or -1 for a new factor. */
static int follow(ed_system *system, const ed_array *holds, double *changes, ed_error *err) {
    int count = 0;
    for (size_t i = 0; i < system->edges.nodes; i++) {
        count += (changes[i] = ed_array_get(holds, i) - system->holds[i]) != 0;
        system->holds[i] = ed_array_get(holds, i);
    }
    if (system->factor && count <= MOST_CHANGES && ed_cholesky_change(system->factor, changes)) return count;
    ed_release(system->factor);
    system->factor = ed_cholesky_new(&system->edges, system->holds, err);
    return -1;
}

ed_bundle *ed_system_solve(ed_system *system, const ed_array *holds, const ed_array *sides, ed_error *err) {
    size_t nodes = system->edges.nodes, width = sides->width;
    ed_summary held = ed_array_summary(holds);
    if (ed_array_size(holds) != nodes || sides->rows != nodes || held.count != nodes || held.min < 0 ||
        !(held.max > 0))
        return ED_FAIL_NULL(err,
                            "each node needs a row, and a hold of at least 0; and some node one above 0");
    double *columns = ed_alloc(nodes, width * sizeof *columns, err);
    ed_array *changed = columns ? ed_array_new(ED_I32, 1, 1, err) : NULL;
    ed_array *out = changed ? ed_array_new(ED_F64, nodes, width, err) : NULL;
    pthread_mutex_lock(&system->lock);
    if (out) ed_array_set(changed, 0, follow(system, holds, columns, err));
    for (size_t i = 0; out && i < nodes * width; i++)
        columns[i % width * nodes + i / width] = ed_array_get(sides, i);
    bool solved = out && system->factor && ed_cholesky_solve(system->factor, columns, width, err);
    pthread_mutex_unlock(&system->lock);
    for (size_t i = 0; solved && i < nodes * width; i++)
        ((double *)out->data)[i] = columns[i % width * nodes + i / width];
    free(columns);
    if (!solved) ed_release(out);
    return ed_bundle_of((ed_array *[]){solved ? out : NULL, changed}, 2, err);
}
