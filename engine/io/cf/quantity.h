/* quantity.h: what a unit measures, and how large it is. UDUNITS-2 parses units, and is loaded for the first
 * one that is not among the commonest. Any thread may call these. */
#pragma once
#include "base/error.h"

typedef enum ed_quantity {
    ED_UNIT_UNKNOWN, /* the text is not understood */
    ED_UNIT_NONE,    /* a plain number, or a count of pixels, frames or levels */
    ED_UNIT_LENGTH,
    ED_UNIT_SPEED,
    ED_UNIT_PRESSURE,
    ED_UNIT_PRESSURE_RATE,
    ED_UNIT_DURATION,
    ED_UNIT_ANGLE,
    ED_UNIT_OTHER,
} ed_quantity;

typedef struct ed_unit {
    ed_quantity quantity;
    double size; /* in SI units; 0 for no quantity, an unknown one or another */
} ed_unit;

ed_unit ed_parse_unit(const char *text);

/* The size of the unit that `text` names; 0 for one of another quantity. */
double ed_unit_size(const char *text, ed_quantity quantity);
static inline double ed_metres_in(const char *text) { return ed_unit_size(text, ED_UNIT_LENGTH); }
static inline double ed_pascals_in(const char *text) { return ed_unit_size(text, ED_UNIT_PRESSURE); }
static inline double ed_speed_in(const char *text) { return ed_unit_size(text, ED_UNIT_SPEED); }

/* What to multiply values in `from` by to have them in `to`; 0 if that is not known. */
double ed_unit_ratio(const char *from, const char *to);

/* Why UDUNITS-2 could not be loaded; "" if it could, or has not been needed. */
const char *ed_units_failure(void);
