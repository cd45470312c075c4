/* table.h: named columns of numbers, and the dataset that they describe. */
#pragma once
#include "io/dataset/dataset.h"

#define ED_NO_ROW UINT32_MAX

typedef struct ed_column {
    char name[ED_NAME_SIZE];
    char units[ED_LABEL_SIZE]; /* if the name has none */
    bool dates;                /* as seconds after 1970 */
    bool text;                 /* it holds labels, which are left out */
    bool on_cells;             /* its rows are cells */
} ed_column;

typedef struct ed_table {
    ed_object object;
    size_t columns, rows;
    ed_column *column;
    double *values; /* row after row */
    bool complete;  /* every value outside the columns of text is known to be finite */
    /* What the lines above the names say. */
    char length_unit[ED_LABEL_SIZE], velocity_unit[ED_LABEL_SIZE];
    bool davis, pivview;
    double promised_rows; /* or 0 */
    bool in_pixels;       /* the velocity that the user chose is */
} ed_table;

/* Without rows. */
ed_table *ed_table_new(size_t columns, ed_error *err);

/* Takes note of the writer, and of its units, from the start of a file. */
void ed_table_note_writer(ed_table *table, const char *text, size_t size);

/* Names the columns from a list separated by commas. If there are too few, `partly` lets the rest be
 * numbered. */
bool ed_table_name_columns(ed_table *table, const char *names, bool partly, ed_error *err);

/* Leaves out the rows that have no finite value in a column, with a notice that calls it `what`. Fails if
 * fewer than three are left. */
bool ed_table_drop_rows_without(ed_dataset *data, ed_table *table, size_t column, const char *what,
                                ed_error *err);

/* As ed_split_label. */
void ed_split_column(const ed_column *column, char plain[ED_LABEL_SIZE], char units[ED_LABEL_SIZE]);

/* Finds the columns of x, y and z, or -1, and returns how many there are. */
int ed_table_positions(const ed_table *table, int position[3]);

typedef enum ed_row_order {
    ED_ROWS_IN_ANY_ORDER,
    ED_ROWS_LIKELY_NODES, /* the dataset has dims, which count unless the rows fill a lattice */
    ED_ROWS_ARE_NODES,    /* the dataset has dims or cells */
} ed_row_order;

/* Gives the dataset its positions, steps and variables. */
bool ed_table_attach(ed_dataset *data, ed_table *table, ed_row_order order, ed_error *err);

/* The distinct values of a column, rising, and which of them each row has. */
typedef struct ed_levels {
    size_t count; /* 0 if there are too many */
    double *values;
    uint32_t *of_row;
} ed_levels;

/* In lattice.c. `levels` comes zeroed. */
bool ed_exact_levels(const ed_table *table, int column, size_t most, ed_levels *levels, ed_error *err);
void ed_levels_clear(ed_levels *levels);

/* If the rows lie on a lattice that most of them help to make cells of, gives the dataset its axes and
 * returns each row's node in *node_of, for free(). Otherwise that stays NULL. Each node may have a row for
 * each of `steps`. */
bool ed_find_lattice(const ed_table *table, const int position[3], size_t steps, ed_dataset *data,
                     uint32_t **node_of, ed_error *err);
