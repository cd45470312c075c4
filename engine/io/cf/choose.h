/* choose.h: which of the variables of one or more files is the velocity. */
#pragma once
#include "io/cf/polar.h"

/* A variable, and the file that has it. */
typedef struct ed_found {
    ed_dataset *data;
    const ed_variable *variable;
} ed_found;

/* The files that together hold one time step. */
typedef struct ed_group {
    ed_dataset *const *files;
    size_t count;
} ed_group;

typedef struct ed_choice {
    ed_found parts[3]; /* one vector, or two or three components */
    size_t count;
    bool named_axes; /* the components' names tell their axes */
    size_t axes[3];
    ed_direction direction; /* if there is one, the first two parts are a speed and a direction */
    bool absent;            /* there is no velocity, and the part only tells which nodes are valid */
    bool ambiguous;         /* after a failure: several fitted equally */
    char notice[512];       /* set when there was a choice to make */
} ed_choice;

/* By exact name, with `least` to `most` components; point data wins over cell data. Zeroed if missing. */
ed_found ed_find_variable(ed_group group, const char *name, size_t least, size_t most);

/* By the names in `hints`; with none, by convention. */
bool ed_choose_velocity(ed_group group, const ed_hints *hints, ed_choice *choice, ed_error *err);

/* The variable that a file is there for: the velocity, else one that looks like a component, else its first.
 */
const ed_variable *ed_lead_variable(ed_dataset *data, const ed_hints *hints);

/* Whether a choice has a direction from north, or is a speed alone, whose direction is in another file. */
bool ed_is_from_north(const ed_choice *choice);
