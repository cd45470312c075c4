/* library_lock.h: sharing the libraries of netCDF and HDF5 among threads and readers. */
#pragma once
#include "io/parse/stream.h"

#include <sys/stat.h>

/* Calls into the libraries of netCDF and HDF5, which are not safe on two threads, go between these. */
void ed_library_lock(void);
void ed_library_unlock(void);

/* A file that one of those libraries has open. HDF5 knows a file by its inode, and would give a new reader
 * what it remembers of the old content, so opening a file that was rewritten closes it for its earlier
 * readers. */
typedef struct ed_library_file {
    void (*close)(void *owner); /* NULL while it is not open */
    void *owner;
    struct stat status;
    struct ed_library_file *next;
} ed_library_file;

/* With the lock held. `file` is entered before the library opens it, and checked before each read. */
void ed_library_enter(ed_library_file *file, const ed_stream *in, void (*close)(void *owner), void *owner);
bool ed_library_check(const ed_library_file *file, ed_error *err);
void ed_library_close(ed_library_file *file);
