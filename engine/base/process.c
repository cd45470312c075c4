#include "base/process.h"

#include "platform/os.h"

#include <stdatomic.h>

static size_t (*guest_bytes)(void);
static atomic_uint libraries_in_use;
static unsigned libraries_lost, forks;

void ed_process_become_guest(size_t (*own_bytes)(void)) { guest_bytes = own_bytes; }

bool ed_process_is_guest(void) { return guest_bytes != NULL; }

/* The C library's count has the blocks of Lua and of other libraries too. */
size_t ed_process_heap(void) {
    if (guest_bytes) return guest_bytes();
    return ed_os_heap_bytes();
}

bool ed_process_use(ed_threaded_library library, ed_error *err) {
    atomic_fetch_or(&libraries_in_use, library);
    if (!(libraries_lost & library)) return true;
    return ED_FAIL(
        err,
        "this process cannot draw, since it was forked after %s had started, which does not "
        "survive a fork; fork before the first figure, or start a new process (\"spawn\" in Python)",
        library == ED_OPENGL ? "OpenGL" : "Pango (which sets text)");
}

void ed_process_note_fork(void) {
    libraries_lost = libraries_in_use;
    forks++;
}

unsigned ed_process_forks(void) { return forks; }
