/* table.h: the dataset that the columns of a table describe. */
#pragma once
#include "io/formats/tables/columns.h"

typedef enum ed_row_order {
    ED_ROWS_IN_ANY_ORDER,
    ED_ROWS_LIKELY_NODES, /* the dataset has dims, which count unless the rows fill a lattice */
    ED_ROWS_ARE_NODES,    /* the dataset has dims or cells */
} ed_row_order;

/* Gives the dataset its positions, steps and variables. */
bool ed_table_attach(ed_dataset *data, ed_table *table, ed_row_order order, ed_error *err);
