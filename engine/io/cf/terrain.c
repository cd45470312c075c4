/* terrain.c: the heights of levels that follow the ground: WRF's, and the ocean's s and sigma coordinates (CF
 * conventions, "Parametric Vertical Coordinates"). A mesh does not move, so the sea is taken at rest and the
 * air as at the first step. */
#include "io/cf/layout.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define GRAVITY 9.81 /* as WRF has it */

/* The item that "formula_terms" gives for a term, as in "s: s_rho C: Cs_r", or else the one called `usual`.
 */
static const ed_item *find_term(const ed_layout *layout, const ed_item *levels, const char *term,
                                const char *usual) {
    char name[ED_NAME_SIZE];
    snprintf(name, sizeof name, "%s", usual);
    for (const char *at = levels ? levels->terms : ""; (at = strstr(at, term)); at++)
        if (at == levels->terms || at[-1] == ' ') sscanf(at + strlen(term), " %255s", name);
    return ed_archive_find(layout->archive, layout->parts->item, name);
}

/* Reads items into the columns of a new array. With no error, *terms stays NULL if one is not on the grid. */
static bool read_terms(const ed_layout *layout, const ed_item *const *items, size_t count, size_t nodes,
                       ed_array **terms, ed_error *err) {
    ed_placed placed[4];
    for (size_t i = 0; i < count; i++)
        if (!items[i] || !ed_layout_place(layout, items[i], true, &placed[i])) return true;
    bool read = (*terms = ed_array_new(ED_F32, nodes, count, err)) != NULL;
    for (size_t i = 0; read && i < count; i++) read = ed_layout_read(layout, &placed[i], 0, *terms, i, err);
    return read;
}

static bool read_transform(const ed_layout *layout, const ed_item *levels, int *transform, ed_error *err) {
    const ed_item *stated = ed_archive_find(layout->archive, layout->parts->item, "Vtransform");
    *transform = levels && strstr(levels->meaning, "_g2") ? 2 : 1;
    if (!stated || ed_item_size(stated) != 1) return true;
    ed_array *value = ed_item_read(layout->archive, stated, NULL, NULL, err);
    if (value) *transform = ed_array_get(value, 0) == 2 ? 2 : 1;
    ed_release(value);
    return value != NULL;
}

bool ed_layout_heights(const ed_layout *layout, ed_array *points, bool *found, ed_error *err) {
    const ed_item *near = layout->parts->item,
                  *levels = ed_coordinate_of(layout->archive, near, layout->dim[2]);
    const ed_item *air[] = {ed_archive_find(layout->archive, near, "PH"),
                            ed_archive_find(layout->archive, near, "PHB")};
    const ed_item *sea[] = {levels, find_term(layout, levels, "depth:", "h"),
                            find_term(layout, levels, "C:", "Cs_r"),
                            find_term(layout, levels, "depth_c:", "hc")};
    bool sigma = levels && strcmp(levels->meaning, "ocean_sigma_coordinate") == 0, is_air = air[0] && air[1];
    ed_array *terms = NULL;
    int transform;
    bool read = read_transform(layout, levels, &transform, err) &&
                read_terms(layout, is_air ? air : sea, is_air || sigma ? 2 : 4, points->rows, &terms, err);
    for (size_t node = 0; read && terms && node < points->rows; node++) {
        const float *term = (float *)terms->data + node * terms->width;
        double s = term[0], depth = term[1] > 0 ? term[1] : 1,
               *z = (double *)points->data + 3 * node + 2; /* land may have no depth */
        *z = is_air           ? (s + term[1]) / GRAVITY
             : sigma          ? s * depth
             : transform == 2 ? depth * (term[3] * s + depth * term[2]) / (term[3] + depth)
                              : term[3] * s + (depth - term[3]) * term[2];
    }
    *found = terms != NULL;
    ed_release(terms);
    return read;
}
