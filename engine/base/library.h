/* library.h: shared libraries that are loaded when first needed, since with all that they pull in, linking
 * them would slow every start. */
#pragma once
#include "base/error.h"

/* Fills `table` with a pointer for each of `symbols`, which end with NULL. `need` says what for. */
bool ed_library_load(const char *soname, const char *const *symbols, void *table, const char *need,
                     ed_error *err);
