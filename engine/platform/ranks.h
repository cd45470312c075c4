/* ranks.h: the processes that mpirun or srun has started together. The MPI library is loaded when they meet,
 * so that building and plain use need none. One thread calls these. */
#pragma once
#include "base/error.h"

#include <stddef.h>

/* Joins the others through the library of that name, which has Open MPI's binary interface or MPICH's. */
bool ed_ranks_join(const char *library, int *rank, int *size, ed_error *err);

/* Every rank calls it. The calls below then involve only those that gave the same color, numbered anew. */
bool ed_ranks_split(int color, int *rank, int *size, ed_error *err);

/* Waits for the ranks of every color, since a launcher ends them all when one exits with a failure. */
void ed_ranks_leave(void);

/* Whether the launcher still listens on the descriptor that PMI_FD names. It hangs up when MPI has ended. */
bool ed_ranks_connection_is_open(int descriptor);

/* Deals out the numbers below `count`, each once, to whichever rank asks first. Every rank calls begin, and
 * then next until it gives `count`. */
bool ed_ranks_begin(int count, ed_error *err);
int ed_ranks_next(void);

/* Waits for all, and gives each the texts of all, in the order of their ranks. The caller frees them. */
char *ed_ranks_gather(const char *text, size_t size, size_t *total, ed_error *err);
