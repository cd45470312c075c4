/* cores.c: vortex core lines, where the gradient has complex eigenvalues and the velocity is parallel to its
 * real eigenvector (Sujudi and Haimes; Peikert and Roth, "The 'Parallel Vectors' Operator"). Each line is
 * followed from a cell that it crosses, by stepping along it and returning to it, so one that runs through
 * nodes or along edges is no special case. */
#include "analysis/eigen.h"
#include "analysis/topology.h"
#include "base/pool.h"

#include <stdlib.h>
#include <string.h>

#define STEP 0.5    /* cells */
#define ALIGNED 0.6 /* the least cosine between a line and the axis that the flow turns around */
enum { CANDIDATE = -1 };

typedef struct core_point {
    double line, position[3], swirl;
} core_point;

typedef struct finder {
    ed_lattice grid;
    ed_metric metric;
    const float *velocity;
    int32_t *owners; /* of each cell, by its first node: the line that crosses it, CANDIDATE or 0 */
    int32_t line;
    int held[3]; /* the cell whose corners' values these are */
    double v[8][3], gradient[8][3][3];
    core_point *points;
    size_t count, capacity;
} finder;

typedef struct spot {
    double place[3], tangent[3], axis[3], swirl;
} spot;

/* Returns the rate of swirl, or 0 if there is none to speak of. */
static double find_axis(const finder *all, double gradient[3][3], double axis[3]) {
    ed_eigenvalues values = ed_eigenvalues_of(gradient, all->metric.horizontal ? 2 : -1);
    double size = 0;
    for (int k = 0; k < 9; k++) size = fmax(size, fabs(gradient[k / 3][k % 3]));
    if (!(values.imaginary > 0.01 * size)) return 0;
    ed_eigenvector(gradient, values.real[0], false, axis);
    return values.imaginary;
}

static void span_across(const double axis[3], double across[2][3]) {
    ed_cross(axis, fabs(axis[0]) < 0.6 ? (double[]){1, 0, 0} : (double[]){0, 1, 0}, across[0]);
    ed_normalize(across[0]);
    ed_cross(axis, across[0], across[1]);
}

/* The axis of the cell's own gradient is only near that of the line, so the test is generous. */
static bool may_cross(const finder *all, const int cell[3]) {
    ed_cube cube;
    double v[3], gradient[3][3], axis[3], across[2][3];
    if (!ed_cube_load(&cube, &all->grid, all->velocity, cell)) return false;
    ed_cube_sample(&cube, (double[]){0.5, 0.5, 0.5}, v, gradient);
    for (int k = 0; k < 9; k++)
        gradient[k / 3][k % 3] /= all->grid.at[k % 3][cell[k % 3] + 1] - all->grid.at[k % 3][cell[k % 3]];
    ed_metric_apply(&all->metric, (double[]){all->grid.at[0][cell[0]], all->grid.at[1][cell[1]]}, v,
                    gradient);
    if (find_axis(all, gradient, axis) == 0) return false;
    span_across(axis, across);
    for (int i = 0; i < 2; i++) {
        double middle = ed_dot(across[i], v), reach = 0;
        for (int k = 0; k < 8; k++) reach = fmax(reach, fabs(ed_dot(across[i], cube.corner[k]) - middle));
        if (fabs(middle) > 1.5 * reach) return false;
    }
    return true;
}

static void mark_candidates(void *context, size_t begin, size_t end) {
    const finder *all = context;
    for (size_t node = begin; node < end; node++) {
        int cell[3];
        ed_lattice_place(&all->grid, node, cell);
        bool is_cell = cell[0] + 1 < all->grid.size[0] && cell[1] + 1 < all->grid.size[1] &&
                       cell[2] + 1 < all->grid.size[2];
        all->owners[node] = is_cell && may_cross(all, cell) ? CANDIDATE : 0;
    }
}

/* Sets the spot's axis and swirl, and gives the velocity across that axis. */
static bool sample(finder *all, spot *at, double reduced[3]) {
    int cell[3];
    double through[3], v[3] = {0, 0, 0}, gradient[3][3] = {{0}};
    if (!ed_lattice_locate(&all->grid, at->place, 0.01, cell, through)) return false;
    for (int k = 0; k < 8 && memcmp(cell, all->held, sizeof cell) != 0; k++)
        if (!ed_gradient_at(&all->grid, &all->metric, all->velocity,
                            (int[]){cell[0] + (k & 1), cell[1] + (k >> 1 & 1), cell[2] + (k >> 2)}, all->v[k],
                            all->gradient[k]))
            all->gradient[k][0][0] = NAN;
    memcpy(all->held, cell, sizeof cell);
    for (int k = 0; k < 8; k++) {
        double weight = 1;
        for (int a = 0; a < 3; a++) weight *= k >> a & 1 ? through[a] : 1 - through[a];
        for (int c = 0; c < 3; c++) v[c] += weight * all->v[k][c];
        for (int i = 0; i < 9; i++) gradient[i / 3][i % 3] += weight * all->gradient[k][i / 3][i % 3];
    }
    if (isnan(gradient[0][0]) || (at->swirl = find_axis(all, gradient, at->axis)) == 0) return false;
    for (int c = 0; c < 3; c++) reduced[c] = v[c] - ed_dot(v, at->axis) * at->axis[c];
    return true;
}

static bool follows_axis(const finder *all, const spot *at) {
    double along[3];
    for (int a = 0; a < 3; a++)
        along[a] = at->tangent[a] * (all->grid.at[a][all->held[a] + 1] - all->grid.at[a][all->held[a]]) /
                   all->metric.rate[a];
    ed_normalize(along);
    return all->metric.horizontal || fabs(ed_dot(along, at->axis)) > ALIGNED;
}

/* Newton's method for two equations in three unknowns, taking the shortest step. It goes no further than
 * `reach`. */
static bool return_to_core(finder *all, spot *at, double reach) {
    for (int round = 0; round < 8; round++) {
        double reduced[3], across[2][3], slopes[3][3], inverse[3][3], move[3];
        if (!sample(all, at, reduced)) return false;
        span_across(at->axis, across);
        double miss[3] = {ed_dot(across[0], reduced), ed_dot(across[1], reduced), 0};
        for (int a = 0; a < 3; a++) {
            spot near = *at;
            double nudge = at->place[a] - floor(at->place[a]) < 0.5 && at->place[a] < all->grid.size[a] - 1
                               ? 1e-3
                               : -1e-3;
            near.place[a] += nudge;
            if (!sample(all, &near, reduced)) return false;
            for (int i = 0; i < 2; i++) slopes[i][a] = (ed_dot(across[i], reduced) - miss[i]) / nudge;
        }
        ed_cross(slopes[0], slopes[1], slopes[2]);
        ed_normalize(slopes[2]);
        memcpy(at->tangent, slopes[2], sizeof at->tangent);
        double determinant = ed_adjugate(slopes, inverse);
        for (int a = 0; a < 3; a++) at->place[a] -= move[a] = ed_dot(inverse[a], miss) / determinant;
        if (!((reach -= sqrt(ed_dot(move, move))) > 0)) return false;
        if (ed_dot(move, move) < 1e-8) return follows_axis(all, at);
    }
    return false;
}

static int32_t *owner_at(const finder *all, const double place[3]) {
    int cell[3];
    double through[3];
    ed_lattice_locate(&all->grid, place, 1, cell, through);
    return &all->owners[ed_lattice_node(&all->grid, cell)];
}

/* Claims every cell that the line may have cut a corner of since its last point. */
static bool add_point(finder *all, const spot *at, ed_error *err) {
    if (!ed_reserve(&all->points, &all->capacity, all->count + 1, sizeof(core_point), err)) return false;
    core_point *point = &all->points[all->count++];
    *point = (core_point){all->line, .swirl = at->swirl};
    ed_lattice_position(&all->grid, at->place, point->position);
    for (int k = 0; k < 8; k++) {
        double near[3];
        for (int a = 0; a < 3; a++) near[a] = at->place[a] + (k >> a & 1 ? 0.3 : -0.3);
        if (*owner_at(all, near) <= 0) *owner_at(all, near) = all->line;
    }
    return true;
}

/* Steps on, by less where the line bends or ends. */
static bool step_along(finder *all, spot *at) {
    for (int halvings = 0; halvings < 4; halvings++) {
        spot next = *at;
        double step = ldexp(STEP, -halvings);
        for (int a = 0; a < 3; a++) next.place[a] += step * at->tangent[a];
        if (!return_to_core(all, &next, 0.8 * step)) continue;
        double agreement = ed_dot(next.tangent, at->tangent);
        if (fabs(agreement) < 0.5) continue;
        for (int a = 0; a < 3; a++) next.tangent[a] *= copysign(1, agreement);
        *at = next;
        return true;
    }
    return false;
}

static bool grow(finder *all, const spot *seed, bool *closed, ed_error *err) {
    spot at = *seed;
    size_t most = 40 * (size_t)(all->grid.size[0] + all->grid.size[1] + all->grid.size[2]);
    for (size_t steps = 0; steps < most && !*closed && step_along(all, &at); steps++) {
        int32_t owner = *owner_at(all, at.place);
        double gap[3] = {at.place[0] - seed->place[0], at.place[1] - seed->place[1],
                         at.place[2] - seed->place[2]};
        if ((owner > 0 && owner != all->line) || at.place[0] < -0.01 ||
            at.place[0] > all->grid.size[0] - 0.99)
            break;
        *closed = steps > 8 && ed_dot(gap, gap) < STEP * STEP && ed_dot(gap, seed->tangent) > -0.1;
        if (!add_point(all, *closed ? seed : &at, err)) return false;
    }
    return true;
}

static bool follow_from(finder *all, size_t node, ed_error *err) {
    int cell[3];
    ed_lattice_place(&all->grid, node, cell);
    spot seed = {.place = {cell[0] + 0.5, cell[1] + 0.5, cell[2] + 0.5}};
    if (!return_to_core(all, &seed, 1.5) || *owner_at(all, seed.place) > 0) return true;
    size_t first = all->count;
    bool closed = false;
    all->line++;
    if (!add_point(all, &seed, err) || !grow(all, &seed, &closed, err)) return false;
    for (core_point *early = all->points + first, *late = all->points + all->count - 1; early < late;
         early++, late--) {
        core_point swapped = *early;
        *early = *late;
        *late = swapped;
    }
    for (int a = 0; a < 3; a++) seed.tangent[a] *= -1;
    return grow(all, &seed, &closed, err);
}

ed_array *ed_vortex_cores(const ed_field *field, const ed_volume *velocity, ed_job *job, ed_error *err) {
    finder all = {ed_field_lattice(field), ed_field_metric(field), velocity->values,
                  ed_alloc(field->nodes, sizeof(int32_t), err), .held = {-1}};
    bool sound = all.owners != NULL;
    if (sound) ed_parallel_for(field->nodes, 8192, mark_candidates, &all);
    for (size_t node = 0; sound && node < field->nodes; node++)
        if (all.owners[node] == CANDIDATE)
            sound = ed_job_continue(job, (double)node / (double)field->nodes, err) &&
                    follow_from(&all, node, err);
    ed_array *rows = sound ? ed_array_new(ED_F64, all.count, sizeof(core_point) / sizeof(double), err) : NULL;
    if (rows && all.points) memcpy(rows->data, all.points, all.count * sizeof(core_point));
    free(all.points);
    free(all.owners);
    return rows;
}
