#include "io/cf/angular_axes.h"

#include "field/map_factors.h"
#include "io/dataset/place.h"

#include <stdio.h>
#include <string.h>

static bool is_called(const ed_item *item, const char *names) {
    char word[ED_NAME_SIZE + 2];
    snprintf(word, sizeof word, " %s ", item->name + item->folder);
    return strcasestr(names, word) != NULL;
}

static bool is_angle(const ed_item *item) {
    if (!item) return false;
    if (ed_radians_in(item->units) > 0) return true;
    return (!item->units[0] || strcmp(item->units, "1") == 0) &&
           is_called(item, " theta phi azimuth azim angle colatitude colat lon longitude lat latitude ");
}

static void measure_polar(const void *radians, double radius, double angle, double terms[3]) {
    (void)angle;
    terms[ED_MAP_ALONG] = 1;
    terms[ED_MAP_SHEAR] = 0;
    terms[ED_MAP_ACROSS] = radius * *(const double *)radians;
}

/* The first component must be the radial one, and the second a speed like it, not the rate of the angle. */
static bool is_polar(const ed_layout *layout, const ed_item *const axes[3]) {
    ed_attribute title;
    ed_layout_attribute(layout, layout->parts->item, "long_name", &title);
    if (strcasestr(title.text, "azimuthal") || strcasestr(title.text, "tangential") ||
        strcasestr(title.text, "axial"))
        return false;
    const char *along = layout->parts->item->units,
               *around = layout->parts[layout->part_count > 1].item->units;
    return axes[0] && is_called(axes[0], " r radius rad rho ") && !is_angle(axes[0]) && axes[1] &&
           ed_radians_in(axes[1]->units) > 0 && !is_angle(axes[2]) &&
           (strcmp(along, around) == 0 || ed_speed_in(around) > 0);
}

bool ed_take_angular_axes(ed_layout *layout, ed_dataset *data, const ed_item *const axes[3], ed_error *err) {
    double box[4] = {-1};
    bool is_map = layout->factors || data->units.geographic || data->hints->geographic;
    if (!is_map && is_polar(layout, axes)) ed_place_box(data, box);
    if (box[0] >= 0 && box[1] > 0) {
        double radians = ed_radians_in(axes[1]->units);
        for (int a = 0; a < 2; a++)
            ed_set_label(data->units.axis_names[a], ED_LABEL_SIZE, axes[a]->name + axes[a]->folder);
        ed_dataset_notice(
            data,
            "\"%.60s\" is an angle around the radius \"%.60s\", so the components are taken as "
            "radial and azimuthal speeds; the grid is shown unrolled, and lines end where it does",
            axes[1]->name, axes[0]->name);
        return (data->units.factors = layout->factors =
                    ed_map_factors_new(box, measure_polar, &radians, err));
    }
    for (int a = is_map ? 2 : 0; a < 3; a++)
        if (is_angle(axes[a]))
            ed_dataset_notice(data,
                              "the axis \"%.60s\" is an angle, but is taken as a length, so lines and "
                              "derivatives are wrong unless the velocity along it is the angle's own rate",
                              axes[a]->name);
    return true;
}
