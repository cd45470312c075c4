/* line_integrals.c: a segment is split where it changes cells, and Gauss's rule is applied to each piece. */
#include "analysis/integrals.h"

#include "base/vector3.h"
#include "field/map_factors.h"
#include "mesh/crossings.h"

#include <stdlib.h>

enum { LENGTH, INSIDE, ALONG, ACROSS, COLUMNS };
enum { PIECES_OF_MAP = 720 }; /* the scale of a map changes little within one of so many */

#define SAME_SHARE 1e-13

/* Three points, which are exact for a trilinear field. */
static const double gauss_at[] = {0.1127016653792583, 0.5, 0.8872983346207417};
static const double gauss_weight[] = {5. / 18, 8. / 18, 5. / 18};

void ed_ground_step(const ed_field *field, const ed_ground *ground, const double p[3], const double step[3],
                    double out[3]) {
    for (int a = 0; a < 3; a++) out[a] = step[a];
    if (field->units.geographic) out[0] *= cos(p[1] * M_PI / 180);
    if (field->units.factors) {
        float terms[ED_MAP_TERMS];
        ed_map_terms(&field->units.factors->map, p[0], p[1], terms);
        ed_map_to_ground(terms, &out[0], &out[1]);
    }
    for (int a = 0; a < 3; a++) out[a] *= ground->length[a];
}

static bool cross_grid(const ed_field *field, const double from[3], const double to[3], ed_crossings *list,
                       ed_error *err) {
    for (int a = 0; a < 3; a++) {
        double low = fmin(from[a], to[a]), high = fmax(from[a], to[a]);
        for (const double *at = field->axes[a]; at < field->axes[a] + field->dims[a] && *at < high; at++)
            if (*at > low && !ed_crossings_add(list, (*at - from[a]) / (to[a] - from[a]), err)) return false;
    }
    return true;
}

/* Longitudes are tried at each whole turn that brings the segment over the map. */
static bool cross_cells(const ed_field *field, const double from[3], const double to[3], ed_crossings *list,
                        ed_error *err) {
    int first = 0, last = 0;
    if (field->units.geographic) {
        if (!(fmax(fabs(from[0]), fabs(to[0])) <= 3600))
            return ED_FAIL(err, "a line from %g to %g has no usable longitudes", from[0], to[0]);
        first = (int)floor((field->space.min[0] - fmax(from[0], to[0])) / 360);
        last = (int)ceil((field->space.max[0] - fmin(from[0], to[0])) / 360);
    }
    for (int turn = first; turn <= last; turn++) {
        double start[3] = {from[0] + 360. * turn, from[1], from[2]},
               end[3] = {to[0] + 360. * turn, to[1], to[2]};
        if (!(field->mesh ? ed_mesh_crossings(field->mesh, start, end, list, err)
                          : cross_grid(field, start, end, list, err)))
            return false;
    }
    return true;
}

static bool split_for_map(const ed_field *field, const double from[3], const double to[3], ed_crossings *list,
                          ed_error *err) {
    if (!field->units.geographic && !field->units.factors) return true;
    double share = 0;
    for (int a = 0; a < 2; a++) {
        double extent = field->units.geographic ? 360 : field->space.max[a] - field->space.min[a];
        if (a != field->flat_axis) share = fmax(share, fabs(to[a] - from[a]) / extent);
    }
    int pieces = (int)ceil(PIECES_OF_MAP * fmin(share, 1));
    for (int i = 1; i < pieces; i++)
        if (!ed_crossings_add(list, (double)i / pieces, err)) return false;
    return true;
}

static int by_value(const void *a, const void *b) {
    double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

/* Leaves the ends of the pieces in order, each once; the last is 1. */
static bool finish_pieces(ed_crossings *list, ed_error *err) {
    if (!ed_reserve(&list->at, &list->capacity, list->count + 1, sizeof *list->at, err)) return false;
    qsort(list->at, list->count, sizeof *list->at, by_value);
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++)
        if (list->at[i] - (kept ? list->at[kept - 1] : 0) > SAME_SHARE && 1 - list->at[i] > SAME_SHARE)
            list->at[kept++] = list->at[i];
    list->at[kept] = 1;
    list->count = kept + 1;
    return true;
}

static void read_point(const ed_field *field, const ed_array *points, size_t row, double p[3]) {
    for (int a = 0; a < 3; a++)
        p[a] = a == field->flat_axis ? field->space.min[a] : ed_array_get(points, 3 * row + (size_t)a);
}

static void integrate_segment(const ed_field *field, const ed_volume *velocity, const ed_ground *ground,
                              const double from[3], const double to[3], const ed_crossings *pieces,
                              double sums[COLUMNS]) {
    ed_cell near = {0};
    double step[3];
    ed_subtract(to, from, step);
    for (size_t i = 0; i < 3 * pieces->count; i++) {
        double start = i < 3 ? 0 : pieces->at[i / 3 - 1], width = pieces->at[i / 3] - start;
        double weight = width * gauss_weight[i % 3], p[3], dl[3], v[3], turned[3];
        for (int a = 0; a < 3; a++) p[a] = from[a] + (start + width * gauss_at[i % 3]) * step[a];
        ed_ground_step(field, ground, p, step, dl);
        double length = weight * sqrt(ed_dot(dl, dl));
        sums[LENGTH] += length;
        if (!velocity || !ed_field_sample(field, velocity, p, &near, v)) continue;
        for (int a = 0; a < 3; a++) v[a] *= ground->speed[a];
        ed_cross(v, dl, turned);
        sums[INSIDE] += length;
        sums[ALONG] += weight * ed_dot(v, dl);
        if (field->flat_axis >= 0) sums[ACROSS] += weight * turned[field->flat_axis];
    }
}

ed_array *ed_line_integrals(const ed_field *field, const ed_volume *velocity, const ed_ground *ground,
                            const ed_array *points, ed_job *job, ed_error *err) {
    if (!ed_space_around(points, &(ed_space){0}, err)) return NULL;
    ed_array *sums = ed_array_new(ED_F64, ED_MAX(points->rows, 1) - 1, COLUMNS, err);
    ed_crossings pieces = {0};
    bool done = sums != NULL;
    for (size_t row = 0; done && row < sums->rows; row++) {
        double from[3], to[3];
        read_point(field, points, row, from);
        read_point(field, points, row + 1, to);
        pieces.count = 0;
        done = ed_job_continue(job, (double)row / (double)sums->rows, err) &&
               (!velocity || cross_cells(field, from, to, &pieces, err)) &&
               split_for_map(field, from, to, &pieces, err) && finish_pieces(&pieces, err);
        if (done)
            integrate_segment(field, velocity, ground, from, to, &pieces,
                              (double *)sums->data + COLUMNS * row);
    }
    free(pieces.at);
    if (done) return sums;
    ed_release(sums);
    return NULL;
}

ed_array *ed_line_crossings(const ed_field *field, const ed_array *ends, ed_error *err) {
    if (!ed_space_around(ends, &(ed_space){0}, err)) return NULL;
    if (ends->rows != 2) return ED_FAIL_NULL(err, "a line has two ends, not %zu", ends->rows);
    double from[3], to[3];
    read_point(field, ends, 0, from);
    read_point(field, ends, 1, to);
    ed_crossings pieces = {0};
    ed_array *shares = NULL;
    if (cross_cells(field, from, to, &pieces, err) && finish_pieces(&pieces, err))
        shares = ed_array_new(ED_F64, pieces.count + 1, 1, err);
    for (size_t i = 0; shares && i < pieces.count; i++) ed_array_set(shares, i + 1, pieces.at[i]);
    free(pieces.at);
    return shares;
}
