/* polar.h: a horizontal velocity that is stored as a speed and a direction. */
#pragma once
#include "io/dataset/dataset.h"

typedef enum ed_direction {
    ED_NO_DIRECTION,
    ED_DIRECTION_FROM,  /* where the flow comes from, clockwise from north, as for winds */
    ED_DIRECTION_TO,    /* where it goes, clockwise from north, as for currents */
    ED_DIRECTION_ANGLE, /* where it goes, anticlockwise from x */
} ed_direction;

/* What a variable's name, standard name and unit say. */
typedef struct ed_polar_name {
    bool is_speed, is_direction;
    ed_direction stated, usual; /* the latter is that of its medium, air or water */
    uint64_t family;            /* a hash of the rest of its name */
    uint64_t place;             /* a hash of its group and the digits in its name, as of a height */
} ed_polar_name;

ed_polar_name ed_polar_name_of(const ed_variable *variable);

/* How well two names fit together; 0 = not at all. */
int ed_polar_fit(const ed_polar_name *speed, const ed_polar_name *direction);

/* Writes a standard name for a speed or a direction that only a description explains; else nothing. */
void ed_polar_meaning(const char *name, const char *description, char *meaning, size_t size);

/* Takes "from:", "to:" or "angle:" off a name. */
ed_direction ed_take_direction_prefix(const char **name);

/* How a direction is measured, in words. */
const char *ed_direction_text(ed_direction direction);

/* Turns the speed and direction that start each row of three into x and y components. A direction in no known
 * unit is in degrees. */
void ed_polar_to_components(ed_direction direction, const char *unit, float *velocity, size_t rows);
