/* layout.h: how the arrays of an archive lie on one grid. The velocity's own axes set it. */
#pragma once
#include "io/cf/archive.h"
#include "io/cf/measures.h"

enum { ED_INDEX_NONE = ED_MAX_NESTING }; /* of an axis that is read at one entry only */

/* An item, and the index that each of its axes runs through. */
typedef struct ed_placed {
    const ed_item *item;
    int index[ED_MAX_RANK];
} ed_placed;

/* Which way a file says that its first two components point. */
typedef enum ed_orientation { ED_UNSTATED, ED_EAST_AND_NORTH, ED_ALONG_GRID } ed_orientation;

typedef struct ed_layout {
    ed_object object;
    ed_archive *archive;
    ed_placed parts[3]; /* of the velocity */
    size_t part_count;
    size_t size[ED_MAX_NESTING];
    const char *dim[ED_MAX_NESTING]; /* the name of each index, or "" */
    bool staggered;                  /* the components are stored on the cells' faces */
    size_t entry;                    /* that one, from 0 */
    ed_placed *variables;            /* by ed_variable.index */
    ed_orientation orientation;
    ed_array
        *turns; /* the cosine and sine of the angle that turns the components, for a layer or all nodes */
    uint8_t *unplaced; /* for each node, whether the file gives it no position; or NULL */
    struct ed_map_factors *factors;
} ed_layout;

/* What an item is the coordinate of, by its attributes or else its name. */
ed_axis_guess ed_item_axis(const ed_item *item);

/* The coordinate variable of a named axis of `near`, or NULL. */
const ed_item *ed_coordinate_of(const ed_archive *archive, const ed_item *near, const char *dim);

/* Whether the "coordinates" of `item` list `coordinate`. */
bool ed_names_coordinate(const ed_item *item, const ed_item *coordinate);

/* An attribute of an item, or with no item of the file. Text that is a list of numbers gives them too. If
 * there is no such attribute, `value` is empty. */
bool ed_layout_attribute(const ed_layout *layout, const ed_item *item, const char *name, ed_attribute *value);

/* The radians in a unit of angle; 0 for any other unit. */
double ed_radians_in(const char *units);

/* Sets the layout from its parts' items. */
bool ed_layout_arrange(ed_layout *layout, ed_dataset *data, bool has_components, ed_error *err);

/* Finds how another item lies on the grid. It may lack some indices, along which it is the same. With
 * `loosely`, it may be one longer or shorter along some. */
bool ed_layout_place(const ed_layout *layout, const ed_item *item, bool loosely, ed_placed *placed);

static inline bool ed_placed_has(const ed_placed *placed, int index) {
    for (int i = 0; i < placed->item->rank; i++)
        if (placed->index[i] == index) return true;
    return false;
}

/* Fills `out` with a step of an item at every node, interpolating from faces. `column` is the first that it
 * gets. */
bool ed_layout_read(const ed_layout *layout, const ed_placed *placed, int step, ed_array *out, size_t column,
                    ed_error *err);
bool ed_layout_read_part(const ed_layout *layout, const ed_placed *placed, int step, const ed_window *part,
                         ed_array *out, size_t column, ed_error *err);

/* In coordinates.c: gives the dataset its positions, times and units, and the layout its angles. */
bool ed_layout_locate(ed_layout *layout, ed_dataset *data, ed_error *err);

/* In terrain.c: if the levels follow the terrain or the sea floor, puts the nodes' heights in metres in the
 * third column of `points`, and sets *found. */
bool ed_layout_heights(const ed_layout *layout, ed_array *points, bool *found, ed_error *err);
