/* table.c: from columns to a dataset: which are positions, times and flags, and which node each row is. */
#include "io/formats/tables/table.h"

#include "io/cf/layout.h"
#include "io/cf/measures.h"
#include "io/formats/tables/lattice.h"
#include "io/parse/number.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef enum use { VALUES, LEFT_OUT, ZERO_IS_VALID, POSITIVE_IS_VALID, THREE_UP_IS_VALID } use;

typedef struct view {
    ed_object object;
    ed_table *table;
    use *uses;          /* of each column */
    uint32_t *row_of;   /* for each step, each node's; NULL if rows are nodes */
    size_t step_stride; /* in columns, where each step has its own */
    int position[3], time;
    bool in_radians[2]; /* the longitude and the latitude */
} view;

static void clear_view(void *self) {
    view *v = self;
    ed_release(v->table);
    free(v->uses);
    free(v->row_of);
}

static bool is_among(const char *plain, const char *names) {
    char wanted[ED_LABEL_SIZE + 2];
    snprintf(wanted, sizeof wanted, " %s ", plain);
    return strstr(names, wanted) != NULL;
}

static use use_of(const ed_table *table, const ed_column *column, const char *plain) {
    if (column->text || !column->name[0] ||
        is_among(plain, " nodenumber cellnumber index id pointid unnamed0 "))
        return LEFT_OUT;
    if (column->on_cells) return VALUES;
    if (is_among(plain, " flags mask ")) return ZERO_IS_VALID; /* OpenPIV */
    if (is_among(plain, " chc isvalid vectortype typevector vtkvalidpointmask "))
        return POSITIVE_IS_VALID; /* TSI, DaVis, PIVlab */
    return table->pivview && strcmp(plain, "flag") == 0 ? THREE_UP_IS_VALID : VALUES;
}

static bool is_sentinel(double x) {
    return x == -999 || fabs(x) == 9999 || fabs(x) == 99999 || fabs(x) >= 1e20;
}

static bool is_valid(const view *v, size_t row) {
    const double *values = v->table->values + row * v->table->columns;
    size_t components = 0, zeros = 0;
    for (size_t i = 0; i < v->table->columns; i++) {
        use rule = v->uses[i];
        if (rule > LEFT_OUT && !(rule == ZERO_IS_VALID       ? values[i] == 0 || isnan(values[i])
                                 : rule == POSITIVE_IS_VALID ? values[i] > 0
                                                             : values[i] >= 3))
            return false;
        if (rule == VALUES && components++ < 2) zeros += values[i] == 0;
        if (rule == VALUES && i > 0 && values[i] == values[i - 1] && v->uses[i - 1] == VALUES &&
            is_sentinel(values[i]) && components == 2)
            return false;
    }
    return !(v->table->davis && zeros == 2); /* DaVis writes zeros for the vectors that it lacks */
}

static bool fetch_column(ed_dataset *data, const ed_variable *variable, int step, float *out, ed_error *err) {
    (void)err;
    const view *v = data->payload;
    size_t count = ed_dataset_tuples(data, variable->on_cells),
           column = variable->index + (size_t)step * v->step_stride;
    const uint32_t *row_of = v->row_of && !v->step_stride ? v->row_of + (size_t)step * count : v->row_of;
    for (size_t i = 0; i < count; i++) {
        size_t row = row_of ? row_of[i] : i;
        out[i] = row == ED_NO_ROW ? NAN
                 : variable->role == ED_ROLE_VALID
                     ? (float)is_valid(v, row)
                     : (float)v->table->values[row * v->table->columns + column];
    }
    return true;
}

static double position_of(const view *v, size_t row, int a) {
    return v->position[a] < 0 ? 0 : v->table->values[row * v->table->columns + (size_t)v->position[a]];
}

static void classify(ed_dataset *data, view *v) {
    const ed_table *table = v->table;
    int geographic = 0;
    for (size_t i = 0; i < table->columns; i++) {
        char plain[ED_LABEL_SIZE], units[ED_LABEL_SIZE];
        ed_split_column(&table->column[i], plain, units);
        ed_axis_guess guess = ed_axis_called(table->column[i].dates ? "time" : plain);
        v->uses[i] = use_of(table, &table->column[i], plain);
        if (guess.axis == ED_INDEX_STEP && v->uses[i] == VALUES && (v->time < 0 || strlen(plain) > 1))
            v->time = (int)i;
        if (guess.axis < 0 || guess.axis > 2 || v->position[guess.axis] < 0) continue;
        /* Fluent repeats the coordinates among the values. */
        if (strcmp(table->column[i].name, table->column[v->position[guess.axis]].name) == 0)
            v->uses[i] = LEFT_OUT;
        if (v->position[guess.axis] != (int)i) continue;
        geographic += guess.geographic;
        data->units.downward |= guess.downward;
        if (guess.rank >= 30) ed_set_label(data->units.axis_names[guess.axis], ED_LABEL_SIZE, plain);
        ed_set_label(data->units.axis_units[guess.axis], ED_LABEL_SIZE,
                     units[0] ? units : table->length_unit);
    }
    for (int a = 0; geographic == 2 && a < 2; a++)
        v->in_radians[a] = ed_radians_in(data->units.axis_units[a]) == 1;
    if (geographic == 2) ed_declare_geographic(&data->units);
}

/* A column such as t is the time only if positions come again as it changes; it might be a temperature. */
static bool find_steps(ed_dataset *data, view *v, ed_levels *steps, ed_error *err) {
    const ed_table *table = v->table;
    if (v->time < 0) return true;
    if (!ed_exact_levels(table, v->time, ED_MIN(table->rows / 3, ED_MAX_STEPS_IN_FILE), steps, err))
        return false;
    char plain[ED_LABEL_SIZE], units[ED_LABEL_SIZE];
    ed_split_column(&table->column[v->time], plain, units);
    bool is_time = steps->count == 1 && (strlen(plain) > 1 || table->column[v->time].dates);
    for (size_t row = 1; steps->count > 1 && !is_time && row < table->rows; row++)
        for (size_t other = 0; other < ED_MIN(row, 8); other++)
            is_time |= steps->of_row[row] != steps->of_row[other] &&
                       position_of(v, row, 0) == position_of(v, other, 0) &&
                       position_of(v, row, 1) == position_of(v, other, 1) &&
                       position_of(v, row, 2) == position_of(v, other, 2);
    if (!is_time && strlen(plain) > 1)
        ed_dataset_notice(data,
                          "its positions do not come again as \"%.60s\" changes, so all rows make one step",
                          table->column[v->time].name);
    if (!is_time) {
        ed_levels_clear(steps);
        return true;
    }
    v->uses[v->time] = LEFT_OUT;
    data->steps = (int)steps->count;
    free(data->times);
    data->times = steps->values;
    steps->values = NULL;
    ed_parse_time_units(table->column[v->time].dates ? "seconds since 1970-01-01" : units, "", &data->units);
    return true;
}

static bool copy_points(ed_dataset *data, const view *v, size_t rows, ed_error *err) {
    if (!(data->points = ed_alloc(rows, 3 * sizeof(double), err))) return false;
    for (size_t i = 0; i < 3 * rows; i++) data->points[i] = position_of(v, i / 3, (int)(i % 3));
    return true;
}

static uint32_t *scatter_rows(ed_dataset *data, const view *v, ed_error *err) {
    size_t rows = v->table->rows, nodes = 0;
    uint32_t *node_of = copy_points(data, v, rows, err) ? ed_find_twins(data->points, rows, err) : NULL;
    for (size_t row = 0; node_of && row < rows; row++) {
        if (node_of[row] == row)
            memmove(data->points + 3 * nodes, data->points + 3 * row, 3 * sizeof(double));
        node_of[row] = node_of[row] == row ? (uint32_t)nodes++ : node_of[node_of[row]];
    }
    ed_dataset_set_unstructured(data, (double)nodes, err);
    ed_dataset_notice(data, "its %zu points are on no grid, so they are triangulated, leaving out wide gaps",
                      nodes);
    return node_of;
}

static bool rows_differ(const view *v, size_t a, size_t b) {
    const double *first = v->table->values + a * v->table->columns,
                 *second = v->table->values + b * v->table->columns;
    for (size_t i = 0; i < v->table->columns; i++)
        if (v->uses[i] != LEFT_OUT && fabs(first[i] - second[i]) > 0) return true;
    return false;
}

static bool assign_rows(ed_dataset *data, view *v, const uint32_t *node_of, const uint32_t *step_of,
                        ed_error *err) {
    size_t nodes = ed_dataset_nodes(data), slots = nodes * (size_t)data->steps, rows = v->table->rows,
           filled = 0, clashes = 0;
    if (slots / 64 > rows) return ED_FAIL(err, "its %d time steps have few positions in common", data->steps);
    if (!(v->row_of = ed_alloc(slots, sizeof *v->row_of, err))) return false;
    memset(v->row_of, 0xff, slots * sizeof *v->row_of);
    for (size_t row = 0; row < rows; row++) {
        uint32_t *slot = &v->row_of[(step_of ? step_of[row] : 0) * nodes + node_of[row]];
        filled += *slot == ED_NO_ROW;
        if (*slot == ED_NO_ROW) *slot = (uint32_t)row;
        clashes += *slot != row && rows_differ(v, *slot, row);
    }
    if (3 * clashes > rows)
        return ED_FAIL(err,
                       "%zu of its %zu rows repeat a position with other values; if a column holds z or the "
                       "time, name it with --columns, and if they are steps, give each its own file",
                       clashes, rows);
    if (clashes)
        ed_dataset_notice(data, "%zu rows repeat a position with other values, and the first of each is kept",
                          clashes);
    if (filled < slots)
        ed_dataset_notice(data, "%zu of %zu nodes have no row, and are masked", slots - filled, slots);
    return true;
}

static size_t count_finite(const ed_table *table, int column) {
    size_t count = 0;
    for (size_t row = 0; row < table->rows; row++)
        count += isfinite(table->values[row * table->columns + (size_t)column]) != 0;
    return count;
}

/* A row without a position or a time is a total, or a slip. A z that no row has is no coordinate. */
static bool drop_unplaced_rows(ed_dataset *data, view *v, ed_error *err) {
    ed_table *table = v->table;
    int z = v->position[2];
    if (v->position[0] >= 0 && v->position[1] >= 0 && z >= 0 && isnan(position_of(v, 0, 2)) &&
        count_finite(table, z) == 0)
        v->position[2] = -1;
    for (int a = 0; a < 3; a++)
        if (v->position[a] >= 0 && !ed_table_drop_rows_without(data, table, (size_t)v->position[a],
                                                               (char[]){(char)('x' + a), 0}, err))
            return false;
    if (v->time < 0) return true;
    char plain[ED_LABEL_SIZE], units[ED_LABEL_SIZE];
    ed_split_column(&table->column[v->time], plain, units);
    bool surely_time = strlen(plain) > 1 || table->column[v->time].dates;
    return !surely_time || 2 * count_finite(table, v->time) <= table->rows ||
           ed_table_drop_rows_without(data, table, (size_t)v->time, "time", err);
}

static bool place_rows(ed_dataset *data, view *v, ed_row_order order, ed_error *err) {
    if (order == ED_ROWS_IN_ANY_ORDER && !drop_unplaced_rows(data, v, err)) return false;
    size_t rows = v->table->rows, given[3] = {data->dims[0], data->dims[1], data->dims[2]};
    for (size_t i = 0; i < 3 * (order == ED_ROWS_ARE_NODES ? ed_dataset_nodes(data) : rows); i++)
        if (!(fabs(position_of(v, i / 3, (int)(i % 3))) < 1e100))
            return ED_FAIL(err, "row %zu of its values has no usable %c", i / 3 + 1, (int)('x' + i % 3));
    if (order == ED_ROWS_ARE_NODES) return copy_points(data, v, ed_dataset_nodes(data), err);
    ed_levels steps = {0};
    uint32_t *node_of = NULL;
    bool placed = (order == ED_ROWS_LIKELY_NODES || find_steps(data, v, &steps, err)) &&
                  ed_find_lattice(v->table, v->position, (size_t)data->steps, data, &node_of, err);
    if (placed && order == ED_ROWS_LIKELY_NODES && (!node_of || ed_dataset_nodes(data) != rows)) {
        for (int a = 0; a < 3; a++) {
            free(data->axes[a]);
            data->axes[a] = NULL;
            data->dims[a] = given[a];
        }
        placed = copy_points(data, v, rows, err);
    } else {
        placed = placed && (node_of || (node_of = scatter_rows(data, v, err))) &&
                 assign_rows(data, v, node_of, steps.of_row, err);
    }
    free(node_of);
    ed_levels_clear(&steps);
    return placed;
}

/* The time that ends a name such as "u (m/s) @ t=0.5", or NaN; `length` is that of what comes before the @.
 */
static double time_in_name(const char *name, size_t *length) {
    const char *mark = strstr(name, "@ t=");
    double time;
    *length = mark ? (size_t)(mark - name) : strlen(name);
    return mark && ed_parse_numbers(mark + 4, &time, 1) == 1 ? time : NAN;
}

/* COMSOL gives each time step its own run of columns, up to the last. */
static bool find_column_steps(ed_dataset *data, view *v, ed_error *err) {
    ed_column *column = v->table->column;
    size_t columns = v->table->columns, first = 0, stride = 0, length, other;
    while (first < columns && isnan(time_in_name(column[first].name, &length))) first++;
    while (first + stride < columns &&
           time_in_name(column[first + stride].name, &length) == time_in_name(column[first].name, &other))
        stride++;
    if (stride == 0 || (columns - first) % stride || data->steps > 1) return true;
    for (size_t i = 0; i < columns; i++)
        if (i < first
                ? v->uses[i] != LEFT_OUT
                : isnan(time_in_name(column[i].name, &length)) ||
                      strncmp(column[i].name, column[first + (i - first) % stride].name, length + 1) != 0)
            return true;
    data->steps = (int)((columns - first) / stride);
    v->step_stride = stride;
    free(data->times);
    if (!(data->times = ed_alloc((size_t)data->steps, sizeof(double), err))) return false;
    for (size_t i = first; i < columns; i++) {
        data->times[(i - first) / stride] = time_in_name(column[i].name, &length);
        while (length > 0 && column[i].name[length - 1] == ' ') length--;
        column[i].name[length] = '\0';
        if (i >= first + stride) v->uses[i] = LEFT_OUT;
    }
    return true;
}

/* Writers disagree on which value of such a column means "valid". */
static bool may_mark_vectors(const ed_table *table, size_t column, const char *plain) {
    if (!is_among(plain,
                  " flag valid invalid validity status outlier outliers masked ismasked blank iblank qc "))
        return false;
    for (size_t row = 1; row < table->rows; row++)
        if (fabs(table->values[row * table->columns + column] - table->values[column]) > 0) return true;
    return false;
}

static bool add_variables(ed_dataset *data, const view *v, ed_error *err) {
    const ed_table *table = v->table;
    const char *flag = table->davis ? "zeros" : NULL;
    for (size_t i = 0; i < table->columns; i++) {
        const ed_column *column = &table->column[i];
        if (v->uses[i] > LEFT_OUT && !flag) flag = column->name;
        if (v->uses[i] != VALUES || ed_dataset_find(data, column->name, 1, column->on_cells)) continue;
        ed_variable *variable = ed_dataset_variable(data, column->name, 1, column->on_cells, err);
        if (!variable) return false;
        char plain[ED_LABEL_SIZE];
        variable->index = i;
        ed_split_column(column, plain, variable->units);
        if (may_mark_vectors(table, i, plain))
            ed_dataset_notice(data,
                              "the marks in column \"%.60s\" are not understood, so they mask no vector",
                              column->name);
        if (!variable->units[0] && is_among(plain, " u v w "))
            memcpy(variable->units, table->velocity_unit, ED_LABEL_SIZE);
    }
    size_t invalid = 0;
    for (size_t row = 0; !v->step_stride && row < table->rows; row++) invalid += !is_valid(v, row);
    if (invalid == 0) return true;
    ed_dataset_notice(data, "%zu of %zu vectors are marked as invalid by their %.60s, and are masked",
                      invalid, table->rows, flag ? flag : "values, such as -9999");
    return ed_dataset_variable(data, "vtkValidPointMask", 1, false, err) != NULL;
}

static bool refuse_without_positions(const ed_table *table, ed_error *err) {
    char names[400] = "";
    for (size_t i = 0, length = 0; i < table->columns && length < 300; i++)
        length += (size_t)snprintf(names + length, sizeof names - length, "%s%.60s", i ? ", " : "",
                                   table->column[i].name);
    return ED_FAIL(err,
                   "no two of its columns (%s) are called as positions are; name them with --columns, as "
                   "x,y,u,v, or give --dims",
                   names);
}

static void convert_radians(ed_dataset *data, const view *v) {
    for (size_t a = 0; a < 2; a++) {
        for (size_t i = 0; v->in_radians[a] && data->axes[a] && i < data->dims[a]; i++)
            data->axes[a][i] *= 180 / M_PI;
        for (size_t i = 0; v->in_radians[a] && data->points && i < ed_dataset_nodes(data); i++)
            data->points[3 * i + a] *= 180 / M_PI;
    }
}

bool ed_table_attach(ed_dataset *data, ed_table *table, ed_row_order order, ed_error *err) {
    view *v = data->payload = ed_object_new(sizeof *v, clear_view, err);
    if (!v || !(v->uses = ed_alloc(table->columns, sizeof *v->uses, err))) return false;
    v->table = ed_retain(table);
    v->time = -1;
    data->fetch = fetch_column;
    if (table->rows >= ED_NO_ROW)
        return ED_FAIL(err, "it has over %u rows, which is the limit", ED_NO_ROW - 1);
    if ((double)table->rows < table->promised_rows)
        return ED_FAIL(err, "it has %zu rows, and its first line promises %.0f (it is truncated)",
                       table->rows, table->promised_rows);
    table->in_pixels = strstr(data->hints->vector[0], "px") || strstr(data->hints->vector[0], "pix");
    bool placed = ed_table_positions(table, v->position) >= 2;
    if (!placed) v->position[0] = v->position[1] = v->position[2] = -1;
    classify(data, v);
    if (!placed && order == ED_ROWS_IN_ANY_ORDER && data->hints->dims[0]) {
        if (!ed_dataset_set_dims(data, data->hints->dims, err)) return false;
        if (ed_dataset_nodes(data) != table->rows)
            return ED_FAIL(err, "it has %zu rows, and --dims gives %zu nodes", table->rows,
                           ed_dataset_nodes(data));
    } else if (!(placed ? place_rows(data, v, order, err) : refuse_without_positions(table, err))) {
        return false;
    }
    convert_radians(data, v);
    return find_column_steps(data, v, err) && add_variables(data, v, err);
}
