#include "io/cf/scalars_only.h"

#include "io/cf/components.h"
#include "io/cf/quantity.h"
#include "io/dataset/ghosts.h"

#include <stdio.h>
#include <string.h>

/* Whether its name or its unit says that it is something else than a component of a velocity. */
static bool is_known_scalar(const ed_variable *variable, const char *plain) {
    static const char *const names[] = {"t",   "p",   "rho", "k",   "nut",  "epsilon", "prgh", "sst",
                                        "ssh", "sla", "adt", "zos", "zeta", "salt",    "mach"};
    static const char *const stems[] = {"temp",   "pres",   "densit", "salin",  "humid",   "concentr",
                                        "height", "elevat", "energy", "viscos", "fraction"};
    ed_quantity quantity = ed_parse_unit(variable->units).quantity;
    if (quantity == ED_UNIT_SPEED) return false;
    bool known = quantity == ED_UNIT_PRESSURE || quantity == ED_UNIT_DURATION ||
                 strcmp(variable->units, "K") == 0 || strcmp(variable->units, "degC") == 0;
    for (size_t i = 0; i < ED_COUNT(names); i++) known |= strcmp(plain, names[i]) == 0;
    for (size_t i = 0; i < ED_COUNT(stems); i++) known |= strstr(plain, stems[i]) != NULL;
    return known;
}

/* It may be one that another file completes. */
static bool looks_like_component(const ed_variable *variable, const ed_component_name *name) {
    ed_polar_name polar = ed_polar_name_of(variable);
    bool looks = polar.is_speed || polar.is_direction || ed_speed_in(variable->units) > 0;
    for (size_t i = 0; i < ed_convention_count(false); i++) looks |= ed_match_component(name, i).axis >= 0;
    return looks;
}

static bool is_data(const ed_variable *variable) {
    return variable->components == 1 && variable->role != ED_ROLE_VALID && !ed_is_ghost_array(variable);
}

/* A velocity takes two scalars, so one of unknown meaning leaves no doubt. */
static bool may_hold_velocity(ed_group group) {
    size_t unknown = 0;
    for (size_t file = 0; file < group.count; file++)
        for (size_t i = 0; i < group.files[file]->variable_count; i++) {
            const ed_variable *variable = &group.files[file]->variables[i];
            if (group.files[file]->unnamed) return true;
            if (!is_data(variable) || ed_find_variable(group, variable->name, 1, 1).variable != variable)
                continue;
            ed_component_name name = ed_component_name_of(variable);
            if (is_known_scalar(variable, name.plain)) continue;
            if (++unknown > 1 || looks_like_component(variable, &name)) return true;
        }
    return false;
}

static ed_found first_scalar(ed_group group) {
    for (size_t file = 0; file < group.count; file++)
        for (size_t i = 0; i < group.files[file]->variable_count; i++)
            if (is_data(&group.files[file]->variables[i]))
                return ed_find_variable(group, group.files[file]->variables[i].name, 1, 1);
    return (ed_found){0};
}

bool ed_choose_velocity_or_none(ed_group group, const ed_hints *hints, bool wanted, ed_choice *choice,
                                ed_error *err) {
    if (!wanted && ed_choose_velocity(group, hints, choice, err)) return true;
    if (!wanted && (hints->vector[0][0] || choice->ambiguous)) return false;
    ed_found first = first_scalar(group);
    if (!first.variable) return wanted && ED_FAIL(err, "it has no scalars, and --vector none leaves nothing");
    if (!wanted && may_hold_velocity(group)) {
        size_t length = strlen(err->message);
        snprintf(err->message + length, sizeof err->message - length,
                 "; --vector none takes the scalars alone");
        return false;
    }
    *choice = (ed_choice){.parts = {first}, .count = 1, .absent = true};
    if (!wanted)
        snprintf(choice->notice, sizeof choice->notice,
                 "there is no vector in the file, so the field has only scalars; if some are the velocity's "
                 "components, name them with --vector U,V,W");
    err->message[0] = '\0';
    return true;
}
