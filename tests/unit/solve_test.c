#include "check.h"
#include "solve/cholesky.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

/* A lattice with 26 neighbours to a node fills the factor enough for CHOLMOD to call both METIS and BLAS. */
enum { SIDE = 22, NODES = SIDE * SIDE * SIDE, EDGES = 13 * NODES, COLUMNS = 8, THREADS = 3, ROUNDS = 10 };

static ed_edges edges = {.nodes = NODES};
static double diagonal[NODES], sides[COLUMNS * NODES], alone[COLUMNS * NODES];
static atomic_int wrong;

static void solve_repeatedly(double *values, int rounds) {
    ed_error err;
    ed_cholesky *factor = ed_cholesky_new(&edges, diagonal, &err);
    for (int round = 0; round < rounds; round++) {
        memcpy(values, sides, sizeof sides);
        wrong += !factor || !ed_cholesky_solve(factor, values, COLUMNS, &err);
        for (size_t i = 0; i < ED_COUNT(alone); i++) wrong += values[i] != alone[i];
    }
    ed_release(factor);
}

static int solve_alone(void **state __attribute__((unused))) {
    ed_error err;
    ed_array *from = ed_array_new(ED_I32, EDGES, 1, &err), *to = ed_array_new(ED_I32, EDGES, 1, &err),
             *weights = ed_array_new(ED_F64, 1, 1, &err);
    unsigned seed = 1;
    for (size_t i = 0; i < EDGES; i++) {
        int node = (int)i / 13, way = 14 + (int)i % 13;
        int other = node + (way % 3 - 1) + (way / 3 % 3 - 1) * SIDE + (way / 9 - 1) * SIDE * SIDE;
        ed_array_set(from, i, 1 + node);
        ed_array_set(to, i, 1 + (other < NODES ? other : node));
    }
    ed_array_set(weights, 0, 1);
    edges = (ed_edges){NODES, from, to, weights};
    for (size_t i = 0; i < NODES; i++) diagonal[i] = 0.01;
    for (size_t i = 0; i < ED_COUNT(sides); i++) sides[i] = rand_r(&seed) % 100;
    solve_repeatedly(alone, 1);
    return wrong;
}

static void *solve_beside_others(void *values) {
    solve_repeatedly(values, ROUNDS);
    return NULL;
}

TEST(threads_that_solve_at_once_get_the_bits_of_one_alone) {
    static double values[THREADS][COLUMNS * NODES];
    pthread_t threads[THREADS];
    wrong = 0;
    for (int i = 0; i < THREADS; i++) pthread_create(&threads[i], NULL, solve_beside_others, values[i]);
    for (int i = 0; i < THREADS; i++) pthread_join(threads[i], NULL);
    assert_int_equal(wrong, 0);
}

static void *call_rand(void *stop) {
    while (!*(atomic_bool *)stop) (void)rand(); /* NOLINT(cert-msc30-c,cert-msc50-cpp) */
    return NULL;
}

TEST(a_library_that_calls_rand_meanwhile_changes_no_solution) {
    static double values[COLUMNS * NODES];
    atomic_bool stop = false;
    pthread_t thread;
    wrong = 0;
    pthread_create(&thread, NULL, call_rand, &stop);
    solve_repeatedly(values, 1);
    stop = true;
    pthread_join(thread, NULL);
    assert_int_equal(wrong, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {CASE(threads_that_solve_at_once_get_the_bits_of_one_alone),
                                       CASE(a_library_that_calls_rand_meanwhile_changes_no_solution)};
    return cmocka_run_group_tests(tests, solve_alone, NULL);
}
