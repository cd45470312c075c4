/* wake.h: what ends the main thread's sleep, besides input: finished jobs, saved files and Ctrl-C.
 * Nothing here polls, so an idle program uses no processor time. */
#pragma once
#include "base/error.h"

/* Starts listening. From then on, SIGINT no longer ends the program. */
bool ed_wake_start(ed_error *err);

/* Ends ed_wake_wait or ed_window_wait. For any thread, and for signal handlers. */
void ed_wake(void);

/* Sleeps where there is no window; negative = no limit. */
void ed_wake_wait(double seconds);

/* Whether SIGINT has come since it was last cleared. */
bool ed_wake_interrupted(bool clear);

/* Folders are watched, not files, because editors save by replacing them. */
bool ed_watch_folder(const char *path);

/* Whether anything in a watched folder has been written since the last call. */
bool ed_watch_changed(void);
