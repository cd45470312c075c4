#include "turn.h"

#include "base/macros.h"
#include "base/pool.h"
#include "base/process.h"
#include "heap.h"
#include "io/parse/number.h"

#include <dlfcn.h>
#include <pthread.h>
#include <time.h>

enum { FORK_PATIENCE = 2 }; /* seconds */

/* A thread passes the gate on its way to the lock. A fork closes it, so that busy threads cannot starve it.
 */
static pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER, lock = PTHREAD_MUTEX_INITIALIZER;
static bool fork_has_lock, forked_in_turn;

/* The host may have started the driver itself, and the driver's threads are shared by all of its users. */
static void note_gl_driver(void) {
    static const char *const drivers[] = {"libEGL_mesa.so.0", "libEGL_nvidia.so.0"};
    for (size_t i = 0; i < ED_COUNT(drivers); i++) {
        void *driver = dlopen(drivers[i], RTLD_LAZY | RTLD_NOLOAD);
        if (!driver) continue;
        ed_process_use(ED_OPENGL, &(ed_error){""});
        dlclose(driver);
    }
}

/* Between turns no lock of the engine is held and nothing is half done, so that is where a fork should fall.
 */
static void before_fork(void) {
    pthread_mutex_lock(&gate);
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += FORK_PATIENCE;
    fork_has_lock = !forked_in_turn && pthread_mutex_timedlock(&lock, &deadline) == 0;
    if (fork_has_lock) note_gl_driver();
}

static void after_fork(void) {
    if (fork_has_lock) pthread_mutex_unlock(&lock);
    pthread_mutex_unlock(&gate);
}

static void after_fork_in_child(void) {
    forked_in_turn = !fork_has_lock;
    ed_pool_note_fork();
    ed_process_note_fork();
    after_fork();
}

static void become_guest(void) {
    ed_process_become_guest(guest_heap_bytes);
    pthread_atfork(before_fork, after_fork, after_fork_in_child);
}

/* The signals with which a failed write ends a process. While they are blocked, the write returns its error.
 */
static const int write_signals[] = {SIGPIPE, SIGXFSZ};

static void block_write_signals(sigset_t *before) {
    sigset_t blocked;
    sigemptyset(&blocked);
    for (size_t i = 0; i < ED_COUNT(write_signals); i++) sigaddset(&blocked, write_signals[i]);
    pthread_sigmask(SIG_BLOCK, &blocked, before);
}

/* Discards those that the turn raised. One that the host had blocked itself stays pending for the host. */
static void restore_signals(const sigset_t *before) {
    sigset_t ours;
    sigemptyset(&ours);
    for (size_t i = 0; i < ED_COUNT(write_signals); i++)
        if (!sigismember(before, write_signals[i])) sigaddset(&ours, write_signals[i]);
    while (sigtimedwait(&ours, NULL, &(struct timespec){0}) > 0) {
    }
    pthread_sigmask(SIG_SETMASK, before, NULL);
}

bool guest_turn_begin(guest_turn *turn, ed_error *err) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, become_guest);
    if (forked_in_turn)
        return ED_FAIL(err,
                       "this process was forked while another thread was in a long call of Eddyline, and "
                       "cannot use it; fork between calls, or start a new process (\"spawn\" in Python)");
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &turn->cancel_state);
    pthread_mutex_lock(&gate);
    pthread_mutex_unlock(&gate);
    pthread_mutex_lock(&lock);
    turn->locale = uselocale(ed_c_locale());
    /* NaN marks an invalid node, so it must not trap; and the host's rounding must not reach a result. */
    fegetenv(&turn->floating_point);
    fesetenv(FE_DFL_ENV);
    block_write_signals(&turn->mask);
    return true;
}

void guest_turn_end(const guest_turn *turn) {
    restore_signals(&turn->mask);
    fesetenv(&turn->floating_point);
    uselocale(turn->locale);
    pthread_mutex_unlock(&lock);
    pthread_setcancelstate(turn->cancel_state, NULL);
}
