#include "io/cf/orientation.h"

#include "io/cf/find_mapping.h"

#include <math.h>
#include <string.h>

static bool has_any(const char *text, const char *const *phrases) {
    while (*phrases && !strcasestr(text, *phrases)) phrases++;
    return *phrases != NULL;
}

static ed_orientation orientation_in(const char *text) {
    static const char *const earth[] = {"earth-relative",    "earth relative",    "earth_relative",
                                        "earth rotated",     "earth-rotated",     "rotated to earth",
                                        "relative to earth", "easterlyNortherly", NULL};
    static const char *const grid[] = {"grid-relative",
                                       "grid relative",
                                       "grid_relative",
                                       "gridRelative",
                                       "relative to grid",
                                       "relative to the grid",
                                       "grid-x",
                                       "along i-axis",
                                       "i-current",
                                       "grid eastward",
                                       "grid-eastward",
                                       "grid-y",
                                       "along j-axis",
                                       "j-current",
                                       "grid northward",
                                       "grid-northward",
                                       NULL};
    if (has_any(text, earth) == has_any(text, grid)) return ED_UNSTATED;
    return has_any(text, earth) ? ED_EAST_AND_NORTH : ED_ALONG_GRID;
}

/* GRIB's flag as cfgrib, GDAL, netCDF-Java and others pass it on: alone, or as a bit of its byte. */
static ed_orientation grib_flag(const ed_layout *layout, const ed_item *item, ed_dataset *data) {
    static const struct {
        const char *name;
        unsigned bit;
    } flags[] = {
        {"GRIB_uvRelativeToGrid", 1},
        {"uvRelativeToGrid", 1},
        {"GRIB_VectorComponentFlag", 1},
        {"GRIB_param_VectorComponentFlag", 1},
        {"VectorComponentFlag", 1},
        {"GRIB_resolutionAndComponentFlags", 8},
        {"GRIB_ResolutionAndComponentFlags", 8},
        {"resolutionAndComponentFlags", 8},
        {"ResolutionAndComponentFlags", 8},
        {"GRIB_param_ResCompFlag", 8},
        {"ResCompFlag", 8},
    };
    for (size_t i = 0; i < ED_COUNT(flags); i++) {
        ed_attribute value;
        if (!ed_layout_attribute(layout, item, flags[i].name, &value)) continue;
        double number = value.count == 1 ? value.numbers[0] : -1;
        if (number >= 0 && number <= (flags[i].bit == 1 ? 1 : 255))
            return (unsigned)number & flags[i].bit ? ED_ALONG_GRID : ED_EAST_AND_NORTH;
        if (orientation_in(value.text)) return orientation_in(value.text);
        ed_dataset_notice(data,
                          "the value of \"%s\", which tells how the components point, is not understood",
                          flags[i].name);
    }
    return ED_UNSTATED;
}

static bool place_item(const ed_layout *layout, const ed_item *item, ed_placed *placed) {
    return item && ed_layout_place(layout, item, false, placed) && ed_placed_has(placed, 0);
}

static bool place_named(const ed_layout *layout, const char *name, ed_placed *placed) {
    return place_item(layout, ed_archive_find(layout->archive, layout->parts->item, name), placed);
}

/* NCL adds such an array to what it reads from GRIB: gridrot_0, or for GRIB 1 a name such as g3_rot_2. */
static bool place_gridrot(const ed_layout *layout, ed_placed *placed) {
    for (size_t i = 0; i < layout->archive->count; i++) {
        const ed_item *item = &layout->archive->items[i];
        const char *name = item->name + item->folder;
        bool named = strncmp(name, "gridrot", 7) == 0 ||
                     (name[0] == 'g' && strncmp(name + 1 + strspn(name + 1, "0123456789"), "_rot_", 5) == 0);
        if (named && place_item(layout, item, placed)) return true;
    }
    return false;
}

static ed_orientation by_grib(const ed_layout *layout, ed_dataset *data) {
    const ed_item *velocity = layout->parts->item, *mapping = ed_grid_mapping_of(layout);
    ed_orientation stated = grib_flag(layout, velocity, data);
    if (!stated && mapping) stated = grib_flag(layout, mapping, data);
    for (size_t i = 0; !stated && i < layout->archive->count; i++)
        if (ed_names_coordinate(velocity, &layout->archive->items[i]))
            stated = grib_flag(layout, &layout->archive->items[i], data);
    if (!stated) stated = grib_flag(layout, NULL, data);
    ed_placed gridrot;
    ed_attribute note;
    if (stated || !place_gridrot(layout, &gridrot)) return stated;
    return ed_layout_attribute(layout, gridrot.item, "note1", &note) ? orientation_in(note.text)
                                                                     : ED_UNSTATED;
}

/* Converters from GRIB call every u "eastward_wind", so GRIB's own flag comes before the standard name. A
 * file may hold v alone. */
ed_orientation ed_stated_orientation(const ed_layout *layout, ed_dataset *data) {
    const ed_item *u = layout->parts->item;
    if (layout->archive->polar) return ED_EAST_AND_NORTH;
    ed_attribute title, description;
    ed_layout_attribute(layout, u, "long_name", &title);
    ed_layout_attribute(layout, u, "description", &description);
    ed_orientation stated = orientation_in(title.text);
    if (!stated) stated = orientation_in(description.text);
    if (!stated) stated = by_grib(layout, data);
    if (stated) return stated;
    if (strstr(u->meaning, "grid_")) return ED_ALONG_GRID;
    if (strstr(u->meaning, "eastward") || strstr(u->meaning, "northward") ||
        has_any(u->name + u->folder,
                (const char *[]){"east", "zonal", "earth", "umet", "vmet", "northward", "meridional", NULL}))
        return ED_EAST_AND_NORTH;
    if (strncmp(u->meaning, "x_", 2) == 0 || strstr(u->meaning, "_x_")) return ED_ALONG_GRID;
    if (strncmp(u->meaning, "y_", 2) == 0 || strstr(u->meaning, "_y_")) return ED_ALONG_GRID;
    return has_any(title.text, (const char *[]){"eastward", "northward", NULL}) && !layout->staggered
               ? ED_EAST_AND_NORTH
               : ED_UNSTATED;
}

static void turn_by_angles(const ed_dataset *data, float *velocity) {
    const ed_array *turns = ((const ed_layout *)data->payload)->turns;
    for (size_t node = 0; node < ed_dataset_nodes(data); node++, velocity += 3) {
        const float *turn = (const float *)turns->data + 2 * (node % turns->rows);
        float along = velocity[0], across = velocity[1];
        velocity[0] = along * turn[0] - across * turn[1];
        velocity[1] = along * turn[1] + across * turn[0];
    }
}

static bool turn_nodes(ed_layout *layout, ed_dataset *data, size_t nodes, ed_angle_at *angle_at,
                       const void *context, ed_error *err) {
    if (!(layout->turns = ed_array_new(ED_F32, nodes, 2, err))) return false;
    for (size_t node = 0; node < nodes; node++) {
        double angle = angle_at(context, data, node);
        ed_array_set(layout->turns, 2 * node, cos(angle));
        ed_array_set(layout->turns, 2 * node + 1, sin(angle));
    }
    data->turn = turn_by_angles;
    return true;
}

bool ed_turn_components(ed_layout *layout, ed_dataset *data, ed_angle_at *angle_at, const void *context,
                        ed_error *err) {
    return turn_nodes(layout, data, data->dims[0] * data->dims[1], angle_at, context, err);
}

/* Where `to` lies from `from`: on the globe east and north, in the plane that touches it at `from`. */
static void offset_between(const ed_dataset *data, const double *from, const double *to, double offset[2]) {
    if (!data->units.geographic) {
        offset[0] = to[0] - from[0];
        offset[1] = to[1] - from[1];
        return;
    }
    double east = (to[0] - from[0]) * M_PI / 180, here = from[1] * M_PI / 180, there = to[1] * M_PI / 180;
    offset[0] = cos(there) * sin(east);
    offset[1] = sin(there) * cos(here) - cos(there) * sin(here) * cos(east);
}

/* Of the grid's first index, from the neighbours that have a place. Beside an edge or a hole the chord to the
 * one neighbour is off by the line's bend, which the next node tells. NaN if there is no neighbour. */
static double angle_of_row(const ed_layout *layout, const ed_dataset *data, size_t node) {
    size_t i = node % ED_MAX(data->dims[0], 1);
    double offsets[5][2] = {{0}};
    bool has[5] = {false};
    for (size_t k = 0; k < 5; k++) {
        size_t other = node + k - 2;
        has[k] = k != 2 && i + k >= 2 && i + k - 2 < data->dims[0] &&
                 !(layout->unplaced && layout->unplaced[other]);
        if (has[k] && !(k == 4 && has[1]))
            offset_between(data, data->points + 3 * node, data->points + 3 * other, offsets[k]);
    }
    if (has[1] && has[3]) return atan2(offsets[3][1] - offsets[1][1], offsets[3][0] - offsets[1][0]);
    if (!has[1] && !has[3]) return NAN;
    const double *near = offsets[has[3] ? 3 : 1], *far = offsets[has[3] ? 4 : 0];
    double sense = has[3] ? 1 : -1, angle = atan2(sense * near[1], sense * near[0]);
    double first = hypot(near[0], near[1]), beyond = hypot(far[0], far[1]) - first;
    double bend = remainder(atan2(sense * far[1], sense * far[0]) - angle, 2 * M_PI);
    return beyond > 0.3 * first && fabs(bend) < 0.5 ? angle - bend * first / beyond : angle;
}

/* What a model stores of the angle from east to its first index. */
typedef struct stored_angles {
    const ed_layout *layout;
    ed_array *values; /* the angle, or its cosine and sine; or NULL */
    double radians;   /* in a unit of the former */
} stored_angles;

static bool read_angles(const ed_layout *layout, const ed_dataset *data, stored_angles *found,
                        ed_error *err) {
    static const char *const pairs[][2] = {{"COSALPHA", "SINALPHA"}, {"AngleCS", "AngleSN"}, {"CS", "SN"}};
    ed_placed placed[2];
    size_t count = 0;
    for (size_t i = 0; !count && i < ED_COUNT(pairs); i++)
        if ((i == 0 || data->units.geographic) && place_named(layout, pairs[i][0], placed) &&
            place_named(layout, pairs[i][1], placed + 1))
            count = 2;
    bool clockwise = !count && place_gridrot(layout, placed);
    if (clockwise || (!count && place_named(layout, "angle", placed))) count = 1;
    if (!count) return true;
    bool read = (found->values = ed_array_new(ED_F32, ed_dataset_nodes(data), count, err)) != NULL;
    for (size_t i = 0; read && i < count; i++)
        read = ed_layout_read(layout, &placed[i], 0, found->values, i, err);
    bool in_degrees = strcasestr(placed->item->units, "deg") != NULL;
    /* Without a unit, only degrees go beyond a turn of radians. */
    for (size_t node = 0; read && count == 1 && !placed->item->units[0] && node < found->values->rows;
         node++) {
        double size = fabs(ed_array_get(found->values, node));
        in_degrees |= size > 6.3 && size <= 360;
    }
    found->radians = (clockwise ? -1 : 1) * (in_degrees ? M_PI / 180 : 1);
    return read;
}

static double angle_of_grid(const void *context, const ed_dataset *data, size_t node) {
    const stored_angles *stored = context;
    const ed_array *values = stored->values;
    double angle = !values ? NAN
                   : values->width == 1
                       ? ed_array_get(values, node) * stored->radians
                       : atan2(ed_array_get(values, 2 * node + 1), ed_array_get(values, 2 * node));
    return isnan(angle) ? angle_of_row(stored->layout, data, node) : angle;
}

/* The arrays of NEMO, MOM, POP and CICE, whose components follow the grid unless they say otherwise. */
static bool is_native_grid(const ed_layout *layout, const ed_item *longitudes) {
    static const char *const names[] = {"nav_lon", "glamt", "ANGLE", "ANGLET", "cos_rot"};
    for (size_t i = 0; i < ED_COUNT(names); i++)
        if (ed_archive_find(layout->archive, layout->parts->item, names[i])) return true;
    return ed_has_rotated_pole(layout) ||
           (longitudes && has_any(longitudes->name, (const char *[]){"geolon", "nav_lon", "ULON", NULL}));
}

static void warn_if_turned(const ed_layout *layout, ed_dataset *data) {
    size_t layer = data->dims[0] * data->dims[1];
    double most = 0;
    for (size_t node = 0; node < layer; node += 1 + layer / 997)
        if (fabs(data->points[3 * node + 1]) < 89.9 && !(layout->unplaced && layout->unplaced[node]))
            most = fmax(most, fabs(remainder(angle_of_row(layout, data, node), M_PI)) * 180 / M_PI);
    if (most > 2 && most < 89.99)
        ed_dataset_notice(data,
                          "the grid is turned by up to %.0f degrees, and the file does not say that the "
                          "components follow it, so they are taken to point east and north",
                          most);
}

static bool has_like_layers(const ed_dataset *data) {
    size_t layer = data->dims[0] * data->dims[1];
    for (const double *p = data->points + 3 * layer; p < data->points + 3 * ed_dataset_nodes(data); p += 3)
        if (p[0] != (p - 3 * layer)[0] || p[1] != (p - 3 * layer)[1]) return false;
    return true;
}

bool ed_orient_curvilinear(ed_layout *layout, ed_dataset *data, const ed_item *longitudes, ed_error *err) {
    if (layout->orientation == ED_EAST_AND_NORTH || data->unstructured) return true;
    stored_angles stored = {.layout = layout};
    bool geographic = data->units.geographic, read = read_angles(layout, data, &stored, err);
    bool follows =
        layout->staggered || (stored.values && (geographic || stored.values->width == 2)) ||
        (geographic && (layout->orientation == ED_ALONG_GRID || is_native_grid(layout, longitudes)));
    if (read && follows) {
        size_t nodes = has_like_layers(data) ? data->dims[0] * data->dims[1] : ed_dataset_nodes(data);
        read = turn_nodes(layout, data, nodes, angle_of_grid, &stored, err);
        ed_dataset_notice(data, "the components follow the grid's axes, and are turned to %s",
                          geographic ? "east and north" : "x and y");
    } else if (read && geographic) {
        warn_if_turned(layout, data);
    }
    ed_release(stored.values);
    return read;
}
