#include "base/budget.h"

#include "base/macros.h"
#include "base/process.h"
#include "base/quota.h"
#include "platform/os.h"

#include <stdatomic.h>
#include <unistd.h>

#define MEGA 1048576.0
enum { SLACK = 20 << 20 }; /* for what the program itself allocates */

static atomic_size_t budget, at_most_used;
static atomic_bool relaxed;
static bool (*_Atomic reclaimer)(void);

void ed_set_budget(size_t bytes) {
    budget = bytes;
    at_most_used = bytes;
    if (bytes && !ed_process_is_guest())
        ed_os_return_blocks_from((int)ED_CLAMP(bytes / 256, 128U << 10, 32U << 20));
}

size_t ed_budget(void) { return budget; }

void ed_budget_relax(void) { relaxed = !ed_process_is_guest(); }

void ed_budget_set_reclaimer(bool (*reclaim)(void)) { reclaimer = reclaim; }

size_t ed_physical_memory(void) { return (size_t)sysconf(_SC_PHYS_PAGES) * (size_t)sysconf(_SC_PAGESIZE); }

/* Returns what is in use then. */
static size_t make_room(size_t bytes, size_t limit) {
    size_t used = ed_process_heap();
    while (used + bytes > limit && reclaimer && reclaimer()) used = ed_process_heap();
    if (bytes > limit / 64 && !ed_process_is_guest()) ed_os_trim_heap();
    return used;
}

bool ed_budget_admit(double bytes, ed_error *err) {
    if (!ed_quota_admit_block(bytes, err)) return false;
    if (bytes > 1e8 && bytes > (double)ed_physical_memory())
        return ED_FAIL(err, "this needs %.3g GB of memory, and the machine has %.3g GB", bytes / 1e9,
                       (double)ed_physical_memory() / 1e9);
    size_t limit = budget, size = (size_t)bytes;
    /* Measuring is slow, so it waits until the limit would be reached if nothing had been freed. */
    if (!limit || atomic_fetch_add(&at_most_used, size) + size <= limit + SLACK / 2) return true;
    size_t used = relaxed ? 0 : make_room(size, limit);
    at_most_used = ED_MIN(used + size, limit + SLACK / 4);
    return used + size <= limit + SLACK ||
           ED_FAIL(
               err,
               "this needs %.0f MB of memory so far, and --memory allows %.0f MB; raise that, read less with "
               "--stride or --crop, or ask for fewer lines",
               (double)(used + size) / MEGA, (double)limit / MEGA);
}
