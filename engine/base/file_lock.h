/* file_lock.h: one writer at a time for a file that is filled in place and then renamed. The system drops the
 * lock when its process ends, so the file of a writer that was killed is taken over by the next. */
#pragma once
#include "base/object.h"

typedef enum ed_lock_state {
    ED_LOCK_HELD,        /* the file exists and is empty; it is ours until the lock is released */
    ED_LOCK_BUSY,        /* another writer has it */
    ED_LOCK_DONE,        /* a writer with the same tag had it, and has renamed it to the target */
    ED_LOCK_UNAVAILABLE, /* the file cannot be opened, or its file system has no locks */
} ed_lock_state;

typedef struct ed_file_lock {
    ed_object object;
    ed_lock_state state;
    int descriptor;
} ed_file_lock;

/* Writers with the same `tag`, if it is above 0, would write the same bytes, so one waits for the other. */
ed_file_lock *ed_file_lock_new(const char *partial, const char *target, int tag, ed_error *err);
