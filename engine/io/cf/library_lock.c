#include "io/cf/library_lock.h"

#include <pthread.h>

static pthread_mutex_t library_lock = PTHREAD_MUTEX_INITIALIZER;
static ed_library_file *open_files;

void ed_library_lock(void) { pthread_mutex_lock(&library_lock); }
void ed_library_unlock(void) { pthread_mutex_unlock(&library_lock); }

static bool is_outdated(const struct stat *old, const struct stat *now) {
    return old->st_dev == now->st_dev && old->st_ino == now->st_ino &&
           (old->st_size != now->st_size || old->st_mtim.tv_sec != now->st_mtim.tv_sec ||
            old->st_mtim.tv_nsec != now->st_mtim.tv_nsec);
}

void ed_library_enter(ed_library_file *file, const ed_stream *in, void (*close)(void *owner), void *owner) {
    *file = (ed_library_file){.close = close, .owner = owner};
    fstat(in->descriptor, &file->status);
    for (ed_library_file *other = open_files; other; other = other->next)
        if (is_outdated(&other->status, &file->status)) ed_library_close(other);
    file->next = open_files;
    open_files = file;
}

bool ed_library_check(const ed_library_file *file, ed_error *err) {
    return file->close || ED_FAIL(err, "the file has changed since it was opened; open it again");
}

void ed_library_close(ed_library_file *file) {
    if (!file->close) return;
    ed_library_file **link = &open_files;
    while (*link != file) link = &(*link)->next;
    *link = file->next;
    file->close(file->owner);
    file->close = NULL;
}
