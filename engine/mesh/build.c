/* build.c: making a mesh from its spec, and preparing it for use. */
#include "mesh/mesh.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void forget_preparation(ed_mesh *mesh) {
    free(mesh->neighbors);
    free(mesh->branches);
    free(mesh->leaves);
    free(mesh->block_of);
    mesh->neighbors = mesh->leaves = mesh->block_of = NULL;
    free(mesh->covered);
    mesh->branches = NULL;
    mesh->covered = NULL;
}

static void clear_mesh(void *self) {
    ed_mesh *mesh = self;
    forget_preparation(mesh);
    free(mesh->points);
    free(mesh->hidden);
    free(mesh->shapes);
    free(mesh->first);
    free(mesh->corners);
    free(mesh->parents);
    free(mesh->polygon_of);
    pthread_mutex_destroy(&mesh->lock);
}

static bool measure_box(ed_mesh *mesh, ed_error *err) {
    for (size_t i = 0; i < mesh->nodes; i++)
        for (int a = 0; a < 3; a++) {
            double x = mesh->points[i][a];
            if (!(fabs(x) < 1e100))
                return ED_FAIL(err, "node %zu has %c = %g, which is no usable position", i, 'x' + a, x);
            mesh->min[a] = i ? ED_MIN(mesh->min[a], x) : x;
            mesh->max[a] = i ? ED_MAX(mesh->max[a], x) : x;
        }
    return true;
}

/* Cells of two dimensions must lie in an axis plane, up to the rounding that a slicing filter leaves. */
static bool find_flat_axis(ed_mesh *mesh, int dimension, ed_error *err) {
    double sides[3];
    int thinnest = 2;
    for (int a = 2; a >= 0; a--) {
        sides[a] = mesh->max[a] - mesh->min[a];
        if (sides[a] < sides[thinnest]) thinnest = a;
    }
    double middle = fmin(sides[(thinnest + 1) % 3], sides[(thinnest + 2) % 3]);
    double rounding =
        fmax((dimension ? 1e-4 : 1e-6) * middle, fmin(3e-7 * fabs(mesh->max[thinnest]), 0.01 * middle));
    if (!(middle > 1e-100))
        return ED_FAIL(err, "its nodes lie along one line, and a field needs an area or a volume");
    if (dimension == 3 && !(sides[thinnest] > 1e-100))
        return ED_FAIL(err, "its cells are solids, but have no extent along %c", 'x' + thinnest);
    if (dimension == 2 && sides[thinnest] > rounding)
        return ED_FAIL(
            err,
            "it is a curved or tilted surface (%.3g thick along %c), and a 2D field must lie in a plane of "
            "constant x, y or z",
            sides[thinnest], 'x' + thinnest);
    mesh->flat_axis = dimension != 3 && sides[thinnest] <= rounding ? thinnest : -1;
    if (mesh->flat_axis < 0) return true;
    mesh->min[thinnest] = mesh->max[thinnest] = mesh->points[0][thinnest];
    for (size_t i = 0; i < mesh->nodes; i++) mesh->points[i][thinnest] = mesh->min[thinnest];
    return true;
}

/* Whether every node lies on one of two sheets across axis `a`. They are parallel if `radial` is `a` too, and
 * otherwise meet where that coordinate is 0, as in the wedge that stands for a flow around an axis. */
static bool has_two_sheets(const ed_mesh *mesh, int a, int radial) {
    double half = (mesh->max[a] - mesh->min[a]) / 2, reach = fmax(mesh->max[radial], -mesh->min[radial]);
    if (radial != a && half > 0.1 * reach) return false;
    for (size_t i = 0; i < mesh->nodes; i++) {
        double wanted = radial == a ? 1 : fabs(mesh->points[i][radial]) / reach;
        if (!(fabs(fabs(mesh->points[i][a] - mesh->min[a] - half) / half - wanted) < 2e-3)) return false;
    }
    return true;
}

static int find_slab_axis(const ed_mesh *mesh) {
    int found = -1;
    for (int a = 0; mesh->flat_axis < 0 && a < 3; a++) {
        if (!has_two_sheets(mesh, a, 0) && !has_two_sheets(mesh, a, 1) && !has_two_sheets(mesh, a, 2))
            continue;
        if (found >= 0) return -1;
        found = a;
    }
    return found;
}

/* Returns the cells' dimension. */
static int lay_out_curvilinear(ed_mesh *mesh) {
    int rank = 0;
    mesh->spans[0] = mesh->spans[1] = mesh->spans[2] = 1;
    for (size_t a = 0, stride = 1; a < 3; stride *= mesh->dims[a++]) {
        if (mesh->dims[a] == 1) continue;
        mesh->strides[rank] = stride;
        mesh->spans[rank++] = mesh->dims[a] - 1;
    }
    mesh->cells = mesh->given_cells = mesh->spans[0] * mesh->spans[1] * mesh->spans[2];
    return rank;
}

static bool build(ed_mesh *mesh, const ed_mesh_spec *spec, ed_error *err) {
    if (spec->nodes < 3) return ED_FAIL(err, "it has %zu nodes, and a field needs 3 or more", spec->nodes);
    if (!(mesh->points = ed_alloc(spec->nodes, sizeof *mesh->points, err))) return false;
    memcpy(mesh->points, spec->points, spec->nodes * sizeof *mesh->points);
    memcpy(mesh->dims, spec->dims, sizeof mesh->dims);
    mesh->nodes = mesh->given_nodes = spec->nodes;
    mesh->widest = spec->widest;
    int dimension = mesh->dims[0] ? lay_out_curvilinear(mesh) : spec->cells ? spec->cells->dimension : 0;
    mesh->scattered = dimension == 0;
    if (!measure_box(mesh, err) || !find_flat_axis(mesh, dimension, err)) return false;
    mesh->slab_axis = find_slab_axis(mesh);
    if (!mesh->dims[0]) return mesh->scattered || ed_mesh_split(mesh, spec->cells, spec->hidden, err);
    if (!spec->hidden) return true;
    if (!(mesh->hidden = ed_alloc(mesh->cells, 1, err))) return false;
    memcpy(mesh->hidden, spec->hidden, mesh->cells);
    for (size_t cell = 0; cell < mesh->cells; cell++) mesh->given_cells -= spec->hidden[cell] != 0;
    return true;
}

ed_mesh *ed_mesh_new(const ed_mesh_spec *spec, ed_error *err) {
    ed_mesh *mesh = ed_object_new(sizeof *mesh, clear_mesh, err);
    if (!mesh) return NULL;
    pthread_mutex_init(&mesh->lock, NULL);
    if (build(mesh, spec, err)) return mesh;
    ed_release(mesh);
    return NULL;
}

bool ed_mesh_prepare(const ed_mesh *shared, ed_error *err) {
    ed_mesh *mesh = (ed_mesh *)shared;
    if (atomic_load(&mesh->prepared)) return true;
    pthread_mutex_lock(&mesh->lock);
    bool prepared = atomic_load(&mesh->prepared) ||
                    ((!mesh->scattered || mesh->shapes || ed_mesh_triangulate(mesh, err)) &&
                     (mesh->dims[0] || ed_mesh_link(mesh, err)) &&
                     (mesh->scattered ? ed_mesh_open_holes(mesh, err)
                                      : mesh->dims[0] || ed_mesh_find_blocks(mesh, err)) &&
                     ed_mesh_plant_tree(mesh, err) && ed_mesh_find_overlaps(mesh, err));
    if (!prepared) forget_preparation(mesh);
    atomic_store(&mesh->prepared, prepared);
    pthread_mutex_unlock(&mesh->lock);
    return prepared;
}
