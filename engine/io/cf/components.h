/* components.h: the conventions by which scalars are named as components of the velocity, the most usual
 * first. */
#pragma once
#include "io/dataset/dataset.h"

typedef struct ed_component_name {
    char plain[ED_LABEL_SIZE];
    const char *meaning, *units;
    uint64_t context; /* a hash of its group, and of what follows an @ */
} ed_component_name;

typedef struct ed_component {
    int axis;        /* -1 if the name does not fit */
    uint64_t family; /* the same for the components of one vector */
    bool names_axes; /* as x and y do, and u and v do not */
    bool from_first; /* the family counts only if it has the first component */
    bool numbered;   /* its axis is the digit that ends its name */
} ed_component;

ed_component_name ed_component_name_of(const ed_variable *variable);

/* With `widely`, the rarer ones too. */
size_t ed_convention_count(bool widely);
ed_component ed_match_component(const ed_component_name *name, size_t convention);

/* For a vertical velocity that is not named like the other two, such as omega. */
bool ed_is_vertical_velocity(const ed_component_name *name);
