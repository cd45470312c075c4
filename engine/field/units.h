/* units.h: what a field's numbers mean, as far as its file says. Zeros and empty texts mean "not said". */
#pragma once
#include <stdbool.h>

enum { ED_LABEL_SIZE = 64 };

#define ED_METRES_PER_DEGREE 111194.92664455873 /* on a sphere of radius 6371 km */

typedef struct ed_units {
    char axis_names[3][ED_LABEL_SIZE], axis_units[3][ED_LABEL_SIZE];
    char velocity[ED_LABEL_SIZE], time[ED_LABEL_SIZE];
    char level[ED_LABEL_SIZE]; /* that a flat map is at, such as "500 hPa" */
    bool geographic;           /* x and y are longitude and latitude, in degrees */
    bool levels;               /* z is in other units than x and y */
    bool downward;             /* z grows towards the ground or the sea floor */
    double rate[3]; /* how far a unit of velocity moves a coordinate in a second (longitude at the equator); 0
                       = 1 */
    double seconds; /* in a unit of time; 0 = 1 */
    double origin;  /* of time, in seconds after 1970 by the file's calendar */
    bool dated;     /* there is an origin */
    bool gregorian; /* and it is in today's calendar */
} ed_units;
