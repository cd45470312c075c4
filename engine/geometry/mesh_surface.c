#include "geometry/mesh_surface.h"

#include "field/atlas.h"
#include "mesh/locate.h"

#include <cglm/vec3.h>
#include <stdlib.h>
#include <string.h>

#define CREASE 0.7f /* faces meet at a crease if their normals are over 45 degrees apart */

typedef struct wall_edge {
    uint32_t nodes[2]; /* rising */
    vec3 normal;
} wall_edge;

typedef struct collector {
    const ed_field *field;
    const ed_mesh *mesh;
    bool outline, on_box;
    const double *within;
    uint32_t *nodes;
    wall_edge *edges;
    size_t count, capacity, edge_count, edge_capacity;
    ed_error *err;
} collector;

static bool add_nodes(collector *all, const uint32_t *nodes, size_t count) {
    if (!ed_reserve(&all->nodes, &all->capacity, all->count + count, sizeof *nodes, all->err)) return false;
    memcpy(all->nodes + all->count, nodes, count * sizeof *nodes);
    all->count += count;
    return true;
}

static bool add_fan(collector *all, const uint32_t *nodes, int count) {
    bool added = true;
    for (int i = 2; added && i < count; i++)
        added = add_nodes(all, (uint32_t[]){nodes[0], nodes[i - 1], nodes[i]}, 3);
    return added;
}

/* In how many walls of the box all of the nodes lie. */
static int walls_holding(const ed_mesh *mesh, const uint32_t *nodes, int count) {
    int walls = 0;
    for (int wall = 0; wall < 6; wall++) {
        int a = wall / 2, i = 0;
        double level = wall & 1 ? mesh->max[a] : mesh->min[a];
        while (i < count && fabs(mesh->points[nodes[i]][a] - level) < 1e-5 * (mesh->max[a] - mesh->min[a]))
            i++;
        walls += i == count;
    }
    return walls;
}

/* Winds a face to look into its cell, and gives its unit normal in the field's local coordinates. */
static void turn_inward(const collector *all, const ed_cell *cell, uint32_t *nodes, int count, vec3 normal) {
    double(*at)[3] = all->mesh->points;
    vec3 first, second, inward;
    for (int a = 0; a < 3; a++) {
        double scale = all->field->space.stretch[a] / all->field->space.unit, middle = 0;
        for (int i = 0; i < count; i++) middle += (at[nodes[i]][a] - cell->term[0][a]) / count;
        first[a] = (float)(scale * (at[nodes[2]][a] - at[nodes[0]][a]));
        second[a] = (float)(scale * (at[nodes[count == 4 ? 3 : 2]][a] - at[nodes[1]][a]));
        inward[a] = (float)(scale * (cell->center[a] - middle));
    }
    glm_vec3_cross(first, second, normal);
    bool outward = glm_vec3_dot(normal, inward) < 0;
    glm_vec3_scale(normal, (outward ? -1.f : 1.f) / fmaxf(glm_vec3_norm(normal), 1e-30f), normal);
    uint32_t swapped = nodes[0];
    nodes[0] = outward ? nodes[2] : swapped;
    nodes[2] = outward ? swapped : nodes[2];
}

static bool lies_within(const collector *all, const uint32_t *nodes, int count) {
    for (size_t a = 0; all->within && a < 3; a++) {
        const double *range = all->within + 2 * a;
        double middle = 0, slack = 1e-6 * (range[1] - range[0]);
        for (int i = 0; i < count; i++) middle += all->mesh->points[nodes[i]][a] / count;
        if (slack > 0 && (middle < range[0] - slack || middle > range[1] + slack)) return false;
    }
    return true;
}

static bool add_wall(collector *all, const ed_cell *cell, int face) {
    const ed_shape_rules *rules = &ed_shapes[cell->shape];
    int count = rules->face_size[face];
    uint32_t nodes[4] = {0};
    for (int k = 0; k < count; k++) nodes[k] = cell->corners[rules->face[face][k]];
    if (count == 2) return walls_holding(all->mesh, nodes, 2) || add_nodes(all, nodes, 2);
    vec3 normal;
    turn_inward(all, cell, nodes, count, normal);
    int slab = all->mesh->slab_axis;
    if (!all->outline) {
        bool on_box = walls_holding(all->mesh, nodes, count) || (slab >= 0 && fabsf(normal[slab]) > 0.9f);
        return (on_box && !all->on_box) || !lies_within(all, nodes, count) || add_fan(all, nodes, count);
    }
    if (!ed_reserve(&all->edges, &all->edge_capacity, all->edge_count + 4, sizeof *all->edges, all->err))
        return false;
    for (int k = 0; k < count && glm_vec3_norm2(normal) > 0.5f; k++) {
        uint32_t a = nodes[k], b = nodes[(k + 1) % count];
        all->edges[all->edge_count++] =
            (wall_edge){{ED_MIN(a, b), ED_MAX(a, b)}, {normal[0], normal[1], normal[2]}};
    }
    return true;
}

/* Whether the globe's grid goes on beyond a face that has no neighbour: over its seam, its fold or a pole. */
static bool goes_on(const ed_atlas *atlas, const ed_cell *cell, int face, const float *mask) {
    double beyond[3] = {0.5, 0.5, cell->at[2]}, p[3];
    beyond[face / 2] = face % 2 ? 1.1 : -0.1;
    ed_cell_position(cell, beyond, p);
    return face < 4 && ed_atlas_find(atlas, p, mask, 3, &(ed_cell){0});
}

/* In 3D the edge of a mask is a staircase, whose creases would make a cage. */
static bool is_wall(const collector *all, const ed_cell *cell, int face, const float *mask) {
    ed_cell next = {0};
    ed_arrival met = ed_mesh_cross(all->mesh, cell, face, mask, 3, &next);
    if (met != ED_ARRIVED && all->field->atlas && goes_on(all->field->atlas, cell, face, mask)) return false;
    return met == ED_MET_WALL || (met == ED_MET_MASK && !(all->outline && all->mesh->flat_axis < 0));
}

/* A masked halo repeats cells that have values. */
static bool is_covered_on_globe(const ed_atlas *atlas, const uint32_t nodes[4], const float *mask) {
    double center[3] = {0, 0, 0};
    for (int k = 0; k < 12; k++) center[k % 3] += atlas->grid->points[nodes[k / 3]][k % 3] / 4;
    return ed_atlas_find(atlas, center, mask, 3, &(ed_cell){0});
}

/* Where blocks overlap, another may have values for a masked cell. */
static bool is_covered(const ed_mesh *mesh, const ed_cell *cell, const float *mask) {
    double center[3];
    ed_cell_position(cell, ed_shapes[cell->shape].center, center);
    return mesh->block_of && ed_mesh_find(mesh, center, mask, 3, &(ed_cell){0});
}

/* Covers the masked cells that join the edges of a flat grid, unless they straddle the map's seam. */
static bool cover_joins(collector *all, const float *mask) {
    const ed_atlas *atlas = all->field->atlas;
    for (size_t first = 0; first < atlas->charts->given_nodes; first += 4) {
        const uint32_t *nodes = atlas->sources + first;
        bool masked = false, in_place = true;
        for (size_t k = 0; k < 4; k++) {
            const double *charted = atlas->charts->points[first + k], *given = all->mesh->points[nodes[k]];
            masked |= isnan(mask[3 * (size_t)nodes[k]]);
            in_place &= charted[0] == given[0] && charted[1] == given[1];
        }
        if (masked && in_place && !is_covered_on_globe(atlas, nodes, mask) && !add_fan(all, nodes, 4))
            return false;
    }
    return true;
}

static bool collect(collector *all, const ed_volume *velocity) {
    const ed_mesh *mesh = all->mesh;
    const float *mask = velocity->valid_nodes < mesh->given_nodes ? velocity->values : NULL;
    const ed_atlas *atlas = all->field->atlas;
    bool covering = mesh->flat_axis >= 0 && !all->outline;
    if (covering && atlas && mask && !cover_joins(all, mask)) return false;
    for (uint32_t index = 0; index < mesh->cells; index++) {
        ed_cell cell = {0}, next = {0};
        cell.shape = ed_mesh_corners(mesh, index, cell.corners);
        const ed_shape_rules *rules = &ed_shapes[cell.shape];
        bool valid = ed_cell_valid(&cell, mask, 3);
        if (covering && !valid && ed_cell_load(&cell, mesh, index) && !is_covered(mesh, &cell, mask) &&
            !(atlas && is_covered_on_globe(atlas, cell.corners, mask)) &&
            !add_fan(all, cell.corners, rules->corners))
            return false;
        for (int face = 0; !covering && valid && face < rules->faces; face++) {
            uint32_t neighbor = ed_mesh_neighbor(mesh, index, face);
            if (neighbor != ED_NO_CELL && mask) next.shape = ed_mesh_corners(mesh, neighbor, next.corners);
            if (neighbor != ED_NO_CELL && ed_cell_valid(&next, mask, 3)) continue;
            if (!ed_cell_load(&cell, mesh, index)) break;
            memcpy(cell.at, rules->center, sizeof cell.at);
            if (is_wall(all, &cell, face, mask) && !add_wall(all, &cell, face)) return false;
        }
    }
    return true;
}

static int by_ends(const void *a, const void *b) {
    const uint32_t *p = ((const wall_edge *)a)->nodes, *q = ((const wall_edge *)b)->nodes;
    int end = p[0] == q[0];
    return (p[end] > q[end]) - (p[end] < q[end]);
}

static bool add_creases(collector *all) {
    if (!all->edges) return true;
    qsort(all->edges, all->edge_count, sizeof *all->edges, by_ends);
    for (size_t i = 1; i < all->edge_count; i++) {
        wall_edge *edge = &all->edges[i];
        if (by_ends(edge - 1, edge) == 0 && glm_vec3_dot(edge[-1].normal, edge->normal) < CREASE &&
            walls_holding(all->mesh, edge->nodes, 2) < 2 && lies_within(all, edge->nodes, 2) &&
            !add_nodes(all, edge->nodes, 2))
            return false;
    }
    return true;
}

static ed_array *gather(collector all, const ed_volume *velocity) {
    ed_array *points =
        collect(&all, velocity) && add_creases(&all) ? ed_array_new(ED_F64, all.count, 3, all.err) : NULL;
    for (size_t i = 0; points && i < all.count; i++)
        memcpy((double *)points->data + 3 * i, all.mesh->points[all.nodes[i]], 3 * sizeof(double));
    free(all.nodes);
    free(all.edges);
    return points;
}

ed_array *ed_mesh_surface(const ed_field *field, const ed_volume *velocity, bool on_box, const double *within,
                          ed_error *err) {
    return gather((collector){field, field->mesh, .on_box = on_box, .within = within, .err = err}, velocity);
}

ed_array *ed_mesh_outline(const ed_field *field, const ed_volume *velocity, const double *within,
                          ed_error *err) {
    return gather((collector){field, field->mesh, .outline = true, .within = within, .err = err}, velocity);
}
