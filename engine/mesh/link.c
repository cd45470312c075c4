/* link.c: finding the cell across each face, and the blocks that cells make. Faces are filed under their
 * lowest node, where few meet. */
#include "base/pool.h"
#include "base/sets.h"
#include "mesh/mesh.h"

#include <stdlib.h>
#include <string.h>

typedef struct face_key {
    uint32_t nodes[4]; /* the distinct ones, rising; then ED_NO_CELL */
    uint32_t cell, slot;
} face_key;

typedef struct linking {
    ed_mesh *mesh;
    uint32_t *ends;  /* of each node's faces */
    uint32_t *filed; /* 8 * cell + face */
    atomic_bool failed;
} linking;

/* A face that has collapsed to an edge or a point gets ED_NO_CELL first. */
static face_key key_of(const ed_mesh *mesh, uint32_t cell, int face) {
    const ed_shape_rules *rules = &ed_shapes[mesh->shapes[cell]];
    face_key key = {
        {ED_NO_CELL, ED_NO_CELL, ED_NO_CELL, ED_NO_CELL}, cell, mesh->first[cell] + (uint32_t)face};
    for (int k = 0; k < rules->face_size[face]; k++) {
        uint32_t node = mesh->corners[mesh->first[cell] + (uint32_t)rules->face[face][k]];
        for (int i = 0; i < 4 && node != key.nodes[i]; i++) {
            uint32_t lower = ED_MIN(node, key.nodes[i]);
            node = ED_MAX(node, key.nodes[i]);
            key.nodes[i] = lower;
        }
    }
    if (key.nodes[mesh->flat_axis < 0 ? 2 : 1] == ED_NO_CELL) key.nodes[0] = ED_NO_CELL;
    return key;
}

static int by_nodes(const void *a, const void *b) {
    const face_key *p = a, *q = b;
    for (int i = 1; i < 4; i++)
        if (p->nodes[i] != q->nodes[i]) return p->nodes[i] < q->nodes[i] ? -1 : 1;
    return (p->slot > q->slot) - (p->slot < q->slot);
}

static void sort_keys(face_key *keys, size_t count) {
    if (count > 32) qsort(keys, count, sizeof *keys, by_nodes);
    for (size_t i = 1; i < count; i++) {
        face_key moved = keys[i];
        size_t at = i;
        for (; at > 0 && by_nodes(&keys[at - 1], &moved) > 0; at--) keys[at] = keys[at - 1];
        keys[at] = moved;
    }
}

static void match_faces(void *context, size_t begin, size_t end) {
    linking *all = context;
    face_key *keys = NULL;
    size_t capacity = 0;
    for (size_t node = begin; node < end; node++) {
        size_t first = node ? all->ends[node - 1] : 0, count = all->ends[node] - first;
        if (count < 2) continue;
        if (!ed_reserve(&keys, &capacity, count, sizeof *keys, &(ed_error){""})) {
            atomic_store(&all->failed, true);
            break;
        }
        for (size_t i = 0; i < count; i++)
            keys[i] = key_of(all->mesh, all->filed[first + i] / 8, (int)(all->filed[first + i] % 8));
        sort_keys(keys, count);
        for (size_t i = 1; i < count; i++) {
            if (memcmp(keys[i - 1].nodes, keys[i].nodes, sizeof keys->nodes) != 0) continue;
            all->mesh->neighbors[keys[i - 1].slot] = keys[i].cell;
            all->mesh->neighbors[keys[i].slot] = keys[i - 1].cell;
            i++;
        }
    }
    free(keys);
}

bool ed_mesh_link(ed_mesh *mesh, ed_error *err) {
    size_t slots = mesh->first[mesh->cells];
    linking all = {.mesh = mesh};
    free(mesh->neighbors);
    bool linked = (mesh->neighbors = ed_alloc(slots, sizeof(uint32_t), err)) &&
                  (all.ends = ed_alloc(mesh->nodes + 1, sizeof(uint32_t), err)) &&
                  (all.filed = ed_alloc(slots, sizeof(uint32_t), err));
    for (int pass = 0; linked && pass < 2; pass++) {
        for (uint32_t cell = 0; cell < mesh->cells; cell++)
            for (int face = 0; face < ed_shapes[mesh->shapes[cell]].faces; face++) {
                uint32_t lowest = key_of(mesh, cell, face).nodes[0];
                if (lowest != ED_NO_CELL && pass == 0) all.ends[lowest + 1]++;
                if (lowest != ED_NO_CELL && pass == 1)
                    all.filed[all.ends[lowest]++] = 8 * cell + (uint32_t)face;
            }
        for (size_t node = 1; pass == 0 && node < mesh->nodes; node++) all.ends[node] += all.ends[node - 1];
    }
    if (linked) {
        memset(mesh->neighbors, 0xff, slots * sizeof(uint32_t));
        ed_parallel_for(mesh->nodes, 4096, match_faces, &all);
    }
    free(all.ends);
    free(all.filed);
    return linked && (!atomic_load(&all.failed) || ED_FAIL(err, "out of memory"));
}

bool ed_mesh_find_blocks(ed_mesh *mesh, ed_error *err) {
    uint32_t *above = ed_alloc(mesh->nodes, sizeof *above, err);
    if (!above) return false;
    ed_sets_start(above, mesh->nodes);
    for (size_t cell = 0; cell < mesh->cells; cell++)
        for (uint32_t slot = mesh->first[cell] + 1; slot < mesh->first[cell + 1]; slot++)
            ed_sets_join(above, mesh->corners[slot - 1], mesh->corners[slot]);
    for (size_t node = 0; node < mesh->nodes; node++) above[node] = above[above[node]];
    for (size_t cell = 0; cell < mesh->cells; cell++)
        if (above[mesh->corners[mesh->first[cell]]] != above[mesh->corners[0]]) mesh->block_of = above;
    if (!mesh->block_of) free(above);
    return true;
}
