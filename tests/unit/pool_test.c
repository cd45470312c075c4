#include "base/pool.h"
#include "check.h"

#include <pthread.h>
#include <stdatomic.h>

static void count_visits(void *context, size_t begin, size_t end) {
    for (atomic_int *visits = context; begin < end; begin++) visits[begin]++;
}

static void *run_many_loops(void *context) {
    for (size_t round = 0; round < 500; round++) ed_parallel_for(101, 1 + round % 40, count_visits, context);
    return NULL;
}

TEST(each_item_runs_once_when_threads_compete_for_the_pool) {
    static atomic_int visits[3][102];
    pthread_t callers[3];
    ed_set_threads(4);
    for (int i = 0; i < 3; i++) pthread_create(&callers[i], NULL, run_many_loops, visits[i]);
    for (int i = 0; i < 3; i++) pthread_join(callers[i], NULL);
    for (int i = 0; i < 3; i++)
        for (int item = 0; item < 102; item++) assert_int_equal(visits[i][item], item < 101 ? 500 : 0);
}

RUN(CASE(each_item_runs_once_when_threads_compete_for_the_pool))
