/* columns.h: a table, as named columns of numbers. */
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
