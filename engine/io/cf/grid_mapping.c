#include "io/cf/grid_mapping.h"

#include "base/projection.h"
#include "field/map_factors.h"
#include "io/cf/find_mapping.h"
#include "io/cf/orientation.h"
#include "io/dataset/place.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#define RADIANS (M_PI / 180)

/* A grid mapping, and the PROJ string that is being made of its attributes. */
typedef struct mapping {
    const ed_layout *layout;
    const ed_item *item; /* NULL if the file's own attributes are all there is */
    char kind[ED_LABEL_SIZE], text[1024];
    bool by_attributes; /* the projection was made from that string */
    double metres;      /* in a unit of x and y; 0 if their units do not tell */
} mapping;

/* The first of the attributes in `names`, which "|" parts; NaN if there is none. */
static double number_of(const mapping *map, const char *names, size_t index) {
    for (size_t length; map->item && *names; names += length + (names[length] == '|')) {
        char name[ED_LABEL_SIZE];
        ed_attribute value;
        length = strcspn(names, "|");
        snprintf(name, sizeof name, "%.*s", (int)length, names);
        if (ed_layout_attribute(map->layout, map->item, name, &value) && index < value.count)
            return value.numbers[index];
    }
    return NAN;
}

static bool add_parameter(mapping *map, const char *key, double value) {
    size_t used = strlen(map->text);
    if (!isnan(value)) snprintf(map->text + used, sizeof map->text - used, " +%s=%.15g", key, value);
    return !isnan(value);
}

/* False if the file does not state the figure of the earth, which is then WGS 84. */
static bool add_ellipsoid(mapping *map) {
    double radius = number_of(map, "earth_radius", 0), major = number_of(map, "semi_major_axis", 0),
           minor = number_of(map, "semi_minor_axis", 0), flattening = number_of(map, "inverse_flattening", 0);
    if (radius > 0) return add_parameter(map, "R", radius < 1e4 ? 1000 * radius : radius); /* some give km */
    if (major > 0 && major < 1e4) {
        major *= 1000;
        minor *= 1000;
    }
    add_parameter(map, "a", major > 0 ? major : 6378137);
    if (!(major > 0))
        add_parameter(map, "rf", 298.257223563);
    else if (flattening > 1)
        add_parameter(map, "rf", flattening);
    else
        add_parameter(map, "b", minor > 0 ? minor : major);
    return major > 0;
}

#define MERIDIAN "longitude_of_central_meridian|longitude_of_projection_origin"
#define LONGITUDE "longitude_of_projection_origin|longitude_of_central_meridian"
#define LATITUDE "latitude_of_projection_origin"
#define PARALLEL "standard_parallel"
#define SCALE "scale_factor_at_projection_origin|scale_factor_at_central_meridian"
#define HEIGHT "perspective_point_height"

/* Each parameter is PROJ's key and CF's attributes. A key after "?" may be left out. */
static const struct projection_kind {
    const char *name, *proj, *parameters[4][2];
} kinds[] = {
    {"albers_conical_equal_area", "aea", {{"lat_1", PARALLEL}, {"lon_0", MERIDIAN}, {"lat_0", LATITUDE}}},
    {"azimuthal_equidistant", "aeqd", {{"lon_0", LONGITUDE}, {"lat_0", LATITUDE}}},
    {"geostationary", "geos", {{"?lon_0", LONGITUDE}, {"h", HEIGHT}}},
    {"lambert_azimuthal_equal_area", "laea", {{"lon_0", LONGITUDE}, {"lat_0", LATITUDE}}},
    {"lambert_conformal_conic", "lcc", {{"lat_1", PARALLEL}, {"lon_0", MERIDIAN}, {"lat_0", LATITUDE}}},
    {"lambert_cylindrical_equal_area", "cea", {{"?lon_0", MERIDIAN}, {"?lat_ts", PARALLEL}}},
    {"mercator", "merc", {{"?lon_0", LONGITUDE}, {"?lat_ts", PARALLEL}}},
    {"oblique_mercator",
     "omerc",
     {{"alpha", "azimuth_of_central_line"}, {"lonc", LONGITUDE}, {"lat_0", LATITUDE}}},
    {"orthographic", "ortho", {{"lon_0", LONGITUDE}, {"lat_0", LATITUDE}}},
    {"polar_stereographic",
     "stere",
     {{"lon_0", "straight_vertical_longitude_from_pole|" LONGITUDE},
      {"?lat_0", LATITUDE},
      {"?lat_ts", PARALLEL}}},
    {"sinusoidal", "sinu", {{"?lon_0", LONGITUDE}}},
    {"stereographic", "stere", {{"lon_0", LONGITUDE}, {"lat_0", LATITUDE}}},
    {"transverse_mercator", "tmerc", {{"lon_0", MERIDIAN}, {"?lat_0", LATITUDE}}},
    {"vertical_perspective", "nsper", {{"lon_0", LONGITUDE}, {"lat_0", LATITUDE}, {"h", HEIGHT}}},
};

static bool sweeps_x(const mapping *map) {
    ed_attribute axis;
    if (ed_layout_attribute(map->layout, map->item, "sweep_angle_axis", &axis))
        return strcasecmp(axis.text, "x") == 0;
    return ed_layout_attribute(map->layout, map->item, "fixed_angle_axis", &axis) &&
           strcasecmp(axis.text, "y") == 0;
}

/* Makes map->text, but for the ellipsoid. */
static bool translate(mapping *map, ed_error *err) {
    const struct projection_kind *kind = kinds;
    while (kind < kinds + ED_COUNT(kinds) && strcasecmp(kind->name, map->kind) != 0) kind++;
    if (!map->kind[0]) return ED_FAIL(err, "it names no projection");
    if (kind == kinds + ED_COUNT(kinds)) return ED_FAIL(err, "the projection \"%s\" is unknown", map->kind);
    bool geostationary = strcmp(kind->proj, "geos") == 0;
    snprintf(map->text, sizeof map->text, "+proj=%s%s", kind->proj,
             geostationary && sweeps_x(map) ? " +sweep=x" : "");
    for (size_t i = 0; i < ED_COUNT(kind->parameters) && kind->parameters[i][0]; i++) {
        const char *key = kind->parameters[i][0], *names = kind->parameters[i][1];
        if (!add_parameter(map, key + (*key == '?'), number_of(map, names, 0)) && *key != '?')
            return ED_FAIL(err, "it lacks %.*s", (int)strcspn(names, "|"), names);
    }
    if (strcmp(kind->name, "polar_stereographic") == 0 && !strstr(map->text, "+lat_0=")) {
        double parallel = number_of(map, PARALLEL, 0); /* which tells the pole, so pyproj gives no more */
        if (isnan(parallel)) return ED_FAIL(err, "it lacks %s", LATITUDE);
        add_parameter(map, "lat_0", copysign(90, parallel));
    }
    if (strstr(map->text, "+lat_1=") && !add_parameter(map, "lat_2", number_of(map, PARALLEL, 1)))
        add_parameter(map, "lat_2", number_of(map, PARALLEL, 0));
    if (!strstr(map->text, "+lat_ts=")) add_parameter(map, "k_0", number_of(map, SCALE, 0));
    double metres = map->metres > 0 ? map->metres : 1; /* CF gives these two in the units of x and y */
    add_parameter(map, "x_0", metres * number_of(map, "false_easting", 0));
    add_parameter(map, "y_0", metres * number_of(map, "false_northing", 0));
    return true;
}

/* A whole definition, among the attributes of `item`, or with no item of the file. */
static bool find_definition(const ed_layout *layout, const ed_item *item, ed_attribute *found) {
    static const char *const names[] = {
        "crs_wkt",      "spatial_ref", "proj4",       "proj4_string",   "proj4string", "proj4text",
        "proj4_params", "proj_params", "proj_string", "esri_pe_string", "pyproj_srs",  "epsg_code",
        "EPSG_code",    "epsg",        "crs",         "proj",           "projection"};
    for (size_t i = 0; i < ED_COUNT(names); i++) {
        if (!ed_layout_attribute(layout, item, names[i], found)) continue;
        if (found->count == 1 && strcasestr(names[i], "epsg"))
            snprintf(found->text, sizeof found->text, "EPSG:%.0f", found->numbers[0]);
        if (strstr(found->text, "proj=") || strchr(found->text, '[') || strcasestr(found->text, "epsg:"))
            return true;
    }
    return false;
}

/* CF's own attributes come first, unless they leave out the ellipsoid or say too little for a whole
 * definition beside them, as when they give a Mercator for the web's. */
static ed_projection *create_projection(mapping *map, ed_error *err) {
    ed_attribute definition;
    bool defined = map->item && find_definition(map->layout, map->item, &definition);
    bool translated = translate(map, err), whole = translated && add_ellipsoid(map);
    if (!defined && !translated)
        defined = find_definition(map->layout, map->layout->parts->item, &definition) ||
                  find_definition(map->layout, NULL, &definition);
    bool special = defined && (strstr(definition.text, "Pseudo") || strstr(map->text, "omerc") ||
                               (map->metres == 0 && !strstr(map->text, "geos")));
    ed_projection *projection =
        defined && (!whole || special) ? ed_projection_new(definition.text, err) : NULL;
    if (!projection && translated) {
        projection = ed_projection_new(map->text, err);
        map->by_attributes = projection != NULL;
    }
    if (!projection && defined && whole) projection = ed_projection_new(definition.text, err);
    return projection;
}

typedef struct projected_grid {
    const ed_projection *projection;
    double metres; /* in a unit of x and y */
    double length; /* the metres in the unit that lengths on the ground are to be given in */
} projected_grid;

/* From the ellipsoid's centre, in metres. */
static void place_in_space(const ed_projection *projection, const double degrees[2], double p[3]) {
    double a = projection->radii[0], b = projection->radii[1], cosine = cos(degrees[1] * RADIANS),
           sine = sin(degrees[1] * RADIANS), size = hypot(a * cosine, b * sine);
    p[0] = a * a / size * cosine * cos(degrees[0] * RADIANS);
    p[1] = a * a / size * cosine * sin(degrees[0] * RADIANS);
    p[2] = b * b / size * sine;
}

/* What a metre along x or y is on the ground. Differences in space, unlike PROJ's own factors, hold at the
 * poles and give the angle between the axes with its sign. */
static void ground_step(const projected_grid *grid, double x, double y, int axis, double step[3]) {
    const double reach = 200;
    double ends[2][2] = {{x * grid->metres, y * grid->metres}, {x * grid->metres, y * grid->metres}}, p[2][3];
    ends[0][axis] -= reach;
    ends[1][axis] += reach;
    ed_unproject(grid->projection, ends, 2);
    for (int side = 0; side < 2; side++) place_in_space(grid->projection, ends[side], p[side]);
    for (int c = 0; c < 3; c++) step[c] = (p[1][c] - p[0][c]) / (2 * reach);
}

static double dot(const double a[3], const double b[3]) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

static void measure_projection(const void *context, double x, double y, double terms[3]) {
    const projected_grid *grid = context;
    double steps[2][3];
    for (int axis = 0; axis < 2; axis++) ground_step(grid, x, y, axis, steps[axis]);
    double along = sqrt(dot(steps[0], steps[0])), shear = dot(steps[0], steps[1]) / along;
    double across = sqrt(dot(steps[1], steps[1]) - shear * shear), unit = grid->metres / grid->length;
    terms[ED_MAP_ALONG] = across > 0 ? along * unit : NAN;
    terms[ED_MAP_SHEAR] = fabs(shear) < 1e-6 * along ? 0 : shear * unit;
    terms[ED_MAP_ACROSS] = across > 0 ? across * unit : NAN;
}

/* From x to east. */
static double angle_on_projection(const void *context, const ed_dataset *data, size_t node) {
    const projected_grid *grid = context;
    double p[2], step[3];
    ed_place_on_map(data, node, p);
    ground_step(grid, p[0], p[1], 0, step);
    double place[1][2] = {{p[0] * grid->metres, p[1] * grid->metres}};
    ed_unproject(grid->projection, place, 1);
    double longitude = place[0][0] * RADIANS, latitude = place[0][1] * RADIANS;
    double east[3] = {-sin(longitude), cos(longitude), 0},
           north[3] = {-sin(latitude) * east[1], sin(latitude) * east[0], cos(latitude)};
    return -atan2(dot(step, north), dot(step, east));
}

static bool turn_to_grid(ed_layout *layout, ed_dataset *data, ed_angle_at *angle_at, const void *context,
                         ed_error *err) {
    if (layout->orientation == ED_EAST_AND_NORTH) {
        ed_dataset_notice(data, "the components point east and north, and are turned to the grid's x and y");
        return ed_turn_components(layout, data, angle_at, context, err);
    }
    size_t layer = data->dims[0] * data->dims[1];
    double most = 0;
    for (size_t node = 0; !layout->orientation && !layout->staggered && node < layer; node += 1 + layer / 97)
        most = fmax(most, fabs(angle_at(context, data, node)) / RADIANS);
    if (most > 2)
        ed_dataset_notice(data,
                          "the grid is turned by up to %.0f degrees, and the file does not say that the "
                          "components point east and north, so they are taken along x and y",
                          most);
    return true;
}

static void warn_of_east(const ed_layout *layout, ed_dataset *data) {
    if (layout->orientation == ED_EAST_AND_NORTH)
        ed_dataset_notice(data,
                          "the components point east and north, but no true longitudes and latitudes tell "
                          "where that is; they are taken along the grid, which is wrong where it is turned");
}

/* From x to east, given the true north pole in rotated degrees. North is the way to it. */
static double angle_on_rotated_grid(const void *context, const ed_dataset *data, size_t node) {
    const double *pole = context;
    double p[2];
    ed_place_on_map(data, node, p);
    double apart = (pole[0] - p[0]) * RADIANS, here = p[1] * RADIANS, there = pole[1] * RADIANS;
    return -atan2(cos(there) * sin(apart), sin(there) * cos(here) - cos(there) * sin(here) * cos(apart));
}

static bool apply_rotated_pole(const mapping *map, ed_layout *layout, ed_dataset *data, ed_error *err) {
    double pole[2] = {number_of(map, "north_pole_grid_longitude", 0),
                      number_of(map, "grid_north_pole_latitude", 0)};
    if (isnan(pole[0])) pole[0] = 0;
    if (isnan(pole[1])) pole[1] = -number_of(map, "grid_south_pole_latitude", 0); /* as GRIB has it */
    if (!isnan(pole[1])) return turn_to_grid(layout, data, angle_on_rotated_grid, pole, err);
    warn_of_east(layout, data);
    return true;
}

static bool apply_to_globe(const mapping *map, ed_layout *layout, ed_dataset *data, ed_error *err) {
    double radius = number_of(map, "earth_radius|semi_major_axis", 0);
    if (fabs((radius < 1e4 ? 1000 * radius : radius) / 6371000 - 1) > 0.01)
        ed_dataset_notice(data,
                          "its grid mapping has a radius of %g, but lines and derivatives are taken on a "
                          "sphere of 6371 km",
                          radius);
    return !strstr(data->units.axis_names[0], "rotated") || apply_rotated_pole(map, layout, data, err);
}

static void warn_of_mapping(const mapping *map, ed_dataset *data, const char *cause) {
    char name[ED_NAME_SIZE], label[ED_LABEL_SIZE];
    ed_name_grid_mapping(map->layout, name);
    ed_set_label(label, sizeof label, map->item ? map->item->name : name[0] ? name : "of the file");
    ed_dataset_notice(
        data,
        "the grid mapping \"%s\" is not used, since %s; x and y are taken as true lengths, which "
        "is wrong where the map's scale is not 1",
        label, cause);
    warn_of_east(map->layout, data);
}

static bool apply_projection(mapping *map, ed_layout *layout, ed_dataset *data, ed_error *err) {
    const char *units = data->units.axis_units[0];
    ed_error cause = {""};
    projected_grid grid = {.metres = map->metres, .length = map->metres > 0 ? map->metres : 1};
    /* A geostationary satellite's coordinates are the angles that it looks at. */
    if (ed_radians_in(units) > 0 && strcmp(map->kind, "geostationary") == 0)
        grid.metres = map->metres = ed_radians_in(units) * number_of(map, HEIGHT, 0);
    ed_projection *projection = create_projection(map, &cause);
    if (projection && !units[0]) grid.metres = projection->unit;
    if (projection && !(grid.metres > 0)) ed_error_set(&cause, "x is in \"%s\", which is no length", units);
    grid.projection = projection;
    double box[4];
    ed_place_box(data, box);
    if (projection && grid.metres > 0)
        data->units.factors = layout->factors = ed_map_factors_new(box, measure_projection, &grid, &cause);
    for (int a = 0; layout->factors && a < 2; a++)
        if (!data->units.axis_units[a][0] && grid.metres == 1) strcpy(data->units.axis_units[a], "m");
    if (layout->factors && map->by_attributes && strstr(map->text, "omerc"))
        ed_dataset_notice(data,
                          "an oblique Mercator's attributes do not say how its grid is turned, so y is taken "
                          "to point north at its centre; crs_wkt would tell");
    if (!layout->factors) warn_of_mapping(map, data, cause.message);
    bool applied =
        !layout->factors || data->turn || turn_to_grid(layout, data, angle_on_projection, &grid, err);
    ed_release(projection);
    return applied;
}

/* By its standard name, or by the longitudes that the velocity lists beside it. */
static bool is_projected(const ed_layout *layout, const ed_item *x) {
    for (const ed_item *item = layout->archive->items; item < layout->archive->items + layout->archive->count;
         item++)
        if (item->rank > 1 && ed_names_coordinate(layout->parts->item, item) && ed_item_axis(item).geographic)
            return true;
    return strstr(x->meaning, "projection_") != NULL;
}

bool ed_apply_grid_mapping(ed_layout *layout, ed_dataset *data, const ed_item *x, ed_error *err) {
    mapping map = {layout, ed_grid_mapping_of(layout), .metres = ed_metres_in(data->units.axis_units[0])};
    ed_attribute value;
    char name[ED_NAME_SIZE];
    ed_name_grid_mapping(layout, name);
    if (map.item && ed_layout_attribute(layout, map.item, "grid_mapping_name", &value))
        ed_set_label(map.kind, sizeof map.kind, value.text);
    if (data->units.geographic) return apply_to_globe(&map, layout, data, err);
    if (data->hints->geographic) return true;
    if (x && (map.item || find_definition(layout, layout->parts->item, &value) ||
              find_definition(layout, NULL, &value)))
        return apply_projection(&map, layout, data, err);
    if (map.item || name[0]) {
        warn_of_mapping(&map, data, map.item ? "no array gives x and y" : "the file does not hold it");
    } else if (x && is_projected(layout, x)) {
        ed_dataset_notice(data, "x and y are projected, but no grid mapping gives the map's scale, so they "
                                "are taken as true lengths");
        warn_of_east(layout, data);
    }
    return true;
}
