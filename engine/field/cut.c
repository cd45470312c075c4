#include "field/cut.h"

#include "base/pool.h"

#include <stdlib.h>
#include <string.h>

enum { GRAIN = 1 << 16 };
enum { MOST_CORNERS = 12 }; /* the edges of a hexahedron */

/* A node of the cut is named by the rows at the ends of its edge, or by one row twice. */
typedef uint64_t edge_key;

typedef struct cutting {
    const ed_field *field;
    ed_cut_plane plane;
    uint8_t *above;    /* for each row */
    uint8_t *crossed;  /* for each cell */
    edge_key *corners; /* of each polygon in turn */
    uint8_t *sizes;
    size_t corner_count, corner_capacity, polygons, polygon_capacity;
} cutting;

static double height_of(const cutting *cut, size_t row) {
    double p[3];
    ed_row_position(cut->field, row, p);
    return ed_dot_product(cut->plane.normal, p) - cut->plane.level;
}

/* The rows that can be lowest or highest: any of a mesh, and the corners of a grid. */
static size_t outer_row(const ed_field *field, size_t i) {
    if (field->mesh) return i;
    size_t dims[3];
    ed_given_dims(field, dims);
    return (i & 1) * (dims[0] - 1) +
           dims[0] * ((i >> 1 & 1) * (dims[1] - 1) + dims[1] * (i >> 2) * (dims[2] - 1));
}

/* A plane at either end of the field is moved inside by a hair, so that it cuts the cells there. */
static void settle_plane(cutting *cut) {
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < (cut->field->mesh ? cut->field->nodes : 8); i++) {
        double height = height_of(cut, outer_row(cut->field, i));
        low = fmin(low, height);
        high = fmax(high, height);
    }
    double rounding = 2e-7 * (high - low), hair = 1e-12 * fmax(high - low, fabs(cut->plane.level));
    if (low > -hair && low < rounding) cut->plane.level += low + hair;
    if (high < hair && high > -rounding) cut->plane.level += high - hair;
}

static void sort_rows(void *context, size_t begin, size_t end) {
    cutting *cut = context;
    for (size_t row = begin; row < end; row++) cut->above[row] = height_of(cut, row) >= 0;
}

static void find_crossed(void *context, size_t begin, size_t end) {
    cutting *cut = context;
    for (size_t cell = begin; cell < end; cell++) {
        uint32_t rows[8];
        int corners = ed_shapes[ed_cell_rows(cut->field, cell, rows)].corners, above = 0;
        for (int k = 0; k < corners; k++) above += cut->above[rows[k]];
        cut->crossed[cell] = above > 0 && above < corners && ed_cell_is_used(cut->field, cell);
    }
}

static ed_blend blend_of(const cutting *cut, edge_key key) {
    ed_blend blend = {.rows = {(uint32_t)(key >> 32), (uint32_t)key}};
    double from = height_of(cut, blend.rows[0]), to = height_of(cut, blend.rows[1]);
    if (from != to) blend.weight = (float)ed_snap_weight(from / (from - to));
    return blend;
}

static edge_key key_of(const cutting *cut, uint32_t a, uint32_t b) {
    edge_key low = ED_MIN(a, b), high = ED_MAX(a, b);
    float weight = blend_of(cut, low << 32 | high).weight;
    return (weight == 1 ? high : low) << 32 | (weight == 0 ? low : high);
}

static void place_node(const cutting *cut, edge_key key, double out[3]) {
    double p[3], q[3], from = height_of(cut, key >> 32), to = height_of(cut, (uint32_t)key);
    ed_row_position(cut->field, key >> 32, p);
    ed_row_position(cut->field, (uint32_t)key, q);
    for (int a = 0; from != to && a < 3; a++) p[a] += from / (from - to) * (q[a] - p[a]);
    for (int a = 0; a < 3; a++) out[a] = ed_dot_product(cut->plane.place.row[a], p) + cut->plane.shift[a];
    out[cut->plane.flat_axis] = cut->plane.flat_at;
}

/* By their angle around the middle. */
static void order_corners(const cutting *cut, edge_key *keys, int count) {
    int x = (cut->plane.flat_axis + 1) % 3, y = (cut->plane.flat_axis + 2) % 3;
    double at[MOST_CORNERS][3], middle[3] = {0, 0, 0}, angles[MOST_CORNERS];
    for (int i = 0; i < count; i++) {
        place_node(cut, keys[i], at[i]);
        for (int a = 0; a < 3; a++) middle[a] += at[i][a] / count;
    }
    for (int i = 0; i < count; i++) {
        double angle = atan2(at[i][y] - middle[y], at[i][x] - middle[x]);
        edge_key key = keys[i];
        int slot = i;
        for (; slot > 0 && angles[slot - 1] > angle; slot--) {
            angles[slot] = angles[slot - 1];
            keys[slot] = keys[slot - 1];
        }
        angles[slot] = angle;
        keys[slot] = key;
    }
}

static bool cut_cell(cutting *cut, size_t cell, ed_error *err) {
    uint32_t rows[8];
    const ed_shape_rules *rules = &ed_shapes[ed_cell_rows(cut->field, cell, rows)];
    int count = 0;
    edge_key keys[MOST_CORNERS];
    for (int face = 0; face < rules->faces; face++)
        for (int k = 0, size = rules->face_size[face]; k < size; k++) {
            uint32_t a = rows[rules->face[face][k]], b = rows[rules->face[face][(k + 1) % size]];
            if (cut->above[a] == cut->above[b]) continue;
            edge_key key = key_of(cut, a, b);
            bool known = false;
            for (int i = 0; i < count; i++) known |= keys[i] == key;
            if (!known) keys[count++] = key;
        }
    if (count < 3) return true;
    order_corners(cut, keys, count);
    size_t needed = cut->corner_count + (size_t)count;
    if (!ed_reserve(&cut->corners, &cut->corner_capacity, needed, sizeof *keys, err) ||
        !ed_reserve(&cut->sizes, &cut->polygon_capacity, cut->polygons + 1, 1, err))
        return false;
    memcpy(cut->corners + cut->corner_count, keys, (size_t)count * sizeof *keys);
    cut->corner_count = needed;
    cut->sizes[cut->polygons++] = (uint8_t)count;
    return true;
}

static int compare_keys(const void *a, const void *b) {
    edge_key first = *(const edge_key *)a, second = *(const edge_key *)b;
    return (first > second) - (first < second);
}

static bool list_polygons(const cutting *cut, const edge_key *nodes, size_t count, ed_cell_list *list,
                          ed_error *err) {
    const edge_key *corner = cut->corners;
    for (size_t i = 0; i < cut->polygons; i++) {
        double numbers[MOST_CORNERS];
        size_t size = cut->sizes[i];
        for (size_t k = 0; k < size; k++)
            numbers[k] =
                (double)((edge_key *)bsearch(corner++, nodes, count, sizeof *nodes, compare_keys) - nodes);
        int type = size == 3 ? ED_VTK_TRIANGLE : size == 4 ? ED_VTK_QUAD : ED_VTK_POLYGON;
        if (!ed_cell_list_add(list, type, numbers, size, count, err)) return false;
    }
    return true;
}

static ed_mesh *join_polygons(const cutting *cut, ed_blend **blends, ed_error *err) {
    if (cut->polygons == 0) return ED_FAIL_NULL(err, "the plane meets none of the field's cells");
    edge_key *nodes = ed_alloc(cut->corner_count, sizeof *nodes, err);
    if (!nodes) return NULL;
    memcpy(nodes, cut->corners, cut->corner_count * sizeof *nodes);
    qsort(nodes, cut->corner_count, sizeof *nodes, compare_keys);
    size_t count = 1;
    for (size_t i = 1; i < cut->corner_count; i++)
        if (nodes[i] != nodes[count - 1]) nodes[count++] = nodes[i];
    double *points = ed_alloc(count, 3 * sizeof *points, err);
    *blends = points ? ed_alloc(count, sizeof **blends, err) : NULL;
    for (size_t i = 0; *blends && i < count; i++) {
        place_node(cut, nodes[i], points + 3 * i);
        (*blends)[i] = blend_of(cut, nodes[i]);
    }
    ed_cell_list list = {0};
    ed_mesh *mesh = *blends && list_polygons(cut, nodes, count, &list, err)
                        ? ed_mesh_new(&(ed_mesh_spec){points, count, .cells = &list}, err)
                        : NULL;
    ed_cell_list_clear(&list);
    free(points);
    free(nodes);
    if (!mesh) free(*blends);
    return mesh;
}

ed_mesh *ed_cut_cells(const ed_field *field, const ed_cut_plane *plane, ed_blend **blends, ed_error *err) {
    if (ed_row_count(field) > ED_MAX_NODES)
        return ED_FAIL_NULL(err,
                            "a grid of this size can only be cut along an axis; --crop gives a part of it");
    cutting cut = {field, *plane, .above = ed_alloc(ed_row_count(field), 1, err)};
    size_t cells = ed_cell_count(field);
    bool done = cut.above && (cut.crossed = ed_alloc(cells, 1, err));
    if (done) {
        settle_plane(&cut);
        ed_parallel_for(ed_row_count(field), GRAIN, sort_rows, &cut);
        ed_parallel_for(cells, GRAIN, find_crossed, &cut);
    }
    for (size_t cell = 0; done && cell < cells; cell++)
        done = !cut.crossed[cell] || cut_cell(&cut, cell, err);
    ed_mesh *mesh = done ? join_polygons(&cut, blends, err) : NULL;
    free(cut.above);
    free(cut.crossed);
    free(cut.corners);
    free(cut.sizes);
    return mesh;
}
