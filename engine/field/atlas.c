#include "field/atlas.h"

#include "field/joins.h"
#include "mesh/locate.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define RADIANS (M_PI / 180)
#define CAP_OFFSET 200.0 /* along y, which puts each cap's chart clear of the latitudes */
#define CAP_CELLS 20.0   /* its radius. There a cell spans 3 degrees of longitude, and is nearly straight */
#define WIDEST_CAP 30.0

static double colatitude(int pole, double latitude) { return 90 - (pole ? latitude : -latitude); }

static void chart_cap(int pole, const double p[2], double out[2]) {
    double radius = colatitude(pole, p[1]), longitude = p[0] * RADIANS;
    out[0] = radius * cos(longitude);
    out[1] = radius * sin(longitude) + (pole ? CAP_OFFSET : -CAP_OFFSET);
}

/* Rows of east and north in a cap's chart. */
static void cap_directions(int pole, double longitude, double directions[2][2]) {
    double cosine = cos(longitude * RADIANS), sine = sin(longitude * RADIANS), outward = pole ? -1 : 1;
    memcpy(directions, (double[]){-sine, cosine, outward * cosine, outward * sine}, 4 * sizeof(double));
}

int ed_atlas_cap_at(const ed_atlas *atlas, double latitude) {
    int pole = latitude > 0;
    return atlas->cap[pole] > 0 && colatitude(pole, latitude) < atlas->cap[pole] ? pole : -1;
}

/* A cell of the first layer. */
typedef struct quad {
    uint32_t nodes[4];
    bool is_join, straddles;
    double corners[4][2]; /* with longitudes that go on from the first */
    double west, east;
    int pole;                 /* the nearer */
    double nearest, farthest; /* from it */
} quad;

typedef struct builder {
    ed_atlas *atlas;
    ed_quads joins;
    size_t quad_count; /* the grid's own, and then the joins */
    double (*points)[3];
    size_t nodes, point_capacity, source_capacity;
    ed_cell_list cells;
} builder;

static quad quad_at(const builder *all, size_t index) {
    const ed_mesh *grid = all->atlas->grid;
    size_t own = all->quad_count - all->joins.count;
    uint32_t width = (uint32_t)grid->dims[0], first = (uint32_t)(index + index / (width - 1));
    quad one = {{first, first + 1, first + width + 1, first + width}, .is_join = index >= own};
    if (one.is_join) memcpy(one.nodes, all->joins.nodes[index - own], sizeof one.nodes);
    const double *start = grid->points[one.nodes[0]];
    one.west = one.east = start[0];
    one.pole = start[1] > 0;
    one.nearest = one.farthest = colatitude(one.pole, start[1]);
    for (int k = 0; k < 4; k++) {
        const double *p = grid->points[one.nodes[k]];
        bool jumps = fabs(p[0] - start[0]) > 180;
        one.straddles |= jumps;
        one.corners[k][0] = jumps ? p[0] - copysign(360, p[0] - start[0]) : p[0];
        one.corners[k][1] = p[1];
        one.west = fmin(one.west, one.corners[k][0]);
        one.east = fmax(one.east, one.corners[k][0]);
        one.nearest = fmin(one.nearest, colatitude(one.pole, p[1]));
        one.farthest = fmax(one.farthest, colatitude(one.pole, p[1]));
    }
    return one;
}

/* The longer diagonal, in the cap's chart. */
static double size_in_cap(const quad *one) {
    double p[4][2];
    for (int k = 0; k < 4; k++) chart_cap(one->pole, one->corners[k], p[k]);
    return fmax(hypot(p[0][0] - p[2][0], p[0][1] - p[2][1]), hypot(p[1][0] - p[3][0], p[1][1] - p[3][1]));
}

/* A pole needs a cap if a cell lies on it or beside it, unless the grid's own lines meet there. */
static bool find_caps(const builder *all) {
    ed_atlas *atlas = all->atlas;
    bool straddles = false;
    for (size_t index = 0; index < all->quad_count; index++) {
        quad one = quad_at(all, index);
        int on_pole = 0;
        for (int k = 0; k < 4; k++) on_pole += colatitude(one.pole, one.corners[k][1]) < 1e-4;
        straddles |= one.straddles;
        if (one.east - one.west < 80 || one.farthest > WIDEST_CAP || on_pole > 1) continue;
        double size = size_in_cap(&one) / M_SQRT2, *least = &atlas->cap_cell[one.pole];
        if (*least == 0 || size < *least) *least = size;
    }
    for (int pole = 0; pole < 2; pole++)
        atlas->cap[pole] = fmin(CAP_CELLS * atlas->cap_cell[pole], WIDEST_CAP);
    return straddles;
}

/* Adds a quad at `corners` of a chart, through all layers. It shares no node with another. */
static bool add_column(builder *all, const quad *one, double corners[4][2], ed_error *err) {
    ed_atlas *atlas = all->atlas;
    size_t layers = atlas->grid->dims[2], first = all->nodes;
    all->nodes += 4 * layers;
    if (!ed_reserve(&all->points, &all->point_capacity, all->nodes, sizeof *all->points, err) ||
        !ed_reserve(&atlas->sources, &all->source_capacity, all->nodes, sizeof *atlas->sources, err))
        return false;
    for (size_t k = 0; k < 4 * layers; k++) {
        size_t source = one->nodes[k % 4] + k / 4 * atlas->grid->dims[0] * atlas->grid->dims[1];
        atlas->sources[first + k] = (uint32_t)source;
        memcpy(all->points[first + k], corners[k % 4], sizeof corners[0]);
        all->points[first + k][2] = atlas->grid->points[source][2];
    }
    for (size_t cell = 0; cell < ED_MAX(layers - 1, 1); cell++) {
        double numbers[8];
        for (size_t k = 0; k < 8; k++) numbers[k] = (double)(first + 4 * cell + k);
        if (!ed_cell_list_add(&all->cells, layers > 1 ? ED_VTK_HEXAHEDRON : ED_VTK_QUAD, numbers,
                              layers > 1 ? 8 : 4, all->nodes, err))
            return false;
    }
    return true;
}

static bool chart_quad(builder *all, const quad *one, ed_error *err) {
    const ed_atlas *atlas = all->atlas;
    double corners[4][2], cap = atlas->cap[one->pole];
    if (cap > 0 && one->nearest < 2 * cap && one->farthest < 90 &&
        one->nearest < cap + size_in_cap(one) / 2) {
        for (int k = 0; k < 4; k++) chart_cap(one->pole, one->corners[k], corners[k]);
        if (!add_column(all, one, corners, err)) return false;
    }
    if (!(one->is_join || one->straddles) || one->farthest < cap || one->east - one->west > 180) return true;
    for (int turn = -1; turn <= 1; turn++) {
        if (one->east + 360 * turn < atlas->west || one->west + 360 * turn > atlas->west + 360) continue;
        memcpy(corners, one->corners, sizeof corners);
        for (int k = 0; k < 4; k++) corners[k][0] += 360 * turn;
        if (!add_column(all, one, corners, err)) return false;
    }
    return true;
}

static bool build(builder *all, ed_error *err) {
    ed_atlas *atlas = all->atlas;
    const ed_mesh *grid = atlas->grid;
    if (!ed_find_joins(grid, &all->joins, err)) return false;
    all->quad_count = (grid->dims[0] - 1) * (grid->dims[1] - 1) + all->joins.count;
    if (!find_caps(all)) return true;
    atlas->west = grid->min[0] >= -180 && grid->max[0] <= 180 ? -180
                  : grid->min[0] >= 0 && grid->max[0] <= 360  ? 0
                                                              : grid->min[0];
    for (size_t index = 0; index < all->quad_count; index++) {
        quad one = quad_at(all, index);
        if (!chart_quad(all, &one, err)) return false;
    }
    if (all->nodes == 0) return true;
    atlas->charts = ed_mesh_new(&(ed_mesh_spec){*all->points, all->nodes, .cells = &all->cells}, err);
    return atlas->charts && ed_mesh_prepare(atlas->charts, err);
}

static void clear_atlas(void *self) {
    ed_atlas *atlas = self;
    ed_release(atlas->charts);
    free(atlas->sources);
}

bool ed_atlas_new(const ed_mesh *grid, ed_atlas **atlas, ed_error *err) {
    double span = grid->max[0] - grid->min[0];
    *atlas = NULL;
    if (grid->dims[0] < 2 || grid->dims[1] < 2 || span <= 180 || span > 360.001 ||
        grid->flat_axis != (grid->dims[2] > 1 ? -1 : 2) || grid->min[1] < -90.01 || grid->max[1] > 90.01)
        return true;
    builder all = {.atlas = ed_object_new(sizeof(ed_atlas), clear_atlas, err)};
    if (!all.atlas) return false;
    all.atlas->grid = grid;
    bool built = build(&all, err);
    free(all.joins.nodes);
    free(all.points);
    ed_cell_list_clear(&all.cells);
    if (built && all.atlas->charts)
        *atlas = all.atlas;
    else
        ed_release(all.atlas);
    return built;
}

void ed_atlas_complete(const ed_atlas *atlas, float *values, size_t width) {
    float *out = values + atlas->grid->nodes * width;
    for (size_t node = 0; node < atlas->charts->given_nodes; node++, out += width) {
        const float *given = values + atlas->sources[node] * width;
        double y = atlas->charts->points[node][1], directions[2][2];
        memcpy(out, given, width * sizeof *out);
        if (width != 3 || fabs(y) < CAP_OFFSET / 2) continue;
        cap_directions(y > 0, atlas->grid->points[atlas->sources[node]][0], directions);
        for (int a = 0; a < 2; a++)
            out[a] = (float)(given[0] * directions[0][a] + given[1] * directions[1][a]);
    }
    ed_mesh_complete(atlas->charts, values + atlas->grid->nodes * width, width);
}

static bool find_in(const ed_mesh *mesh, const double p[3], const float *values, size_t width,
                    ed_cell *cell) {
    if (cell->mesh != mesh) cell->loaded = false;
    return ed_mesh_find(mesh, p, values, width, cell);
}

bool ed_atlas_find(const ed_atlas *atlas, const double p[3], const float *values, size_t width,
                   ed_cell *cell) {
    double place[3] = {p[0] - 360 * floor((p[0] - atlas->west) / 360), p[1], p[2]};
    int pole = ed_atlas_cap_at(atlas, p[1]);
    if (pole >= 0)
        chart_cap(pole, p, place);
    else if (find_in(atlas->grid, place, values, width, cell))
        return true;
    return find_in(atlas->charts, place, values ? values + atlas->grid->nodes * width : NULL, width, cell);
}

void ed_atlas_interpolate(const ed_atlas *atlas, const ed_cell *cell, const double p[3], const float *values,
                          size_t width, double *out) {
    bool charted = cell->mesh == atlas->charts;
    ed_cell_interpolate(cell, charted ? values + atlas->grid->nodes * width : values, width, out);
    int pole = charted && width == 3 ? ed_atlas_cap_at(atlas, p[1]) : -1;
    if (pole < 0) return;
    double directions[2][2], along[2] = {out[0], out[1]};
    cap_directions(pole, p[0], directions);
    for (int c = 0; c < 2; c++) out[c] = along[0] * directions[c][0] + along[1] * directions[c][1];
}

/* East, north and up at a point, in space. */
static void local_axes(const double p[2], double axes[3][3]) {
    ed_on_sphere((double[]){p[0] + 90, 0}, axes[0]);
    ed_on_sphere((double[]){p[0], p[1] + 90}, axes[1]);
    ed_on_sphere(p, axes[2]);
}

/* The velocity `arc` degrees from p towards axes[way], in the components of the point p. */
static bool velocity_beside(const ed_atlas *atlas, const double p[3], const float *velocity, int way,
                            double arc, ed_cell *cell, double out[2]) {
    double axes[3][3], other_axes[3][3], at[3], v[3];
    local_axes(p, axes);
    for (int a = 0; a < 3; a++) at[a] = cos(arc * RADIANS) * axes[2][a] + sin(arc * RADIANS) * axes[way][a];
    double other[3] = {atan2(at[1], at[0]) / RADIANS, atan2(at[2], hypot(at[0], at[1])) / RADIANS, p[2]};
    if (!ed_atlas_find(atlas, other, velocity, 3, cell)) return false;
    ed_atlas_interpolate(atlas, cell, other, velocity, 3, v);
    local_axes(other, other_axes);
    out[0] = out[1] = 0;
    for (int k = 0; k < 6; k++)
        out[k / 3] += axes[k / 3][k % 3] * (v[0] * other_axes[0][k % 3] + v[1] * other_axes[1][k % 3]);
    return true;
}

bool ed_atlas_polar_gradient(const ed_atlas *atlas, const double p[3], const float *velocity,
                             double gradient[2][2]) {
    int pole = ed_atlas_cap_at(atlas, p[1]);
    ed_cell cell = {0};
    for (int way = 0; pole >= 0 && way < 2; way++) {
        double arc = atlas->cap_cell[pole] / 4, ahead[2], behind[2];
        if (!velocity_beside(atlas, p, velocity, way, arc, &cell, ahead) ||
            !velocity_beside(atlas, p, velocity, way, -arc, &cell, behind))
            return false;
        for (int c = 0; c < 2; c++) gradient[c][way] = (ahead[c] - behind[c]) / (2 * arc);
    }
    return pole >= 0;
}
