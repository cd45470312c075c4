#include "io/formats/arrays/hdf5_library.h"

#include "base/library.h"

#define QUOTE(name) #name,
#define NAME(name) QUOTE(name) /* some are macros for a version of the function */

static ed_hdf5_functions h5;
static bool loaded;

const ed_hdf5_functions *ed_hdf5_load(ed_error *err) {
    if (!loaded)
        loaded = ed_library_load(ED_HDF5_LIBRARY, (const char *[]){ED_HDF5_FUNCTIONS(NAME) NULL}, &h5,
                                 "reading it", err) &&
                 h5.H5open() >= 0;
    if (loaded) h5.H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    return loaded ? &h5 : NULL;
}

void ed_hdf5_silence(void) { ed_hdf5_load(&(ed_error){""}); }
