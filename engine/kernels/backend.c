#include "kernels/backend.h"

#include <pthread.h>
#include <stdatomic.h>

static const ed_backend *device;
static ed_error absence = {"this build has no CUDA back end (it was made without nvcc, or with CUDA=0)"},
                notice;
static atomic_int chosen;
static atomic_bool given_up, notice_waits;

static void look_for_device(void) { device = ed_cuda_open ? ed_cuda_open(&absence) : NULL; }

const ed_backend *ed_backend_find(ed_error *err) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, look_for_device);
    if (!device && err) *err = absence;
    return device;
}

bool ed_backend_choose(ed_backend_choice choice, ed_error *err) {
    if (choice == ED_BACKEND_CUDA && !ed_backend_find(err)) return false;
    atomic_store(&chosen, (int)choice);
    atomic_store(&given_up, false);
    return true;
}

const ed_backend *ed_backend_active(void) {
    return atomic_load(&chosen) == ED_BACKEND_CPU || atomic_load(&given_up) ? NULL : ed_backend_find(NULL);
}

ed_outcome ed_backend_outcome(bool succeeded, const ed_error *err) {
    if (succeeded || atomic_load(&chosen) == ED_BACKEND_CUDA) return succeeded ? ED_DONE : ED_FAILED;
    if (!atomic_exchange(&given_up, true)) {
        ed_error_set(&notice, "%s; computing on the CPU from now on", err->message);
        atomic_store(&notice_waits, true);
    }
    return ED_LEFT_TO_CPU;
}

const char *ed_backend_take_notice(void) {
    return atomic_exchange(&notice_waits, false) ? notice.message : NULL;
}
