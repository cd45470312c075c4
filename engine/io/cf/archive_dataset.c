/* archive_dataset.c: an archive may hold several grids. The velocity is chosen among all of its arrays, and
 * the dataset gets those that lie on the velocity's grid. */
#include "io/cf/choose.h"
#include "io/cf/layout.h"
#include "io/cf/polar.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void clear_layout(void *self) {
    ed_layout *layout = self;
    ed_release(layout->archive);
    ed_release(layout->turns);
    ed_release(layout->factors);
    free(layout->unplaced);
    free(layout->variables);
}

static ed_variable *add_variable(ed_dataset *data, const ed_item *item, size_t components, size_t index,
                                 ed_error *err) {
    ed_variable *variable = ed_dataset_variable(data, item->name, components, false, err);
    if (!variable) return NULL;
    variable->folder = item->folder;
    variable->index = index;
    variable->chunked = item->chunked;
    memcpy(variable->units, item->units, sizeof item->units);
    memcpy(variable->meaning, item->meaning, sizeof item->meaning);
    return variable;
}

/* What an item's components would number, if it were a vector; 1 if it cannot be one. */
static size_t components_of(ed_archive *archive, const ed_item *item, ed_dataset *scratch) {
    ed_layout trial = {.archive = archive, .parts = {{item, {0}}}, .part_count = 1};
    char plain[ED_LABEL_SIZE], units[ED_LABEL_SIZE];
    ed_split_label(item->name + item->folder, plain, units);
    if (strstr(" points coordinates coords positions pos xyz xy grid x ", plain) &&
        strlen(plain) > (plain[0] != 'x'))
        return 1;
    ed_layout_arrange(&trial, scratch, true, &(ed_error){""});
    return strstr(plain, "bnds") || strstr(plain, "bounds") ? 1 : trial.size[ED_INDEX_COMPONENT];
}

static ed_dataset *list_candidates(const ed_dataset *data, ed_archive *archive, bool as_vectors,
                                   ed_error *err) {
    ed_dataset *all = ed_dataset_part(data, err);
    for (size_t i = 0; all && i < archive->count; i++) {
        const ed_item *item = &archive->items[i];
        if (item->type.kind == 's' || ed_item_size(item) < 3 ||
            (item->rank == 1 && strcmp(item->dims[0], item->name + item->folder) == 0))
            continue;
        if (add_variable(all, item, as_vectors ? components_of(archive, item, all) : 1, i, err)) continue;
        ed_release(all);
        return NULL;
    }
    return all;
}

/* Components come first, since an array of two levels looks like a vector too. A file with neither may hold
 * one component, which another file completes. */
static bool choose_parts(ed_dataset *data, ed_layout *layout, bool *has_components, ed_error *err) {
    for (int round = 0; round < 3; round++) {
        ed_dataset *all = list_candidates(data, layout->archive, *has_components = round == 1, err);
        ed_choice choice = {0};
        if (!all) return false;
        bool chosen =
            round < 2 ? ed_choose_velocity((ed_group){&all, 1}, data->hints, &choice, err)
                      : (choice.parts[choice.count++].variable = ed_lead_variable(all, data->hints)) != NULL;
        for (; chosen && layout->part_count < choice.count; layout->part_count++)
            layout->parts[layout->part_count].item =
                &layout->archive->items[choice.parts[layout->part_count].variable->index];
        /* A w of another shape, as beside surface currents, is no part of them. */
        if (layout->part_count == 3 && !data->hints->vector[0][0] &&
            layout->parts[2].item->rank != layout->parts->item->rank)
            layout->part_count--;
        layout->archive->polar = chosen && ed_is_from_north(&choice);
        ed_release(all);
        if (chosen || choice.ambiguous) return chosen;
    }
    return ED_FAIL(err, "it holds no array that could be a velocity");
}

static void mask_unplaced(const ed_layout *layout, const ed_window *part, size_t width, float *out) {
    for (size_t row = 0; row < part->count[1] * part->count[2]; row++) {
        size_t first = layout->size[0] * (ed_window_at(part, 1, row % part->count[1]) +
                                          layout->size[1] * ed_window_at(part, 2, row / part->count[1]));
        for (size_t i = 0; i < part->count[0] * width; i++, out++)
            if (layout->unplaced[first + ed_window_at(part, 0, i / width)]) *out = NAN;
    }
}

static bool fetch_part(ed_dataset *data, const ed_variable *variable, int step, const ed_window *part,
                       float *out, ed_error *err) {
    const ed_layout *layout = data->payload;
    ed_array values = {.type = ED_F32, .rows = ed_window_nodes(part), .width = variable->components};
    values.data = out;
    const ed_placed *placed = &layout->variables[variable->index];
    if (!ed_layout_read_part(layout, placed, step, part, &values, 0, err)) return false;
    if (layout->unplaced) mask_unplaced(layout, part, values.width, out);
    /* A packed mask unpacks to nearly 1, and one of faces is a half beside land. */
    for (size_t i = 0; variable->role == ED_ROLE_VALID && i < values.rows; i++)
        if (out[i] > 0.99f) out[i] = 1;
    return true;
}

static bool fetch_item(ed_dataset *data, const ed_variable *variable, int step, float *out, ed_error *err) {
    ed_window all = ed_whole_window(((ed_layout *)data->payload)->size);
    return fetch_part(data, variable, step, &all, out, err);
}

/* Whether an item has a value of its own at each node and step, and is no coordinate. */
static bool is_scalar(const ed_layout *layout, const ed_item *item, ed_placed *placed) {
    const ed_item *velocity = layout->parts->item;
    if (item->folder != velocity->folder || strncmp(item->name, velocity->name, item->folder) != 0 ||
        !ed_layout_place(layout, item, item->dims[0][0], placed))
        return false;
    for (int index = 0; index < ED_MAX_NESTING; index++)
        if (index != ED_INDEX_COMPONENT && (layout->size[index] > 1 || layout->dim[index][0]) &&
            !ed_placed_has(placed, index))
            return false;
    ed_axis_guess guess = ed_item_axis(item);
    return guess.axis < 0 || guess.axis == ED_INDEX_STEP ||
           (guess.axis == 2 && (item->dims[0][0] || guess.rank > 1));
}

/* Those of ROMS, and PIVPy's. */
static bool place_mask(const ed_layout *layout, const ed_item *item, ed_placed *placed) {
    bool of_faces =
        layout->staggered && (strcmp(item->name, "mask_u") == 0 || strcmp(item->name, "mask_v") == 0);
    return (of_faces || strcmp(item->name, "mask_rho") == 0 || strcmp(item->name, "chc") == 0) &&
           ed_layout_place(layout, item, of_faces, placed);
}

static bool add_variables(ed_dataset *data, ed_layout *layout, ed_error *err) {
    const ed_archive *archive = layout->archive;
    if (!(layout->variables = ed_alloc(archive->count, sizeof *layout->variables, err))) return false;
    for (size_t i = 0; i < archive->count; i++) {
        const ed_item *item = &archive->items[i];
        ed_placed *placed = &layout->variables[i];
        size_t part = 0;
        while (part < layout->part_count && layout->parts[part].item != item) part++;
        bool is_part = part < layout->part_count;
        bool is_mask = !is_part && place_mask(layout, item, placed);
        if (is_part) *placed = layout->parts[part];
        if (!is_part && !is_mask && !is_scalar(layout, item, placed)) continue;
        ed_variable *variable =
            add_variable(data, item, is_part ? layout->size[ED_INDEX_COMPONENT] : 1, i, err);
        if (!variable) return false;
        if (is_mask) variable->role = ED_ROLE_VALID;
        if (variable->components > 1) variable->role = ED_ROLE_VECTOR;
    }
    return true;
}

/* A model on an unstructured mesh has one axis for its nodes. If it has layers too, one is read. */
static bool size_grid(ed_dataset *data, ed_layout *layout, ed_error *err) {
    size_t *size = layout->size, steps = size[ED_INDEX_STEP];
    if (steps == 0 || steps > ED_MAX_STEPS_IN_FILE)
        return ED_FAIL(err, "it has %zu time steps; 1 to %d can be read", steps, ED_MAX_STEPS_IN_FILE);
    data->steps = (int)steps;
    bool listed = false;
    for (const ed_item *item = layout->archive->items; item < layout->archive->items + layout->archive->count;
         item++)
        listed |= item->rank == 1 && item->dims[0][0] && strcmp(item->dims[0], layout->dim[0]) == 0 &&
                  ed_item_axis(item).axis == 1;
    if (!listed && (size[1] > 1 || size[2] > 1)) return ed_dataset_set_dims(data, size, err);
    for (int index = 1; index < 3; index++) {
        for (size_t i = 0; i < layout->part_count * ED_MAX_RANK; i++)
            if (layout->parts[i / ED_MAX_RANK].index[i % ED_MAX_RANK] == index)
                layout->parts[i / ED_MAX_RANK].index[i % ED_MAX_RANK] = ED_INDEX_NONE;
        size[index] = 1;
        layout->dim[index] = "";
    }
    ed_dataset_notice(data, "its %zu points are on no grid, so they are triangulated, leaving out wide gaps",
                      size[0]);
    return ed_dataset_set_unstructured(data, (double)size[0], err);
}

/* Entries that complete each other are chosen among only if there are no others, such as an ensemble's. */
static bool choose_merged_entry(ed_dataset *data, ed_layout *layout, ed_error *err) {
    const ed_item *velocity = layout->parts->item;
    size_t wanted = data->hints->entry;
    if (!wanted || data->has_entries || !velocity->merged_entries) return true;
    const char *axis = velocity->dims[velocity->merged_axis];
    if (wanted > velocity->merged_entries)
        return ED_FAIL(err, "it has %zu entries along \"%s\", so there is no entry %zu",
                       velocity->merged_entries, axis, wanted);
    ed_archive *archive = layout->archive;
    for (ed_item *item = archive->items; item < archive->items + archive->count; item++)
        if (wanted <= item->merged_entries && strcmp(item->dims[item->merged_axis], axis) == 0)
            item->merged_choice = wanted;
    data->has_entries = true;
    return true;
}

static bool choose_entry(ed_dataset *data, ed_layout *layout, ed_error *err) {
    const ed_item *item = layout->parts->item;
    size_t wanted = data->hints->entry;
    layout->entry = wanted ? wanted - 1 : 0;
    for (int i = 0; i < item->rank; i++) {
        if (layout->parts->index[i] != ED_INDEX_NONE || item->shape[i] == 1) continue;
        const char *axis = item->dims[i][0] ? item->dims[i] : "the first axis";
        if (wanted > item->shape[i])
            return ED_FAIL(err, "it has %zu entries along \"%s\", so there is no entry %zu", item->shape[i],
                           axis, wanted);
        if (!wanted)
            ed_dataset_notice(
                data, "of the %zu entries along \"%.60s\", only the first is read; --entry chooses another",
                item->shape[i], axis);
        else if (data->has_entries)
            ed_dataset_notice(data,
                              "it has several axes of entries, so entry %zu is read along \"%.60s\" too",
                              wanted, axis);
        data->has_entries = true;
    }
    return choose_merged_entry(data, layout, err);
}

static bool attach(ed_dataset *data, ed_archive *archive, ed_error *err) {
    ed_layout *layout = data->payload = ed_object_new(sizeof *layout, clear_layout, err);
    if (!layout) return false;
    layout->archive = ed_retain(archive);
    data->fetch = fetch_item;
    data->fetch_part = archive->in_parts ? fetch_part : NULL;
    bool has_components;
    if (!choose_parts(data, layout, &has_components, err) ||
        !ed_layout_arrange(layout, data, has_components, err))
        return false;
    if (layout->staggered)
        ed_dataset_notice(data,
                          "the components lie on the faces of cells, and are averaged to their centres");
    return size_grid(data, layout, err) && choose_entry(data, layout, err) &&
           ed_layout_locate(layout, data, err) && add_variables(data, layout, err);
}

static bool is_used(const ed_item *item, const ed_dataset *data) {
    for (size_t i = 0; i < data->variable_count; i++)
        if (strcmp(data->variables[i].name, item->name) == 0) return true;
    return item->was_read;
}

/* Some writers give the mark of missing values once, for all arrays that have none of their own. A 0 would
 * mask positions and still flow too. */
static void take_marks_of_file(ed_archive *archive) {
    static const char *const names[] = {"missing_value", "_FillValue"};
    for (size_t i = 0; archive->look_up && i < ED_COUNT(names); i++) {
        ed_attribute value = {0};
        if (!archive->look_up(archive, NULL, names[i], &value) || (value.count > 0 && value.numbers[0] == 0))
            continue;
        for (ed_item *item = archive->items; item < archive->items + archive->count; item++)
            if (item->rank >= 2 && item->missing_count == 0)
                ed_item_set_attribute(item, "missing_value", &value);
    }
}

bool ed_archive_open(ed_dataset *data, ed_archive *archive, ed_error *err) {
    ed_item *end = archive->items + archive->count;
    ed_archive_merge_complements(archive);
    take_marks_of_file(archive);
    for (ed_item *item = archive->items; item < end; item++) {
        item->was_read = false;
        if (!item->meaning[0])
            ed_polar_meaning(item->name + item->folder, item->description, item->meaning,
                             sizeof item->meaning);
    }
    if (!attach(data, archive, err)) return false;
    for (const ed_item *item = archive->items; item < end; item++) {
        if (!is_used(item, data)) continue;
        ed_item_notice_attributes(item, data);
        if (item->merged_entries && !item->merged_choice)
            ed_dataset_notice(
                data,
                "the %zu entries along \"%s\" complete each other, so each value is from the first "
                "that has it%s",
                item->merged_entries, item->dims[item->merged_axis],
                data->has_entries ? "" : "; --entry chooses one");
    }
    return true;
}
