#include "io/cf/layout.h"

#include "io/parse/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static bool starts_with(const char *text, const char *start) {
    return strncasecmp(text, start, strlen(start)) == 0;
}

ed_axis_guess ed_item_axis(const ed_item *item) {
    char plain[ED_LABEL_SIZE], unused[ED_LABEL_SIZE];
    ed_split_label(item->name + item->folder, plain, unused);
    ed_axis_guess guess = ed_axis_called(plain);
    const char *units = item->units, *meaning = item->meaning,
               *way = starts_with(units, "degree") ? units + 6 + strspn(units + 6, "s_ ") : "";
    bool east =
        starts_with(way, "e") || strcmp(meaning, "longitude") == 0 || strcmp(meaning, "grid_longitude") == 0;
    bool north =
        starts_with(way, "n") || strcmp(meaning, "latitude") == 0 || strcmp(meaning, "grid_latitude") == 0;
    int axis = east                              ? 0
               : north                           ? 1
               : strstr(meaning, "projection_x") ? 0
               : strstr(meaning, "projection_y") ? 1
                                                 : -1;
    if (axis < 0 && item->axis)
        axis = item->axis == 't'                        ? ED_INDEX_STEP
               : item->axis >= 'x' && item->axis <= 'z' ? item->axis - 'x'
                                                        : -1;
    if (axis < 0 && (strcasestr(units, " since ") || strcmp(meaning, "time") == 0)) axis = ED_INDEX_STEP;
    if (axis < 0 && item->rank == 1 && strcmp(item->dims[0], item->name + item->folder) == 0 &&
        (item->positive || ed_pascals_in(units) > 0))
        axis = 2;
    if (axis >= 0 && axis != guess.axis) guess = (ed_axis_guess){axis, 40, false, false};
    guess.geographic = east || north || (guess.geographic && ed_metres_in(units) == 0);
    guess.downward = item->positive ? item->positive == 'd' : guess.downward || ed_pascals_in(units) > 0;
    return guess;
}

const ed_item *ed_coordinate_of(const ed_archive *archive, const ed_item *near, const char *dim) {
    const ed_item *item = *dim ? ed_archive_find(archive, near, dim) : NULL;
    return item && item->rank == 1 && item->type.kind != 's' && strcmp(item->dims[0], dim) == 0 ? item : NULL;
}

bool ed_names_coordinate(const ed_item *item, const ed_item *coordinate) {
    const char *name = coordinate->name + coordinate->folder, *list = item->coordinates;
    for (const char *at = list; *name && (at = strstr(at, name)); at++)
        if ((at == list || strchr(" ,/", at[-1])) && strchr(" ,", at[strlen(name)])) return true;
    return false;
}

bool ed_layout_attribute(const ed_layout *layout, const ed_item *item, const char *name,
                         ed_attribute *value) {
    memset(value, 0, sizeof *value);
    if (!layout->archive->look_up || !layout->archive->look_up(layout->archive, item, name, value))
        return false;
    for (const char *at = value->text; *(at += strspn(at, " ,"));) {
        size_t length = strcspn(at, " ,");
        if (value->count == ED_COUNT(value->numbers) ||
            ed_parse_number(at, length, &value->numbers[value->count++]) != length) {
            value->count = 0;
            break;
        }
        at += length;
    }
    return true;
}

double ed_radians_in(const char *units) {
    if (strpbrk(units, "/-") || strcasestr(units, "per")) return 0;
    if (strcasecmp(units, "rad") == 0 || starts_with(units, "radian")) return 1;
    if (starts_with(units, "microrad")) return 1e-6;
    const char *way = starts_with(units, "degree") ? units + 6
                      : starts_with(units, "deg")  ? units + 3
                      : starts_with(units, "°")    ? units + strlen("°")
                                                   : "no";
    way += strspn(way, "s_ ");
    return strcmp(way, "no") != 0 && strchr("eEnNwWtT", *way) ? M_PI / 180 : 0;
}

/* The index that an axis stands for by its coordinate or its name; -1 if neither tells. */
static int index_of_dim(const ed_archive *archive, const ed_item *item, int axis) {
    static const char *const starts[][7] = {
        {"xi_", "west_east", "lon", "rlon", "nlon", "nx", "x"},
        {"eta_", "south_north", "lat", "rlat", "nlat", "ny", "y"},
        {"s_", "bottom_top", "lev", "depth", "sig", "nz", "z"},
        {NULL},
        {"time", "ocean_time", "step", "nt", "month", "frame", "record"},
        {"member", "ens", "number", "realiz", "expver", "bnds", "nv"},
    };
    const char *dim = item->dims[axis];
    const ed_item *coordinate = ed_coordinate_of(archive, item, dim);
    if (coordinate && ed_item_axis(coordinate).axis >= 0) return ed_item_axis(coordinate).axis;
    for (int index = ED_INDEX_NONE; *dim && index >= 0; index--)
        for (size_t i = 0; i < ED_COUNT(*starts) && starts[index][i]; i++)
            if (starts_with(dim, starts[index][i])) return index;
    return strcmp(dim, "t") == 0 ? ED_INDEX_STEP : -1;
}

/* The length of an item that is a row or a column, whatever its axes of length 1; else 0. */
static size_t length_of(const ed_item *item) {
    for (int i = 0; i < item->rank; i++)
        if (item->shape[i] == ed_item_size(item)) return item->shape[i];
    return 0;
}

/* Axes without names are (t, z, y, x), unless the lengths of arrays called so say otherwise. */
static void match_by_length(const ed_layout *layout, ed_placed *placed, ed_dataset *data) {
    static const char *const orders[] = {"xyzt", "xytz", "yxzt", "zyxt", "yxtz",
                                         "tzyx", "tyxz", "zxyt", "txyz", "tzxy"};
    size_t lengths[ED_MAX_NESTING] = {0};
    for (const ed_item *item = layout->archive->items; item < layout->archive->items + layout->archive->count;
         item++) {
        int axis = ed_item_axis(item).axis;
        if (axis >= 0 && length_of(item) > 1 && !lengths[axis]) lengths[axis] = length_of(item);
    }
    int open[ED_MAX_RANK], count = 0;
    for (int i = placed->item->rank - 1; i >= 0; i--)
        if (placed->index[i] < 0) open[count++] = i;
    int best = -1;
    for (size_t order = 0; order < ED_COUNT(orders) && count <= 4; order++) {
        int score = 0, indices[4], present = 0;
        for (int k = 0; k < count; k++) {
            indices[k] = orders[order][k] == 't' ? ED_INDEX_STEP : orders[order][k] - 'x';
            if (layout->archive->from_matlab && indices[k] < 2 && count > 1) indices[k] ^= 1;
            present |= 1 << indices[k];
            score += lengths[indices[k]] == placed->item->shape[open[k]];
        }
        if (score <= best || (count > 1 && (present & 3) != 3)) continue;
        for (int k = 0; k < count; k++) placed->index[open[k]] = indices[k];
        best = score;
    }
    if (count > 1 && lengths[0] && lengths[0] == lengths[1] && lengths[0] == placed->item->shape[open[0]])
        ed_dataset_notice(
            data, "x and y are equally long, so the arrays are taken as indexed [y, x], as from meshgrid");
}

static int find_component_axis(const ed_archive *archive, const ed_item *item) {
    for (int turn = 0; turn < 3 && item->rank > 1; turn++) {
        int axis = turn == 0 ? item->rank - 1 : turn - 1;
        bool known = index_of_dim(archive, item, axis) >= 0 && strcmp(item->dims[axis], "xyz") != 0;
        if ((item->shape[axis] == 2 || item->shape[axis] == 3) && !known && (turn < 2 || item->rank > 3))
            return axis;
    }
    return -1;
}

static void assign_indices(const ed_layout *layout, ed_placed *placed, bool has_components,
                           ed_dataset *data) {
    const ed_item *item = placed->item;
    int component = has_components ? find_component_axis(layout->archive, item) : -1,
        owner[ED_MAX_NESTING] = {-1, -1, -1, -1, -1};
    bool named = false;
    for (int i = item->rank - 1; i >= 0; i--) {
        int index = i == component ? ED_INDEX_COMPONENT : index_of_dim(layout->archive, item, i);
        if (index < 0 && item->unlimited[i]) index = ED_INDEX_STEP;
        if (index < 0 && item->shape[i] == 1) index = ED_INDEX_NONE;
        if (index >= 0 && index < ED_INDEX_NONE) {
            /* Of two times, as of the forecast's start and its step, the one that varies counts. */
            int loser = owner[index] < 0 ? -1 : item->shape[owner[index]] > 1 ? i : owner[index];
            if (loser != i) owner[index] = i;
            if (loser == i) index = ED_INDEX_NONE;
            if (loser >= 0 && loser != i) placed->index[loser] = ED_INDEX_NONE;
        }
        placed->index[i] = index;
        named |= index >= 0 && index != ED_INDEX_COMPONENT && index != ED_INDEX_NONE;
    }
    if (!named) match_by_length(layout, placed, data);
    for (int i = item->rank - 1, index = 0; i >= 0; i--) {
        while (index < ED_INDEX_NONE && (owner[index] >= 0 || index == ED_INDEX_COMPONENT || !named)) index++;
        if (placed->index[i] < 0) placed->index[i] = index < ED_INDEX_NONE ? index++ : ED_INDEX_NONE;
    }
}

static bool is_near(size_t a, size_t b) { return a == b || (a > 1 && b > 1 && (a + 1 == b || b + 1 == a)); }

bool ed_layout_arrange(ed_layout *layout, ed_dataset *data, bool has_components, ed_error *err) {
    ed_placed *first = layout->parts;
    assign_indices(layout, first, has_components, data);
    for (int index = 0; index < ED_MAX_NESTING; index++) {
        layout->size[index] = 1;
        layout->dim[index] = "";
    }
    for (size_t p = 0; p < layout->part_count; p++) {
        const ed_item *item = layout->parts[p].item;
        memcpy(layout->parts[p].index, first->index, sizeof first->index);
        for (int i = 0; i < item->rank; i++)
            for (int k = 0; item->dims[i][0] && item->rank == first->item->rank && k < item->rank; k++)
                if (strcmp(item->dims[i], first->item->dims[k]) == 0)
                    layout->parts[p].index[i] = first->index[k];
        for (int i = 0; i < ED_MAX(item->rank, first->item->rank); i++) {
            int index = layout->parts[p].index[i];
            if (item->rank != first->item->rank || (p > 0 && index < ED_INDEX_NONE &&
                                                    !(index < 3 ? is_near(item->shape[i], layout->size[index])
                                                                : item->shape[i] == layout->size[index])))
                return ED_FAIL(
                    err, "\"%s\" and \"%s\" differ in shape, so they cannot be components of one velocity",
                    first->item->name, item->name);
            if (index == ED_INDEX_NONE) continue;
            layout->staggered |= p > 0 && (item->shape[i] != layout->size[index] ||
                                           strcmp(item->dims[i], layout->dim[index]) != 0);
            /* A component lies on the faces across its own axis, so another one tells where the centres are.
             */
            if (p > 1 || (p == 1 && index != 0)) continue;
            layout->size[index] = item->shape[i];
            layout->dim[index] = item->dims[i];
        }
    }
    return true;
}

static int index_among_parts(const ed_layout *layout, const char *dim) {
    for (size_t p = 0; *dim && p < layout->part_count; p++)
        for (int i = 0; i < layout->parts[p].item->rank; i++)
            if (strcmp(layout->parts[p].item->dims[i], dim) == 0) return layout->parts[p].index[i];
    return -1;
}

bool ed_layout_place(const ed_layout *layout, const ed_item *item, bool loosely, ed_placed *placed) {
    const ed_placed *first = layout->parts;
    int next = first->item->rank, taken = 0;
    placed->item = item;
    for (int i = item->rank - 1; i >= 0; i--) {
        int index = index_among_parts(layout, item->dims[i]);
        if (index < 0 && item->dims[i][0]) index = index_of_dim(layout->archive, item, i);
        /* Axes without names follow those of the velocity, from the last. */
        while (index < 0 && !item->dims[i][0] && item->shape[i] > 1 && next-- > 0)
            if (first->index[next] != ED_INDEX_COMPONENT && first->item->shape[next] > 1)
                index = first->index[next];
        if (index < 0 && item->shape[i] == 1) index = ED_INDEX_NONE;
        placed->index[i] = index;
        if (index == ED_INDEX_NONE &&
            (item->shape[i] == 1 || index_among_parts(layout, item->dims[i]) == index))
            continue;
        if (index < 0 || index == ED_INDEX_NONE || index == ED_INDEX_COMPONENT || taken >> index & 1)
            return false;
        if (loosely && index < 3 ? !is_near(item->shape[i], layout->size[index])
                                 : item->shape[i] != layout->size[index])
            return false;
        taken |= 1 << index;
    }
    return item->type.kind != 's';
}

/* A node lies between two of an item's values along an axis. */
typedef struct tap {
    size_t at[2];
    double weight; /* of the second */
} tap;

/* By the two axes' coordinates if they have any; else halfway, with the nearest face at an edge that has only
 * one. */
static tap *make_taps(const ed_layout *layout, const ed_item *item, int axis, int index, ed_error *err) {
    size_t nodes = layout->size[index], own = axis < 0 ? 1 : item->shape[axis];
    const ed_item *from = axis < 0 ? NULL : ed_coordinate_of(layout->archive, item, item->dims[axis]);
    const ed_item *to = ed_coordinate_of(layout->archive, item, layout->dim[index]);
    bool placed = from && to && from != to && own > 1 && from->shape[0] == own && to->shape[0] == nodes;
    /* A subset of ROMS may have as many faces as centres. Face i still lies between centres i and i + 1. */
    bool ahead = axis >= 0 && index < 2 && own == nodes && layout->staggered &&
                 strcmp(item->dims[axis], index == 0 ? "xi_u" : "eta_v") == 0 &&
                 strcmp(item->dims[axis], layout->dim[index]) != 0;
    ed_array *given = placed ? ed_item_read(layout->archive, from, NULL, NULL, err) : NULL;
    ed_array *wanted = given ? ed_item_read(layout->archive, to, NULL, NULL, err) : NULL;
    tap *taps = !placed || wanted ? ed_alloc(nodes, sizeof *taps, err) : NULL;
    for (size_t i = 0; taps && i < nodes; i++) {
        double place = (double)i + ((double)own - (double)nodes - ahead) / 2;
        size_t low = (size_t)ED_CLAMP(place, 0, (double)ED_MAX(own, 2) - 2);
        if (placed) {
            double x = ed_array_get(wanted, i), sense = ed_array_get(given, 1) - ed_array_get(given, 0);
            if (low > 0 && (x - ed_array_get(given, low)) * sense < 0) low--;
            if (low + 2 < own && (x - ed_array_get(given, low + 1)) * sense > 0) low++;
            place = (double)low + (x - ed_array_get(given, low)) /
                                      (ed_array_get(given, low + 1) - ed_array_get(given, low));
        }
        double weight = own > 1 ? ED_CLAMP(place - (double)low, 0, 1) : 0;
        taps[i] = (tap){{low + (weight == 1), low + 1}, weight < 1 ? weight : 0};
    }
    ed_release(given);
    ed_release(wanted);
    return taps;
}

static double blend(const ed_array *values, size_t first, const tap *along[3]) {
    double sum = 0;
    for (size_t corner = 0; corner < 8; corner++) {
        double weight = 1;
        size_t at = first;
        for (size_t a = 0; a < 3; a++) {
            weight *= corner >> a & 1 ? along[a]->weight : 1 - along[a]->weight;
            at += along[a]->at[corner >> a & 1];
        }
        if (weight > 0) sum += weight * ed_array_get(values, at);
    }
    return sum;
}

static void spread(const ed_window *part, const ed_array *values, size_t first, tap *const taps[3],
                   ed_array *out, size_t at) {
    for (size_t row = 0; row < part->count[1] * part->count[2]; row++) {
        const tap *along[3] = {taps[0], &taps[1][row % part->count[1]], &taps[2][row / part->count[1]]};
        for (; along[0] < taps[0] + part->count[0]; along[0]++, at += out->width) {
            bool on_node = along[0]->weight == 0 && along[1]->weight == 0 && along[2]->weight == 0;
            double value =
                on_node ? ed_array_get(values, first + along[0]->at[0] + along[1]->at[0] + along[2]->at[0])
                        : blend(values, first, along);
            if (out->type == ED_F32)
                ((float *)out->data)[at] = (float)value;
            else
                ((double *)out->data)[at] = value;
        }
    }
}

/* Keeps the taps of the window's nodes, counted from the first value that they need. Returns how many values
 * they span. */
static size_t narrow_taps(tap *taps, const ed_window *part, int index, size_t *first) {
    size_t last = 0;
    *first = SIZE_MAX;
    for (tap *one = taps; one < taps + part->count[index]; one++) {
        *one = taps[ed_window_at(part, index, (size_t)(one - taps))];
        if (one->weight == 0) one->at[1] = one->at[0];
        *first = ED_MIN(*first, one->at[0]);
        last = ED_MAX(last, one->at[1]);
    }
    for (size_t i = 0; i < 2 * part->count[index]; i++) taps[i / 2].at[i % 2] -= *first;
    return last + 1 - *first;
}

bool ed_layout_read_part(const ed_layout *layout, const ed_placed *placed, int step, const ed_window *part,
                         ed_array *out, size_t column, ed_error *err) {
    const ed_item *item = placed->item;
    size_t first[ED_MAX_RANK], count[ED_MAX_RANK], strides[ED_INDEX_NONE + 1] = {0}, components = 1;
    int axes[ED_INDEX_NONE + 1] = {-1, -1, -1, -1, -1, -1};
    for (int i = 0; i < item->rank; i++) {
        int index = placed->index[i];
        first[i] = index == ED_INDEX_STEP                                     ? (size_t)step
                   : index == ED_INDEX_NONE && layout->entry < item->shape[i] ? layout->entry
                                                                              : 0;
        count[i] = index < ED_INDEX_STEP ? item->shape[i] : 1;
        axes[index] = i;
        if (index == ED_INDEX_COMPONENT) components = count[i];
    }
    tap *taps[3] = {NULL, NULL, NULL};
    bool read = true;
    for (int index = 0; read && index < 3; index++) {
        read = (taps[index] = make_taps(layout, item, axes[index], index, err)) != NULL;
        if (read && axes[index] >= 0)
            count[axes[index]] = narrow_taps(taps[index], part, index, &first[axes[index]]);
    }
    for (size_t i = (size_t)item->rank, stride = 1; i-- > 0; stride *= count[i])
        strides[placed->index[i]] = stride;
    for (int index = 0; read && index < 3; index++)
        for (size_t i = 0; i < 2 * part->count[index]; i++) taps[index][i / 2].at[i % 2] *= strides[index];
    ed_array *values = read ? ed_item_read(layout->archive, item, first, count, err) : NULL;
    for (size_t c = 0; values && c < components; c++)
        spread(part, values, c * strides[ED_INDEX_COMPONENT], taps, out, column + c);
    for (int index = 0; index < 3; index++) free(taps[index]);
    ed_release(values);
    return values != NULL;
}

bool ed_layout_read(const ed_layout *layout, const ed_placed *placed, int step, ed_array *out, size_t column,
                    ed_error *err) {
    ed_window all = ed_whole_window(layout->size);
    return ed_layout_read_part(layout, placed, step, &all, out, column, err);
}
