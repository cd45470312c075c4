/* output.h: files that appear whole or not at all. Bytes go to a temporary file beside the target,
 * which replaces it on commit, so a full disk or a crash never damages an earlier version. */
#pragma once
#include "base/error.h"

#include <limits.h>
#include <stdio.h>

typedef struct ed_output {
    FILE *file;
    const char *name; /* as the caller gave it; borrowed */
    char target[PATH_MAX];
    char temporary[PATH_MAX + 32]; /* empty when writing straight to a device or pipe */
    bool replaces;                 /* false for a device or a pipe, which is written in place */
} ed_output;

bool ed_output_open(ed_output *out, const char *path, ed_error *err);

/* Each closes the file. Commit reports any earlier write error, so writers need not check theirs. */
bool ed_output_commit(ed_output *out, ed_error *err);
void ed_output_discard(ed_output *out);

bool ed_write_file(const char *path, const void *bytes, size_t size, ed_error *err);

/* Fails as opening `path` would, and changes nothing; so a long job can be refused before it starts. */
bool ed_output_check(const char *path, ed_error *err);
