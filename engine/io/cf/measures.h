/* measures.h: reading what names and units say: which axis a coordinate is, and how fast it is crossed. */
#pragma once
#include "field/units.h"
#include "io/cf/calendar.h"
#include "io/cf/quantity.h"
#include "io/dataset/dataset.h"

/* Splits "Velocity u [m/s] @ t=1" into lower-case letters, digits and primes, "velocityu", and a unit, "m/s".
 * A subscript in brackets, as in "Velocity[i]", is part of the name. Returns what follows an @, or "". */
const char *ed_split_label(const char *label, char plain[ED_LABEL_SIZE], char units[ED_LABEL_SIZE]);

typedef struct ed_axis_guess {
    int axis; /* 0 to 2, ED_INDEX_STEP, or -1 */
    int rank; /* 0 for the most usual names */
    bool geographic, downward;
} ed_axis_guess;

/* The coordinate that a plain name stands for. */
ed_axis_guess ed_axis_called(const char *plain);

void ed_declare_geographic(ed_units *units);

/* Sets the rates, and `levels`, from the units of the axes and of the velocity along and up (NULL if it has
 * no such component). False if the latter cannot move z. */
bool ed_find_rates(ed_units *units, const char *along, const char *up, bool sinks);
