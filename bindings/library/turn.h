/* turn.h: one thread at a time is inside the engine. For its turn it has the locale, floating-point modes and
 * signal mask that the engine needs, and none of the host's code runs. */
#pragma once
#include "base/error.h"

#include <fenv.h>
#include <locale.h>
#include <signal.h>

/* What the host's thread had before. */
typedef struct guest_turn {
    locale_t locale;
    fenv_t floating_point;
    sigset_t mask;
    int cancel_state;
} guest_turn;

/* Waits for the turn. It fails only in a child that was forked in the middle of another thread's turn. */
bool guest_turn_begin(guest_turn *turn, ed_error *err);
void guest_turn_end(const guest_turn *turn);
