/* inputs.h: the files that other files name, such as the pieces of every step of a collection. */
#pragma once
#include "base/job.h"
#include "io/dataset/dataset.h"

/* Adds to `named` every file that one of `paths` names, directly or through other files. No values are read.
 * A file that is missing or damaged names nothing; reading it says why. */
bool ed_list_named_files(const char *const *paths, size_t count, ed_paths *named, ed_job *job, ed_error *err);
