/* critical.c: what kind of critical point a zero is. */
#include "analysis/eigen.h"
#include "analysis/topology.h"
#include "field/part.h"

#include <stdlib.h>
#include <string.h>

const char *const ed_point_type_names[] = {"sink",
                                           "source",
                                           "center",
                                           "attracting_spiral",
                                           "repelling_spiral",
                                           "attracting_saddle",
                                           "repelling_saddle",
                                           "attracting_spiral_saddle",
                                           "repelling_spiral_saddle",
                                           "saddle",
                                           "degenerate",
                                           NULL};

/* Returns the largest entry of the same Jacobian in cells, which no unlike units blow up. */
static double take_jacobian(const ed_field *field, const ed_zero *zero, ed_critical_point *point) {
    ed_lattice grid = ed_field_lattice(field);
    ed_metric metric = ed_field_metric(field);
    int cell[3];
    double through[3], size = 0;
    ed_lattice_position(&grid, zero->place, point->position);
    ed_lattice_locate(&grid, zero->place, 1, cell, through);
    if (metric.sphere) metric.rate[0] /= fmax(cos(point->position[1] * ED_RADIANS), 1e-4);
    for (int i = 0; i < 3; i++)
        point->cell[grid.axis[i]] = grid.size[i] > 1 ? grid.at[i][cell[i] + 1] - grid.at[i][cell[i]] : 0;
    for (int k = 0; k < 9; k++) {
        int c = grid.axis[k / 3], a = grid.axis[k % 3];
        if (c == field->flat_axis || a == field->flat_axis) continue;
        point->jacobian[c][a] = metric.rate[c] * zero->slope[k / 3][k % 3] / point->cell[a];
        size = fmax(size, fabs(point->jacobian[c][a] * point->cell[a] / point->cell[c]));
    }
    if (metric.map.terms) {
        float terms[ED_MAP_TERMS];
        ed_map_terms(&metric.map, point->position[0], point->position[1], terms);
        for (int a = 0; a < 3; a++) ed_map_from_ground(terms, &point->jacobian[0][a], &point->jacobian[1][a]);
        size /= sqrt((double)terms[ED_MAP_ALONG] * terms[ED_MAP_ACROSS]);
    }
    return size;
}

static ed_point_type type_of(ed_eigenvalues values, bool flat, double negligible, double tolerance) {
    int falling = 0;
    bool singular = false, turns = values.imaginary > 0;
    for (int i = flat; i < 3; i++) {
        falling += values.real[i] < 0;
        singular |= hypot(values.real[i], i ? values.imaginary : 0) <= negligible;
    }
    if (values.imaginary > negligible && fabs(values.real[1]) <= tolerance * values.imaginary)
        return ED_CENTER;
    if (singular) return ED_DEGENERATE;
    if (falling == 0) return turns ? ED_REPELLING_SPIRAL : ED_SOURCE;
    if (falling == 3 - flat) return turns ? ED_ATTRACTING_SPIRAL : ED_SINK;
    if (flat) return ED_SADDLE;
    if (turns) return falling == 2 ? ED_ATTRACTING_SPIRAL_SADDLE : ED_REPELLING_SPIRAL_SADDLE;
    return falling == 2 ? ED_ATTRACTING_SADDLE : ED_REPELLING_SADDLE;
}

static int by_parts(const void *a, const void *b) {
    const double *p = a, *q = b;
    int part = p[0] == q[0];
    return (p[part] > q[part]) - (p[part] < q[part]);
}

ed_critical_point ed_classify(const ed_field *field, const ed_zero *zero, double tolerance) {
    ed_critical_point point = {.scale = NAN};
    bool flat = field->flat_axis >= 0;
    double size = take_jacobian(field, zero, &point), largest = 0;
    ed_eigenvalues values = ed_eigenvalues_of(point.jacobian, field->flat_axis);
    /* Rounding splits a repeated eigenvalue by up to the square root of a float's precision. */
    if (values.imaginary < 1e-3 * fabs(values.real[1])) values.imaginary = 0;
    for (int i = flat; i < 3; i++) {
        point.eigenvalues[i - flat][0] = values.real[i];
        point.eigenvalues[i - flat][1] = i == 0 || values.imaginary == 0 ? 0
                                         : i == 1                        ? values.imaginary
                                                                         : -values.imaginary;
        largest = fmax(largest, hypot(values.real[i], values.imaginary));
    }
    qsort(point.eigenvalues, 3 - (size_t)flat, sizeof *point.eigenvalues, by_parts);
    ed_point_type type = type_of(values, flat, zero->doubtful ? 0.02 * size : 1e-6 * largest, tolerance);
    double lone = type == ED_SADDLE               ? point.eigenvalues[1][0]
                  : type == ED_ATTRACTING_SADDLE  ? point.eigenvalues[2][0]
                  : type == ED_REPELLING_SADDLE   ? point.eigenvalues[0][0]
                  : !flat && values.imaginary > 0 ? values.real[0]
                                                  : NAN;
    point.type = type;
    if (isnan(lone)) return point;
    ed_eigenvector(point.jacobian, lone, false, point.axis);
    ed_eigenvector(point.jacobian, lone, true, point.normal);
    return point;
}

static bool find_in_slabs(const ed_field *field, ed_topology_opts opts, ed_zeros *zeros, ed_error *err) {
    ed_lattice grid = ed_field_lattice(field);
    int last = grid.size[2] - 1;
    bool found = true;
    for (int from = 0; found && from < last; from += opts.layers) {
        ed_layers held = {.first = ED_MAX(from - 1, 0), .from = from, .to = ED_MIN(from + opts.layers, last)};
        held.count = ED_MIN(held.to + 1, last) + 1 - held.first;
        ed_field *slab = ed_job_continue(opts.job, (double)from / last, err)
                             ? ed_field_slab(field, (size_t)held.first, (size_t)held.count, err)
                             : NULL;
        ed_volume *velocity = slab ? ed_field_volume(slab, ED_VELOCITY, opts.time, err) : NULL;
        held.velocity = velocity ? velocity->values : NULL;
        found = velocity && ed_add_zeros(&grid, held, opts.top_speed, zeros, err);
        ed_release(velocity);
        ed_release(slab);
    }
    ed_merge_zeros(zeros);
    return found;
}

ed_array *ed_critical_points(const ed_field *field, const ed_volume *velocity, ed_topology_opts opts,
                             ed_error *err) {
    ed_lattice grid = ed_field_lattice(field);
    ed_zeros zeros = {0};
    ed_array *rows = (velocity ? ed_find_zeros(&grid, velocity->values, velocity->max_norm, &zeros, err)
                               : find_in_slabs(field, opts, &zeros, err))
                         ? ed_array_new(ED_F64, zeros.count, sizeof(ed_critical_point) / sizeof(double), err)
                         : NULL;
    ed_critical_point *points = rows ? rows->data : NULL;
    for (size_t i = 0; points && i < zeros.count; i++)
        points[i] = ed_classify(field, &zeros.zero[i], opts.tolerance);
    if (points && velocity && opts.scales &&
        !ed_find_scales(field, velocity, &zeros, points, opts.job, err)) {
        ed_release(rows);
        rows = NULL;
    }
    free(zeros.zero);
    return rows;
}
