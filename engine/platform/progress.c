#include "platform/progress.h"

#include "base/cpu.h"
#include "base/process.h"

#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#define PATIENCE 2.0 /* seconds */
#define ERASE_LINE "\r\033[K"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t begun = PTHREAD_COND_INITIALIZER;
static struct {
    char stage[64], job_name[64];
    double fraction, since;
    ed_job *job;
    bool drawn, has_thread;
} shown;

static bool is_wanted(void) {
    static int wanted = -1;
    if (wanted < 0) {
        const char *terminal = getenv("TERM");
        wanted =
            !ed_process_is_guest() && isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0);
    }
    return wanted;
}

static bool is_busy(void) { return shown.stage[0] || shown.job; }

static void erase(void) {
    if (shown.drawn) fputs(ERASE_LINE, stderr);
    shown.drawn = false;
}

static void draw(double seconds) {
    pid_t foreground = tcgetpgrp(STDERR_FILENO);
    if (foreground >= 0 && foreground != getpgrp()) return;
    double fraction = shown.stage[0] ? shown.fraction : -1;
    if (fraction < 0 && shown.job) fraction = atomic_load(&shown.job->progress);
    char line[128], share[16] = "";
    if (fraction > 0) snprintf(share, sizeof share, ", %d%%", (int)(100 * fmin(fraction, 1)));
    snprintf(line, sizeof line, "eddyline: %s%s, %.0f s", shown.stage[0] ? shown.stage : shown.job_name,
             share, seconds);
    struct winsize size = {0};
    int room = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 1 ? size.ws_col - 1 : 79;
    /* The cursor goes back to the start, so that whatever a script prints replaces the line. */
    fprintf(stderr, ERASE_LINE "%.*s\r", room, line);
    shown.drawn = true;
}

static void *redraw_forever(void *unused) {
    while (true) {
        pthread_mutex_lock(&lock);
        while (!is_busy()) pthread_cond_wait(&begun, &lock);
        double seconds = ed_clock() - shown.since;
        if (seconds >= PATIENCE) draw(seconds);
        pthread_mutex_unlock(&lock);
        nanosleep(&(struct timespec){.tv_nsec = 200000000}, NULL);
    }
    return unused;
}

static void start_thread(void) {
    sigset_t all, before;
    pthread_t thread;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    shown.has_thread = pthread_create(&thread, NULL, redraw_forever, NULL) == 0;
    if (shown.has_thread) pthread_detach(thread);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

static void note_change(bool was_busy) {
    if (!is_busy()) erase();
    if (was_busy || !is_busy()) return;
    shown.since = ed_clock();
    if (!shown.has_thread) start_thread();
    pthread_cond_signal(&begun);
}

void ed_progress_stage(const char *name, double fraction) {
    if (!is_wanted()) return;
    pthread_mutex_lock(&lock);
    bool was_busy = is_busy();
    snprintf(shown.stage, sizeof shown.stage, "%s", name ? name : "");
    shown.fraction = fraction;
    note_change(was_busy);
    pthread_mutex_unlock(&lock);
}

void ed_progress_job(ed_job *job, const char *name) {
    if (!is_wanted()) return;
    pthread_mutex_lock(&lock);
    bool was_busy = is_busy();
    shown.job = job;
    snprintf(shown.job_name, sizeof shown.job_name, "%s", name ? name : "computing");
    note_change(was_busy);
    pthread_mutex_unlock(&lock);
}

void ed_progress_clear(void) {
    if (!is_wanted()) return;
    pthread_mutex_lock(&lock);
    erase();
    pthread_mutex_unlock(&lock);
}
