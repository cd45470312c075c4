#include "platform/wake.h"

#include "platform/window.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/inotify.h>
#include <unistd.h>

static atomic_int bell = -1;
static int relayed = -1, watches = -1;
static atomic_bool interrupted, changed;

/* SDL's queue may not be touched from a signal handler, nor be waited on along with descriptors. */
static void *relay(void *unused) {
    for (;;) {
        struct pollfd sources[] = {{bell, POLLIN, 0}, {watches, POLLIN, 0}};
        if (poll(sources, 2, -1) <= 0) continue;
        char events[4096];
        eventfd_t count;
        if (sources[0].revents) eventfd_read(bell, &count);
        if (sources[1].revents && read(watches, events, sizeof events) > 0) atomic_store(&changed, true);
        eventfd_write(relayed, 1);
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
    relayed = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    watches = inotify_init1(IN_CLOEXEC); /* without it, only reloading is lost */
    bell = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    pthread_t thread;
    if (bell < 0 || relayed < 0 || pthread_create(&thread, NULL, relay, NULL) != 0)
        return ED_FAIL(err, "cannot wait for events: %s", strerror(errno));
    pthread_detach(thread);
    sigaction(SIGINT, &(struct sigaction){.sa_handler = on_interrupt, .sa_flags = SA_RESTART}, NULL);
    return true;
}

void ed_wake(void) {
    if (bell >= 0) eventfd_write(bell, 1);
}

void ed_wake_wait(double seconds) {
    eventfd_t count;
    if (poll(&(struct pollfd){relayed, POLLIN, 0}, 1,
             seconds < 0 ? -1 : (int)(ED_MIN(seconds, 3600) * 1000 + 0.999)) > 0)
        eventfd_read(relayed, &count);
}

bool ed_wake_interrupted(bool clear) {
    return clear ? atomic_exchange(&interrupted, false) : atomic_load(&interrupted);
}

bool ed_watch_folder(const char *path) {
    return inotify_add_watch(watches, path, IN_CLOSE_WRITE | IN_MOVED_TO | IN_ONLYDIR) >= 0;
}

bool ed_watch_changed(void) { return atomic_exchange(&changed, false); }
