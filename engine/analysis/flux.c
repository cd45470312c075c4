/* flux.c: the flux through a plane. The plane cuts a directed segment from each face of a cell, and these
 * enclose the cell's share of it. Neighbours get the same segment in opposite directions, so the signed areas
 * tile the plane even where cells are warped. Within a cell, the velocity is that cell's own interpolant. */
#include "analysis/integrals.h"

#include "base/vector3.h"
#include "field/sample.h"
#include "mesh/locate.h"

#include <string.h>

enum { AREA, FLUX, COLUMNS };
enum { MOST_SEGMENTS = 12, SHAPES = ED_HEXAHEDRON + 1 };
enum {
    SPLITS_IF_COVERED = 3
}; /* times that a triangle is quartered where a finer block may cover part of it */

/* Files round their coordinates, so a node counts as in the plane if it is this near, as a share of both the
 * size of the coordinates and the thinnest cell there. */
#define ROUNDING 1e-6
#define OF_THINNEST 1e-3

typedef struct integration {
    const ed_field *field;
    const ed_volume *velocity;
    const ed_ground *ground;
    ed_plane plane;
    double tangents[2][3]; /* their cross product is the normal */
    bool outward[SHAPES][6];
    double tolerance, thinnest;
    double sums[COLUMNS];
} integration;

/* A cell of a grid or of a mesh. */
typedef struct solid {
    ed_shape shape;
    double corners[8][3], heights[8]; /* above the plane */
    size_t place[3];                  /* on a grid */
    ed_cell *cell;                    /* on a mesh */
} solid;

typedef void visitor(integration *job, solid *one);

/* Whether a face's corners go anticlockwise as seen from outside, in the shape's own coordinates. */
static bool is_wound_outward(const ed_shape_rules *rules, int face) {
    double at[8][3] = {{0}}, center[3] = {0, 0, 0}, sides[3][3], normal[3];
    for (int i = 7; i >= 0; i--)
        for (int a = 0; a < 3; a++) at[rules->cube[i]][a] = i >> a & 1;
    for (int k = 0; k < rules->corners; k++)
        for (int a = 0; a < 3; a++) center[a] += at[k][a] / rules->corners;
    const int *ring = rules->face[face];
    ed_subtract(at[ring[1]], at[ring[0]], sides[0]);
    ed_subtract(at[ring[2]], at[ring[0]], sides[1]);
    ed_subtract(at[ring[0]], center, sides[2]);
    ed_cross(sides[0], sides[1], normal);
    return ed_dot(normal, sides[2]) > 0;
}

static double height_of(const integration *job, const double p[3]) {
    double offset[3];
    ed_subtract(p, job->plane.through, offset);
    return ed_dot(offset, job->plane.normal);
}

static bool is_valid_in_grid(const integration *job, const size_t place[3]) {
    const ed_field *field = job->field;
    for (int a = 0; a < 3; a++)
        if (place[a] >= field->dims[a] - 1) return false;
    for (size_t k = 0; k < 8; k++) {
        size_t node = 0;
        for (size_t a = 0; a < 3; a++) node += (place[a] + (k >> a & 1)) * (size_t)field->grid.axis[a].stride;
        if (isnan(job->velocity->values[3 * node])) return false;
    }
    return true;
}

static bool has_flow_beyond(const integration *job, const solid *one, int face) {
    if (one->cell) {
        memcpy(one->cell->at, ed_shapes[one->shape].center, sizeof one->cell->at);
        return ed_mesh_cross(job->field->mesh, one->cell, face, job->velocity->values, 3, &(ed_cell){0}) ==
               ED_ARRIVED;
    }
    size_t place[3] = {one->place[0], one->place[1], one->place[2]};
    if (face % 2 == 0 && place[face / 2] == 0) return false;
    place[face / 2] = face % 2 ? place[face / 2] + 1 : place[face / 2] - 1;
    return is_valid_in_grid(job, place);
}

static bool may_be_covered(const solid *one) {
    return one->cell && one->cell->mesh->covered && one->cell->mesh->covered[one->cell->index];
}

/* False where another block's cell stands for this one. */
static bool sample_in(const integration *job, const solid *one, const double p[3], double v[3]) {
    const float *values = job->velocity->values;
    if (!one->cell) {
        double inside[3];
        for (int a = 0; a < 3; a++) inside[a] = ED_CLAMP(p[a], one->corners[0][a], one->corners[6][a]);
        return ed_field_sample_grid(job->field, job->velocity, inside, &(ed_grid_place){0}, v);
    }
    ed_cell *cell = one->cell;
    if (may_be_covered(one)) {
        ed_cell finest = {0};
        double inside[3];
        for (int a = 0; a < 3; a++) inside[a] = p[a] + 1e-3 * (cell->term[0][a] + cell->center[a] - p[a]);
        const uint32_t *block_of = cell->mesh->block_of;
        if (ed_mesh_find(cell->mesh, inside, values, 3, &finest) &&
            block_of[finest.corners[0]] != block_of[cell->corners[0]])
            return false;
    }
    int face;
    if (ed_cell_solve(cell, p, 1e-9, &face) <= -1) ed_cell_clamp(cell, cell->at);
    ed_cell_interpolate(cell, values, 3, v);
    return true;
}

/* Dunavant, "High degree efficient symmetrical Gaussian quadrature rules for the triangle": six points, for
 * degree 4. A trilinear field has degree 3 in a plane. */
static void add_triangle(integration *job, const solid *one, const double *const corners[3], double area) {
    static const double lesser[] = {0.445948490915965, 0.091576213509771};
    static const double weights[] = {0.223381589678011, 0.109951743655322};
    for (int i = 0; i < 6; i++) {
        double p[3], v[3], sides[2][3], normal[3];
        const double *apex = corners[i % 3];
        for (int a = 0; a < 3; a++)
            p[a] = apex[a] + lesser[i / 3] *
                                 ((corners[(i + 1) % 3][a] - apex[a]) + (corners[(i + 2) % 3][a] - apex[a]));
        if (!sample_in(job, one, p, v)) continue;
        for (int a = 0; a < 3; a++) v[a] *= job->ground->speed[a];
        for (int k = 0; k < 2; k++) ed_ground_step(job->field, job->ground, p, job->tangents[k], sides[k]);
        ed_cross(sides[0], sides[1], normal);
        double weight = area * weights[i / 3];
        job->sums[AREA] += weight * sqrt(ed_dot(normal, normal));
        job->sums[FLUX] += weight * ed_dot(v, normal);
    }
}

static void add_quartered(integration *job, const solid *one, const double *const corners[3], double area,
                          int splits) {
    if (splits == 0) {
        add_triangle(job, one, corners, area);
        return;
    }
    double middles[3][3];
    for (int k = 0; k < 3; k++)
        for (int a = 0; a < 3; a++) middles[k][a] = (corners[k][a] + corners[(k + 1) % 3][a]) / 2;
    add_quartered(job, one, (const double *[]){middles[0], middles[1], middles[2]}, area / 4, splits - 1);
    for (int k = 0; k < 3; k++)
        add_quartered(job, one, (const double *[]){corners[k], middles[k], middles[(k + 2) % 3]}, area / 4,
                      splits - 1);
}

static void cut_edge(const solid *one, int below, int above, double p[3]) {
    double share = one->heights[above] / (one->heights[above] - one->heights[below]);
    for (int a = 0; a < 3; a++)
        p[a] = one->corners[above][a] + share * (one->corners[below][a] - one->corners[above][a]);
}

/* Each segment cuts off a run of a face's corners that are in the plane or above it. They go anticlockwise
 * about the direction of rising height, in a cell that is not mirrored. */
static int cut_faces(const integration *job, const solid *one, double segments[MOST_SEGMENTS][2][3]) {
    const ed_shape_rules *rules = &ed_shapes[one->shape];
    int count = 0;
    for (int f = 0; f < rules->faces; f++) {
        const int *ring = rules->face[f], size = rules->face_size[f];
        bool outward = job->outward[one->shape][f];
        for (int k = 0; k < size; k++) {
            if (one->heights[ring[k]] >= 0 || one->heights[ring[(k + 1) % size]] < 0) continue;
            int last = k + 1;
            while (one->heights[ring[(last + 1) % size]] >= 0) last++;
            cut_edge(one, ring[k], ring[(k + 1) % size], segments[count][outward]);
            cut_edge(one, ring[(last + 1) % size], ring[last % size], segments[count++][!outward]);
        }
    }
    return count;
}

/* A face in the plane belongs to the cell below it, and to the one above only if there is no flow below. */
static bool owns_face_from_above(const integration *job, const solid *one) {
    const ed_shape_rules *rules = &ed_shapes[one->shape];
    for (int f = 0; f < rules->faces; f++) {
        int in_plane = 0;
        for (int k = 0; k < rules->face_size[f]; k++) in_plane += one->heights[rules->face[f][k]] == 0;
        if (in_plane >= 3 && !has_flow_beyond(job, one, f)) return true;
    }
    return false;
}

static void add_cell(integration *job, solid *one) {
    int corners = ed_shapes[one->shape].corners;
    bool reaches_below = false;
    for (int k = 0; k < corners; k++) {
        if (fabs(one->heights[k]) <= job->tolerance) one->heights[k] = 0;
        reaches_below |= one->heights[k] < 0;
    }
    if (!reaches_below && !owns_face_from_above(job, one)) return;
    for (int k = 0; !reaches_below && k < corners; k++) one->heights[k] *= -1;
    bool mirrored = one->cell && one->cell->determinant < 0;
    double segments[MOST_SEGMENTS][2][3], center[3] = {0, 0, 0};
    int count = cut_faces(job, one, segments);
    for (int i = 0; i < count; i++)
        for (int a = 0; a < 3; a++) center[a] += segments[i][0][a] / count;
    for (int i = 0; i < count; i++) {
        double spokes[2][3], normal[3];
        for (int end = 0; end < 2; end++) ed_subtract(segments[i][end], center, spokes[end]);
        ed_cross(spokes[0], spokes[1], normal);
        double area = ed_dot(normal, job->plane.normal) * (reaches_below != mirrored ? 0.5 : -0.5);
        if (area != 0)
            add_quartered(job, one, (const double *[]){center, segments[i][0], segments[i][1]}, area,
                          may_be_covered(one) ? SPLITS_IF_COVERED : 0);
    }
}

/* Sets the heights, and gives their spread; or -1 if the cell is clear of the plane. */
static double set_heights(const integration *job, solid *one) {
    double low = INFINITY, high = -INFINITY;
    for (int k = 0; k < ed_shapes[one->shape].corners; k++) {
        one->heights[k] = height_of(job, one->corners[k]);
        low = ED_MIN(low, one->heights[k]);
        high = ED_MAX(high, one->heights[k]);
    }
    return low <= job->tolerance && high >= -job->tolerance ? high - low : -1;
}

static void note_thickness(integration *job, solid *one) {
    job->thinnest = fmin(job->thinnest, set_heights(job, one));
}

static bool visit_mesh(integration *job, visitor *visit, ed_job *watch, ed_error *err) {
    const ed_mesh *mesh = job->field->mesh;
    ed_cell cell = {0};
    solid one = {.cell = &cell};
    for (uint32_t index = 0; index < mesh->cells; index++) {
        if (index % 65536 == 0 && !ed_job_continue(watch, (double)index / (double)mesh->cells, err))
            return false;
        uint32_t nodes[8];
        one.shape = ed_mesh_corners(mesh, index, nodes);
        for (int k = 0; k < ed_shapes[one.shape].corners; k++)
            memcpy(one.corners[k], mesh->points[nodes[k]], sizeof one.corners[k]);
        if (set_heights(job, &one) > 0 && ed_cell_load(&cell, mesh, index) &&
            ed_cell_valid(&cell, job->velocity->values, 3))
            visit(job, &one);
    }
    return true;
}

static void visit_row(integration *job, visitor *visit, size_t j, size_t k) {
    double *const *axes = job->field->axes;
    const double *normal = job->plane.normal;
    solid one = {.shape = ED_HEXAHEDRON, .place = {0, j, k}};
    double reach_across = fabs(normal[1]) * (axes[1][j + 1] - axes[1][j]) +
                          fabs(normal[2]) * (axes[2][k + 1] - axes[2][k]) + 2 * job->tolerance;
    for (size_t i = 0; i + 1 < job->field->dims[0]; i++) {
        double reach = reach_across + fabs(normal[0]) * (axes[0][i + 1] - axes[0][i]);
        if (fabs(height_of(job, (double[]){axes[0][i], axes[1][j], axes[2][k]})) > 1.001 * reach) continue;
        one.place[0] = i;
        for (size_t corner = 0; corner < 8; corner++)
            for (size_t a = 0; a < 3; a++)
                one.corners[ed_shapes[ED_HEXAHEDRON].cube[corner]][a] =
                    axes[a][one.place[a] + (corner >> a & 1)];
        if (set_heights(job, &one) > 0 && is_valid_in_grid(job, one.place)) visit(job, &one);
    }
}

/* Visits the valid cells that come within the tolerance of the plane. */
static bool visit_cells(integration *job, visitor *visit, ed_job *watch, ed_error *err) {
    if (job->field->mesh) return visit_mesh(job, visit, watch, err);
    const size_t *dims = job->field->dims;
    for (size_t k = 0; k + 1 < dims[2]; k++) {
        if (!ed_job_continue(watch, (double)k / (double)dims[2], err)) return false;
        for (size_t j = 0; j + 1 < dims[1]; j++) visit_row(job, visit, j, k);
    }
    return true;
}

static void set_tangents(integration *job) {
    const double *normal = job->plane.normal;
    double other[3] = {0, 0, 0}, *first = job->tangents[0];
    other[fabs(normal[0]) < 0.6 ? 0 : 1] = 1;
    ed_cross(other, normal, first);
    double length = sqrt(ed_dot(first, first));
    for (int a = 0; a < 3; a++) first[a] /= length;
    ed_cross(normal, first, job->tangents[1]);
}

ed_array *ed_plane_flux(const ed_field *field, const ed_volume *velocity, const ed_ground *ground,
                        ed_plane plane, ed_job *job, ed_error *err) {
    if (field->flat_axis >= 0) return ED_FAIL_NULL(err, "a plane meets a flat field in a line");
    ed_field_admit(field, plane.through);
    integration all = {field, velocity, ground, plane, .thinnest = INFINITY};
    set_tangents(&all);
    for (int shape = ED_TETRA; shape < SHAPES; shape++)
        for (int f = 0; f < ed_shapes[shape].faces; f++)
            all.outward[shape][f] = is_wound_outward(&ed_shapes[shape], f);
    for (int a = 0; a < 3; a++)
        all.tolerance +=
            ROUNDING * fabs(plane.normal[a]) * fmax(fabs(field->space.min[a]), fabs(field->space.max[a]));
    if (!visit_cells(&all, note_thickness, job, err)) return NULL;
    all.tolerance = fmin(all.tolerance, OF_THINNEST * all.thinnest);
    ed_array *sums = visit_cells(&all, add_cell, job, err) ? ed_array_new(ED_F64, 1, COLUMNS, err) : NULL;
    if (sums) memcpy(sums->data, all.sums, sizeof all.sums);
    return sums;
}
