/* file_source.h: the source that reads a field's steps from its files, as open.c has planned. */
#pragma once
#include "field/field.h"
#include "io/dataset/longitudes.h"
#include "io/open/blanking.h"
#include "io/open/series.h"

enum { ED_MOST_COMPONENTS = 9 }; /* of an array whose parts are offered */

typedef struct ed_file_source {
    ed_source source;
    ed_series series;
    ed_choice velocity; /* within the first step */
    size_t slots[3];    /* where its components go */
    bool y_down;
    ed_roll roll;
    ed_blanking blanking;
    size_t dims[3]; /* of a map, as its files have it */
    const char **scalars, **scalar_units;
    int scalar_count;
} ed_file_source;

/* The caller fills in all that follows `source`. */
ed_file_source *ed_file_source_new(ed_error *err);
