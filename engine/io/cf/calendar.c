#include "io/cf/calendar.h"

#include "base/object.h"
#include "base/text.h"
#include "io/cf/quantity.h"
#include "io/parse/number.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#define DAY 86400.
#define MEAN_YEAR (365.242198781 * DAY) /* as UDUNITS-2 has it */

/* Years are as written: the standard and Julian calendars go from -1 to 1, and the others have a year 0. */
typedef struct date {
    double year, month, day;
} date;

static const struct {
    const char *name, *others; /* the latter each between spaces, without underscores */
    double days;               /* in a year, on average */
} calendars[] = {
    [ED_STANDARD] = {"standard", "  standard gregorian mixed utc ", 365.2425},
    [ED_PROLEPTIC] = {"proleptic_gregorian", " prolepticgregorian proleptic iso8601 tai ", 365.2425},
    [ED_JULIAN] = {"julian", " julian 365.25daysperyear ", 365.25},
    [ED_NO_LEAP] = {"noleap", " noleap 365day 365days 365 ", 365},
    [ED_ALL_LEAP] = {"all_leap", " allleap 366day 366days 366 ", 366},
    [ED_360_DAY] = {"360_day", " 360day 360days 360 thirtydaymonths uniform30day 360.0daysineveryyear ", 360},
    [ED_NO_CALENDAR] = {"none", " none nocalendar ", 0},
    [ED_UNKNOWN_CALENDAR] = {"unknown", "", 0},
};

ed_calendar ed_calendar_called(const char *name) {
    char plain[ED_LABEL_SIZE] = " ";
    size_t length = 1;
    for (; *name && length < sizeof plain - 2; name++)
        if (!strchr(" _-", *name)) plain[length++] = (char)tolower((unsigned char)*name);
    plain[length] = ' ';
    ed_calendar calendar = ED_STANDARD;
    while (calendar < ED_UNKNOWN_CALENDAR && !strstr(calendars[calendar].others, plain)) calendar++;
    return calendar;
}

const char *ed_calendar_name(ed_calendar calendar) { return calendars[calendar].name; }

static bool skips_year_zero(ed_calendar calendar) { return calendar == ED_STANDARD || calendar == ED_JULIAN; }

/* Days after 1 January 1970. The standard calendar is Julian before 15 October 1582. */
static double day_number(date on, ed_calendar calendar) {
    if (calendar == ED_360_DAY) return 360 * (on.year - 1970) + 30 * (on.month - 1) + on.day - 1;
    if (on.year < 0 && skips_year_zero(calendar)) on.year++;
    /* Years that start in March end with their leap day. */
    double year = on.year - (on.month < 3),
           within = floor((153 * fmod(on.month + 9, 12) + 2) / 5) + on.day - 1;
    if (!ed_calendar_is_real(calendar)) return calendars[calendar].days * (year - 1969) + within - 306;
    bool julian = calendar == ED_JULIAN ||
                  (calendar == ED_STANDARD && on.year * 10000 + on.month * 100 + on.day < 15821015);
    return 365 * year + floor(year / 4) + within - 719468 +
           (julian ? -2 : floor(year / 400) - floor(year / 100));
}

static date date_of(double day, ed_calendar calendar) {
    date on = {1970 + floor(day / calendars[calendar].days) + 30, 1, 1}; /* too late, even for Julian years */
    while (day_number(on, calendar) > day) on.year--;
    if (on.year == 0 && skips_year_zero(calendar)) on.year = -1;
    for (on.month = 12; day_number(on, calendar) > day;) on.month--;
    on.day += day - day_number(on, calendar);
    if (calendar == ED_STANDARD && on.year == 1582 && on.month == 10 && on.day > 4) on.day += 10;
    return on;
}

static bool exists(date on, ed_calendar calendar) {
    if (on.month < 1 || on.month > 12 || on.day < 1 || on.day > 31 || fabs(on.year) >= 1e6) return false;
    date back = date_of(day_number(on, calendar), calendar);
    return back.month == on.month && back.day == on.day;
}

/* Reads up to three whole numbers between `marks`, or packed into one run of digits, of which the last two
 * numbers take two each. Returns how many it read. */
static int read_triple(const char **at, const char *marks, size_t packed, double fields[3]) {
    size_t digits = strspn(*at, "0123456789");
    if (digits == 0 || digits > 8) return 0;
    *at += ed_parse_number(*at, digits, &fields[0]);
    int count = 1;
    if (digits == packed || (digits == 4 && packed == 6)) {
        double all = digits == packed ? fields[0] : 100 * fields[0];
        fields[0] = floor(all / 1e4);
        fields[1] = fmod(floor(all / 100), 100);
        fields[2] = fmod(all, 100);
        return 3;
    }
    for (; count < 3 && **at && strchr(marks, **at) && isdigit((unsigned char)(*at)[1]); count++)
        *at += 1 + ed_parse_number(*at + 1, strspn(*at + 1, "0123456789"), &fields[count]);
    return count;
}

/* Reads a time of day or a zone's offset, in seconds. NaN if it is out of range. */
static double read_clock(const char **at) {
    double fields[3] = {0, 0, 0}, fraction = 0;
    int count = read_triple(at, ":", 6, fields);
    if (count > 0 && **at == '.') {
        size_t length = 1 + strspn(*at + 1, "0123456789");
        ed_parse_number(*at, length, &fraction);
        *at += length;
    }
    if (fields[0] > 24 || fields[1] > 59 || fields[2] > 60) return NAN;
    return 3600 * fields[0] + 60 * fields[1] + fields[2] + fraction * pow(60, 3 - count);
}

/* Reads a date, and the seconds from its start in UTC. False unless that is all of the text. */
static bool read_moment(const char *at, date *on, double *seconds) {
    at += strspn(at, " ");
    double sign = *at == '-' ? -1 : 1, fields[3] = {0, 1, 1};
    at += *at == '-';
    if (read_triple(&at, "-/", 8, fields) == 0) return false;
    *on = (date){sign * fields[0], fields[1], fields[2]};
    at += strspn(at, " Tt_");
    *seconds = read_clock(&at);
    at += strspn(at, " ");
    at += strncasecmp(at, "UTC", 3) == 0 || strncasecmp(at, "GMT", 3) == 0 ? 3 : *at == 'Z' || *at == 'z';
    at += strspn(at, " ");
    sign = *at == '-' ? -1 : 1;
    at += *at == '-' || *at == '+';
    *seconds -= sign * read_clock(&at);
    at += strspn(at, " Z");
    return !isnan(*seconds) && (!*at || *at == '('); /* a remark may follow */
}

bool ed_parse_moment(const char *text, ed_calendar calendar, double *moment) {
    date on;
    double seconds;
    if (calendar >= ED_NO_CALENDAR || !read_moment(text, &on, &seconds)) return false;
    /* MATLAB counts from the day before the first of January. */
    if (!exists(on, calendar) && !(on.year == 0 && on.month == 1 && on.day == 0)) return false;
    *moment = DAY * day_number(on, calendar) + seconds;
    return true;
}

bool ed_parse_date(const char *text, size_t length, double *seconds) {
    char whole[ED_LABEL_SIZE];
    if (length < 10 || length > 40 || text[4] != '-' || text[7] != '-') return false;
    snprintf(whole, sizeof whole, "%.*s", (int)length, text);
    return ed_parse_moment(whole, ED_PROLEPTIC, seconds);
}

static bool is_in_range(double moment, ed_calendar calendar) {
    return calendar < ED_NO_CALENDAR && fabs(moment) < 9e5 * 360 * DAY;
}

bool ed_format_moment(double moment, ed_calendar calendar, char text[ED_LABEL_SIZE]) {
    if (!is_in_range(moment, calendar)) return false;
    moment = floor(moment + 0.5);
    double day = floor(moment / DAY);
    date on = date_of(day, calendar);
    int seconds = (int)(moment - day * DAY);
    int length = snprintf(text, ED_LABEL_SIZE, "%.4d-%02d-%02d %02d:%02d:%02d", (int)on.year, (int)on.month,
                          (int)on.day, seconds / 3600, seconds / 60 % 60, seconds % 60);
    if (seconds % 60 == 0) text[length - 3] = '\0';
    return true;
}

bool ed_change_calendar(double *moment, ed_calendar from, ed_calendar to) {
    if (!is_in_range(*moment, from) || to >= ED_NO_CALENDAR) return false;
    double day = floor(*moment / DAY);
    date on = date_of(day, from);
    if (!exists(on, to)) return false;
    *moment += DAY * (day_number(on, to) - day);
    return true;
}

double ed_days_at(double packed, const char *calendar) {
    double day = floor(packed);
    date on = {floor(day / 1e4), fmod(floor(day / 100), 100), fmod(day, 100)};
    ed_calendar known = ed_calendar_called(calendar);
    return day_number(on, known < ED_NO_CALENDAR ? known : ED_STANDARD) + (packed - day);
}

/* Returns the origin, and sets how long the unit before it is. */
static const char *split_time_units(const char *text, size_t *length) {
    static const char *const words[] = {" since", "_since_", " after ", " from ", " ref ", "@"};
    for (size_t i = 0; i < ED_COUNT(words); i++) {
        const char *word = strcasestr(text, words[i]);
        if (!word) continue;
        *length = (size_t)(word - text);
        return word + strlen(words[i]);
    }
    *length = strlen(text);
    return NULL;
}

const char *ed_time_origin_in(const char *text) { return split_time_units(text, &(size_t){0}); }

static bool is_close(double a, double b) { return fabs(a - b) < 1e-9 * b; }

bool ed_parse_time_units(const char *text, const char *calendar, ed_units *units) {
    char unit[ED_LABEL_SIZE];
    size_t length;
    const char *origin = split_time_units(text, &length);
    snprintf(unit, sizeof unit, "%.*s", (int)ED_MIN(length, sizeof unit), text);
    ed_set_label(units->time, sizeof units->time, text);
    units->calendar = ed_calendar_called(calendar);
    units->seconds = ed_unit_size(unit, ED_UNIT_DURATION);
    double own_year = ed_calendar_is_real(units->calendar) ? 0 : DAY * calendars[units->calendar].days;
    if (own_year > 0 && is_close(units->seconds, MEAN_YEAR)) units->seconds = own_year;
    if (own_year > 0 && is_close(units->seconds, MEAN_YEAR / 12)) units->seconds = own_year / 12;
    units->origin = 0;
    /* Without a calendar there are no dates, but the origins of several files still put them in order. */
    units->dated = units->seconds > 0 && origin &&
                   ed_parse_moment(origin, units->calendar < ED_NO_CALENDAR ? units->calendar : ED_STANDARD,
                                   &units->origin);
    return units->seconds > 0;
}

bool ed_has_dates(const ed_units *units) {
    return units->dated && units->calendar < ED_NO_CALENDAR &&
           (units->seconds < 28 * DAY || fmod(units->seconds, DAY) == 0);
}
