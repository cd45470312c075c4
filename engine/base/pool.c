#include "base/pool.h"

#include "base/macros.h"
#include "platform/os.h"

#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>

typedef struct loop {
    ed_range_body *body;
    void *context;
    size_t count, grain;
    atomic_size_t next;
} loop;

typedef struct workers {
    pthread_mutex_t lock;
    pthread_cond_t wake, idle;
    loop *current;
    int started; /* threads that exist */
    int seats;   /* threads that may still join the current loop */
    int working;
} workers;

#define NO_WORKERS                                                                                           \
    { .lock = PTHREAD_MUTEX_INITIALIZER, .wake = PTHREAD_COND_INITIALIZER, .idle = PTHREAD_COND_INITIALIZER }
static workers pool = NO_WORKERS;

void ed_pool_note_fork(void) { pool = (workers)NO_WORKERS; }

static atomic_int wanted_threads;

void ed_set_threads(int count) { atomic_store(&wanted_threads, ED_CLAMP(count, 0, ED_MAX_THREADS)); }

int ed_threads(void) {
    int wanted = atomic_load(&wanted_threads);
    if (wanted) return wanted;
    int processors = ed_os_processors();
    return ED_MIN(processors, ED_MAX_THREADS);
}

static void drain(loop *work) {
    for (size_t begin; (begin = atomic_fetch_add(&work->next, work->grain)) < work->count;)
        work->body(work->context, begin, ED_MIN(begin + work->grain, work->count));
}

static void *serve(void *unused) {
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

/* A signal that is sent to the process must reach a thread that expects it, so a worker blocks all but its
 * own faults, from its first instruction. */
static bool start_worker(void) {
    static const int faults[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL};
    sigset_t blocked, before;
    sigfillset(&blocked);
    for (size_t i = 0; i < ED_COUNT(faults); i++) sigdelset(&blocked, faults[i]);
    pthread_sigmask(SIG_SETMASK, &blocked, &before);
    pthread_t thread;
    bool started = pthread_create(&thread, NULL, serve, NULL) == 0;
    if (started) pthread_detach(thread);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return started;
}

static bool share(loop *work, int helpers) {
    pthread_mutex_lock(&pool.lock);
    bool available = !pool.current;
    if (available) {
        while (pool.started < helpers && start_worker()) pool.started++;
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
