#include "io/cf/unit_notices.h"

#include "io/cf/measures.h"

#include <stdio.h>
#include <string.h>

static void notice_unknown(ed_dataset *data, const char *unit, const char *of, const char *outcome) {
    const char *failure = ed_units_failure();
    ed_dataset_notice(data, "the unit \"%s\" of %s is not understood, so %s%s%s", unit, of, outcome,
                      *failure ? "; " : "", failure);
}

void ed_notice_time_units(ed_dataset *data, const ed_units *units) {
    const char *origin = ed_time_origin_in(units->time);
    if (units->seconds == 0 && ed_parse_unit(units->time).quantity != ED_UNIT_NONE)
        notice_unknown(data, units->time, "its times", "they are plain numbers until --time-unit gives one");
    else if (units->seconds > 0 && origin && !ed_parse_moment(origin, units->calendar, &(double){0}) &&
             units->calendar < ED_NO_CALENDAR)
        ed_dataset_notice(
            data,
            "the origin of its times, \"%s\", is not understood as a date of the %s calendar, so "
            "they have no dates until --time-unit gives one",
            origin + strspn(origin, " "), ed_calendar_name(units->calendar));
}

void ed_notice_axis_units(ed_dataset *data) {
    for (int a = 0; a < 3; a++) {
        const char *unit = data->units.axis_units[a];
        char axis[] = {(char)('x' + a), '\0'};
        if (ed_parse_unit(unit).quantity == ED_UNIT_UNKNOWN)
            notice_unknown(data, unit, axis, "the velocity is not converted to it");
    }
}

void ed_notice_velocity_unit(ed_dataset *data, const ed_variable *variable, const ed_units *units) {
    ed_unit unit = ed_parse_unit(variable->units);
    const char *along = units->axis_units[0];
    char name[ED_NAME_SIZE], outcome[2 * ED_LABEL_SIZE];
    snprintf(name, sizeof name, "\"%.200s\"", variable->name);
    snprintf(outcome, sizeof outcome, "lines move as if it were %s",
             units->geographic ? "m/s" : "the unit of x per second");
    /* PIV gives displacements in the unit of the positions, or in pixels per second. */
    bool as_positions = along[0] && strncmp(variable->units, along, strlen(along)) == 0 &&
                        strchr("/", variable->units[strlen(along)]) && unit.quantity != ED_UNIT_UNKNOWN;
    const char *per = as_positions ? strchr(variable->units + strlen(along), '/') : NULL;
    if (per)
        as_positions = ed_parse_unit(per + 1).quantity == ED_UNIT_DURATION ||
                       ed_parse_unit(per + 1).quantity == ED_UNIT_NONE;
    bool in_pixels = strncmp(variable->units, "px", 2) == 0 || strncmp(variable->units, "pix", 3) == 0;
    bool crosses_levels = unit.quantity == ED_UNIT_PRESSURE_RATE && ed_pascals_in(units->axis_units[2]) > 0;
    if (unit.quantity == ED_UNIT_SPEED || crosses_levels || unit.quantity == ED_UNIT_NONE || as_positions ||
        in_pixels)
        return;
    if (unit.quantity == ED_UNIT_UNKNOWN)
        notice_unknown(data, variable->units, name, outcome);
    else
        ed_dataset_notice(data, "the unit \"%s\" of %s is no speed, so %s", variable->units, name, outcome);
}

void ed_notice_changed_units(ed_dataset *data, const ed_dataset *first) {
    for (const ed_variable *own = data->variables; own < data->variables + data->variable_count; own++) {
        if (!own->units[0]) continue;
        const ed_variable *model = ed_dataset_find(first, own->name, own->components, own->on_cells);
        if (model && ed_unit_ratio(own->units, model->units) == 0)
            ed_dataset_notice(
                data, "\"%s\" is in \"%s\" here and in \"%s\" in the first file, and is not converted",
                own->name, own->units, model->units);
    }
    for (int a = 0; a < 3; a++) {
        const char *own = data->units.axis_units[a], *model = first->units.axis_units[a];
        if (*own && *model && ed_unit_ratio(own, model) != 1)
            ed_dataset_notice(data, "%c is in \"%s\" here, and is taken to be in \"%s\" as in the first file",
                              'x' + a, own, model);
    }
}
