/* stored.h: reading a variable's values as the file stores them, on nodes or cells, into any order. */
#pragma once
#include "io/dataset/dataset.h"

/* Where a variable's values go: index i runs to count[i], and moves stride[i] floats through `out`. */
typedef struct ed_destination {
    float *out;
    size_t count[ED_MAX_NESTING], stride[3];
    const size_t *slots; /* of the components; NULL = 0, 1, 2... */
    size_t step;
} ed_destination;

static inline size_t ed_slot_of(const ed_destination *to, size_t component) {
    return to->slots ? to->slots[component] : component;
}

/* Components fastest, then i, j, k. */
ed_destination ed_in_stored_order(const ed_dataset *data, const ed_variable *variable, int step, float *out);

/* Places the next `count` values, and moves `at` past them. */
void ed_destination_fill(const float *values, size_t count, const int *nesting, const ed_destination *to,
                         size_t at[ED_MAX_NESTING]);

/* Reads the step `to.step` of a variable that has a run. */
bool ed_read_run(ed_dataset *data, const ed_variable *variable, ed_destination to, ed_error *err);
