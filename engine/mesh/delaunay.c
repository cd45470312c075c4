/* delaunay.c: cells for scattered points, from Qhull. */
#include "base/budget.h"
#include "mesh/mesh.h"

#include <libqhull_r/qhull_ra.h>

/* The peak for each point in general position, in two and three dimensions; docs/fields.md has the
 * measurements. Points of a lattice take about three times as much, and points on curves far more. */
static const double bytes_per_point[] = {[2] = 550, [3] = 1900};

/* Set while this thread triangulates. */
static _Thread_local bool *was_refused;

/* Qhull lets a program replace this function. It holds those points to the budget that the estimate lets by.
 */
void *qh_malloc(size_t size) {
    if (!was_refused || ed_budget_admit((double)size, &(ed_error){""})) return malloc(size);
    *was_refused = true;
    return NULL;
}

static bool admit(size_t points, size_t dimension, ed_error *err) {
    double bytes = (double)points * bytes_per_point[dimension];
    if (ed_budget_admit(bytes, err)) return true;
    if (!ed_budget())
        return ED_FAIL(err,
                       "triangulating its %zu scattered points needs about %.3g GB of memory, and the "
                       "machine has %.3g GB",
                       points, bytes / 1e9, (double)ed_physical_memory() / 1e9);
    return ED_FAIL(err,
                   "triangulating its %zu scattered points needs about %.0f MB more memory, and --memory "
                   "allows %.0f MB in all; raise that, or give fewer points",
                   points, bytes / 1048576, (double)ed_budget() / 1048576);
}

static bool take_facets(ed_mesh *mesh, qhT *qh, size_t corners, ed_error *err) {
    facetT *facet;
    vertexT *vertex, **vertexp;
    size_t most = (size_t)qh->num_facets;
    if (most > ED_MAX_CELLS)
        return ED_FAIL(err, "its points make over %d cells, which is the limit", ED_MAX_CELLS);
    if (!(mesh->first = ed_alloc(most + 1, sizeof(uint32_t), err)) ||
        !(mesh->corners = ed_alloc(most * corners, sizeof(uint32_t), err)) ||
        !(mesh->shapes = ed_alloc(most, 1, err)))
        return false;
    FORALLfacets {
        size_t count = 0;
        FOREACHvertex_(facet->vertices) {
            size_t node = (size_t)qh_pointid(qh, vertex->point);
            if (node < mesh->nodes && count < corners)
                mesh->corners[mesh->cells * corners + count++] = (uint32_t)node;
        }
        if (facet->upperdelaunay || count < corners) continue;
        mesh->shapes[mesh->cells++] = corners == 3 ? ED_TRIANGLE : ED_TETRA;
        mesh->first[mesh->cells] = (uint32_t)(mesh->cells * corners);
    }
    return mesh->cells > 0;
}

bool ed_mesh_triangulate(ed_mesh *mesh, ed_error *err) {
    size_t dimension = mesh->flat_axis < 0 ? 3 : 2, next = 0;
    if (!admit(mesh->nodes, dimension, err)) return false;
    double *points = ed_alloc(mesh->nodes * dimension, sizeof *points, err), longest = 0;
    qhT *qh = points ? ed_alloc(1, sizeof *qh, err) : NULL;
    FILE *quiet = fopen("/dev/null", "we");
    bool made = false;
    if (qh) {
        for (int a = 0; a < 3; a++) longest = fmax(longest, mesh->max[a] - mesh->min[a]);
        /* A very thin cloud, as of soundings in degrees and metres, is thickened, or rounding would flatten
         * it. */
        for (size_t i = 0; i < mesh->nodes; i++)
            for (int a = 0; a < 3; a++)
                if (a != mesh->flat_axis)
                    points[next++] = (mesh->points[i][a] - (mesh->min[a] + mesh->max[a]) / 2) /
                                     fmin(longest, 100 * (mesh->max[a] - mesh->min[a]));
        ed_error_set(err,
                     "its scattered points cannot be triangulated; they may lie on one tilted line or plane");
        bool refused = false;
        was_refused = &refused;
        qh_zero(qh, quiet);
        made = qh_new_qhull(qh, (int)dimension, (int)mesh->nodes, points, False,
                            (char[]){"qhull d Qbb Qc Qz Qt Q12 Q5"}, NULL, quiet) == 0 &&
               take_facets(mesh, qh, dimension + 1, err);
        was_refused = NULL;
        if (refused)
            ed_error_set(err,
                         "triangulating its %zu scattered points needs more than the %.0f MB that --memory "
                         "allows; raise that, or give fewer points",
                         mesh->nodes, (double)ed_budget() / 1048576);
        int unused[2];
        qh_freeqhull(qh, !qh_ALL);
        qh_memfreeshort(qh, &unused[0], &unused[1]);
    }
    if (quiet) fclose(quiet);
    free(qh);
    free(points);
    if (made) return true;
    free(mesh->first);
    free(mesh->corners);
    free(mesh->shapes);
    mesh->first = mesh->corners = NULL;
    mesh->shapes = NULL;
    return false;
}
