/* columns.c: a table's names, and what its writer says of it. */
#include "io/formats/tables/columns.h"

#include "io/cf/measures.h"
#include "io/parse/number.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void clear_table(void *self) {
    ed_table *table = self;
    free(table->column);
    free(table->values);
}

ed_table *ed_table_new(size_t columns, ed_error *err) {
    if (columns > ED_MAX_VARIABLES)
        return ED_FAIL_NULL(err, "it has over %d columns, which is the limit", ED_MAX_VARIABLES);
    ed_table *table = ed_object_new(sizeof *table, clear_table, err);
    if (table) table->columns = columns;
    if (!table || (table->column = ed_alloc(columns, sizeof *table->column, err))) return table;
    ed_release(table);
    return NULL;
}

void ed_table_note_writer(ed_table *table, const char *text, size_t size) {
    char start[4096], units[2][ED_LABEL_SIZE] = {"", ""};
    snprintf(start, sizeof start, "%.*s", (int)ED_MIN(size, sizeof start), text);
    const char *davis = strcasestr(start, "#DaVis"), *comsol = strcasestr(start, "Length unit:");
    table->davis = davis != NULL;
    table->pivview = strcasestr(start, "PIVview") || strcasestr(start, "=ValidData");
    /* Its first line ends as "position" "mm" "position" "mm" "velocity" "m/s". */
    const char *end = davis ? davis + strcspn(davis, "\r\n") : NULL;
    for (int quotes = 0; davis && (davis = strchr(davis + 1, '"')) && davis < end; quotes++)
        if (quotes % 4 == 2) sscanf(davis + 1, "%63[^\"\r\n]", units[quotes > 2]);
    const char *kind = strstr(start, "D-vector ");
    char sizes[40] = "";
    double numbers[3]; /* the window, and the rows and columns of vectors */
    if (table->davis && kind && kind < end) sscanf(kind + 9, "%39[0-9 ]", sizes);
    if (ed_parse_numbers(sizes, numbers, 3) == 3) table->promised_rows = numbers[1] * numbers[2];
    if (comsol) sscanf(comsol + 12, "%*[ \t,;]%63[a-zA-Z]", units[0]);
    if (strcmp(units[0], "null") != 0) ed_set_label(table->length_unit, ED_LABEL_SIZE, units[0]);
    ed_set_label(table->velocity_unit, ED_LABEL_SIZE, units[1]);
}

bool ed_table_name_columns(ed_table *table, const char *names, bool partly, ed_error *err) {
    size_t count = 1;
    for (const char *comma = names; (comma = strchr(comma, ',')); comma++) count++;
    if (count > table->columns || (count < table->columns && !partly))
        return ED_FAIL(err, "it has %zu columns, and --columns names %zu", table->columns, count);
    for (size_t i = 0; i < table->columns; i++) {
        size_t length = strcspn(names, ",");
        if (i < count)
            snprintf(table->column[i].name, ED_NAME_SIZE, "%.*s", (int)length, names);
        else
            snprintf(table->column[i].name, ED_NAME_SIZE, "column %zu", i + 1);
        names += length + (names[length] == ',');
    }
    return true;
}

bool ed_table_drop_rows_without(ed_dataset *data, ed_table *table, size_t column, const char *what,
                                ed_error *err) {
    size_t rows = table->rows, columns = table->columns, first = 0;
    if (table->complete && !table->column[column].text) return true;
    while (first < rows && isfinite(table->values[first * columns + column])) first++;
    if (first == rows) return true;
    table->rows = first;
    for (const double *row = table->values + first * columns; row < table->values + rows * columns;
         row += columns)
        if (isfinite(row[column]))
            memcpy(table->values + table->rows++ * columns, row, columns * sizeof *row);
    size_t dropped = rows - table->rows;
    if (table->rows < 3) return ED_FAIL(err, "%zu of its %zu rows have no usable %s", dropped, rows, what);
    if (dropped == 1)
        ed_dataset_notice(data, "row %zu of its values has no usable %s, and is left out", first + 1, what);
    else
        ed_dataset_notice(data,
                          "%zu rows have no usable %s, and are left out; the first is row %zu of its values",
                          dropped, what, first + 1);
    return true;
}

void ed_split_column(const ed_column *column, char plain[ED_LABEL_SIZE], char units[ED_LABEL_SIZE]) {
    ed_split_label(column->name, plain, units);
    if (!units[0]) memcpy(units, column->units, ED_LABEL_SIZE);
}

int ed_table_positions(const ed_table *table, int position[3]) {
    int ranks[3] = {1000, 1000, 1000};
    bool suited[3] = {false, false, false};
    position[0] = position[1] = position[2] = -1;
    for (size_t i = 0; i < table->columns; i++) {
        char plain[ED_LABEL_SIZE], units[ED_LABEL_SIZE];
        ed_split_column(&table->column[i], plain, units);
        ed_axis_guess guess = ed_axis_called(plain);
        /* Of several called x, the one in the velocity's kind of unit wins. */
        bool suits = table->in_pixels ? units[0] == 'p' : ed_metres_in(units) > 0;
        if (guess.axis < 0 || guess.axis > 2 || guess.rank > ranks[guess.axis] ||
            (guess.rank == ranks[guess.axis] && (!suits || suited[guess.axis])) || table->column[i].text ||
            table->column[i].on_cells)
            continue;
        ranks[guess.axis] = guess.rank;
        suited[guess.axis] = suits;
        position[guess.axis] = (int)i;
    }
    /* Beside x and y, a name such as "height" is a value, as of the water; beside longitudes it is a
     * coordinate. */
    if (ranks[2] > ranks[0] + 5 && ranks[2] > ranks[1] + 5 && ranks[0] != 1) position[2] = -1;
    return (position[0] >= 0) + (position[1] >= 0) + (position[2] >= 0);
}
