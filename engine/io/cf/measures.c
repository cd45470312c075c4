#include "io/cf/measures.h"

#include "base/text.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

static bool listed(const char *names, const char *word, size_t length) {
    for (const char *space = names; length > 0 && space[1]; space = strchr(space + 1, ' '))
        if (strncasecmp(space + 1, word, length) == 0 && space[1 + length] == ' ') return true;
    return false;
}

static void take_unit(const char *start, size_t length, char units[ED_LABEL_SIZE]) {
    char text[ED_LABEL_SIZE];
    for (; length > 0 && *start == ' '; length--) start++;
    while (length > 0 && start[length - 1] == ' ') length--;
    snprintf(text, sizeof text, "%.*s", (int)ED_MIN(length, sizeof text), start);
    ed_set_label(units, ED_LABEL_SIZE, text);
}

/* The units that may end a name without brackets. UDUNITS-2 would find one in "u_pm" and "x_rod" too. */
static const char suffixes[] =
    " m meter meters metre metres km kilometer kilometers kilometre kilometres cm "
    "centimeter centimeters centimetre centimetres mm millimeter millimeters millimetre "
    "millimetres um \xc2\xb5m \xce\xbcm micron microns micrometer micrometers ft feet "
    "foot in inch px pixel pixels deg ";

const char *ed_split_label(const char *label, char plain[ED_LABEL_SIZE], char units[ED_LABEL_SIZE]) {
    const char *end = label + strcspn(label, "[(@");
    while (*end && *end != '@' && end[1] && strchr("ijkxyzIJKXYZ0123", end[1]) &&
           (end[2] == ']' || end[2] == ')'))
        end += 3 + strcspn(end + 3, "[(@");
    units[0] = '\0';
    if (*end && *end != '@') take_unit(end + 1, strcspn(end + 1, "])"), units);
    const char *rest = end + strcspn(end, "@");
    while (end > label && end[-1] == ' ') end--;
    const char *word = end;
    while (word > label && word[-1] != ' ' && word[-1] != '_') word--;
    if (!units[0] && word > label + 1) { /* as in "U m/s" and "x_mm" */
        take_unit(word, (size_t)(end - word), units);
        if (strchr(units, '/') || listed(suffixes, units, strlen(units)))
            end = word;
        else
            units[0] = '\0';
    }
    size_t length = 0;
    bool quoted = *label == '\'';
    for (; label < end && length < ED_LABEL_SIZE - 1; label++)
        if (isalnum((unsigned char)*label) || (*label == '\'' && !quoted))
            plain[length++] = (char)tolower((unsigned char)*label);
    plain[length] = '\0';
    return rest;
}

ed_axis_guess ed_axis_called(const char *plain) {
    static const char *const patterns[] = {
        "?",      "points?",   "point?",       "?coordinate", "coordinate?", "coordinates?",
        "?coord", "coord?",    "coords?",      "position?",   "?position",   "pos?",
        "?pos",   "centroid?", "cellcenters?", "?c",          "c?",          "?grid",
        "grid?",  "?rho",      "?s",
    };
    static const struct {
        const char *names;
        ed_axis_guess guess;
    } others[] = {
        {" lon longitude long lons lonrho xlong navlon lonc ", {0, 1, true, false}},
        {" lat latitude lats latrho xlat navlat latc ", {1, 1, true, false}},
        {" depth deptht depthu depthv ", {2, 30, false, true}},
        {" lev level plev levels height altitude alt ", {2, 31, false, false}},
        {" r ", {0, 32, false, false}},
        {" time t times timestep oceantime xtime validtime timecounter timevalue solutiontime frame ",
         {ED_INDEX_STEP, 1, false, false}},
    };
    size_t length = strlen(plain);
    for (size_t i = 0; i < ED_COUNT(patterns); i++) {
        size_t at = strcspn(patterns[i], "?");
        if (strlen(patterns[i]) != length || strncmp(plain, patterns[i], at) != 0 ||
            strcmp(plain + at + 1, patterns[i] + at + 1) != 0)
            continue;
        int axis = plain[at] - (at >= 3 && isdigit((unsigned char)plain[at]) ? '0' : 'x');
        if (axis >= 0 && axis < 3) return (ed_axis_guess){axis, i ? (int)i + 1 : 0, false, false};
    }
    for (size_t i = 0; i < ED_COUNT(others); i++)
        if (listed(others[i].names, plain, length)) return others[i].guess;
    return (ed_axis_guess){.axis = -1};
}

void ed_declare_geographic(ed_units *units) {
    units->geographic = true;
    for (int a = 0; a < 2; a++) {
        if (!strstr(units->axis_names[a], "rotated"))
            snprintf(units->axis_names[a], ED_LABEL_SIZE, a ? "latitude" : "longitude");
        snprintf(units->axis_units[a], ED_LABEL_SIZE, a ? "°N" : "°E");
    }
}

bool ed_find_rates(ed_units *units, const char *along, const char *up, bool sinks) {
    double metres[3], speed = ed_speed_in(along);
    for (int a = 0; a < 3; a++)
        metres[a] = units->geographic && a < 2 ? ED_METRES_PER_DEGREE : ed_metres_in(units->axis_units[a]);
    if (metres[0] == 0) metres[0] = metres[1];
    if (metres[1] == 0) metres[1] = metres[0];
    ed_set_label(units->velocity, sizeof units->velocity, speed == 1 ? "m/s" : along);
    units->levels |= units->geographic || ed_pascals_in(units->axis_units[2]) > 0 ||
                     (metres[0] > 0 && metres[2] > 0 && metres[2] != metres[0]);
    if (speed == 0 && units->levels) speed = 1;
    for (int a = 0; a < 3; a++)
        units->rate[a] = speed > 0 && metres[0] > 0 ? speed / metres[a < 2 ? a : 0] : 1;
    if (!up) return true;
    double rising = up[0] ? ed_speed_in(up) : speed, pascals = ed_pascals_in(units->axis_units[2]);
    double sign = units->downward != sinks ? -1 : 1;
    double pressure_rate = up[0] ? ed_unit_size(up, ED_UNIT_PRESSURE_RATE) : 1;
    if (pascals > 0 && pressure_rate > 0)
        units->rate[2] = pressure_rate / pascals;
    else if (metres[2] > 0 && metres[0] > 0 && rising > 0 && speed > 0)
        units->rate[2] = sign * rising / metres[2];
    else if (units->levels)
        return false;
    else
        units->rate[2] *= sign * (rising > 0 && speed > 0 ? rising / speed : 1);
    return true;
}
