#include "io/cf/choose.h"

#include "io/cf/components.h"
#include "io/cf/measures.h"

#include <stdio.h>
#include <stdlib.h>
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

/* Makes the first two parts a speed and a direction. Unless it is `given`, the names tell how that is
 * measured.
 */
static bool take_direction(ed_choice *choice, ed_direction given, ed_error *err) {
    const ed_variable *speed = choice->parts[0].variable, *angle = choice->parts[1].variable;
    ed_polar_name name = ed_polar_name_of(angle);
    const ed_direction evidence[] = {given, name.stated, name.usual, ed_polar_name_of(speed).usual};
    for (size_t i = 0; i < ED_COUNT(evidence) && !choice->direction; i++) choice->direction = evidence[i];
    choice->ambiguous = !choice->direction || angle->on_cells;
    if (!choice->direction)
        return ED_FAIL(
            err,
            "nothing says how the direction \"%s\" is measured; give --vector %s,from:%s for where the "
            "flow comes from, clockwise from north, or to: for where it goes, or angle: for "
            "anticlockwise from x",
            angle->name, speed->name, angle->name);
    if (angle->on_cells)
        return ED_FAIL(err,
                       "the direction \"%s\" is given on cells, and directions cannot be averaged to nodes",
                       angle->name);
    choice->named_axes = true;
    for (size_t axis = 0; axis < 3; axis++) choice->axes[axis] = axis;
    double radians = ed_unit_size(angle->units, ED_UNIT_ANGLE);
    char doubt[2 * ED_LABEL_SIZE] = "";
    if (radians == 0 && angle->units[0])
        snprintf(doubt, sizeof doubt, " (its unit \"%s\" is not understood)", angle->units);
    snprintf(choice->notice, sizeof choice->notice, "taking %.100s as the speed, and %.100s as %s, in %s%s",
             speed->name, angle->name, ed_direction_text(choice->direction),
             radians == 1 ? "radians" : "degrees", doubt);
    return true;
}

static bool is_angle(const ed_variable *variable) {
    return ed_unit_size(variable->units, ED_UNIT_ANGLE) > 0 || ed_polar_name_of(variable).is_direction ||
           strcasecmp(variable->name + variable->folder, "angle") == 0;
}

static bool take_named(ed_group group, const char names[3][ED_NAME_SIZE], ed_choice *choice, ed_error *err) {
    bool whole = !names[1][0], angles[3] = {false, false, false};
    ed_direction given = ED_NO_DIRECTION;
    for (; choice->count < 3 && names[choice->count][0]; choice->count++) {
        const char *name = names[choice->count];
        ed_direction prefix = ED_NO_DIRECTION;
        if (!whole && !ed_find_variable(group, name, 1, 1).variable) prefix = ed_take_direction_prefix(&name);
        ed_found found = ed_find_variable(group, name, whole ? 2 : 1, whole ? 3 : 1);
        if (!found.variable)
            return ED_FAIL(err, "there is no %s called \"%s\"; vectors: %s; scalars: %s",
                           whole ? "vector" : "scalar", name, list_variables(group, 2, 3).text,
                           list_variables(group, 1, 1).text);
        choice->parts[choice->count] = found;
        angles[choice->count] = !whole && (prefix || is_angle(found.variable));
        if (prefix) given = prefix;
    }
    if (angles[0] == angles[1]) return true;
    if (angles[0]) {
        ed_found angle = choice->parts[0];
        choice->parts[0] = choice->parts[1];
        choice->parts[1] = angle;
    }
    return take_direction(choice, given, err);
}

enum { USUAL_RANK = 8 };

/* How much a vector looks like the velocity; 0 = not at all. */
static int rank(const ed_variable *variable) {
    static const char *const usual[] = {"velocity", "u", "vel", "v", "uvw", "wind", "flow", "current"};
    static const char *const others[] = {"vortic", "grad", "stress", "gridvel", "meshvel", "angularvel"};
    if (variable->role == ED_ROLE_NOT_FLOW) return 0;
    char plain[ED_LABEL_SIZE], units[ED_LABEL_SIZE];
    ed_split_label(variable->name + variable->folder, plain, units);
    int declared = variable->role == ED_ROLE_VECTOR;
    for (size_t i = 0; i < ED_COUNT(usual); i++)
        if (strcmp(plain, usual[i]) == 0) return USUAL_RANK + (i == 0 ? 2 : 0) + declared;
    for (size_t i = 0; i < ED_COUNT(others); i++)
        if (strstr(plain, others[i])) return 1;
    return (strstr(plain, "veloc") ? 6 : 2) + declared;
}

typedef struct candidate {
    ed_found found;
    ed_component_name name;
    ed_polar_name polar;
    ed_component match; /* by the convention in hand */
} candidate;

/* Whether the numbers that end a family's names count something other than axes, such as steps or levels.
 * They do if they go on past the third, or if u_0 has a v_0 beside it. ParaView's U:0 and V:0 are of two
 * vectors. */
static bool is_numbered_series(const candidate *all, size_t count, const candidate *lead) {
    const char *plain = lead->name.plain, *name = lead->found.variable->name;
    size_t last = strlen(plain) - 1;
    if (!lead->match.numbered) return false;
    char sibling[ED_LABEL_SIZE], fourth[ED_LABEL_SIZE];
    memcpy(sibling, plain, sizeof sibling);
    memcpy(fourth, plain, sizeof fourth);
    sibling[0] = plain[0] == 'u' ? 'v' : 'u';
    fourth[last] = (char)(plain[last] + 3 - lead->match.axis);
    bool may_pair = (plain[0] == 'u' || plain[0] == 'v') && !strchr(name, ':');
    for (const candidate *one = all; one < all + count; one++) {
        const char *other = one->name.plain;
        bool before = plain[last] == '1' && lead->match.axis == 0 && strncmp(other, plain, last) == 0 &&
                      strcmp(other + last, "0") == 0;
        if (one->name.context == lead->name.context &&
            (before || strcmp(other, fourth) == 0 || (may_pair && strcmp(other, sibling) == 0)))
            return true;
    }
    return false;
}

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
            is_numbered_series(all, count, lead) || !take_family(all, count, lead, &family))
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
        all[(*count)++] = (candidate){.found = found, .name = ed_component_name_of(found.variable)};
    return all;
}

/* Leaves the choice empty if there is no such pair, or if an array has a name such as "u" or "velocity": that
 * may be a component that another file completes, or turn out to be a vector. */
static bool take_speed_and_direction(candidate *all, size_t count, ed_choice *choice, ed_error *err) {
    const candidate *end = all + count, *best[2] = {NULL, NULL};
    for (candidate *one = all; one < end; one++) one->polar = ed_polar_name_of(one->found.variable);
    name_list tied = {"", 0};
    int best_fit = 1;
    for (const candidate *speed = all; speed < end; speed++)
        for (const candidate *angle = all; speed->polar.is_speed && angle < end; angle++) {
            int fit = ed_polar_fit(&speed->polar, &angle->polar);
            if (fit < best_fit) continue;
            if (fit > best_fit) tied = (name_list){"", 0};
            char pair[ED_NAME_SIZE];
            snprintf(pair, sizeof pair, "(%.100s, %.100s)", speed->found.variable->name,
                     angle->found.variable->name);
            list_add(&tied, pair);
            best_fit = fit;
            best[0] = speed;
            best[1] = angle;
        }
    if (!best[0]) return true;
    for (const candidate *one = all; one < end; one++)
        if (one != best[0] && rank(one->found.variable) >= USUAL_RANK) return true;
    if ((choice->ambiguous = tied.count > 1))
        return ED_FAIL(err, "the velocity could be any of %s; choose one with --vector SPEED,DIRECTION",
                       tied.text);
    *choice = (ed_choice){.parts = {best[0]->found, best[1]->found}, .count = 2};
    for (const candidate *one = all; one < end && choice->count == 2; one++)
        if (ed_is_vertical_velocity(&one->name)) choice->parts[choice->count++] = one->found;
    return take_direction(choice, ED_NO_DIRECTION, err);
}

/* Leaves the choice empty if no scalars look like components. Only with `widely` do the rarer names count. */
static bool take_components(ed_group group, bool widely, ed_choice *choice, ed_error *err) {
    size_t count;
    candidate *all = list_candidates(group, &count, err);
    bool clear = all != NULL;
    for (size_t i = 0; clear && choice->count == 0 && i < ed_convention_count(widely); i++)
        clear = take_by_convention(all, count, i, choice, err);
    if (clear && widely && choice->count == 0) clear = take_speed_and_direction(all, count, choice, err);
    free(all);
    /* Files that are bare arrays are the components in the order given. */
    bool bare = clear && choice->count == 0 && group.count >= 2 && group.count <= 3;
    for (size_t file = 0; bare && file < group.count; file++)
        bare = group.files[file]->unnamed && group.files[file]->variables->components == 1;
    if (bare) *choice = (ed_choice){0};
    for (; bare && choice->count < group.count; choice->count++)
        choice->parts[choice->count] =
            (ed_found){group.files[choice->count], group.files[choice->count]->variables};
    if (choice->count > 0 && !choice->direction)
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
                       "with --vector U,V,W, or --vector SPEED,from:DIRECTION",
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
        const char *name = hints->vector[c];
        if (!ed_find_variable(group, name, 1, 3).variable) ed_take_direction_prefix(&name);
        const ed_variable *named = ed_find_variable(group, name, 1, 3).variable;
        if (named) return named;
    }
    size_t count;
    candidate *all = list_candidates(group, &count, &unused);
    const ed_variable *lead = NULL, *polar = NULL;
    for (size_t i = 0; !polar && i < count; i++) {
        ed_polar_name name = ed_polar_name_of(all[i].found.variable);
        if (name.is_speed || name.is_direction) polar = all[i].found.variable;
    }
    for (size_t k = 0; !lead && k < count * ed_convention_count(true); k++)
        if (ed_match_component(&all[k % count].name, k / count).axis >= 0)
            lead = all[k % count].found.variable;
    free(all);
    if (!lead) lead = polar;
    return lead || data->variable_count == 0 ? lead : data->variables;
}

bool ed_is_from_north(const ed_choice *choice) {
    const ed_variable *first = choice->parts[0].variable;
    if (choice->count > 1 || first->components > 1)
        return choice->direction == ED_DIRECTION_FROM || choice->direction == ED_DIRECTION_TO;
    ed_component_name name = ed_component_name_of(first);
    for (size_t i = 0; i < ed_convention_count(true); i++) {
        int axis = ed_match_component(&name, i).axis;
        if (axis == 0 || axis == 1) return false;
    }
    return ed_polar_name_of(first).is_speed;
}
