#include "analysis/derive.h"

#include "base/pool.h"
#include "field/atlas.h"

#include <stdlib.h>

const char *const ed_derived_names[] = {"speed",       "vorticity",   "vorticity_x", "vorticity_y",
                                        "vorticity_z", "divergence",  "q",           "lambda2",
                                        "helicity",    "strain_rate", NULL};

static void derive_nodes(void *context, size_t begin, size_t end) {
    for (size_t node = begin; node < end; node++) ed_derive_node(context, node);
}

/* At its centre. Values are linear along each of a cell's own coordinates, so a difference is exact. */
static void cell_gradient(ed_cell *cell, const float *velocity, double gradient[3][3]) {
    for (int i = 0; i < (cell->flat_axis < 0 ? 3 : 2); i++) {
        double ends[2][3];
        for (int side = 0; side < 2; side++) {
            for (int k = 0; k < 3; k++)
                cell->at[k] = ed_shapes[cell->shape].center[k] + (k != i ? 0 : side ? 0.125 : -0.125);
            ed_cell_interpolate(cell, velocity, 3, ends[side]);
        }
        for (int k = 0; k < 9; k++)
            gradient[k / 3][k % 3] += 4 * (ends[1][k / 3] - ends[0][k / 3]) * cell->inverse[i][k % 3];
    }
}

/* Fills `kept` if there is one, and otherwise the job's output. */
static bool derive_on_mesh(const ed_field *field, const ed_derivation *job, ed_node_gradients *kept,
                           ed_error *err) {
    const ed_mesh *mesh = field->mesh;
    struct {
        double gradient[3][3], weight;
    } *sums = ed_alloc(mesh->nodes, sizeof *sums, err);
    ed_cell cell = {0};
    for (uint32_t index = 0; sums && index < mesh->cells; index++) {
        double gradient[3][3] = {{0}};
        if (!ed_cell_load(&cell, mesh, index) || !ed_cell_valid(&cell, job->velocity, 3)) continue;
        cell_gradient(&cell, job->velocity, gradient);
        for (const uint32_t *node = cell.corners; node < cell.corners + ed_shapes[cell.shape].corners;
             node++) {
            for (int k = 0; k < 9; k++)
                sums[*node].gradient[k / 3][k % 3] += cell.volume * gradient[k / 3][k % 3];
            sums[*node].weight += cell.volume;
        }
    }
    for (size_t node = 0; sums && node < mesh->given_nodes; node++) {
        double v[3] = {job->velocity[3 * node], job->velocity[3 * node + 1], job->velocity[3 * node + 2]};
        for (int k = 0; k < 9; k++) sums[node].gradient[k / 3][k % 3] /= sums[node].weight;
        ed_metric_apply(&job->metric, mesh->points[node], v, sums[node].gradient);
        double polar[2][2];
        if (field->atlas && !isnan(v[0]) &&
            ed_atlas_polar_gradient(field->atlas, mesh->points[node], job->velocity, polar)) {
            memset(sums[node].gradient, 0, sizeof sums->gradient);
            for (int k = 0; k < 4; k++)
                sums[node].gradient[k / 2][k % 2] = polar[k / 2][k % 2] * job->metric.rate[1];
        }
        for (int k = 0; kept && k < 9; k++)
            kept->entries[k]->values[node] = (float)sums[node].gradient[k / 3][k % 3];
        if (!kept) job->out[node] = (float)ed_derive_value(job->what, v, sums[node].gradient);
    }
    free(sums);
    return sums != NULL;
}

ed_volume *ed_derive(const ed_field *field, const ed_volume *velocity, ed_derived what, ed_error *err) {
    ed_volume *derived = ed_volume_new(field, 1, err);
    if (!derived) return NULL;
    ed_derivation job = {ed_field_lattice(field), ed_field_metric(field), what, velocity->values,
                         derived->values};
    if (field->mesh) return ed_volume_finish(field, derived, derive_on_mesh(field, &job, NULL, err));
    ed_outcome outcome =
        job.metric.map.terms ? ED_LEFT_TO_CPU : ED_OFFLOAD(derive, err, &job, velocity->serial);
    if (outcome == ED_LEFT_TO_CPU) ed_parallel_for(field->nodes, 8192, derive_nodes, &job);
    return ed_volume_finish(field, derived, outcome != ED_FAILED);
}

static void clear_node_gradients(void *self) {
    for (int k = 0; k < 9; k++) ed_release(((ed_node_gradients *)self)->entries[k]);
}

ed_node_gradients *ed_mesh_gradients(const ed_field *field, const ed_volume *velocity, ed_error *err) {
    if (!field->mesh) return ED_FAIL_NULL(err, "a mesh is needed");
    ed_node_gradients *gradients = ed_object_new(sizeof *gradients, clear_node_gradients, err);
    bool made = gradients != NULL;
    for (int k = 0; made && k < 9; k++) made = (gradients->entries[k] = ed_volume_new(field, 1, err)) != NULL;
    ed_derivation job = {.metric = ed_field_metric(field), .velocity = velocity->values};
    if (!made || !derive_on_mesh(field, &job, gradients, err)) {
        ed_release(gradients);
        return NULL;
    }
    for (int k = 0; k < 9; k++) ed_volume_finish(field, gradients->entries[k], true);
    return gradients;
}
