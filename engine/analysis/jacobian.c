#include "analysis/jacobian.h"

#include "base/pool.h"
#include "field/atlas.h"
#include "field/sample.h"
#include "mesh/locate.h"

typedef struct jacobian_job {
    const ed_field *field;
    const ed_volume *velocity;
    const ed_node_gradients *at_nodes;
    const ed_array *points;
    ed_metric metric;
    ed_lattice lattice;
    double *out;
} jacobian_job;

static bool jacobian_on_grid(const jacobian_job *job, const double p[3], double out[9]) {
    ed_grid_place found;
    double v[3];
    if (!ed_field_sample_grid(job->field, job->velocity, p, &found, v)) return false;
    for (unsigned corner = 0; corner < 8; corner++) {
        double weight = 1, gradient[3][3];
        int place[3];
        for (int index = 0; index < 3; index++) {
            int axis = job->lattice.axis[index];
            unsigned side = corner >> index & 1;
            weight *= side ? found.fraction[axis] : 1 - found.fraction[axis];
            place[index] = (int)(found.cell[axis] + side);
        }
        if (weight == 0) continue;
        if (!ed_gradient_at(&job->lattice, &job->metric, job->velocity->values, place, v, gradient))
            return false;
        for (int k = 0; k < 9; k++) out[k] += weight * gradient[k / 3][k % 3];
    }
    return true;
}

/* Whether all its corners are the atlas's own nodes, and not those added where a cell was split. */
static bool is_as_given(const ed_cell *cell) {
    for (int corner = 0; corner < ed_shapes[cell->shape].corners; corner++)
        if (cell->corners[corner] >= cell->mesh->given_nodes) return false;
    return !cell->mesh->polygon_of || !cell->mesh->polygon_of[cell->index];
}

/* East and north differ much between the corners of a cell there, so each corner's gradient is first turned
 * to the directions at the point's longitude. `sense` is 1 in the north and -1 in the south. */
static void interpolate_near_pole(const jacobian_job *job, const ed_cell *cell, double longitude, int sense,
                                  double out[9]) {
    ed_cell local = *cell;
    float turned[9][8] = {{0}};
    for (int corner = 0; corner < ed_shapes[cell->shape].corners; corner++) {
        uint32_t node = job->field->atlas->sources[cell->corners[corner]];
        double angle = sense * (job->field->mesh->points[node][0] - longitude) * ED_RADIANS;
        double turn[3][3] = {{cos(angle), -sin(angle), 0}, {sin(angle), cos(angle), 0}, {0, 0, 1}};
        for (int k = 0; k < 9; k++) {
            double sum = 0;
            for (int j = 0; j < 9; j++)
                sum += turn[k / 3][j / 3] * job->at_nodes->entries[j]->values[node] * turn[k % 3][j % 3];
            turned[k][corner] = (float)sum;
        }
        local.corners[corner] = (uint32_t)corner;
    }
    for (int k = 0; k < 9; k++) ed_cell_interpolate(&local, turned[k], 1, &out[k]);
}

static bool jacobian_on_mesh(const jacobian_job *job, const double p[3], ed_cell *cell, double out[9]) {
    const ed_atlas *atlas = job->field->atlas;
    const float *velocity = job->velocity->values;
    if (!(atlas ? ed_atlas_find(atlas, p, velocity, 3, cell)
                : ed_mesh_find(job->field->mesh, p, velocity, 3, cell)))
        return false;
    int pole = atlas && cell->mesh == atlas->charts ? ed_atlas_cap_at(atlas, p[1]) : -1;
    if (pole >= 0 && is_as_given(cell)) {
        interpolate_near_pole(job, cell, p[0], pole ? 1 : -1, out);
        return true;
    }
    for (int k = 0; k < 9; k++) {
        const float *entry = job->at_nodes->entries[k]->values;
        if (atlas)
            ed_atlas_interpolate(atlas, cell, p, entry, 1, &out[k]);
        else
            ed_cell_interpolate(cell, entry, 1, &out[k]);
    }
    return true;
}

static void jacobian_rows(void *context, size_t begin, size_t end) {
    const jacobian_job *job = context;
    ed_cell near = {0};
    for (size_t row = begin; row < end; row++) {
        double p[3], *out = job->out + 9 * row;
        for (size_t a = 0; a < 3; a++) p[a] = ed_array_get(job->points, 3 * row + a);
        bool valid = ed_field_admit(job->field, p) && (job->field->mesh ? jacobian_on_mesh(job, p, &near, out)
                                                                        : jacobian_on_grid(job, p, out));
        for (int k = 0; k < 9; k++) valid &= !isnan(out[k]);
        for (int k = 0; !valid && k < 9; k++) out[k] = NAN;
    }
}

ed_array *ed_jacobian(const ed_field *field, const ed_volume *velocity, const ed_node_gradients *at_nodes,
                      const ed_array *points, ed_error *err) {
    if (points->width != 3)
        return ED_FAIL_NULL(err, "jacobian: points need three columns, not %zu", points->width);
    if (field->mesh && !(at_nodes && at_nodes->entries[0]->nodes == velocity->nodes))
        return ED_FAIL_NULL(err, "jacobian: a mesh needs the gradients at its own nodes");
    ed_array *result = ed_array_new(ED_F64, points->rows, 9, err);
    if (!result) return NULL;
    jacobian_job job = {field, velocity, at_nodes, points, ed_field_metric(field), .out = result->data};
    if (!field->mesh) job.lattice = ed_field_lattice(field);
    ed_parallel_for(points->rows, 1024, jacobian_rows, &job);
    return result;
}
