#include "platform/wake.h"

#include "platform/os.h"
#include "platform/window.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>

static atomic_int bell = -1;
static int relayed = -1, watches = -1;
static atomic_bool interrupted, changed;

/* SDL's queue may not be touched from a signal handler, nor be waited on along with descriptors. */
static void *relay(void *unused) {
    for (;;) {
        struct pollfd sources[] = {{bell, POLLIN, 0}, {watches, POLLIN, 0}};
        if (poll(sources, 2, -1) <= 0) continue;
        if (sources[0].revents) ed_os_event_clear(bell);
        if (sources[1].revents && ed_os_watcher_clear(watches)) atomic_store(&changed, true);
        ed_os_event_set(relayed);
        ed_window_wake();
    }
    return unused;
}

static void on_interrupt(int signal) {
    (void)signal;
    int saved = errno;
    atomic_store(&interrupted, true);
    ed_wake();
    errno = saved;
}

bool ed_wake_start(ed_error *err) {
    if (bell >= 0) return true;
    relayed = ed_os_event_new();
    watches = ed_os_watcher_new(); /* without it, only reloading is lost */
    bell = ed_os_event_new();
    pthread_t thread;
    if (bell < 0 || relayed < 0 || pthread_create(&thread, NULL, relay, NULL) != 0)
        return ED_FAIL(err, "cannot wait for events: %s", strerror(errno));
    pthread_detach(thread);
    sigaction(SIGINT, &(struct sigaction){.sa_handler = on_interrupt, .sa_flags = SA_RESTART}, NULL);
    return true;
}

void ed_wake(void) {
    if (bell >= 0) ed_os_event_set(bell);
}

void ed_wake_wait(double seconds) {
    if (poll(&(struct pollfd){relayed, POLLIN, 0}, 1,
             seconds < 0 ? -1 : (int)(ED_MIN(seconds, 3600) * 1000 + 0.999)) > 0)
        ed_os_event_clear(relayed);
}

bool ed_wake_interrupted(bool clear) {
    return clear ? atomic_exchange(&interrupted, false) : atomic_load(&interrupted);
}

bool ed_watch_folder(const char *path) { return ed_os_watcher_add(watches, path); }

bool ed_watch_changed(void) { return atomic_exchange(&changed, false); }
