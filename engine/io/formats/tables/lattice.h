/* lattice.h: the lattice that the rows of a table lie on, if there is one. */
#pragma once
#include "io/formats/tables/columns.h"

/* The distinct values of a column, rising, and which of them each row has. */
typedef struct ed_levels {
    size_t count; /* 0 if there are too many */
    double *values;
    uint32_t *of_row;
} ed_levels;

/* `levels` comes zeroed. */
bool ed_exact_levels(const ed_table *table, int column, size_t most, ed_levels *levels, ed_error *err);
void ed_levels_clear(ed_levels *levels);

/* If the rows lie on a lattice that most of them help to make cells of, gives the dataset its axes and
 * returns each row's node in *node_of, for free(). Otherwise that stays NULL. Each node may have a row for
 * each of `steps`. */
bool ed_find_lattice(const ed_table *table, const int position[3], size_t steps, ed_dataset *data,
                     uint32_t **node_of, ed_error *err);
