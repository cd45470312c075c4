#include "io/measures.h"

#include "base/text.h"
#include "io/number.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef struct unit {
    const char *names; /* each between spaces */
    double size;
} unit;

static const unit lengths[] = {
    {" m meter metre ", 1},
    {" km kilometer kilometre ", 1e3},
    {" cm centimeter centimetre ", 1e-2},
    {" mm millimeter millimetre ", 1e-3},
    {" um \xc2\xb5m \xce\xbcm micron micrometer ", 1e-6},
    {" ft feet foot ", 0.3048},
    {" in inch ", 0.0254},
    {NULL, 0},
};
static const unit pressures[] = {
    {" pa pascal ", 1}, {" hpa mb mbar millibar hectopascal ", 100},
    {" kpa ", 1e3},     {" dbar decibar ", 1e4},
    {" bar ", 1e5},     {NULL, 0},
};
static const unit durations[] = {
    {" s sec second ", 1},
    {" ms millisecond ", 1e-3},
    {" us microsecond ", 1e-6},
    {" ns nanosecond ", 1e-9},
    {" min minute ", 60},
    {" h hr hour ", 3600},
    {" d day ", 86400},
    {" week ", 604800},
    {" month ", 2629743.83},
    {" yr year a ", 31556925.97},
    {NULL, 0},
};

static bool listed(const char *names, const char *word, size_t length) {
    for (const char *space = names; length > 0 && space[1]; space = strchr(space + 1, ' '))
        if (strncasecmp(space + 1, word, length) == 0 && space[1 + length] == ' ') return true;
    return false;
}

static size_t word_length(const char *text) {
    size_t length = 0;
    while (isalpha((unsigned char)text[length]) || (unsigned char)text[length] > 127) length++;
    return length;
}

/* The size of the unit that `text` starts with, which may be a plural. */
static double size_of(const unit *table, const char *text) {
    size_t length = word_length(text);
    for (; table->names; table++)
        if (listed(table->names, text, length) ||
            (length > 3 && (text[length - 1] | 0x20) == 's' && listed(table->names, text, length - 1)))
            return table->size;
    return 0;
}

double ed_metres_in(const char *text) { return text[word_length(text)] ? 0 : size_of(lengths, text); }
double ed_pascals_in(const char *text) { return text[word_length(text)] ? 0 : size_of(pressures, text); }

/* Of units such as "m/s", "cm s-1" and "meters per second": how much of the table's base unit in a second. */
static double rate_in(const unit *table, const char *text) {
    if (table == lengths && listed(" knot knots kt kts kn ", text, strlen(text))) return 1852 / 3600.;
    if (table == lengths && strcasecmp(text, "ms-1") == 0) return 1;
    const char *rest = text + word_length(text);
    bool divides = strchr(rest, '/') || strstr(rest, "-1") || strcasestr(rest, "per");
    rest += strspn(rest, " ./*_");
    if (strncasecmp(rest, "per", 3) == 0) rest += 3 + strspn(rest + 3, " _");
    double seconds = size_of(durations, rest);
    return divides && seconds > 0 ? size_of(table, text) / seconds : 0;
}

double ed_speed_in(const char *text) { return rate_in(lengths, text); }

void ed_set_label(char *label, size_t size, const char *text) {
    char *clean = ed_text_as_utf8(text);
    size_t length = clean ? ED_MIN(strlen(clean), size - 1) : 0;
    while (length > 0 && (clean[length] & 0xc0) == 0x80) length--;
    for (size_t i = 0; i < length; i++) label[i] = (char)((unsigned char)clean[i] < ' ' ? ' ' : clean[i]);
    label[length] = '\0';
    free(clean);
}

static void take_unit(const char *start, size_t length, char units[ED_LABEL_SIZE]) {
    char text[ED_LABEL_SIZE];
    for (; length > 0 && *start == ' '; length--) start++;
    while (length > 0 && start[length - 1] == ' ') length--;
    snprintf(text, sizeof text, "%.*s", (int)ED_MIN(length, sizeof text), start);
    ed_set_label(units, ED_LABEL_SIZE, text);
}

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
        if (strchr(units, '/') || ed_metres_in(units) > 0 ||
            listed(" px pixel pixels deg ", units, strlen(units)))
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

/* Days after 1 January 1970. The standard calendar is Julian before 15 October 1582. */
static double day_number(const double date[3], const char *calendar) {
    double year = date[0] - (date[1] < 3),
           month = fmod(date[1] + 9, 12); /* years that start in March end with their leap day */
    double within = floor((153 * month + 2) / 5) + date[2] - 1;
    if (strstr(calendar, "360")) return 360 * (date[0] - 1970) + 30 * (date[1] - 1) + date[2] - 1;
    if (strstr(calendar, "365") || strstr(calendar, "noleap")) return 365 * (year - 1969) + within - 306;
    if (strstr(calendar, "366") || strstr(calendar, "all_leap")) return 366 * (year - 1969) + within - 306;
    bool julian = strstr(calendar, "julian") ||
                  (!strstr(calendar, "proleptic") && date[0] * 10000 + date[1] * 100 + date[2] < 15821015);
    return 365 * year + floor(year / 4) + within - 719468 +
           (julian ? -2 : floor(year / 400) - floor(year / 100));
}

/* Reads numbers, each after one of its `marks`, for as long as they come. */
static size_t read_fields(const char **at, const char *const *marks, double *fields) {
    size_t count = 0;
    for (; marks[count]; count++) {
        const char *digits = *at + strspn(*at, marks[count]);
        if (!isdigit((unsigned char)*digits) || (count > 0 && digits == *at)) break;
        *at = digits + ed_parse_number(digits, strspn(digits, "0123456789."), &fields[count]);
    }
    return count;
}

bool ed_parse_time_units(const char *text, const char *calendar, ed_units *units) {
    ed_set_label(units->time, sizeof units->time, text);
    units->seconds = size_of(durations, text);
    double year = strstr(calendar, "360")                                 ? 360
                  : strstr(calendar, "365") || strstr(calendar, "noleap") ? 365
                                                                          : 0;
    if (year > 0 && units->seconds > 1e6) units->seconds = 86400 * year / (units->seconds < 1e7 ? 12 : 1);
    const char *at = strcasestr(text, " since ");
    double date[6] = {0, 1, 1, 0, 0, 0}, zone[2] = {0, 0};
    if (at) at += 7;
    units->dated = units->seconds > 0 && at &&
                   read_fields(&at, (const char *[]){" ", "-", "-", " T_", ":", ":", NULL}, date) > 0 &&
                   date[0] < 1e6;
    if (!units->dated) return units->seconds > 0;
    at += strspn(at, " ");
    double sign = *at == '-' ? -1 : 1;
    if (*at == '-' || *at == '+') read_fields(&at, (const char *[]){"+-", ":", NULL}, zone);
    double offset =
        sign * (zone[0] >= 100 ? floor(zone[0] / 100) * 60 + fmod(zone[0], 100) : zone[0] * 60 + zone[1]);
    units->origin = 86400 * day_number(date, calendar) + 3600 * date[3] + 60 * (date[4] - offset) + date[5];
    units->gregorian = units->seconds < 1e6 && (!calendar[0] || strcasestr(calendar, "gregorian") ||
                                                strcasestr(calendar, "standard"));
    return true;
}

bool ed_parse_date(const char *text, size_t length, double *seconds) {
    char whole[ED_LABEL_SIZE];
    if (length < 10 || length > 40 || text[4] != '-' || text[7] != '-') return false;
    snprintf(whole, sizeof whole, "s since %.*s", (int)length, text);
    ed_units units = {0};
    bool date = strspn(whole + 8, "0123456789-+:.TZ ") == length &&
                ed_parse_time_units(whole, "proleptic", &units) && units.dated;
    if (date) *seconds = units.origin;
    return date;
}

double ed_days_at(double date, const char *calendar) {
    double day = floor(date);
    return day_number((double[]){floor(day / 1e4), fmod(floor(day / 100), 100), fmod(day, 100)}, calendar) +
           (date - day);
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
    double metres[3], speed = rate_in(lengths, along);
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
    double rising = up[0] ? rate_in(lengths, up) : speed, pascals = ed_pascals_in(units->axis_units[2]);
    double sign = units->downward != sinks ? -1 : 1;
    if (pascals > 0 && (!up[0] || rate_in(pressures, up) > 0))
        units->rate[2] = (up[0] ? rate_in(pressures, up) : 1) / pascals;
    else if (metres[2] > 0 && metres[0] > 0 && rising > 0 && speed > 0)
        units->rate[2] = sign * rising / metres[2];
    else if (units->levels)
        return false;
    else
        units->rate[2] *= sign;
    return true;
}
