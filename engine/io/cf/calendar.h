/* calendar.h: dates in the calendars of the CF conventions, and units of time that count from one.
 * A moment is in seconds after the start of 1970. The standard, Julian and proleptic calendars share that
 * start, the Gregorian one, so their moments can be compared. Every day has 86400 seconds. */
#pragma once
#include "field/units.h"

#include <stddef.h>

/* By any of its names; "" is the standard one. */
ed_calendar ed_calendar_called(const char *name);
const char *ed_calendar_name(ed_calendar calendar);

/* Whether a calendar counts the Earth's own days, as a model's with 360 to the year does not. */
static inline bool ed_calendar_is_real(ed_calendar calendar) { return calendar <= ED_JULIAN; }

/* Text such as 2024-01-31T06:00:00Z. False if it is anything else, or the calendar has no such day. */
bool ed_parse_moment(const char *text, ed_calendar calendar, double *moment);

/* The same in the proleptic Gregorian calendar, for a cell of a table, which must start as 2024-01-31 does.
 */
bool ed_parse_date(const char *text, size_t length, double *seconds);

/* Writes 2024-01-31 06:00, with seconds if there are any. False if the year would have over six digits. */
bool ed_format_moment(double moment, ed_calendar calendar, char text[ED_LABEL_SIZE]);

/* The moment with the same date and time of day in another calendar. False if that has no such day. */
bool ed_change_calendar(double *moment, ed_calendar from, ed_calendar to);

/* A number such as 20240131.25, in days after 1970. */
double ed_days_at(double packed, const char *calendar);

/* Sets the time of `units` from text such as "hours since 1996-01-05 06:00". False if the unit is unknown.
 * An origin or a calendar that is not understood leaves them without dates. */
bool ed_parse_time_units(const char *text, const char *calendar, ed_units *units);

/* Where the origin starts in such a text; NULL if it has none. */
const char *ed_time_origin_in(const char *text);

/* Whether times can be given as dates. Months and years may not be, since they are of mean length. */
bool ed_has_dates(const ed_units *units);
