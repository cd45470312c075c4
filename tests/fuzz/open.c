/* open.c: libFuzzer's way into every reader: opens the bytes, reads all that they hold, and traces a little.
 * An input may be several files, with SEPARATOR between them; they are called 0, 1, 2... Options follow
 * OPTIONS. */
#include "io/open/open.h"

#include "field/scatter.h"
#include "geometry/mesh_surface.h"
#include "io/formats/formats.h"
#include "io/formats/surfaces/open_surface.h"
#include "trace/trace.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define SEPARATOR "\n--file--\n"
#define OPTIONS "--options--"

enum { MOST_FILES = 4, MOST_NODES = 20000 };

static char folder[] = "/dev/shm/eddyline-fuzz-XXXXXX", names[MOST_FILES][64];

static void clean_up(void) {
    for (int i = 0; i < MOST_FILES; i++) unlink(names[i]);
    rmdir(folder);
}

static void use(const ed_field *field) {
    ed_error err;
    for (int scalar = ED_VELOCITY; scalar < ED_MIN(field->scalar_count, 4); scalar++)
        ed_release(ed_field_volume(field, scalar, field->times[field->steps - 1], &err));
    ed_volume *velocity = ed_field_volume(field, ED_VELOCITY, field->times[0], &err);
    ed_array *seeds = velocity ? ed_scatter(field, velocity, 3, 1, 0, NULL, &err) : NULL;
    if (seeds)
        ed_release(ed_trace(field, seeds, (ed_trace_opts){.max_steps = 10, .time = field->times[0]}, &err));
    if (velocity && field->mesh) ed_release(ed_mesh_outline(field, velocity, NULL, &err));
    ed_release(seeds);
    ed_release(velocity);
}

/* HDF5's library parses those files, and the faults that it has on damaged ones are not ours to find. */
static bool is_hdf5(const char *bytes, size_t size) { return memmem(bytes, size, "\x89HDF", 4) != NULL; }

int LLVMFuzzerTestOneInput(const char *bytes, size_t size) {
    if (!names[0][0]) {
        if (!mkdtemp(folder)) abort();
        for (int i = 0; i < MOST_FILES; i++) snprintf(names[i], sizeof names[i], "%s/%d", folder, i);
        atexit(clean_up);
    }
    if (is_hdf5(bytes, size)) return 0;
    ed_open_opts opts = {0};
    const char *paths[MOST_FILES], *end = memmem(bytes, size, OPTIONS, strlen(OPTIONS));
    size_t count = 0, opened = 1;
    if (end) {
        char text[100];
        size_t *dims = opts.hints.dims;
        snprintf(text, sizeof text, "%.*s", (int)ED_MIN(size - (size_t)(end - bytes), sizeof text), end);
        sscanf(text, OPTIONS "%1zu %3zu %3zu %3zu %15s", &opened, dims, dims + 1, dims + 2, opts.hints.dtype);
    }
    for (end = end ? end : bytes + size; count < MOST_FILES; count++) {
        const char *next = memmem(bytes, (size_t)(end - bytes), SEPARATOR, strlen(SEPARATOR));
        FILE *file = fopen(paths[count] = names[count], "wb");
        if (!file) abort();
        fwrite(bytes, 1, (size_t)((next ? next : end) - bytes), file);
        fclose(file);
        bytes = next ? next + strlen(SEPARATOR) : end;
    }
    ed_error err = {""};
    ed_release(ed_read_surface(paths[0], &(ed_error){""}));
    ed_field *field = ed_open(paths, ED_CLAMP(opened, 1, MOST_FILES), &opts, &err);
    if (!field && !strstr(err.message, folder)) abort(); /* every failure names its file */
    if (field && field->nodes <= MOST_NODES) use(field);
    ed_release(field);
    return 0;
}
