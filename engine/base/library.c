#include "base/library.h"

#include <dlfcn.h>
#include <string.h>

bool ed_library_load(const char *soname, const char *const *symbols, void *table, const char *need,
                     ed_error *err) {
    void *library = dlopen(soname, RTLD_LAZY | RTLD_NODELETE), *found = library;
    for (size_t i = 0; found && symbols[i]; i++) {
        found = dlsym(library, symbols[i]);
        memcpy((char *)table + i * sizeof found, &found, sizeof found);
    }
    return found ||
           ED_FAIL(err, "%s needs the library %s, which cannot be loaded: %s", need, soname, dlerror());
}
