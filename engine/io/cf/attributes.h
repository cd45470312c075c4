/* attributes.h: one array of an archive, and what its attributes say about its values. */
#pragma once
#include "base/array.h"
#include "io/dataset/dataset.h"

enum { ED_MAX_RANK = 8, ED_MAX_ATTRIBUTE_NUMBERS = 32 };

typedef struct ed_item {
    char name[ED_NAME_SIZE]; /* after the path of its group */
    size_t folder;           /* the length of that path */
    int rank;
    size_t shape[ED_MAX_RANK];             /* slowest first */
    char dims[ED_MAX_RANK][ED_LABEL_SIZE]; /* empty where axes have no names */
    bool unlimited[ED_MAX_RANK], chunked;
    ed_number_type type; /* of the kind 's' for characters */
    int64_t handles[2];  /* the reader's */

    char units[ED_LABEL_SIZE], meaning[2 * ED_LABEL_SIZE], calendar[32], coordinates[ED_NAME_SIZE],
        terms[ED_NAME_SIZE];
    char axis, positive;            /* the first letters of those attributes, in lower case */
    char description[ED_NAME_SIZE]; /* its long name and comments */
    char doubts[ED_NAME_SIZE];      /* the attributes that are not understood */
    double scale, offset, valid[2], missing[ED_MAX_ATTRIBUTE_NUMBERS + 2];
    size_t missing_count;
    double default_fill;                   /* what the format has where nothing was written, or NaN */
    bool valid_unpacked, missing_unpacked; /* those may be given as unpacked values */
    char meant_kind;                       /* 'u' or 'i', if "_Unsigned" says how its integers are meant */

    int merged_axis; /* stored with `merged_entries` that complete each other, unless that is 0 */
    size_t merged_entries;
    size_t merged_choice; /* the one of them to read alone, from 1; or 0 */
    bool was_read;
} ed_item;

/* The value of an attribute: text, or `count` numbers. Several texts are joined by spaces. */
typedef struct ed_attribute {
    char text[8192];
    double numbers[ED_MAX_ATTRIBUTE_NUMBERS];
    size_t count;
    bool real;       /* the numbers are not of an integer type */
    bool unreadable; /* it is too long, or of another type, and the rest is empty */
} ed_attribute;

/* A reader gives an item, once it has its type, each attribute that matters. */
bool ed_attribute_matters(const char *name);
void ed_attribute_add_text(ed_attribute *value, const char *text, size_t size);
void ed_item_set_attribute(ed_item *item, const char *name, const ed_attribute *value);
void ed_item_unpack(const ed_item *item, ed_array *values);
void ed_item_notice_attributes(const ed_item *item, ed_dataset *data);
