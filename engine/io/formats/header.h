/* header.h: what formats share that describe one array in lines of keys and values. */
#pragma once
#include "io/dataset/dataset.h"

#include <stdio.h>

typedef struct ed_header {
    size_t count;
    struct {
        char key[48], value[8192];
        bool own; /* the writer's, given with NRRD's := */
    } entries[128];
} ed_header;

/* Reads up to and with the line of `last_key` or, if that is NULL, an empty line. Keys lose their spaces and
 * capitals. For free(). */
ed_header *ed_header_read(ed_stream *in, char separator, const char *last_key, ed_error *err);

/* "" if the key is missing. */
const char *ed_header_get(const ed_header *header, const char *key);
const char *ed_header_get_own(const ed_header *header, const char *key);

/* As ed_parse_numbers, with commas allowed between them. */
size_t ed_header_numbers(const char *text, double *values, size_t most);

#define ED_MIXED_AXES_NOTICE                                                                                 \
    "its axes mix space and time, which is ignored: each step is at one place and time"

/* Gives the steps the times origin, origin + spacing... */
bool ed_space_steps(ed_dataset *data, double origin, double spacing, ed_error *err);

/* Looks a type up in rows of "|name|name|" and a dtype. */
bool ed_header_type(const char *const spellings[][2], size_t count, const char *name, ed_run *run,
                    ed_error *err);

/* Goes on in the file that the header names, unless the name is empty. */
bool ed_header_follow(ed_dataset *data, const char *name, ed_error *err);

/* Sets the offset of `count` values that come `skip` bytes from here, after inflating the rest if it is
 * `packed`. A skip of -1 says that they end the file. */
bool ed_header_find_values(ed_dataset *data, bool packed, double skip, double count, ed_run *run,
                           ed_error *err);
