#include "io/choose.h"

#include "io/components.h"
#include "io/measures.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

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

static bool take_named(ed_group group, const char names[3][ED_NAME_SIZE], ed_choice *choice, ed_error *err) {
    bool whole = !names[1][0];
    for (; choice->count < 3 && names[choice->count][0]; choice->count++) {
        const char *name = names[choice->count];
        choice->parts[choice->count] = ed_find_variable(group, name, whole ? 2 : 1, whole ? 3 : 1);
        if (!choice->parts[choice->count].variable)
            return ED_FAIL(err, "there is no %s called \"%s\"; vectors: %s; scalars: %s",
                           whole ? "vector" : "scalar", name, list_variables(group, 2, 3).text,
                           list_variables(group, 1, 1).text);
    }
    return true;
}

/* How much a vector looks like the velocity; 0 = not at all. */
static int rank(const ed_variable *variable) {
    static const char *const usual[] = {"velocity", "u", "vel", "v", "uvw", "wind", "flow", "current"};
    static const char *const others[] = {"vortic", "grad", "stress", "gridvel", "meshvel", "angularvel"};
    if (variable->role == ED_ROLE_NOT_FLOW) return 0;
    char plain[ED_LABEL_SIZE], units[ED_LABEL_SIZE];
    ed_split_label(variable->name + variable->folder, plain, units);
    int declared = variable->role == ED_ROLE_VECTOR;
    for (size_t i = 0; i < ED_COUNT(usual); i++)
        if (strcmp(plain, usual[i]) == 0) return (i == 0 ? 10 : 8) + declared;
    for (size_t i = 0; i < ED_COUNT(others); i++)
        if (strstr(plain, others[i])) return 1;
    return (strstr(plain, "veloc") ? 6 : 2) + declared;
}

typedef struct candidate {
    ed_found found;
    ed_component_name name;
    ed_component match; /* by the convention in hand */
} candidate;

/* Fills in the family of candidate `lead`, if it is the first of two or more. */
static bool take_family(const candidate *all, size_t count, const candidate *lead, ed_choice *choice) {
    *choice = (ed_choice){0};
    for (int axis = 0; axis < 3; axis++) {
        const candidate *one = all;
        while (one < all + count && (one->match.axis != axis || one->match.family != lead->match.family))
            one++;
        if (one == all + count) continue;
        if (choice->count == 0 && (one != lead || (axis > 0 && lead->match.from_first))) return false;
        choice->axes[choice->count] = (size_t)axis;
        choice->parts[choice->count++] = one->found;
    }
    for (const candidate *one = all; choice->count == 2 && choice->axes[1] == 1 && one < all + count; one++)
        if (ed_is_vertical_velocity(&one->name) &&
            one->found.variable->folder == lead->found.variable->folder) {
            choice->axes[2] = 2;
            choice->parts[choice->count++] = one->found;
        }
    /* A bare u and v are the first two of any plane. */
    choice->named_axes = choice->count >= 2 && (lead->match.names_axes || choice->axes[1] == 2);
    return choice->count >= 2;
}

static name_list list_parts(const ed_choice *choice) {
    name_list parts = {"", 0};
    for (size_t i = 0; i < choice->count; i++) list_add(&parts, choice->parts[i].variable->name);
    return parts;
}

/* Of the families that fit a convention, those outside groups win. */
static bool take_by_convention(candidate *all, size_t count, size_t convention, ed_choice *choice,
                               ed_error *err) {
    for (size_t i = 0; i < count; i++) all[i].match = ed_match_component(&all[i].name, convention);
    name_list tied = {"", 0};
    bool best_grouped = true;
    for (const candidate *lead = all; lead < all + count; lead++) {
        ed_choice family;
        bool grouped = lead->found.variable->folder > 0;
        if (lead->match.axis < 0 || lead->match.axis == 2 || grouped > best_grouped ||
            !take_family(all, count, lead, &family))
            continue;
        if (grouped < best_grouped) tied = (name_list){"", 0};
        char bracketed[sizeof tied.text + 2];
        snprintf(bracketed, sizeof bracketed, "(%s)", list_parts(&family).text);
        list_add(&tied, bracketed);
        best_grouped = grouped;
        *choice = family;
    }
    choice->ambiguous = tied.count > 1;
    return !choice->ambiguous ||
           ED_FAIL(err, "the velocity could be any of %s; choose one with --vector U,V,W", tied.text);
}

static candidate *list_candidates(ed_group group, size_t *count, ed_error *err) {
    size_t most = 0;
    for (size_t file = 0; file < group.count; file++) most += group.files[file]->variable_count;
    candidate *all = ed_alloc(most, sizeof *all, err);
    *count = 0;
    FOR_EACH_VARIABLE(group, found)
    if (all && found.variable->role != ED_ROLE_VALID &&
        ed_find_variable(group, found.variable->name, 1, 1).variable == found.variable)
        all[(*count)++] = (candidate){found, ed_component_name_of(found.variable), {0}};
    return all;
}

/* Leaves the choice empty if no scalars look like components. Only with `widely` do the rarer names count. */
static bool take_components(ed_group group, bool widely, ed_choice *choice, ed_error *err) {
    size_t count;
    candidate *all = list_candidates(group, &count, err);
    bool clear = all != NULL;
    for (size_t i = 0; clear && choice->count == 0 && i < ed_convention_count(widely); i++)
        clear = take_by_convention(all, count, i, choice, err);
    free(all);
    /* Files that are bare arrays are the components in the order given. */
    bool bare = clear && choice->count == 0 && group.count >= 2 && group.count <= 3;
    for (size_t file = 0; bare && file < group.count; file++)
        bare = group.files[file]->unnamed && group.files[file]->variables->components == 1;
    if (bare) *choice = (ed_choice){0};
    for (; bare && choice->count < group.count; choice->count++)
        choice->parts[choice->count] =
            (ed_found){group.files[choice->count], group.files[choice->count]->variables};
    if (choice->count > 0)
        snprintf(choice->notice, sizeof choice->notice, "taking %s as the velocity's components",
                 list_parts(choice).text);
    return clear;
}

bool ed_choose_velocity(ed_group group, const ed_hints *hints, ed_choice *choice, ed_error *err) {
    *choice = (ed_choice){0};
    if (hints->vector[0][0]) return take_named(group, hints->vector, choice, err);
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
    if (best_rank < 3 && !take_components(group, best_rank < 2, choice, err)) return false;
    if (choice->count > 0) return true;
    if (best_rank == 0 && group.files[0]->unnamed)
        return ED_FAIL(err, "there is no vector: the array's last axis must hold 2 or 3 components, or give "
                            "a file for each component");
    if (best_rank == 0)
        return ED_FAIL(err,
                       "there is no vector in the file; its scalars: %s. If some are the velocity's "
                       "components, name them "
                       "with --vector U,V,W",
                       list_variables(group, 1, 1).text);
    if ((choice->ambiguous = tied.count > 1))
        return ED_FAIL(err, "the velocity could be any of %s; choose one with --vector NAME", tied.text);
    *choice = (ed_choice){.parts = {best}, .count = 1};
    if (vectors.count > 1)
        snprintf(choice->notice, sizeof choice->notice,
                 "taking \"%.60s\" as the velocity; --vector chooses among %s", best.variable->name,
                 vectors.text);
    else if (best_rank == 1)
        snprintf(choice->notice, sizeof choice->notice,
                 "taking \"%.60s\" as the velocity, since it is the only vector", best.variable->name);
    return true;
}

const ed_variable *ed_lead_variable(ed_dataset *data, const ed_hints *hints) {
    ed_group group = {&data, 1};
    ed_choice choice;
    ed_error unused;
    if (ed_choose_velocity(group, hints, &choice, &unused)) return choice.parts[0].variable;
    for (int c = 0; c < 3 && hints->vector[c][0]; c++) {
        const ed_variable *named = ed_find_variable(group, hints->vector[c], 1, 3).variable;
        if (named) return named;
    }
    size_t count;
    candidate *all = list_candidates(group, &count, &unused);
    const ed_variable *lead = NULL;
    for (size_t k = 0; !lead && k < count * ed_convention_count(true); k++)
        if (ed_match_component(&all[k % count].name, k / count).axis >= 0)
            lead = all[k % count].found.variable;
    free(all);
    return lead || data->variable_count == 0 ? lead : data->variables;
}
