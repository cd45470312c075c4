/* scalars_only.h: telling a file that has no velocity from one whose velocity has names that we do not know.
 */
#pragma once
#include "io/cf/choose.h"

/* As ed_choose_velocity. If the files have only scalars, or `wanted` says to take them so, the choice is
 * `absent`, and its one part is the first scalar. */
bool ed_choose_velocity_or_none(ed_group group, const ed_hints *hints, bool wanted, ed_choice *choice,
                                ed_error *err);
