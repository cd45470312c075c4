#include "io/formats/tables/heading.h"

#include "io/cf/measures.h"
#include "io/formats/tables/lattice.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Between names that spaces separate, these continue a name: "u (m/s) @ t=0.5", "U m/s". */
static bool continues_name(const char *name, ed_text word) {
    char text[ED_LABEL_SIZE];
    snprintf(text, sizeof text, "%.*s", (int)(word.end - word.start), word.start);
    size_t length = strlen(name);
    const char *opened = strpbrk(name, "[(");
    return length > 0 && (strchr("[(@", text[0]) || strchr(text, '/') || strchr(text, '=') ||
                          strchr("@,", name[length - 1]) || (opened && !strpbrk(opened, "])")) ||
                          strcmp(text, "mm") == 0 || strcmp(text, "px") == 0);
}

typedef enum spacing { AS_GIVEN, WIDE_GAPS, JOINING_UNITS } spacing;

/* Names the columns from `skipped` on. Returns how many names the line has. Empty ones at its end count only
 * if they make one for each column. */
static size_t split_names(ed_text line, char separator, spacing rule, size_t skipped, ed_table *table) {
    size_t count = 0, named = 0;
    for (size_t i = 0; i < table->columns; i++) table->column[i].name[0] = '\0';
    for (const char *after = NULL; line.start;) {
        ed_text word = ed_take_field(&line, separator);
        char *name =
            count > 0 && skipped + count <= table->columns ? table->column[skipped + count - 1].name : NULL;
        bool joins = name && (rule == WIDE_GAPS ? word.start == after + 1
                                                : rule == JOINING_UNITS && continues_name(name, word));
        after = word.end;
        if (!joins)
            name = skipped + count++ < table->columns ? table->column[skipped + count - 1].name : NULL;
        if (word.end > word.start) named = count;
        size_t length = name ? strlen(name) : 0;
        if (name)
            snprintf(name + length, ED_NAME_SIZE - length, "%s%.*s", joins ? " " : "",
                     (int)ED_MIN(word.end - word.start, ED_NAME_SIZE), word.start);
    }
    return named > 1 && skipped + count == table->columns ? count : named;
}

static ed_text strip_marks(ed_text line) {
    const char *c = line.start;
    bool quoted = line.end - c > 1 && c[0] == '"' && strchr("#%", c[1]);
    for (c += quoted; c < line.end && strchr("#%/! ", *c);) c++;
    const char *equals = line.end - c > 9 && strncasecmp(c, "variables", 9) == 0
                             ? memchr(c, '=', (size_t)(line.end - c))
                             : NULL;
    return (ed_text){equals ? equals + 1 : c, line.end};
}

/* Two quotes stand for one, and a line break in a name for a space. */
static void strip_quotes(ed_table *table) {
    for (size_t i = 0; i < table->columns; i++) {
        char *name = table->column[i].name, *to = name;
        for (const char *c = name; *c; c++) {
            if (*c == '"' && c[1] != '"') continue;
            if (*c == '"') c++;
            if (*c == ED_JOINT && to > name && to[-1] == ' ') continue;
            *to++ = (char)(*c == ED_JOINT ? ' ' : *c);
        }
        *to = '\0';
    }
}

/* As after a separator that ends each row. */
static bool is_empty(const ed_table *table, size_t column) {
    for (size_t row = 0; row < table->rows; row++)
        if (!isnan(table->values[row * table->columns + column])) return false;
    return true;
}

static bool counts_rows(const ed_table *table) {
    for (size_t row = 1; row < table->rows; row++)
        if (table->values[row * table->columns] != table->values[0] + (double)row)
            return table->column[0].text;
    return true;
}

typedef enum naming { NO_NAMES, MISCOUNTED_POSITIONS, OTHER_NAMES, POSITIONS } naming;

static naming try_names(ed_text line, char separator, size_t used, ed_table *table) {
    const struct {
        char separator;
        spacing rule;
    } ways[] = {{separator, AS_GIVEN}, {'\t', AS_GIVEN},     {',', AS_GIVEN}, {';', AS_GIVEN},
                {' ', WIDE_GAPS},      {' ', JOINING_UNITS}, {' ', AS_GIVEN}};
    line = strip_marks(line);
    naming otherwise = NO_NAMES;
    for (naming wanted = POSITIONS; wanted >= OTHER_NAMES; wanted--)
        for (size_t i = separator == ' '; i < ED_COUNT(ways); i++) {
            size_t count = split_names(line, ways[i].separator, ways[i].rule, 0, table);
            if (count + 1 == used && counts_rows(table))
                count = 1 + split_names(line, ways[i].separator, ways[i].rule, 1, table);
            strip_quotes(table);
            bool positions = ed_table_positions(table, (int[3]){0}) >= 2;
            if (count >= used && count <= table->columns && (wanted == OTHER_NAMES || positions))
                return wanted;
            if (positions && count >= 3) otherwise = MISCOUNTED_POSITIONS;
        }
    return otherwise;
}

static bool holds_flags(const ed_table *table, size_t column) {
    for (const double *x = table->values + column; x < table->values + table->rows * table->columns;
         x += table->columns)
        if (*x != 0 && *x != 1) return false;
    return true;
}

/* Six columns are x, y, z, u, v, w, unless the first two alone make a lattice, as in OpenPIV's x, y, u, v,
 * flags, mask. */
static bool name_by_count(ed_dataset *data, ed_table *table, size_t used, ed_error *err) {
    const char *names = used < 4                    ? (used == 2 ? "u,v" : "u,v,w")
                        : used >= 6                 ? "x,y,z,u,v,w"
                        : used == 5 && table->davis ? "x,y,u,v,w"
                                                    : "x,y,u,v";
    bool varies = false, finite = true;
    if (used >= 6 && !ed_table_drop_rows_without(data, table, 0, "x", err)) return false;
    if (used >= 6 && !ed_table_drop_rows_without(data, table, 1, "y", err)) return false;
    for (size_t row = 0; used >= 6 && row < table->rows; row++) {
        const double *values = table->values + row * table->columns;
        varies |= values[2] != table->values[2];
        finite &= fabs(values[0]) < 1e100 && fabs(values[1]) < 1e100;
    }
    ed_dataset *plane = ed_dataset_part(data, err);
    uint32_t *node_of = NULL;
    bool named =
        plane && (!varies || !finite || ed_find_lattice(table, (int[]){0, 1, -1}, 1, plane, &node_of, err));
    if (node_of && ed_dataset_nodes(plane) >= table->rows)
        names = !holds_flags(table, 5)  ? "x,y,u,v"
                : holds_flags(table, 4) ? "x,y,u,v,flags,mask"
                                        : "x,y,u,v,sig2noise,mask";
    free(node_of);
    ed_release(plane);
    if (!table->davis)
        ed_dataset_notice(data, "its columns have no names, and are taken as %s; --columns names them",
                          names);
    return named && ed_table_name_columns(table, names, true, err);
}

static bool looks_like_names(const ed_table *table) {
    for (size_t i = 0; i < table->columns; i++) {
        char plain[ED_LABEL_SIZE], units[ED_LABEL_SIZE];
        ed_split_label(table->column[i].name, plain, units);
        if (units[0] || strstr(plain, "vel") || (strchr("uvw", plain[0]) && plain[0] && strlen(plain) <= 2) ||
            ed_axis_called(plain).axis >= 0)
            return true;
    }
    return false;
}

/* Numbers between the names and the first whole row are a row that is damaged. */
static bool check_after_names(const ed_text_layout *found, size_t names, ed_error *err) {
    for (size_t i = names + 1; i < found->first_row; i++) {
        ed_row_shape shape = ed_shape_of_line(found, i);
        if (shape.numbers > shape.labels && shape.fields > 1)
            return ED_FAIL(
                err,
                "line %zu has %zu values, and the other rows have %zu (it is truncated, or is not one table)",
                ed_line_number(found->file, found->lines[i].start), shape.fields, found->fields);
    }
    return true;
}

static void take_units(const ed_text_layout *found, size_t names, ed_table *table) {
    ed_text line = strip_marks(found->lines[names + 1]);
    ed_row_shape shape = ed_shape_of_row(line, &found->dialect, NULL, 0);
    if (names + 1 == found->first_row || shape.fields != table->columns || shape.labels < 2) return;
    for (size_t i = 0; i < table->columns; i++) {
        ed_text field = ed_take_field(&line, found->dialect.separator);
        size_t bracket = field.end - field.start > 2 && strchr("[(", *field.start);
        char text[ED_LABEL_SIZE];
        snprintf(text, sizeof text, "%.*s",
                 (int)ED_MIN((size_t)(field.end - field.start) - 2 * bracket, sizeof text - 1),
                 field.start + bracket);
        ed_set_label(table->column[i].units, ED_LABEL_SIZE, text);
    }
}

bool ed_name_text_columns(ed_dataset *data, const ed_text_layout *found, ed_table *table, ed_error *err) {
    size_t used = table->columns;
    while (used > 2 && !table->column[used - 1].text && is_empty(table, used - 1)) used--;
    if (data->hints->columns[0]) {
        size_t count = 1;
        for (const char *c = data->hints->columns; *c; c++) count += *c == ',';
        return ed_table_name_columns(table, data->hints->columns, count >= used, err);
    }
    for (naming wanted = POSITIONS; wanted > NO_NAMES; wanted--)
        for (size_t i = found->first_row; i-- > 0;) {
            if (try_names(found->lines[i], found->dialect.separator, used, table) != wanted) continue;
            if (wanted == MISCOUNTED_POSITIONS && !table->davis && i + 2 >= found->first_row)
                return ED_FAIL(err,
                               "the names in line %zu are not one for each of its %zu columns; name them "
                               "with --columns, as x,y,u,v",
                               ed_line_number(found->file, found->lines[i].start), used);
            if (wanted == POSITIONS || (wanted == OTHER_NAMES && !table->davis && looks_like_names(table))) {
                take_units(found, i, table);
                return check_after_names(found, i, err);
            }
        }
    bool named = name_by_count(data, table, used, err);
    for (size_t i = used; i < table->columns; i++) table->column[i].name[0] = '\0';
    return named;
}

size_t ed_count_names(ed_text line) {
    size_t count = 0;
    line = strip_marks(line);
    if (!ed_names_positions(line, ' ')) return 0;
    while (line.start) {
        ed_text word = ed_take_field(&line, ' ');
        count += word.start < word.end && !strchr("[(", *word.start);
    }
    return count;
}
