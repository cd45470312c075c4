/* loan.h: arrays on the host's memory. The engine lets go of one on any thread and under any lock, so the
 * host is told later, when it may safely call back in. */
#pragma once
#include "../eddyline.h"
#include "base/array.h"

/* Fails unless the host's description is one of an array. */
bool guest_check_array(const eddyline_array *array, ed_error *err);

/* The host is told exactly once: before this returns NULL, or by guest_return_loans. Not for use in a turn.
 */
ed_array *guest_borrow(const eddyline_array *array, void (*release)(void *context), void *context,
                       ed_error *err);

/* Calls the host for each array that the engine has let go of. Not for use in a turn. */
void guest_return_loans(void);
