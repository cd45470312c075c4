#include "io/open/open.h"

#include "io/cf/measures.h"
#include "io/cf/scalars_only.h"
#include "io/cf/unit_notices.h"
#include "io/dataset/ghosts.h"
#include "io/dataset/place.h"
#include "io/dataset/stagger.h"
#include "io/open/file_source.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Masks and VTK's own marks are not offered as scalars; a solver's `iblank` is. */
static bool is_bookkeeping(const ed_variable *variable) {
    return variable->role == ED_ROLE_VALID ||
           (ed_is_ghost_array(variable) && !ed_is_blanking_array(variable));
}

static bool list_scalars(ed_file_source *from, ed_group group, ed_error *err) {
    size_t most = 0;
    for (size_t file = 0; file < group.count; file++) most += group.files[file]->variable_count;
    if (!(from->scalars = ed_alloc(2 * most, sizeof(char *), err))) return false;
    from->scalar_units = from->scalars + most;
    for (size_t file = 0; file < group.count; file++)
        for (size_t i = 0; i < group.files[file]->variable_count; i++) {
            const ed_variable *variable = &group.files[file]->variables[i];
            bool wanted = !is_bookkeeping(variable) &&
                          ed_find_variable(group, variable->name, 1, 1).variable == variable;
            for (size_t c = 0; c < from->velocity.count && !from->velocity.absent; c++)
                wanted &= from->velocity.parts[c].variable != variable;
            if (!wanted) continue;
            from->scalar_units[from->scalar_count] = variable->units;
            from->scalars[from->scalar_count++] = variable->name;
        }
    return true;
}

/* Lua takes the parts of a velocity that is one array from the velocity itself. */
static bool offers_parts(const ed_file_source *from, ed_group group, const ed_variable *variable) {
    bool is_velocity = false;
    for (size_t c = 0; c < from->velocity.count; c++)
        is_velocity |= from->velocity.parts[c].variable == variable;
    if (variable->components == 1) return is_velocity;
    return !is_velocity &&
           ed_find_variable(group, variable->name, 2, ED_MOST_COMPONENTS).variable == variable;
}

static bool list_array_parts(ed_file_source *from, ed_group group, ed_error *err) {
    ed_array_parts *list = &from->source.array_parts;
    size_t capacity = 0;
    for (size_t file = 0; file < group.count; file++)
        for (size_t i = 0; i < group.files[file]->variable_count; i++) {
            const ed_variable *variable = &group.files[file]->variables[i];
            if (group.files[file]->unnamed || !offers_parts(from, group, variable)) continue;
            int width = (int)variable->components;
            if (!ed_reserve(&list->part, &capacity, (size_t)list->count + variable->components + 1,
                            sizeof *list->part, err))
                return false;
            for (int c = width > 1 ? -1 : 0; c < width; c++)
                list->part[list->count++] = (ed_array_part){variable->name, variable->units, width, c};
        }
    return true;
}

/* Mirrors every `stride`th number within their range. */
static void mirror(double *values, size_t count, size_t stride) {
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        low = fmin(low, values[i * stride]);
        high = fmax(high, values[i * stride]);
    }
    for (double *x = values; x < values + count * stride; x += stride)
        *x = *x == low ? high : low + (high - *x);
}

/* The coordinates of a field, in a scratch dataset. A file without any has nodes at 0, 1, 2..., or spread
 * over the user's bounds. */
static bool copy_places(const ed_dataset *data, const ed_open_opts *opts, ed_dataset *copy, ed_error *err) {
    const double *bounds = opts->bounds;
    if ((data->axes[0] || data->points) && bounds)
        return ED_FAIL(err, "it has coordinates of its own, so it takes no bounds");
    if (data->points && opts->y_down) {
        if (!(copy->points = ed_alloc(ed_dataset_nodes(data), 3 * sizeof(double), err))) return false;
        memcpy(copy->points, data->points, 3 * sizeof(double) * ed_dataset_nodes(data));
        mirror(copy->points + 1, ed_dataset_nodes(data), 3);
    }
    for (int index = 0; !data->points && index < 3; index++) {
        int a = data->world_axis[index];
        size_t count = copy->dims[a] = data->dims[index];
        double spacing = bounds ? (bounds[2 * a + 1] - bounds[2 * a]) / (double)ED_MAX(count - 1, 1) : 1;
        if (!ed_place_axis(copy, a, bounds ? bounds[2 * a] : 0, spacing, 0, err)) return false;
        if (bounds && count > 1) copy->axes[a][count - 1] = bounds[2 * a + 1];
        if (data->axes[index]) memcpy(copy->axes[a], data->axes[index], count * sizeof(double));
        if (a == 1 && opts->y_down) mirror(copy->axes[a], count, 1);
    }
    return true;
}

static bool cut_map(ed_file_source *from, const ed_open_opts *opts, const ed_units *units, ed_dataset *places,
                    ed_error *err) {
    if (!units->geographic || !places->axes[0])
        return !opts->west || ED_FAIL(err, "only a rectilinear grid of longitudes and latitudes takes west");
    memcpy(from->dims, places->dims, sizeof from->dims);
    from->roll = ed_roll_longitudes(places->axes[0], from->dims[0], opts->west ? *opts->west : NAN);
    places->dims[0] = from->roll.kept;
    if (from->roll.kept < from->dims[0])
        ed_dataset_notice(from->series.first[0],
                          "%zu columns repeat the longitudes of others, and are left out",
                          from->dims[0] - from->roll.kept);
    return true;
}

static bool check_hints(const ed_dataset *data, const ed_hints *hints, ed_error *err) {
    const size_t *wanted = hints->dims;
    if (hints->entry > 1 && !data->has_entries)
        return ED_FAIL(err, "it has no axis but those of space and time, so there is no entry %zu",
                       hints->entry);
    return !wanted[0] || memcmp(wanted, data->dims, sizeof data->dims) == 0 ||
           ED_FAIL(err, "it says that it has %zu x %zu x %zu nodes, so it takes no other dims", data->dims[0],
                   data->dims[1], data->dims[2]);
}

static bool shape_field(const ed_dataset *data, const ed_dataset *places, const ed_blanking *blanking,
                        ed_field_spec *spec, ed_error *err) {
    if (!data->points && blanking->left_out)
        return (spec->mesh = ed_blanking_mesh(blanking, data, places, err)) != NULL;
    if (!data->points) {
        memcpy(spec->dims, places->dims, sizeof spec->dims);
        memcpy(spec->axes, places->axes, sizeof spec->axes);
        return true;
    }
    ed_mesh_spec mesh = {places->points ? places->points : data->points, ed_dataset_nodes(data),
                         .cells = &data->cells, .hidden = blanking->left_out,
                         .widest = spec->units.geographic ? 180 : 0};
    if (!data->unstructured) memcpy(mesh.dims, data->dims, sizeof mesh.dims);
    return (spec->mesh = ed_mesh_new(&mesh, err)) != NULL;
}

/* Two components on a plane are the two that lie in it, unless their names say otherwise. */
static void assign_slots(ed_file_source *from, const ed_field_spec *spec) {
    const ed_choice *choice = &from->velocity;
    int flat = spec->mesh ? spec->mesh->flat_axis : spec->dims[0] == 1 ? 0 : spec->dims[1] == 1 ? 1 : -1;
    bool in_plane =
        flat >= 0 && !spec->units.geographic && choice->count * choice->parts[0].variable->components == 2;
    for (size_t c = 0; c < 3; c++)
        from->slots[c] = choice->named_axes ? choice->axes[c] : c + (in_plane && c >= (size_t)flat);
}

/* A vertical velocity that cannot move the levels, as m/s cannot move pressures, is left as a scalar. */
static void find_rates(ed_file_source *from, ed_units *units) {
    ed_choice *choice = &from->velocity;
    if (choice->absent) {
        ed_find_rates(units, "", NULL, false);
        return;
    }
    const ed_variable *last = choice->parts[choice->count - 1].variable;
    bool rises = choice->count == 3 || (choice->named_axes && choice->axes[choice->count - 1] == 2) ||
                 last->components == 3;
    if (ed_find_rates(units, choice->parts[0].variable->units, rises ? last->units : NULL,
                      strstr(last->meaning, "downward") != NULL) ||
        choice->count < 3)
        return;
    choice->count--;
    if (!choice->direction)
        snprintf(choice->notice, sizeof choice->notice, "taking %.200s, %.200s as the velocity's components",
                 choice->parts[0].variable->name, choice->parts[1].variable->name);
    if (from->series.first[0]->dims[2] == 1) return;
    ed_dataset_notice(from->series.first[0],
                      "lines keep to their level, since \"%.60s\" (%s) does not tell how fast they would "
                      "cross levels in %s",
                      last->name, last->units[0] ? last->units : "no units",
                      units->axis_units[2][0] ? units->axis_units[2] : "no units");
}

static bool take_units(ed_file_source *from, const ed_open_opts *opts, ed_units *units, ed_error *err) {
    const ed_units *times = &from->series.time_units;
    *units = from->series.first[0]->units;
    memcpy(units->time, times->time, sizeof units->time);
    units->seconds = times->seconds;
    units->origin = times->origin;
    units->dated = times->dated;
    units->calendar = times->calendar;
    if (opts->geographic) ed_declare_geographic(units);
    if (opts->y_down && units->factors) {
        units->factors = NULL;
        ed_dataset_notice(from->series.first[0], "with y turned over, the scale of its x and y is not used");
    }
    const ed_found *parts = from->velocity.parts;
    const char *level = parts[0].data->units.level,
               *other = from->velocity.count > 1 ? parts[1].data->units.level : "";
    if (*level && *other && strcmp(level, other) != 0)
        return ED_FAIL(err, "\"%s\" is at %s and \"%s\" at %s, so they are not components of one velocity",
                       parts[0].variable->name, level, parts[1].variable->name, other);
    memcpy(units->level, level, sizeof units->level);
    find_rates(from, units);
    for (size_t i = 0; i < from->velocity.count && !from->velocity.absent; i++)
        if (i != 1 || !from->velocity.direction)
            ed_notice_velocity_unit(parts[i].data, parts[i].variable, units);
    const char *calendar = units->calendar == ED_UNKNOWN_CALENDAR ? "" : ed_calendar_name(units->calendar);
    if (!opts->time_unit) ed_notice_time_units(from->series.first[0], units);
    return !opts->time_unit ||
           (ed_parse_time_units(opts->time_unit, calendar, units) &&
            (units->dated || !ed_time_origin_in(opts->time_unit))) ||
           ED_FAIL(err,
                   "the time unit \"%s\" is unknown; give seconds, minutes, hours or days, or \"hours since "
                   "1996-01-05\"",
                   opts->time_unit);
}

static bool check_latitudes(const ed_field *field, ed_error *err) {
    const double *min = field->space.min, *max = field->space.max;
    return !field->units.geographic || (min[1] >= -90.01 && max[1] <= 90.01 && max[0] - min[0] <= 720) ||
           ED_FAIL(err, "x runs from %g to %g and y from %g to %g, which are no longitudes and latitudes",
                   min[0], max[0], min[1], max[1]);
}

static void pass_on_notices(const ed_file_source *from, ed_field *field) {
    const ed_series *series = &from->series;
    for (size_t strand = 0; strand < series->strand_count; strand++)
        for (int i = 0; i < series->first[strand]->notice_count; i++)
            ed_field_add_notice(field, series->first[strand]->notices[i]);
    for (int i = 0; i < series->notice_count; i++) ed_field_add_notice(field, series->notices[i]);
    for (size_t i = 1; i < from->series.strand_count; i++)
        if (ed_find_stagger(from->series.first[0], from->series.first[i], (int[2]){0})) {
            ed_field_add_notice(
                field,
                "the files' grids lie half a cell apart, and are interpolated to the first one's nodes");
            break;
        }
    if (from->velocity.notice[0]) ed_field_add_notice(field, from->velocity.notice);
    if (field->units.geographic && field->steps > 1 && field->vector[0] && field->units.seconds == 0)
        ed_field_add_notice(
            field, "its times have no unit, so pathlines take them for seconds; --time-unit says otherwise");
    if (field->mesh && field->mesh->simplified)
        ed_field_add_notice(field,
                            "its cells of higher order are taken as linear ones, between their corners");
}

static bool has_parts(const ed_file_source *from) {
    const ed_series *series = &from->series;
    bool can = !series->first[0]->points && !from->blanking.left_out;
    for (size_t i = 0; i < series->strand_count; i++)
        can &= !series->first[i]->turn && !ed_find_stagger(series->first[0], series->first[i], (int[2]){0});
    for (size_t i = 0; i < from->velocity.count; i++)
        can &= ed_dataset_has_parts(from->velocity.parts[i].data, from->velocity.parts[i].variable);
    return can;
}

static ed_field *make_field(ed_file_source *from, const ed_open_opts *opts, ed_error *err) {
    const ed_frames *frames = from->series.strands;
    ed_group group = {from->series.first, from->series.strand_count};
    const ed_dataset *data = group.files[0];
    ed_field_spec spec = {.steps = (int)frames->count, .source = &from->source};
    ed_dataset *places = ed_dataset_new("", NULL, err);
    double *times = places ? ed_alloc(frames->count, sizeof *times, err) : NULL;
    ed_field *field = NULL;
    if (times && check_hints(data, &opts->hints, err) &&
        ed_choose_velocity_or_none(group, &opts->hints, opts->no_velocity, &from->velocity, err) &&
        take_units(from, opts, &spec.units, err) && list_scalars(from, group, err) &&
        list_array_parts(from, group, err) && copy_places(data, opts, places, err) &&
        cut_map(from, opts, &spec.units, places, err) &&
        ed_blanking_plan(&from->blanking, &from->series, opts->hints.in_parts || spec.units.geographic,
                         err) &&
        shape_field(data, places, &from->blanking, &spec, err)) {
        for (size_t i = 0; i < frames->count; i++) times[i] = frames->frame[i].time;
        spec.times = times;
        spec.scalar_count = from->scalar_count;
        spec.scalars = from->scalars;
        spec.scalar_units = from->scalar_units;
        assign_slots(from, &spec);
        spec.deferred = opts->deferred;
        from->source.in_parts = has_parts(from);
        spec.planar = from->velocity.count * from->velocity.parts[0].variable->components == 2 &&
                      !from->velocity.named_axes && !spec.units.geographic;
        bool nameless = data->unnamed && from->velocity.count > 1 && !opts->hints.vector[0][0];
        for (size_t c = 0; c < 3 && c < from->velocity.count && !from->velocity.absent; c++)
            spec.vector[c] =
                nameless ? (const char *[]){"u", "v", "w"}[c] : from->velocity.parts[c].variable->name;
        field = ed_field_new(&spec, err);
    }
    ed_release(spec.mesh);
    ed_release(places);
    free(times);
    if (field && check_latitudes(field, err)) return field;
    if (strncmp(err->message, data->path, strlen(data->path)) != 0) ed_error_prefix(err, data->path);
    ed_release(field);
    return NULL;
}

ed_field *ed_open(const char *const *paths, size_t count, const ed_open_opts *opts, ed_error *err) {
    if (count == 0) return ED_FAIL_NULL(err, "there is no file to open");
    ed_file_source *from = ed_file_source_new(err);
    if (!from) return NULL;
    from->series.hints = opts->hints;
    from->series.hints.geographic = opts->geographic;
    from->series.interval = opts->interval;
    from->y_down = opts->y_down;
    ed_paths named = {0};
    from->series.hints.named = &named;
    ed_field *field =
        ed_series_open(&from->series, paths, count, opts->job, err) ? make_field(from, opts, err) : NULL;
    from->series.hints.named = NULL;
    if (field) {
        pass_on_notices(from, field);
        field->named_files = named.text;
    } else {
        free(named.text);
    }
    ed_release(from);
    return field;
}
