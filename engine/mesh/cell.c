#include "mesh/cell.h"

#include <math.h>

static inline double dot(const double a[3], const double b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline void cross(const double a[3], const double b[3], double out[3]) {
    out[0] = a[1] * b[2] - a[2] * b[1];
    out[1] = a[2] * b[0] - a[0] * b[2];
    out[2] = a[0] * b[1] - a[1] * b[0];
}

/* Measured from the first corner, so that a small cell far from the origin loses no digits. */
static inline void offset_at(const ed_cell *cell, const double at[3], double out[3]) {
    const double(*k)[3] = cell->term, r = at[0], s = at[1], t = at[2];
    for (int a = 0; a < 3; a++)
        out[a] = r * (k[1][a] + s * k[3][a]) + s * k[2][a] +
                 t * (k[4][a] + s * k[6][a] + r * (k[5][a] + s * k[7][a]));
}

/* The adjugate of the Jacobian; returns its determinant. */
static inline double invert_at(const ed_cell *cell, const double at[3], double adjugate[3][3]) {
    const double(*k)[3] = cell->term, r = at[0], s = at[1], t = at[2];
    double along[3][3];
    for (int a = 0; a < 3; a++) {
        along[0][a] = k[1][a] + s * k[3][a] + t * (k[5][a] + s * k[7][a]);
        along[1][a] = k[2][a] + r * k[3][a] + t * (k[6][a] + r * k[7][a]);
        along[2][a] = k[4][a] + s * k[6][a] + r * (k[5][a] + s * k[7][a]);
    }
    cross(along[1], along[2], adjugate[0]);
    cross(along[2], along[0], adjugate[1]);
    cross(along[0], along[1], adjugate[2]);
    return dot(along[0], adjugate[0]);
}

static void fit_terms(ed_cell *cell, const ed_mesh *mesh) {
    const ed_shape_rules *rules = &ed_shapes[cell->shape];
    double(*k)[3] = cell->term;
    for (int i = 0; i < 8; i++)
        for (int a = 0; a < 3; a++) k[i][a] = mesh->points[cell->corners[rules->cube[i]]][a];
    for (int a = 0; a < 3; a++) {
        for (int i = 1; i < 8; i += 2) k[i][a] -= k[i - 1][a];
        for (int i = 0; i < 4; i++) k[2 + i + (i & 2)][a] -= k[i + (i & 2)][a];
        for (int i = 4; i < 8; i++) k[i][a] -= k[i - 4][a];
    }
    double bend = 0;
    for (int i = 3; i < 8; i++) {
        if (!(rules->terms >> i & 1)) k[i][0] = k[i][1] = k[i][2] = 0;
        if (i != 4) bend += dot(k[i], k[i]);
    }
    cell->affine = bend == 0;
    if (mesh->flat_axis >= 0) k[4][mesh->flat_axis] = 1;
}

bool ed_cell_load_anew(ed_cell *cell, const ed_mesh *mesh, uint32_t index) {
    if (mesh->hidden && mesh->hidden[index]) return cell->loaded = false;
    cell->index = index;
    cell->mesh = mesh;
    cell->flat_axis = mesh->flat_axis;
    cell->shape = ed_mesh_corners(mesh, index, cell->corners);
    fit_terms(cell, mesh);
    const ed_shape_rules *rules = &ed_shapes[cell->shape];
    double determinant = invert_at(cell, rules->center, cell->inverse), per_determinant = 1 / determinant;
    /* The adjugate's rows are face areas, and their lengths multiply to the determinant's square or more. */
    double flatness = 1;
    for (int i = 0; i < 3; i++) {
        for (int a = 0; a < 3; a++) cell->inverse[i][a] *= per_determinant;
        flatness *= dot(cell->inverse[i], cell->inverse[i]);
    }
    offset_at(cell, rules->center, cell->center);
    cell->determinant = determinant;
    cell->volume = fabs(determinant) * rules->volume;
    bool too_wide = false;
    for (int k = 1; mesh->widest > 0 && k < rules->corners; k++)
        too_wide |= fabs(mesh->points[cell->corners[k]][0] - cell->term[0][0]) > mesh->widest;
    return cell->loaded = flatness * determinant * determinant < 1e24 && !too_wide;
}

void ed_cell_position(const ed_cell *cell, const double at[3], double p[3]) {
    offset_at(cell, at, p);
    for (int a = 0; a < 3; a++) p[a] += cell->term[0][a];
}

/* Newton's method. The miss is measured with the centre's Jacobian, since the point's own is singular at a
 * collapsed edge or an apex. Outside the cell the map folds over, and a root in the fold is false. */
static bool refine(const ed_cell *cell, const double target[3], double tolerance, bool confined,
                   double at[3]) {
    double determinant = cell->determinant;
    for (int round = 0; round < 12; round++) {
        double miss[3], change[3], adjugate[3][3];
        if (confined) ed_cell_clamp(cell, at);
        offset_at(cell, at, miss);
        for (int a = 0; a < 3; a++) miss[a] = target[a] - miss[a];
        for (int i = 0; i < 3; i++) change[i] = dot(cell->inverse[i], miss);
        double squared = dot(change, change);
        if (!(squared < 1e24)) return false;
        if (squared < tolerance * tolerance) {
            for (int i = 0; i < 3; i++) at[i] += change[i];
            return confined || determinant * cell->determinant >= 0;
        }
        determinant = invert_at(cell, at, adjugate);
        for (int i = 0; i < 3; i++)
            at[i] += determinant != 0 ? dot(adjugate[i], miss) / determinant : change[i];
    }
    return false;
}

static double depth_at(const ed_cell *cell, const double at[3], int *face) {
    const ed_shape_rules *rules = &ed_shapes[cell->shape];
    double least = INFINITY;
    *face = 0;
    for (int f = 0; f < rules->faces; f++) {
        double depth = dot(rules->plane[f], at) + rules->plane[f][3];
        if (cell->shape == ED_PYRAMID && f < 4) depth *= 1 - at[2];
        if (depth < least) {
            least = depth;
            *face = f;
        }
    }
    return least < INFINITY ? least : -INFINITY;
}

double ed_cell_solve(ed_cell *cell, const double p[3], double tolerance, int *face) {
    double target[3], from_center[3], guess[3];
    for (int a = 0; a < 3; a++) {
        target[a] = a == cell->flat_axis ? 0 : p[a] - cell->term[0][a];
        from_center[a] = target[a] - cell->center[a];
    }
    for (int i = 0; i < 3; i++)
        cell->at[i] = guess[i] = ed_shapes[cell->shape].center[i] + dot(cell->inverse[i], from_center);
    if (cell->affine || refine(cell, target, tolerance, false, cell->at))
        return depth_at(cell, cell->at, face);
    for (int i = 0; i < 3; i++) cell->at[i] = ed_shapes[cell->shape].center[i];
    if (depth_at(cell, guess, face) > -1 && refine(cell, target, tolerance, true, cell->at))
        return depth_at(cell, cell->at, face);
    /* The guess still tells the way. */
    for (int i = 0; i < 3; i++) cell->at[i] = guess[i];
    return fmin(depth_at(cell, guess, face), -1);
}

void ed_cell_clamp(const ed_cell *cell, double at[3]) {
    int summed = cell->shape == ED_TETRA ? 3 : cell->shape == ED_TRIANGLE || cell->shape == ED_WEDGE ? 2 : 0;
    double sum = 0;
    for (int i = 0; i < 3; i++) at[i] = ED_CLAMP(at[i], 0, 1);
    for (int i = 0; i < summed; i++) sum += at[i];
    for (int i = 0; sum > 1 && i < summed; i++) at[i] /= sum;
}

/* Floater, "Mean value coordinates". Each side weighs its two ends by the tangent of half the angle that it
 * spans. False on a side, where the triangle's own weights are the limit of these. */
static bool interpolate_polygon(const ed_cell *cell, const uint32_t *ring, const float *values, size_t width,
                                double *out) {
    int x = (cell->flat_axis + 1) % 3, y = (cell->flat_axis + 2) % 3;
    double p[3], total = 0, from[3] = {0, 0, 0};
    ed_cell_position(cell, cell->at, p);
    for (size_t c = 0; c < width; c++) out[c] = 0;
    for (uint32_t i = 0, count = ring[0]; i <= count; i++) {
        const double *corner = cell->mesh->points[ring[i ? i : count]];
        double to[3] = {corner[x] - p[x], corner[y] - p[y], 0};
        to[2] = sqrt(dot(to, to));
        double lengths = from[2] * to[2], half_tangent = (from[0] * to[1] - from[1] * to[0]) /
                                                         (lengths + from[0] * to[0] + from[1] * to[1]);
        if (i > 0 &&
            !(fabs(half_tangent) < 1e6 && lengths + from[0] * to[0] + from[1] * to[1] > 1e-12 * lengths))
            return false;
        for (size_t c = 0; i > 0 && c < width; c++)
            out[c] += half_tangent * (values[ring[i > 1 ? i - 1 : count] * width + c] / from[2] +
                                      values[ring[i] * width + c] / to[2]);
        if (i > 0) total += half_tangent * (1 / from[2] + 1 / to[2]);
        for (int a = 0; a < 3; a++) from[a] = to[a];
    }
    for (size_t c = 0; c < width; c++) out[c] /= total;
    return true;
}

void ed_cell_interpolate(const ed_cell *cell, const float *values, size_t width, double *out) {
    uint32_t polygon = cell->mesh->polygon_of ? cell->mesh->polygon_of[cell->index] : 0;
    if (polygon && interpolate_polygon(cell, cell->mesh->parents + polygon - 1, values, width, out)) return;
    double r = cell->at[0], s = cell->at[1], t = cell->at[2],
           weights[8] = {(1 - r) * (1 - s), r * (1 - s), r * s, (1 - r) * s};
    int base = 4, count = ed_shapes[cell->shape].corners;
    if (cell->shape == ED_TRIANGLE || cell->shape == ED_TETRA || cell->shape == ED_WEDGE) {
        weights[0] = 1 - r - s - (cell->shape == ED_TETRA ? t : 0);
        weights[1] = r;
        weights[2] = s;
        weights[3] = t;
        base = 3;
    }
    for (int k = 0; cell->shape >= ED_PYRAMID && k < base; k++) {
        weights[base + k] = cell->shape == ED_PYRAMID ? t : weights[k] * t;
        weights[k] *= 1 - t;
    }
    double sums[3] = {0, 0, 0};
    for (int k = 0; k < count; k++) {
        const float *value = values + cell->corners[k] * width;
        for (size_t c = 0; c < 3; c++) sums[c] += weights[k] * value[width == 3 ? c : 0];
    }
    for (size_t c = 0; c < width && c < 3; c++) out[c] = sums[c];
}

bool ed_cell_corners_valid(const ed_cell *cell, const float *values, size_t width) {
    for (int k = 0; k < ed_shapes[cell->shape].corners; k++)
        if (isnan(values[cell->corners[k] * width])) return false;
    return true;
}
