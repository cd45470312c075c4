#include "base/pool.h"

#include "base/object.h"

#include <pthread.h>
#include <sched.h>
#include <signal.h>

typedef struct loop {
    ed_range_body *body;
    void *context;
    size_t count, grain;
    atomic_size_t next;
} loop;

static struct {
    pthread_mutex_t lock;
    pthread_cond_t wake, idle;
    loop *current;
    int started; /* threads that exist */
    int seats;   /* threads that may still join the current loop */
    int working;
} pool = {
    .lock = PTHREAD_MUTEX_INITIALIZER, .wake = PTHREAD_COND_INITIALIZER, .idle = PTHREAD_COND_INITIALIZER};

static atomic_int wanted_threads;

void ed_set_threads(int count) { atomic_store(&wanted_threads, ED_CLAMP(count, 0, ED_MAX_THREADS)); }

int ed_threads(void) {
    int wanted = atomic_load(&wanted_threads);
    if (wanted) return wanted;
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) != 0) return 1;
    return ED_MIN(CPU_COUNT(&allowed), ED_MAX_THREADS);
}

static void drain(loop *work) {
    for (size_t begin; (begin = atomic_fetch_add(&work->next, work->grain)) < work->count;)
        work->body(work->context, begin, ED_MIN(begin + work->grain, work->count));
}

static void *serve(void *unused) {
    sigset_t interrupt;
    sigemptyset(&interrupt);
    sigaddset(&interrupt, SIGINT);
    pthread_sigmask(SIG_BLOCK, &interrupt, NULL);
    pthread_mutex_lock(&pool.lock);
    for (;;) {
        while (pool.seats == 0) pthread_cond_wait(&pool.wake, &pool.lock);
        pool.seats--;
        pool.working++;
        loop *work = pool.current;
        pthread_mutex_unlock(&pool.lock);
        drain(work);
        pthread_mutex_lock(&pool.lock);
        if (--pool.working == 0) pthread_cond_signal(&pool.idle);
    }
    return unused;
}

static bool share(loop *work, int helpers) {
    pthread_mutex_lock(&pool.lock);
    bool available = !pool.current;
    if (available) {
        pthread_t thread;
        for (; pool.started < helpers && pthread_create(&thread, NULL, serve, NULL) == 0; pool.started++)
            pthread_detach(thread);
        pool.current = work;
        pool.seats = ED_MIN(helpers, pool.started);
        pthread_cond_broadcast(&pool.wake);
    }
    pthread_mutex_unlock(&pool.lock);
    return available;
}

void ed_parallel_for(size_t count, size_t grain, ed_range_body *body, void *context) {
    loop work = {.body = body, .context = context, .count = count, .grain = ED_MAX(grain, 1)};
    size_t ranges = (count + work.grain - 1) / work.grain;
    size_t threads = ranges > 1 ? (size_t)ed_threads() : 1;
    bool shared = threads > 1 && share(&work, (int)ED_MIN(threads, ranges) - 1);
    drain(&work);
    if (!shared) return;
    pthread_mutex_lock(&pool.lock);
    pool.seats = 0;
    while (pool.working) pthread_cond_wait(&pool.idle, &pool.lock);
    pool.current = NULL;
    pthread_mutex_unlock(&pool.lock);
}
