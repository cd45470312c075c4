#include "io/cf/find_coordinate.h"

#include "io/cf/find_mapping.h"

#include <math.h>
#include <string.h>

bool ed_is_rotated(const ed_item *item) {
    return strcmp(item->meaning, "grid_longitude") == 0 || strcmp(item->meaning, "grid_latitude") == 0;
}

/* A row of the right length is an axis, even where the velocity's axes have no names. */
static bool place_coordinate(const ed_layout *layout, const ed_item *item, int axis, ed_coordinate *found) {
    size_t size = ed_item_size(item);
    *found = (ed_coordinate){{item, {0}}, ed_item_axis(item), false, false};
    for (int i = 0; i < item->rank && !item->dims[i][0] && size == layout->size[axis] && size > 1; i++) {
        found->placed.index[i] = item->shape[i] == size ? axis : ED_INDEX_NONE;
        found->is_axis |= item->shape[i] == size;
    }
    if (found->is_axis) return true;
    if (size < 2 || !ed_layout_place(layout, item, false, &found->placed)) return false;
    size_t varying = 0;
    for (int i = 0; i < item->rank; i++) varying += item->shape[i] > 1 && found->placed.index[i] < 3;
    found->is_axis = ed_placed_has(&found->placed, axis) && layout->size[axis] > 1 && varying == 1;
    return axis == ED_INDEX_STEP ? varying == 0 : varying > 0;
}

/* Whether an item has an axis that only a staggered component has. */
static bool lies_on_faces(const ed_layout *layout, const ed_placed *placed) {
    for (size_t part = 0; layout->staggered && part < layout->part_count; part++)
        for (int i = 0; i < placed->item->rank; i++)
            for (int k = 0; k < layout->parts[part].item->rank; k++) {
                const char *dim = placed->item->dims[i];
                if (placed->index[i] < 2 && strcmp(dim, layout->parts[part].item->dims[k]) == 0 &&
                    strcmp(dim, layout->dim[placed->index[i]]) != 0)
                    return true;
            }
    return false;
}

/* Whether a coordinate could give the true positions in place of the nominal ones of an axis. */
static bool may_replace(const ed_layout *layout, const ed_coordinate *one, const ed_coordinate *nominal) {
    const ed_item *item = one->placed.item;
    const char *name = item->name + item->folder;
    return one->guess.geographic == nominal->guess.geographic && !one->is_axis && !ed_is_rotated(item) &&
           (ed_names_coordinate(layout->parts->item, item) || strncmp(name, "geol", 4) == 0 ||
            strncmp(name, "nav_l", 5) == 0);
}

/* In the order that it is stored in. */
static ed_array *read_first_step(const ed_layout *layout, const ed_placed *placed, ed_error *err) {
    size_t count[ED_MAX_RANK];
    for (int i = 0; i < placed->item->rank; i++) count[i] = placed->index[i] < 3 ? placed->item->shape[i] : 1;
    return ed_item_read(layout->archive, placed->item, NULL, count, err);
}

/* The axis's own coordinate variable comes first, unless the vectors point east on a map that does not. */
static int score(const ed_layout *layout, const ed_coordinate *one, int axis) {
    const ed_item *item = one->placed.item, *velocity = layout->parts->item;
    bool own = strcmp(item->name + item->folder, layout->dim[axis]) == 0, rotated = ed_is_rotated(item);
    bool plain = !item->units[0] && !item->meaning[0], east = layout->orientation == ED_EAST_AND_NORTH;
    if (own && (axis > 1 || (one->guess.geographic && !(rotated && east)) ||
                (!plain && !east && ed_metres_in(item->units) > 0)))
        return 1000;
    return 100 + (one->guess.geographic && !rotated ? 300 : 0) + (own ? 150 : 0) +
           (ed_names_coordinate(velocity, item) ? 50 : 0) -
           (!own && lies_on_faces(layout, &one->placed) ? 90 : 0) +
           (strncmp(item->name, velocity->name, item->folder) == 0 ? 60 + (item->folder > 0) : 0) -
           one->guess.rank;
}

/* Whether a map's coordinate holds one value or none, as when a tool has dropped its values. */
static bool is_blank(const ed_layout *layout, const ed_coordinate *one) {
    if (!one->guess.geographic || layout->size[1] == 1) return false;
    ed_array *values = read_first_step(layout, &one->placed, &(ed_error){""});
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; values && i < values->rows; i++) {
        low = fmin(low, ed_array_get(values, i));
        high = fmax(high, ed_array_get(values, i));
    }
    bool blank = values && !(low < high);
    ed_release(values);
    return blank;
}

ed_coordinate ed_find_coordinate(const ed_layout *layout, int axis, const ed_coordinate *nominal) {
    ed_coordinate best = {0}, one;
    for (const ed_item *item = layout->archive->items; item < layout->archive->items + layout->archive->count;
         item++) {
        bool own = item == ed_coordinate_of(layout->archive, layout->parts->item, layout->dim[axis]);
        ed_axis_guess guess = ed_item_axis(item);
        if (!(own || guess.axis == axis) || !place_coordinate(layout, item, axis, &one)) continue;
        if (nominal && !may_replace(layout, &one, nominal)) continue;
        /* A height that changes in time, or over a flat field, is data: the geopotential is called z too. The
         * velocity may name the former as its coordinate, though. */
        bool is_data =
            (ed_placed_has(&one.placed, ED_INDEX_STEP) && !ed_names_coordinate(layout->parts->item, item)) ||
            (layout->size[2] == 1 && (layout->size[1] > 1 || guess.rank > 1));
        if (axis == 2 && !one.is_axis && (is_data || (item->units[0] && ed_metres_in(item->units) == 0)))
            continue;
        if (best.placed.item && score(layout, &one, axis) <= score(layout, &best, axis)) continue;
        if (axis > 1 || own || !is_blank(layout, &one)) best = one;
    }
    return best;
}

bool ed_find_positions(const ed_layout *layout, ed_coordinate *found) {
    static const char *const names[] = {"points", "coordinates", "coords", "positions", "pos",
                                        "xyz",    "xy",          "grid",   "x",         "X"};
    const ed_item *vectors = layout->parts->item;
    for (size_t i = 0; i < ED_COUNT(names) && ed_placed_has(layout->parts, ED_INDEX_COMPONENT); i++) {
        const ed_item *item = ed_archive_find(layout->archive, vectors, names[i]);
        if (!item || item == vectors || item->rank != vectors->rank ||
            memcmp(item->shape, vectors->shape, sizeof(size_t) * (size_t)item->rank) != 0)
            continue;
        *found = (ed_coordinate){layout->parts[0], .together = true};
        found->placed.item = item;
        return true;
    }
    return false;
}

/* Whether true positions lie more than a hundredth of a cell from an axis. */
static bool strays_from(const ed_layout *layout, const ed_coordinate *axis, const ed_coordinate *positions,
                        int index, bool *strays, ed_error *err) {
    ed_window layer = ed_whole_window((size_t[]){layout->size[0], layout->size[1], 1});
    ed_array *both = ed_array_new(ED_F64, ed_window_nodes(&layer), 2, err);
    bool read = both && ed_layout_read_part(layout, &axis->placed, 0, &layer, both, 0, err) &&
                ed_layout_read_part(layout, &positions->placed, 0, &layer, both, 1, err);
    const double(*pairs)[2] = read ? both->data : NULL;
    double slack =
        read ? 0.01 * fabs(remainder(pairs[index ? layout->size[0] : 1][0] - pairs[0][0], 360)) : 0;
    for (size_t node = 0; read && node < both->rows; node++) {
        double x = pairs[node][1], apart = x - pairs[node][0];
        bool is_placeholder = axis->guess.geographic && (fabs(x) >= 900 || x == 0 || x == -1);
        *strays |=
            !is_placeholder && fabs(axis->guess.geographic ? remainder(apart, 360) : apart) > slack + 1e-4;
    }
    ed_release(both);
    return read;
}

bool ed_replace_nominal_axes(const ed_layout *layout, ed_coordinate found[3], ed_error *err) {
    for (int a = 0; a < 2; a++)
        if (!found[a].is_axis || ed_is_rotated(found[a].placed.item) ||
            ed_metres_in(found[a].placed.item->units) > 0)
            return true;
    if (ed_has_rotated_pole(layout) && layout->orientation != ED_EAST_AND_NORTH) return true;
    ed_coordinate positions[2];
    bool strays = false;
    for (int a = 0; a < 2; a++) {
        positions[a] = ed_find_coordinate(layout, a, &found[a]);
        if (!positions[a].placed.item)
            positions[a] = found[a];
        else if (!strays_from(layout, &found[a], &positions[a], a, &strays, err))
            return false;
    }
    if (strays) memcpy(found, positions, sizeof positions);
    return true;
}
