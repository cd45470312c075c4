/* budget.h: a limit on the memory in use, as ed_process_heap counts it. ed_alloc asks here first. */
#pragma once
#include "base/error.h"

#include <stddef.h>

/* In bytes; 0 is none. */
void ed_set_budget(size_t bytes);
size_t ed_budget(void);

/* An OpenGL driver takes what it needs. From then on, only each block and each cache is held to the budget.
 * A guest does not count the driver's memory, so it stays as strict as before. */
void ed_budget_relax(void);

/* Names a function that frees something which can be had again, and is false when there is nothing left. */
void ed_budget_set_reclaimer(bool (*reclaim)(void));

/* Makes room for a block if it can. More than the machine has is refused too, not left to the OOM killer. */
bool ed_budget_admit(double bytes, ed_error *err);

size_t ed_physical_memory(void);
