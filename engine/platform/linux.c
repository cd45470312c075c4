/* linux.c: os.h, for Linux and the GNU C library. */
#include "platform/os.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <malloc.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/inotify.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

enum { PROC_PATH_SIZE = 64 };

int ed_os_processors(void) {
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
}

size_t ed_os_heap_bytes(void) {
    struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
}

void ed_os_trim_heap(void) { malloc_trim(0); }

void ed_os_return_blocks_from(int bytes) { mallopt(M_MMAP_THRESHOLD, bytes); }

void ed_os_prefer_huge_pages(void *start, size_t bytes) { madvise(start, bytes, MADV_HUGEPAGE); }

bool ed_os_program_path(char *path) {
    ssize_t size = readlink("/proc/self/exe", path, PATH_MAX - 1);
    if (size >= 0) path[size] = '\0';
    return size >= 0;
}

/* The loader's name for a library may be relative to a folder that the process has left, but its origin is
 * not. */
bool ed_os_library_path(const void *address, char *path) {
    Dl_info library;
    void *handle;
    char origin[PATH_MAX], joined[2 * PATH_MAX];
    if (!dladdr1(address, &library, &handle, RTLD_DL_LINKMAP) || dlinfo(handle, RTLD_DI_ORIGIN, origin) != 0)
        return false;
    snprintf(joined, sizeof joined, "%s/%s", origin, basename(library.dli_fname));
    return realpath(joined, path) != NULL;
}

void ed_os_descriptor_path(int descriptor, char *path, size_t size) {
    snprintf(path, size, "/proc/self/fd/%d", descriptor);
}

int ed_os_open_unnamed(const char *folder) { return open(folder, O_WRONLY | O_TMPFILE | O_CLOEXEC, 0666); }

int ed_os_name_unnamed(int descriptor, const char *path) {
    char source[PROC_PATH_SIZE];
    ed_os_descriptor_path(descriptor, source, sizeof source);
    return linkat(AT_FDCWD, source, AT_FDCWD, path, AT_SYMLINK_FOLLOW);
}

int ed_os_open_in_memory(const char *label) { return memfd_create(label, MFD_CLOEXEC); }

bool ed_os_lock(int descriptor, off_t length, bool wait) {
    const struct flock wanted = {.l_type = F_WRLCK, .l_whence = SEEK_SET, .l_len = length};
    return fcntl(descriptor, wait ? F_OFD_SETLKW : F_OFD_SETLK, &wanted) == 0;
}

bool ed_os_find_lock(int descriptor, off_t length, off_t *held) {
    struct flock holder = {.l_type = F_WRLCK, .l_whence = SEEK_SET, .l_len = length};
    if (fcntl(descriptor, F_OFD_GETLK, &holder) != 0) return false;
    *held = holder.l_type == F_UNLCK ? -1 : holder.l_len;
    return true;
}

void ed_os_write_attribute(const char *path, const char *name, const char *text) {
    setxattr(path, name, text, strlen(text), 0);
}

ssize_t ed_os_read_attribute(const char *path, const char *name, char *text, size_t size) {
    return getxattr(path, name, text, size);
}

int ed_os_event_new(void) { return eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK); }

void ed_os_event_set(int event) { eventfd_write(event, 1); }

void ed_os_event_clear(int event) {
    eventfd_t count;
    eventfd_read(event, &count);
}

int ed_os_watcher_new(void) { return inotify_init1(IN_CLOEXEC); }

bool ed_os_watcher_add(int watcher, const char *folder) {
    return inotify_add_watch(watcher, folder, IN_CLOSE_WRITE | IN_MOVED_TO | IN_ONLYDIR) >= 0;
}

bool ed_os_watcher_clear(int watcher) {
    char events[4096];
    return read(watcher, events, sizeof events) > 0;
}

static const char *proc_path(int64_t pid, const char *name, char path[PROC_PATH_SIZE]) {
    snprintf(path, PROC_PATH_SIZE, "/proc/%" PRId64 "/%s", pid, name);
    return path;
}

/* A zombie and another user's process have a folder too, but no program in it that can be reached. */
bool ed_os_process_is_running(int64_t pid) {
    char path[PROC_PATH_SIZE];
    struct stat status;
    return stat(proc_path(pid, "exe", path), &status) == 0;
}

/* proc(5) numbers the fields from 1. The second is a name in brackets, which may hold any character. */
bool ed_os_process_parent(int64_t pid, int64_t *parent, int64_t *start_time) {
    enum { NAME = 2, PARENT = 4, START_TIME = 22 };
    char path[PROC_PATH_SIZE], text[1024];
    FILE *file = fopen(proc_path(pid, "stat", path), "re");
    if (!file) return false;
    text[fread(text, 1, sizeof text - 1, file)] = '\0';
    fclose(file);
    const char *at = strrchr(text, ')');
    for (int field = NAME + 1; at && field <= START_TIME; field++) {
        at = strchr(at + 1, ' ');
        if (at && field == PARENT) *parent = strtoll(at, NULL, 10);
        if (at && field == START_TIME) *start_time = strtoll(at, NULL, 10);
    }
    return at != NULL;
}

bool ed_os_process_has_variable(int64_t pid, const char *entry) {
    char path[PROC_PATH_SIZE], *next = NULL;
    FILE *file = fopen(proc_path(pid, "environ", path), "re");
    if (!file) return false;
    size_t capacity = 0;
    bool found = false;
    while (!found && getdelim(&next, &capacity, '\0', file) > 0) found = strcmp(next, entry) == 0;
    free(next);
    fclose(file);
    return found;
}
