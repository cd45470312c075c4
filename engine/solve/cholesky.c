#include "solve/cholesky.h"

#include "base/library.h"
#include "base/process.h"

#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <suitesparse/cholmod.h>

/* clang-format off */
#define FUNCTIONS(X) \
    X(start) X(finish) X(allocate_triplet) X(free_triplet) X(triplet_to_sparse) X(free_sparse) X(analyze) \
    X(factorize) X(free_factor) X(solve) X(free_dense) X(allocate_sparse) X(updown)
/* clang-format on */
#define MEMBER(name) __typeof__(cholmod_##name) *(name);
#define NAME(name) "cholmod_" #name,

static struct { FUNCTIONS(MEMBER) } cholmod;

struct ed_cholesky {
    ed_object object;
    cholmod_common common;
    cholmod_factor *factor;
};

/* CHOLMOD keeps its own state in each cholmod_common, but what it calls does not. METIS swaps the process's
 * signal handlers while it orders a matrix, and a serial OpenBLAS hands the same buffer to two callers. */
static pthread_mutex_t metis_lock = PTHREAD_MUTEX_INITIALIZER, blas_lock = PTHREAD_MUTEX_INITIALIZER;

/* METIS seeds the process's rand, and puts back the handlers of two signals without their flags and masks. */
static cholmod_factor *analyze_as_guest(cholmod_sparse *matrix, cholmod_common *common) {
    static int32_t own_random[32];
    struct sigaction on_abort, on_terminate;
    sigaction(SIGABRT, NULL, &on_abort);
    sigaction(SIGTERM, NULL, &on_terminate);
    char *host_random = initstate(1, (char *)own_random, sizeof own_random);
    cholmod_factor *factor = cholmod.analyze(matrix, common);
    setstate(host_random);
    sigaction(SIGABRT, &on_abort, NULL);
    sigaction(SIGTERM, &on_terminate, NULL);
    return factor;
}

static cholmod_factor *analyze(cholmod_sparse *matrix, cholmod_common *common) {
    pthread_mutex_lock(&metis_lock);
    cholmod_factor *factor =
        ed_process_is_guest() ? analyze_as_guest(matrix, common) : cholmod.analyze(matrix, common);
    pthread_mutex_unlock(&metis_lock);
    return factor;
}

typedef struct factorization {
    cholmod_sparse *matrix;
    cholmod_factor *factor;
    cholmod_common *common;
    bool factored;
} factorization;

static void *run_factorization(void *argument) {
    factorization *work = argument;
    work->factored = cholmod.factorize(work->matrix, work->factor, work->common);
    return NULL;
}

/* A supernodal factorization uses OpenMP. The thread that forked would wait forever for its old team, but a
 * new thread gets a new one. */
static void run_factorization_after_fork(factorization *work) {
    pthread_t thread;
    if (pthread_create(&thread, NULL, run_factorization, work) == 0) pthread_join(thread, NULL);
}

/* Only a supernodal factor calls BLAS, so small systems never wait for a large one's factorization. */
static bool factorize(cholmod_sparse *matrix, cholmod_factor *factor, cholmod_common *common) {
    bool uses_blas = factor->is_super;
    if (uses_blas) pthread_mutex_lock(&blas_lock);
    factorization work = {matrix, factor, common, false};
    if (uses_blas && ed_process_forks() > 0)
        run_factorization_after_fork(&work);
    else
        run_factorization(&work);
    if (uses_blas) pthread_mutex_unlock(&blas_lock);
    return work.factored && common->status == CHOLMOD_OK;
}

static cholmod_dense *solve(cholmod_factor *factor, cholmod_dense *sides, cholmod_common *common) {
    bool uses_blas = factor->is_super;
    if (uses_blas) pthread_mutex_lock(&blas_lock);
    cholmod_dense *found = cholmod.solve(CHOLMOD_A, factor, sides, common);
    if (uses_blas) pthread_mutex_unlock(&blas_lock);
    return found;
}

static bool load(ed_error *err) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static bool loaded;
    pthread_mutex_lock(&lock);
    bool ready = loaded =
        loaded || ed_library_load(ED_CHOLMOD_LIBRARY, (const char *[]){FUNCTIONS(NAME) NULL}, &cholmod,
                                  "solving a sparse system", err);
    pthread_mutex_unlock(&lock);
    return ready;
}

static void clear_factor(void *self) {
    ed_cholesky *own = self;
    cholmod.free_factor(&own->factor, &own->common);
    cholmod.finish(&own->common);
}

bool ed_edges_check(const ed_edges *edges, ed_error *err) {
    size_t count = edges->from->rows;
    ed_summary weights = ed_array_summary(edges->weights);
    if (ed_array_size(edges->from) != count || ed_array_size(edges->to) != count ||
        edges->weights->width != 1 || (edges->weights->rows != 1 && edges->weights->rows != count) ||
        count + edges->nodes > INT32_MAX / 4)
        return ED_FAIL(err, "each edge needs two nodes and a weight");
    if (weights.count != edges->weights->rows || weights.min < 0)
        return ED_FAIL(err, "the weights must be finite, and at least 0");
    const ed_array nodes = {.rows = edges->nodes};
    return ed_array_check_rows(&nodes, edges->from, err) && ed_array_check_rows(&nodes, edges->to, err);
}

/* Its upper triangle. Entries that are given twice add up. */
static cholmod_sparse *laplacian(const ed_edges *edges, const double *diagonal, cholmod_common *common) {
    size_t nodes = edges->nodes;
    cholmod_triplet *entries =
        cholmod.allocate_triplet(nodes, nodes, nodes + edges->from->rows, 1, CHOLMOD_REAL, common);
    if (!entries) return NULL;
    int *rows = entries->i, *columns = entries->j;
    double *values = entries->x;
    for (size_t i = 0; i < nodes; i++) rows[i] = columns[i] = (int)i, values[i] = diagonal[i];
    entries->nnz = nodes;
    for (size_t i = 0; i < edges->from->rows; i++) {
        int from = (int)ed_array_get(edges->from, i) - 1, to = (int)ed_array_get(edges->to, i) - 1;
        double weight = ed_edge_weight(edges, i);
        if (from == to || weight == 0) continue;
        values[from] += weight;
        values[to] += weight;
        rows[entries->nnz] = ED_MIN(from, to);
        columns[entries->nnz] = ED_MAX(from, to);
        values[entries->nnz++] = -weight;
    }
    cholmod_sparse *matrix = cholmod.triplet_to_sparse(entries, 0, common);
    cholmod.free_triplet(&entries, common);
    return matrix;
}

ed_cholesky *ed_cholesky_new(const ed_edges *edges, const double *diagonal, ed_error *err) {
    ed_cholesky *own = load(err) ? ed_object_new(sizeof *own, clear_factor, err) : NULL;
    if (!own) return NULL;
    cholmod.start(&own->common);
    own->common.print = 0;
    own->common.supernodal_switch =
        300; /* flops for each entry of the factor, below which BLAS gains little */
    cholmod_sparse *matrix = laplacian(edges, diagonal, &own->common);
    own->factor = matrix ? analyze(matrix, &own->common) : NULL;
    bool factored = own->factor && factorize(matrix, own->factor, &own->common);
    int status = own->common.status;
    cholmod.free_sparse(&matrix, &own->common);
    if (factored) return own;
    ed_release(own);
    return ED_FAIL_NULL(err, "a system of %zu unknowns cannot be solved: %s", edges->nodes,
                        status == CHOLMOD_NOT_POSDEF ? "its weights differ too widely" : "out of memory");
}

bool ed_cholesky_change(ed_cholesky *own, const double *changes) {
    size_t nodes = own->factor->n;
    const int *order = own->factor->Perm;
    bool sound = true;
    for (int sign = 1; sound && sign >= -1; sign -= 2) { /* up first, so that it stays positive definite */
        size_t count = 0;
        for (size_t i = 0; i < nodes; i++) count += sign * changes[i] > 0;
        if (count == 0) continue;
        cholmod_sparse *roots =
            cholmod.allocate_sparse(nodes, count, count, true, true, 0, CHOLMOD_REAL, &own->common);
        for (int row = 0, column = 0; roots && row < (int)nodes; row++) {
            if (sign * changes[order[row]] <= 0) continue;
            ((int *)roots->i)[column] = row;
            ((double *)roots->x)[column++] = sqrt(sign * changes[order[row]]);
            ((int *)roots->p)[column] = column;
        }
        sound = roots && cholmod.updown(sign > 0, roots, own->factor, &own->common) &&
                own->common.status == CHOLMOD_OK;
        cholmod.free_sparse(&roots, &own->common);
    }
    return sound;
}

bool ed_cholesky_solve(ed_cholesky *own, double *values, size_t columns, ed_error *err) {
    size_t nodes = own->factor->n;
    cholmod_dense given = {nodes,  columns, nodes * columns, nodes,
                           values, NULL,    CHOLMOD_REAL,    CHOLMOD_DOUBLE};
    cholmod_dense *found = solve(own->factor, &given, &own->common);
    if (!found) return ED_FAIL(err, "out of memory");
    memcpy(values, found->x, nodes * columns * sizeof *values);
    cholmod.free_dense(&found, &own->common);
    return true;
}
