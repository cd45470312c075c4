#include "io/cf/find_mapping.h"

#include <stdio.h>
#include <string.h>

/* The attribute is a name, or a list such as "crs: x y wgs84: lat lon", of which the entry for the grid's own
 * axes is wanted, or else the first. */
void ed_name_grid_mapping(const ed_layout *layout, char name[ED_NAME_SIZE]) {
    ed_attribute value;
    char entry[ED_NAME_SIZE] = "", word[ED_NAME_SIZE];
    name[0] = '\0';
    ed_layout_attribute(layout, layout->parts->item, "grid_mapping", &value);
    int length;
    for (const char *at = value.text; sscanf(at, " %255s%n", word, &length) == 1; at += length) {
        if (!entry[0] || strchr(word, ':'))
            snprintf(entry, sizeof entry, "%.*s", (int)strcspn(word, ":"), word);
        if (!name[0] || strcmp(word, layout->dim[0]) == 0) memcpy(name, entry, sizeof entry);
    }
}

/* Some writers leave out the attribute that points to the file's one mapping. */
const ed_item *ed_grid_mapping_of(const ed_layout *layout) {
    char name[ED_NAME_SIZE];
    ed_name_grid_mapping(layout, name);
    const char *slash = strrchr(name, '/');
    if (name[0]) return ed_archive_find(layout->archive, layout->parts->item, slash ? slash + 1 : name);
    const ed_item *only = NULL;
    for (size_t i = 0; i < layout->archive->count; i++) {
        const ed_item *item = &layout->archive->items[i];
        ed_attribute value;
        if (ed_item_size(item) > 1 || !(ed_layout_attribute(layout, item, "grid_mapping_name", &value) ||
                                        ed_layout_attribute(layout, item, "crs_wkt", &value)))
            continue;
        if (only) return NULL;
        only = item;
    }
    return only;
}

bool ed_has_rotated_pole(const ed_layout *layout) {
    ed_attribute kind;
    const ed_item *item = ed_grid_mapping_of(layout);
    return item && ed_layout_attribute(layout, item, "grid_mapping_name", &kind) &&
           strncmp(kind.text, "rotated_lat", 11) == 0;
}
