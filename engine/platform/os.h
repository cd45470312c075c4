/* os.h: all that Eddyline needs of the system beyond POSIX. linux.c has it for Linux and the GNU C library.
 * It depends on nothing else of ours, so any room may use it. Where a function gives a descriptor, that is
 * closed on exec, and is negative on failure. Failures set errno. */
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

/* How many processors this thread may run on; 1 if that is unknown. */
int ed_os_processors(void);

/* The bytes that the whole process has from malloc. It can be slow. */
size_t ed_os_heap_bytes(void);

/* Gives the heap's free pages back to the system. */
void ed_os_trim_heap(void);

/* From now on, blocks of this size or more go back to the system when they are freed. */
void ed_os_return_blocks_from(int bytes);

/* Both ends of the range lie on the boundaries of huge pages. */
void ed_os_prefer_huge_pages(void *start, size_t bytes);

/* The absolute path, without links, of the running program, or of the shared library that holds an address.
 * `path` has room for PATH_MAX bytes. */
bool ed_os_program_path(char *path);
bool ed_os_library_path(const void *address, char *path);

/* A path that opens the very file that a descriptor has open. 32 bytes hold it. */
void ed_os_descriptor_path(int descriptor, char *path, size_t size);

/* Opens a new file without a name, for writing. Not every file system has such files. */
int ed_os_open_unnamed(const char *folder);

/* Gives such a file a path that is not taken. Returns 0, or -1 on failure. */
int ed_os_name_unnamed(int descriptor, const char *path);

/* Opens a new file that is only in memory. */
int ed_os_open_in_memory(const char *label);

/* Takes a write lock on a file's first `length` bytes, or with 0 on all. It belongs to the open file, not to
 * the process, and ends when that is closed. If another has it, errno is EAGAIN or EACCES. */
bool ed_os_lock(int descriptor, off_t length, bool wait);

/* Sets *held to the length of a lock that is in the way of that one, or to -1 if none is. */
bool ed_os_find_lock(int descriptor, off_t length, off_t *held);

/* A text beside a file's content, where the file system keeps such. Reading gives its size, or -1. */
void ed_os_write_attribute(const char *path, const char *name, const char *text);
ssize_t ed_os_read_attribute(const char *path, const char *name, char *text, size_t size);

/* An event is a descriptor that polls as readable while it is set. A signal handler may set it. */
int ed_os_event_new(void);
void ed_os_event_set(int event);
void ed_os_event_clear(int event);

/* A watcher is a descriptor that polls as readable once a file in one of its folders has been written or
 * replaced. Clearing it waits for that, and tells whether it has happened. */
int ed_os_watcher_new(void);
bool ed_os_watcher_add(int watcher, const char *folder);
bool ed_os_watcher_clear(int watcher);

/* Whether a process of this user's is running. */
bool ed_os_process_is_running(int64_t pid);

/* With the pid, `start_time` tells a process from any other since the machine started. */
bool ed_os_process_parent(int64_t pid, int64_t *parent, int64_t *start_time);

/* Whether a process started with an entry such as "NAME=value" in its environment. */
bool ed_os_process_has_variable(int64_t pid, const char *entry);
