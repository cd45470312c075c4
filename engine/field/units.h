/* units.h: what a field's numbers mean, as far as its file says. Zeros and empty texts mean "not said". */
#pragma once
#include <stdbool.h>

enum { ED_LABEL_SIZE = 64 };

#define ED_METRES_PER_DEGREE 111194.92664455873 /* on a sphere of radius 6371 km */

/* Those of the CF conventions. The standard one is Julian before 15 October 1582, and Gregorian since. */
typedef enum ed_calendar {
    ED_STANDARD,
    ED_PROLEPTIC,
    ED_JULIAN,
    ED_NO_LEAP,
    ED_ALL_LEAP,
    ED_360_DAY,
    ED_NO_CALENDAR,
    ED_UNKNOWN_CALENDAR,
} ed_calendar;

typedef struct ed_units {
    char axis_names[3][ED_LABEL_SIZE], axis_units[3][ED_LABEL_SIZE];
    char velocity[ED_LABEL_SIZE], time[ED_LABEL_SIZE];
    char level[ED_LABEL_SIZE]; /* that a flat map is at, such as "500 hPa" */
    bool geographic;           /* x and y are longitude and latitude, in degrees */
    bool levels;               /* z is in other units than x and y */
    bool downward;             /* z grows towards the ground or the sea floor */
    /* The scale of x and y where they are not true lengths, or NULL. A field or a dataset keeps it alive. */
    const struct ed_map_factors *factors;
    double rate[3]; /* how far a unit of velocity moves a coordinate in a second (longitude at the equator); 0
                       = 1 */
    double seconds; /* in a unit of time; 0 = 1 */
    double origin;  /* of time, in seconds after 1970 by the file's calendar */
    bool dated;     /* there is an origin */
    ed_calendar calendar;
} ed_units;
