/* file_lock.c: the locks belong to an open file, not to the process, so they also keep two jobs of one
 * process apart, and last while the file is opened and closed for each slab. Network file systems pass them
 * on. */
#include "base/file_lock.h"

#include "platform/os.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

static bool has_name(int descriptor, const char *path) {
    struct stat opened, named;
    return fstat(descriptor, &opened) == 0 && stat(path, &named) == 0 && opened.st_dev == named.st_dev &&
           opened.st_ino == named.st_ino;
}

/* The tag is the length of the locked range, which others can ask for. Every range has the first byte. */
static ed_lock_state acquire(int descriptor, const char *target, int tag) {
    off_t held = -1;
    while (held < 0) {
        if (ed_os_lock(descriptor, tag, false)) return ED_LOCK_HELD;
        if ((errno != EAGAIN && errno != EACCES) || !ed_os_find_lock(descriptor, tag, &held))
            return ED_LOCK_UNAVAILABLE;
    }
    if (tag == 0 || held != tag || !ed_os_lock(descriptor, tag, true)) return ED_LOCK_BUSY;
    return has_name(descriptor, target) ? ED_LOCK_DONE : ED_LOCK_HELD;
}

static void unlock(void *self) {
    ed_file_lock *lock = self;
    if (lock->descriptor >= 0) close(lock->descriptor);
    lock->descriptor = -1;
}

ed_file_lock *ed_file_lock_new(const char *partial, const char *target, int tag, ed_error *err) {
    ed_file_lock *lock = ed_object_new(sizeof *lock, unlock, err);
    if (!lock) return NULL;
    lock->descriptor = -1;
    /* The last holder may rename or remove the file between our opening it and locking it. */
    do {
        unlock(lock);
        lock->descriptor = open(partial, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
        lock->state = lock->descriptor < 0 ? ED_LOCK_UNAVAILABLE : acquire(lock->descriptor, target, tag);
    } while (lock->state == ED_LOCK_HELD && !has_name(lock->descriptor, partial));
    if (lock->state == ED_LOCK_HELD && ftruncate(lock->descriptor, 0) != 0) lock->state = ED_LOCK_UNAVAILABLE;
    struct stat left;
    if (lock->state == ED_LOCK_UNAVAILABLE && fstat(lock->descriptor, &left) == 0 && left.st_size == 0)
        unlink(partial);
    if (lock->state != ED_LOCK_HELD) unlock(lock);
    return lock;
}
