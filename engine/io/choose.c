#include "io/choose.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#define FOR_EACH_VARIABLE(group, found)                                                                      \
    for (size_t file_ = 0; file_ < (group).count; file_++)                                                   \
        for (ed_found found = {(group).files[file_], (group).files[file_]->variables};                       \
             (found).variable && (found).variable < (found).data->variables + (found).data->variable_count;  \
             (found).variable++)

ed_found ed_find_variable(ed_group group, const char *name, size_t least, size_t most) {
    ed_found best = {0};
    FOR_EACH_VARIABLE(group, found) {
        const ed_variable *variable = found.variable;
        if (variable->components >= least && variable->components <= most &&
            strcmp(variable->name, name) == 0 &&
            (!best.variable || (best.variable->on_cells && !variable->on_cells)))
            best = found;
    }
    return best;
}

typedef struct name_list {
    char text[400];
    size_t count;
} name_list;

static void list_add(name_list *list, const char *name) {
    size_t length = strlen(list->text), room = sizeof list->text - length;
    if (strlen(name) + 12 < room)
        snprintf(list->text + length, room, "%s%s", list->count ? ", " : "", name);
    else if (!strstr(list->text, " ..."))
        snprintf(list->text + length, room, " ...");
    list->count++;
}

static name_list list_variables(ed_group group, size_t least, size_t most) {
    name_list list = {"", 0};
    FOR_EACH_VARIABLE(group, found)
    if (ed_find_variable(group, found.variable->name, least, most).variable == found.variable)
        list_add(&list, found.variable->name);
    if (list.count == 0) strcpy(list.text, "none");
    return list;
}

static bool take_named(ed_group group, const char *const names[3], ed_choice *choice, ed_error *err) {
    bool whole = !names[1];
    for (; choice->count < 3 && names[choice->count]; choice->count++) {
        const char *name = names[choice->count];
        choice->parts[choice->count] = ed_find_variable(group, name, whole ? 2 : 1, whole ? 3 : 1);
        if (!choice->parts[choice->count].variable)
            return ED_FAIL(err, "there is no %s called \"%s\"; vectors: %s; scalars: %s",
                           whole ? "vector" : "scalar", name, list_variables(group, 2, 3).text,
                           list_variables(group, 1, 1).text);
    }
    return true;
}

/* Lower-case letters and digits, up to any unit in brackets: "Velocity [m/s]" gives "velocity". */
static void simplify(const char *name, char plain[64]) {
    size_t length = 0;
    for (; *name && *name != '[' && *name != '(' && length < 63; name++)
        if (isalnum((unsigned char)*name)) plain[length++] = (char)tolower((unsigned char)*name);
    plain[length] = '\0';
}

/* How much a vector looks like the velocity; 0 = not at all. */
static int rank(const ed_variable *variable) {
    static const char *const usual[] = {"velocity", "u", "vel", "v", "uvw", "wind", "flow", "current"};
    if (variable->role == ED_ROLE_NOT_FLOW) return 0;
    char plain[64];
    simplify(variable->name, plain);
    int declared = variable->role == ED_ROLE_VECTOR;
    for (size_t i = 0; i < ED_COUNT(usual); i++)
        if (strcmp(plain, usual[i]) == 0) return (i == 0 ? 10 : 8) + declared;
    if (strstr(plain, "veloc")) return 6 + declared;
    return strstr(plain, "vortic") || strstr(plain, "grad") ? 1 : 2 + declared;
}

static ed_found find_simplified(ed_group group, const char *pattern, char letter) {
    char wanted[64], plain[64];
    snprintf(wanted, sizeof wanted, "%s", pattern);
    *strchr(wanted, '?') = letter;
    FOR_EACH_VARIABLE(group, found) {
        simplify(found.variable->name, plain);
        if (found.variable->components == 1 && strcmp(plain, wanted) == 0)
            return ed_find_variable(group, found.variable->name, 1, 1);
    }
    return (ed_found){0};
}

static bool take_components(ed_group group, ed_choice *choice) {
    static const char *const patterns[] = {"?", "velocity?", "?velocity", "vel?", "?vel", "u?", "v?", "?wnd"};
    static const char *const letters[] = {"uvw", "xyz", "012"};
    for (size_t i = 0; i < ED_COUNT(patterns) * ED_COUNT(letters); i++) {
        const char *pattern = patterns[i / ED_COUNT(letters)], *set = letters[i % ED_COUNT(letters)];
        if (!pattern[1] && set[0] != 'u') continue; /* x, y and z are positions */
        choice->count = 0;
        for (size_t axis = 0; axis < 3; axis++) {
            choice->axes[choice->count] = axis;
            choice->parts[choice->count] = find_simplified(group, pattern, set[axis]);
            choice->count += choice->parts[choice->count].variable != NULL;
        }
        /* A bare u and v are the first two of any plane. */
        choice->named_axes = choice->count >= 2 && (set[0] == 'x' || choice->axes[1] == 2);
        if (choice->count >= 2) return true;
    }
    /* Files that are bare arrays are the components in the order given. */
    for (choice->count = 0; group.count <= 3 && choice->count < group.count; choice->count++) {
        ed_dataset *data = group.files[choice->count];
        if (!data->unnamed || data->variables->components != 1) return false;
        choice->parts[choice->count] = (ed_found){data, data->variables};
    }
    return choice->count >= 2;
}

bool ed_choose_velocity(ed_group group, const char *const names[3], ed_choice *choice, ed_error *err) {
    *choice = (ed_choice){0};
    if (names[0]) return take_named(group, names, choice, err);
    ed_found best = {0};
    int best_rank = 0;
    name_list tied = {"", 0};
    FOR_EACH_VARIABLE(group, found) {
        int own = ed_find_variable(group, found.variable->name, 2, 3).variable == found.variable
                      ? rank(found.variable)
                      : 0;
        if (own > best_rank) {
            best = found;
            best_rank = own;
            tied = (name_list){"", 0};
        }
        if (own == best_rank) list_add(&tied, found.variable->name);
    }
    name_list vectors = list_variables(group, 2, 3);
    if (best_rank < 3 && take_components(group, choice)) {
        name_list parts = {"", 0};
        for (size_t i = 0; i < choice->count; i++) list_add(&parts, choice->parts[i].variable->name);
        snprintf(choice->notice, sizeof choice->notice, "taking %s as the velocity's components", parts.text);
        return true;
    }
    if (best_rank == 0 && group.files[0]->unnamed)
        return ED_FAIL(err, "there is no vector: the array's last axis must hold 2 or 3 components, or give "
                            "a file for each component");
    if (best_rank == 0)
        return ED_FAIL(err,
                       "there is no vector in the file; its scalars: %s. If some are the velocity's "
                       "components, name them "
                       "with --vector U,V,W",
                       list_variables(group, 1, 1).text);
    if (tied.count > 1)
        return ED_FAIL(err, "the velocity could be any of %s; choose one with --vector NAME", tied.text);
    *choice = (ed_choice){.parts = {best}, .count = 1};
    if (vectors.count > 1)
        snprintf(choice->notice, sizeof choice->notice,
                 "taking \"%.60s\" as the velocity; --vector chooses among %s", best.variable->name,
                 vectors.text);
    return true;
}
