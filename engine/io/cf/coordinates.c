/* coordinates.c: the positions and times of an archive's grid. */
#include "io/cf/angular_axes.h"
#include "io/cf/find_coordinate.h"
#include "io/cf/find_mapping.h"
#include "io/cf/grid_mapping.h"
#include "io/cf/orientation.h"
#include "io/cf/placeholders.h"
#include "io/dataset/place.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static double *read_row(const ed_layout *layout, const ed_item *item, size_t count, ed_error *err) {
    ed_array *values = ed_item_read(layout->archive, item, NULL, NULL, err);
    double *row = values ? ed_alloc(count, sizeof *row, err) : NULL;
    for (size_t i = 0; row && i < count; i++) row[i] = ed_array_get(values, i % values->rows);
    ed_release(values);
    return row;
}

/* WRF may have its times only as text, such as 2005-08-28_00:00:00. They become hours after the first. */
static bool read_text_times(const ed_layout *layout, const ed_item *item, ed_dataset *data, ed_error *err) {
    size_t length = item->shape[1], steps = (size_t)data->steps;
    double *letters = read_row(layout, item, steps * length, err);
    bool read = letters && (data->times = ed_alloc(steps, sizeof(double), err));
    for (size_t step = 0; read && step < steps; step++) {
        char text[ED_LABEL_SIZE] = "hours since ";
        ed_units units = {0};
        for (size_t i = 0; i < length; i++) text[12 + i] = (char)(unsigned char)letters[step * length + i];
        ed_parse_time_units(text, "", step ? &units : &data->units);
        data->times[step] = !step ? 0 : units.dated ? (units.origin - data->units.origin) / 3600 : NAN;
    }
    free(letters);
    return read;
}

static bool locate_times(const ed_layout *layout, ed_dataset *data, ed_error *err) {
    const ed_item *item = ed_find_coordinate(layout, ED_INDEX_STEP, NULL).placed.item,
                  *near = layout->parts->item;
    const char *const usual[] = {
        layout->dim[ED_INDEX_STEP], "valid_time", "time", "Time", "XTIME", "ocean_time"};
    for (size_t i = 0; !item && data->steps == 1 && i < ED_COUNT(usual); i++) {
        item = ed_archive_find(layout->archive, near, usual[i]);
        if (item && (ed_item_size(item) != 1 || item->type.kind == 's')) item = NULL;
    }
    const ed_item *text = ed_archive_find(layout->archive, near, "Times");
    if (text && text->type.kind == 's' && text->rank == 2 && text->shape[0] == (size_t)data->steps &&
        text->shape[1] > 0 && text->shape[1] < 40 && !(item && strstr(item->units, "since")))
        return read_text_times(layout, text, data, err);
    if (!item || ed_item_size(item) != (size_t)data->steps) return true;
    bool spelled = strstr(item->units, "as %Y%m%d") != NULL; /* CDO's absolute times */
    ed_parse_time_units(spelled ? "days since 1970-01-01" : item->units, item->calendar, &data->units);
    if (!(data->times = read_row(layout, item, (size_t)data->steps, err))) return false;
    for (int i = 0; spelled && i < data->steps; i++)
        data->times[i] = ed_days_at(data->times[i], item->calendar);
    return true;
}

/* A flat map's one level is an axis of one entry, or a lone number among the velocity's coordinates. */
static bool find_level(const ed_layout *layout, ed_dataset *data, ed_error *err) {
    const ed_item *velocity = layout->parts->item;
    for (size_t i = 0; layout->size[2] == 1 && i < layout->archive->count; i++) {
        const ed_item *item = &layout->archive->items[i];
        const char *name = item->name + item->folder;
        if (ed_item_size(item) != 1 || item->type.kind == 's' ||
            (strcmp(name, layout->dim[2]) != 0 &&
             !(strstr(velocity->coordinates, name) &&
               (ed_item_axis(item).axis == 2 || ed_pascals_in(item->units) > 0))))
            continue;
        double *level = read_row(layout, item, 1, err), pascals = ed_pascals_in(item->units);
        if (!level) return false;
        if (pascals > 0 && !strstr(item->units, "dbar") && !strstr(item->units, "deci"))
            snprintf(data->units.level, ED_LABEL_SIZE, "%g hPa", *level * pascals / 100);
        else
            snprintf(data->units.level, ED_LABEL_SIZE, "%.25s %.4g%s",
                     ed_metres_in(item->units) > 0 && ed_item_axis(item).downward ? "depth" : "level", *level,
                     ed_metres_in(item->units) == 1 ? " m" : "");
        free(level);
    }
    return true;
}

/* Takes out a jump back by 360 degrees, so that 330, 0, 30 become -30, 0, 30. */
static void unwrap(double *longitudes, size_t count) {
    double sense = longitudes[1] - longitudes[0];
    if (fabs(sense) > 180) sense = -sense;
    bool jumped = false;
    for (double *x = longitudes + 1; x < longitudes + count; x++) {
        double turns = (*x - x[-1]) * sense < 0 ? round((*x - x[-1]) / 360) : 0;
        *x -= 360 * turns;
        jumped |= turns != 0;
    }
    double last = longitudes[count - 1];
    for (size_t i = 0; jumped && fabs(last) > 360 && i < count; i++) longitudes[i] -= copysign(360, last);
}

/* A mesh takes its longitudes from -180 or from 0, whichever keeps it together. If it goes all the way round,
 * it keeps its own, within one turn. */
static void gather_longitudes(double *points, size_t count) {
    double low[3] = {INFINITY, INFINITY, INFINITY}, high[3] = {-INFINITY, -INFINITY, -INFINITY};
    for (const double *x = points; x < points + 3 * count; x += 3) {
        const double ways[3] = {*x - 360 * round(*x / 360), *x - 360 * floor(*x / 360), *x};
        for (int way = 0; way < 3; way++) {
            low[way] = fmin(low[way], ways[way]);
            high[way] = fmax(high[way], ways[way]);
        }
    }
    double spans[3] = {high[0] - low[0], high[1] - low[1], high[2] - low[2]};
    double west = spans[1] < spans[0] ? 0 : -180;
    if (fabs(spans[0] - spans[1]) < 5) {
        if (spans[2] <= 360) return;
        if (spans[0] > 180) west = low[2];
    }
    for (double *x = points; x < points + 3 * count; x += 3)
        if (*x < west || *x > west + 360) *x -= 360 * floor((*x - west) / 360);
}

/* The degrees east or north in a unit of a map's coordinate. */
static double degrees_in(const ed_dataset *data, const ed_coordinate found[3], size_t axis) {
    if (axis > 1 || !found[axis].placed.item || !data->units.geographic) return 1;
    const char *units = found[axis].placed.item->units;
    if (ed_radians_in(units) == 1) return 180 / M_PI;
    return strcasestr(units, axis ? "south" : "west") || strstr(units, axis ? "_S" : "_W") ? -1 : 1;
}

static void take_labels(const ed_coordinate found[3], const ed_layout *layout, ed_dataset *data) {
    ed_units *units = &data->units;
    bool rotated = found[0].is_axis && found[1].is_axis && ed_metres_in(found->placed.item->units) == 0 &&
                   ed_has_rotated_pole(layout);
    for (int a = 0; a < 3 && !found->together; a++) {
        const ed_item *item = found[a].placed.item;
        const char *name = item ? item->name + item->folder : layout->size[a] > 1 ? layout->dim[a] : "";
        if (item)
            ed_set_label(units->axis_units[a], ED_LABEL_SIZE,
                         ed_metres_in(item->units) == 1 ? "m" : item->units);
        if (a == 2 && strlen(name) > 1)
            ed_set_label(units->axis_names[a], ED_LABEL_SIZE,
                         item && ed_pascals_in(item->units) > 0 ? "pressure"
                         : strncmp(name, "depth", 5) == 0       ? "depth"
                                                                : name);
        if (a < 2 && item && (rotated || ed_is_rotated(item)))
            snprintf(units->axis_names[a], ED_LABEL_SIZE, "rotated %s", a ? "latitude" : "longitude");
    }
    units->downward = found[2].guess.downward;
    units->levels = layout->size[2] > 1 && ed_metres_in(units->axis_units[0]) > 0 &&
                    ed_metres_in(units->axis_units[2]) == 0;
    if (rotated || (found[0].guess.geographic && found[1].guess.geographic)) ed_declare_geographic(units);
}

static bool place_on_axes(const ed_layout *layout, const ed_coordinate found[3], ed_dataset *data,
                          ed_error *err) {
    for (int a = 0; a < 3; a++) {
        if (!(found[a].is_axis
                  ? (data->axes[a] = read_row(layout, found[a].placed.item, data->dims[a], err)) != NULL
                  : ed_place_axis(data, a, 0, 1, 0, err)))
            return false;
        double *at = data->axes[a], degrees = degrees_in(data, found, (size_t)a);
        for (size_t i = 0; degrees != 1 && i < data->dims[a]; i++) at[i] *= degrees;
        double slack = 2e-7 * fmax(fabs(at[0]), fabs(at[data->dims[a] - 1]));
        if (a == 0 && data->units.geographic && data->dims[0] > 2) unwrap(at, data->dims[a]);
        /* Rounding to float32 makes a fine, even axis look uneven. */
        double step = (at[data->dims[a] - 1] - at[0]) / (double)ED_MAX(data->dims[a] - 1, 1);
        size_t i = 0;
        while (i < data->dims[a] && fabs(at[i] - at[0] - (double)i * step) <= slack) i++;
        if (i == data->dims[a]) ed_place_evenly(at, data->dims[a]);
    }
    return true;
}

static bool read_points(const ed_layout *layout, const ed_coordinate found[3], ed_dataset *data,
                        ed_array *points, ed_error *err) {
    for (size_t a = 0; a < (found->together ? 1 : 3); a++) {
        if (found[a].placed.item && !ed_layout_read(layout, &found[a].placed, 0, points, a, err))
            return false;
        size_t stride = a == 0 ? 1 : a == 1 ? data->dims[0] : data->dims[0] * data->dims[1];
        for (size_t node = 0; !found[a].placed.item && node < points->rows; node++)
            data->points[3 * node + a] =
                (double)(node / stride % data->dims[a]); /* NOLINT(bugprone-integer-division): an index */
        double degrees = degrees_in(data, found, a);
        for (size_t node = 0; degrees != 1 && node < points->rows; node++)
            data->points[3 * node + a] *= degrees;
    }
    return true;
}

/* Whether a coordinate changes with time, by its first node, its middle one and its last. */
static bool check_motion(const ed_layout *layout, const ed_placed *placed, bool *moves, ed_error *err) {
    const ed_item *item = placed->item;
    for (size_t half = 0; item && ed_placed_has(placed, ED_INDEX_STEP) && half < 3 && !*moves; half++) {
        size_t first[ED_MAX_RANK], count[ED_MAX_RANK];
        for (int i = 0; i < item->rank; i++) {
            first[i] = placed->index[i] < 3 ? (item->shape[i] - 1) * half / 2 : 0;
            count[i] = placed->index[i] == ED_INDEX_STEP ? item->shape[i] : 1;
        }
        ed_array *track = ed_item_read(layout->archive, item, first, count, err);
        if (!track) return false;
        for (size_t step = 1; step < track->rows; step++)
            *moves |= fabs(ed_array_get(track, step) - ed_array_get(track, 0)) >
                      2e-7 * fabs(ed_array_get(track, 0));
        ed_release(track);
    }
    return true;
}

static bool warn_of_motion(const ed_layout *layout, const ed_coordinate found[3], ed_dataset *data,
                           ed_error *err) {
    bool moves = false;
    for (int a = 0; a < 3 && data->steps > 1 && !moves; a++) {
        if (!check_motion(layout, &found[a].placed, &moves, err)) return false;
        if (moves)
            ed_dataset_notice(data,
                              "the grid moves (\"%.60s\" changes with time), but every step is placed where "
                              "the first is, so positions and pathlines are wrong after the first step",
                              found[a].placed.item->name);
    }
    return true;
}

static void warn_of_radians(const ed_coordinate found[3], ed_dataset *data) {
    if (!data->units.geographic || found[0].placed.item->units[0]) return;
    double box[4];
    ed_place_box(data, box);
    if (fabs(box[1] - box[0] - 6.1) < 0.2 && box[2] > -1.571 && box[3] < 1.571 && box[3] - box[2] > 2)
        ed_dataset_notice(data, "its longitudes and latitudes have no units and are taken as degrees, though "
                                "they span the globe if they are radians");
}

static bool has_longitudes(const ed_archive *archive) {
    for (const ed_item *item = archive->items; item < archive->items + archive->count; item++)
        if (ed_item_axis(item).geographic && ed_item_axis(item).axis == 0 && ed_item_size(item) > 1)
            return true;
    return false;
}

static bool check_found(const ed_layout *layout, const ed_coordinate found[3], ed_dataset *data,
                        ed_error *err) {
    bool placed = found->together || (found[0].placed.item && found[1].placed.item);
    if (data->unstructured && !placed)
        return ED_FAIL(err,
                       "\"%s\" has only one axis in space, and no arrays such as x and y give its positions",
                       layout->parts->item->name);
    for (int a = 0; a < 3 && !found->together; a++) {
        const ed_item *named =
            ed_archive_find(layout->archive, layout->parts->item, (const char *[]){"x", "y", "z"}[a]);
        if (!found[a].placed.item && data->dims[a] > 1 &&
            (named || found[0].placed.item || found[1].placed.item ||
             (a < 2 && has_longitudes(layout->archive))))
            ed_dataset_notice(data,
                              "no array fits as its %c coordinates, so its nodes are at 0, 1, 2... along %c",
                              'x' + a, 'x' + a);
    }
    if (!placed && !found[2].placed.item && data->dims[2] > 1 && layout->part_count == 2 &&
        !layout->dim[2][0])
        ed_dataset_notice(data,
                          "the arrays are taken as 3D with w = 0; for 2D time steps, add an array \"time\"");
    return true;
}

static bool place_nodes(ed_layout *layout, ed_coordinate found[3], ed_dataset *data, ed_error *err) {
    bool curved = found->together || data->unstructured, any = false, terrain = false;
    for (int a = 0; a < 3 && !found->together; a++) {
        curved |= found[a].placed.item && !found[a].is_axis;
        any |= found[a].placed.item != NULL;
    }
    const ed_item *levels = found[2].placed.item;
    bool may_follow = data->dims[2] > 1 && any &&
                      (!levels || levels->terms[0] || !levels->units[0] || strcmp(levels->units, "1") == 0 ||
                       strstr(levels->units, "dimensional"));
    if (!curved && !may_follow)
        return check_found(layout, found, data, err) && (!any || place_on_axes(layout, found, data, err));
    ed_array points = {.type = ED_F64, .rows = ed_dataset_nodes(data), .width = 3};
    if (!(points.data = data->points = ed_alloc(points.rows, 3 * sizeof(double), err)) ||
        !read_points(layout, found, data, &points, err) ||
        (may_follow && !ed_layout_heights(layout, &points, &terrain, err)))
        return false;
    if (terrain) {
        found[2].placed.item = layout->parts->item;
        data->units.downward = data->units.levels = false;
        strcpy(data->units.axis_names[2], "height");
        strcpy(data->units.axis_units[2], "m");
    }
    if (!check_found(layout, found, data, err)) return false;
    if (terrain) found[2].placed.item = NULL;
    if (!curved && !terrain) {
        free(data->points);
        data->points = NULL;
        return place_on_axes(layout, found, data, err);
    }
    if (!ed_mend_placeholders(layout, data, err)) return false;
    if (data->units.geographic) gather_longitudes(data->points, points.rows);
    return !curved || ed_orient_curvilinear(layout, data, found[0].placed.item, err);
}

bool ed_layout_locate(ed_layout *layout, ed_dataset *data, ed_error *err) {
    ed_coordinate found[3] = {0};
    layout->orientation = ed_stated_orientation(layout, data);
    ed_find_positions(layout, found);
    for (int a = 0; a < 3 && !found->together; a++) found[a] = ed_find_coordinate(layout, a, NULL);
    if (!ed_replace_nominal_axes(layout, found, err) || !locate_times(layout, data, err) ||
        !find_level(layout, data, err))
        return false;
    take_labels(found, layout, data);
    if (!place_nodes(layout, found, data, err) || !warn_of_motion(layout, found, data, err)) return false;
    warn_of_radians(found, data);
    const ed_item *const axes[3] = {found[0].placed.item, found[1].placed.item, found[2].placed.item};
    return ed_apply_grid_mapping(layout, data, axes[1] ? axes[0] : NULL, err) &&
           ed_take_angular_axes(layout, data, axes, err);
}
