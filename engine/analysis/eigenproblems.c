#include "analysis/eigenproblems.h"

#include "analysis/eigen.h"
#include "base/pool.h"

#include <complex.h>
#include <float.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_RESULTS = 4 }; /* arrays in a bundle */

/* Copies a row, divided by a power of two that brings it to about 1, and returns that power. NaN if the row
 * is not finite. */
static double load_scaled(const ed_array *matrices, size_t row, double *out) {
    double largest = 0;
    for (size_t k = 0; k < matrices->width; k++) {
        out[k] = ed_array_get(matrices, row * matrices->width + k);
        if (!isfinite(out[k])) return NAN;
        largest = fmax(largest, fabs(out[k]));
    }
    double scale = largest > 0 ? ldexp(1, ilogb(largest)) : 1;
    for (size_t k = 0; k < matrices->width; k++) out[k] /= scale;
    return scale;
}

static double *row_of(const ed_array *array, size_t row) {
    return (double *)array->data + row * array->width;
}

/* Values and vectors in turn, `count` arrays in all. */
static ed_bundle *new_results(size_t rows, size_t n, size_t count, ed_error *err) {
    ed_array *arrays[MOST_RESULTS];
    for (size_t i = 0; i < count; i++) arrays[i] = ed_array_new(ED_F64, rows, i % 2 ? n * n : n, err);
    return ed_bundle_of(arrays, count, err);
}

static void fill_with_nan(const ed_bundle *results, size_t row) {
    for (size_t i = 0; i < MOST_RESULTS && results->arrays[i]; i++)
        for (size_t c = 0; c < results->arrays[i]->width; c++) row_of(results->arrays[i], row)[c] = NAN;
}

static void rotate(double *x, double *y, size_t stride, size_t n, double cosine, double sine) {
    for (size_t k = 0; k < n * stride; k += stride) {
        double first = x[k];
        x[k] = cosine * first - sine * y[k];
        y[k] = sine * first + cosine * y[k];
    }
}

/* One sweep of the cyclic Jacobi method over a matrix of size about 1. False if it was diagonal already.
 * Unlike a closed form, rotations keep the vectors orthogonal where eigenvalues repeat. */
static bool jacobi_sweep(double *m, double *vectors, size_t n) {
    bool rotated = false;
    for (size_t p = 0; p < n; p++)
        for (size_t q = p + 1; q < n; q++) {
            if (fabs(m[p * n + q]) < DBL_EPSILON / 16) continue;
            double cotangent = (m[q * n + q] - m[p * n + p]) / (2 * m[p * n + q]); /* of twice the angle */
            double tangent = copysign(1, cotangent) / (fabs(cotangent) + sqrt(cotangent * cotangent + 1));
            double cosine = 1 / sqrt(tangent * tangent + 1), sine = tangent * cosine;
            rotate(m + p * n, m + q * n, 1, n, cosine, sine);
            rotate(m + p, m + q, n, n, cosine, sine);
            rotate(vectors + p * n, vectors + q * n, 1, n, cosine, sine);
            m[p * n + q] = m[q * n + p] = 0;
            rotated = true;
        }
    return rotated;
}

static void swap(double *a, double *b, size_t count) {
    for (size_t k = 0; k < count; k++) {
        double first = a[k];
        a[k] = b[k];
        b[k] = first;
    }
}

static void sort_and_orient(double *values, double *vectors, size_t n) {
    for (size_t i = 0; i < n; i++) {
        size_t lowest = i, largest = 0;
        for (size_t j = i + 1; j < n; j++)
            if (values[j] < values[lowest]) lowest = j;
        double *vector = vectors + i * n;
        swap(values + i, values + lowest, 1);
        swap(vector, vectors + lowest * n, n);
        for (size_t k = 1; k < n; k++)
            if (fabs(vector[k]) > fabs(vector[largest])) largest = k;
        double sign = copysign(1, vector[largest]);
        for (size_t k = 0; k < n; k++) vector[k] *= sign;
    }
}

/* Replaces a matrix of size about 1 with its symmetric part. Returns whether that is all there was, give or
 * take the rounding of floats. */
static bool take_symmetric_part(double *m, size_t n) {
    bool symmetric = true;
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < i; j++) {
            symmetric &= fabs(m[i * n + j] - m[j * n + i]) < 1e-5;
            m[i * n + j] = m[j * n + i] = (m[i * n + j] + m[j * n + i]) / 2;
        }
    return symmetric;
}

ed_bundle *ed_eigen_symmetric(const ed_array *matrices, size_t n, bool symmetrize, ed_job *job,
                              ed_error *err) {
    enum { MOST_SWEEPS = 60 }; /* convergence is quadratic, and takes about 10 */
    double *m = ed_alloc(n * n, sizeof *m, err);
    ed_bundle *results = m ? new_results(matrices->rows, n, 2, err) : NULL;
    bool solved = results != NULL;
    for (size_t row = 0; solved && row < matrices->rows; row++) {
        double *values = row_of(results->arrays[0], row), *vectors = row_of(results->arrays[1], row);
        double scale = load_scaled(matrices, row, m);
        if (isnan(scale)) {
            fill_with_nan(results, row);
            continue;
        }
        if (!take_symmetric_part(m, n) && !symmetrize)
            solved = ED_FAIL(err, "matrix %zu is not symmetric; symmetrize = true takes its symmetric part",
                             row + 1);
        for (size_t i = 0; i < n; i++) vectors[i * n + i] = 1;
        for (int sweep = 0; solved && sweep < MOST_SWEEPS && jacobi_sweep(m, vectors, n); sweep++)
            solved = ed_job_continue(job, (double)row / (double)matrices->rows, err);
        for (size_t i = 0; i < n; i++) values[i] = m[i * n + i] * scale;
        sort_and_orient(values, vectors, n);
    }
    free(m);
    if (solved) return results;
    ed_release(results);
    return NULL;
}

typedef struct eigenpair {
    double complex value, vector[3];
} eigenpair;

/* A unit vector at right angles to `v`, which may be zero. */
static void perpendicular(const double v[3], double out[3]) {
    double axis[3] = {0, 0, 0};
    int least = 0;
    for (int a = 1; a < 3; a++)
        if (fabs(v[a]) < fabs(v[least])) least = a;
    axis[least] = 1;
    ed_cross(v, axis, out);
    if (ed_normalize(out) == 0) memcpy(out, axis, sizeof axis);
}

static double residual(double rows[3][3], const double v[3]) {
    return fabs(ed_dot(rows[0], v)) + fabs(ed_dot(rows[1], v)) + fabs(ed_dot(rows[2], v));
}

/* An orthonormal basis whose first vector is a real eigenvector. */
static void deflating_basis(double m[3][3], double basis[3][3]) {
    double value = ed_eigenvalues_of(m, -1).real[0], rows[3][3], in_plane[3];
    ed_eigenvector(m, value, false, basis[0]);
    /* That fails where the eigenvalue has a whole plane of eigenvectors, at right angles to every row. */
    int longest = 0;
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) rows[i][j] = m[i][j] - (i == j ? value : 0);
        if (ed_dot(rows[i], rows[i]) > ed_dot(rows[longest], rows[longest])) longest = i;
    }
    perpendicular(rows[longest], in_plane);
    if (ed_dot(basis[0], basis[0]) == 0 || residual(rows, in_plane) < residual(rows, basis[0]))
        memcpy(basis[0], in_plane, sizeof in_plane);
    perpendicular(basis[0], basis[1]);
    ed_cross(basis[0], basis[1], basis[2]);
}

static double squared_size(double complex z) { return creal(z) * creal(z) + cimag(z) * cimag(z); }

/* The two eigenpairs of the lower right 2 x 2 block, with 0 for each vector's first component. */
static void solve_block(double m[3][3], eigenpair pairs[2]) {
    /* Rounding must not turn a repeated eigenvalue into a complex pair. */
    bool diagonal = fabs(m[1][2]) + fabs(m[2][1]) < 32 * DBL_EPSILON;
    ed_eigenvalues values = ed_eigenvalues_of(m, 0);
    for (int k = 0; k < 2; k++) {
        if (diagonal) {
            pairs[k] = (eigenpair){m[k + 1][k + 1], {0, k == 0, k == 1}};
            continue;
        }
        double complex value = values.real[k + 1] + (k ? -values.imaginary : values.imaginary) * I;
        if (squared_size(m[1][2]) + squared_size(value - m[1][1]) >
            squared_size(m[2][1]) + squared_size(value - m[2][2]))
            pairs[k] = (eigenpair){value, {0, m[1][2], value - m[1][1]}};
        else
            pairs[k] = (eigenpair){value, {0, value - m[2][2], m[2][1]}};
    }
}

static void solve_2x2(const double m[4], eigenpair pairs[2]) {
    solve_block((double[3][3]){{0, 0, 0}, {0, m[0], m[1]}, {0, m[2], m[3]}}, pairs);
    for (int k = 0; k < 2; k++)
        pairs[k] = (eigenpair){pairs[k].value, {pairs[k].vector[1], pairs[k].vector[2]}};
}

/* By the real Schur form. The roots of the cubic alone would lose half their digits where two are equal. */
static void solve_3x3(const double entries[9], eigenpair pairs[3]) {
    double m[3][3], basis[3][3], schur[3][3] = {{0}};
    memcpy(m, entries, sizeof m);
    deflating_basis(m, basis);
    for (int k = 0; k < 9; k++)
        for (int i = 0; i < 3; i++) schur[k / 3][k % 3] += basis[k / 3][i] * ed_dot(m[i], basis[k % 3]);
    pairs[0] = (eigenpair){schur[0][0], {basis[0][0], basis[0][1], basis[0][2]}};
    solve_block(schur, pairs + 1);
    for (eigenpair *pair = pairs + 1; pair < pairs + 3; pair++) {
        double complex y = pair->vector[1], z = pair->vector[2], gap = pair->value - schur[0][0];
        if (squared_size(gap) < DBL_EPSILON * DBL_EPSILON) gap = DBL_EPSILON;
        double complex x = (schur[0][1] * y + schur[0][2] * z) / gap;
        for (int a = 0; a < 3; a++) pair->vector[a] = x * basis[0][a] + y * basis[1][a] + z * basis[2][a];
    }
}

static void normalize_complex(double complex vector[3]) {
    double sum = 0;
    int largest = 0;
    for (int a = 0; a < 3; a++) {
        sum += squared_size(vector[a]);
        if (squared_size(vector[a]) > squared_size(vector[largest])) largest = a;
    }
    double complex factor = conj(vector[largest]) / sqrt(squared_size(vector[largest]) * sum);
    for (int a = 0; a < 3; a++) vector[a] *= factor;
    vector[largest] = creal(vector[largest]);
}

static int by_eigenvalue(const void *first, const void *second) {
    double complex gap = ((const eigenpair *)first)->value - ((const eigenpair *)second)->value;
    double order = creal(gap) != 0 ? creal(gap) : cimag(gap);
    return (order > 0) - (order < 0);
}

typedef struct general_job {
    const ed_array *matrices;
    size_t n;
    const ed_bundle *results;
} general_job;

static void solve_general_rows(void *context, size_t begin, size_t end) {
    const general_job *job = context;
    ed_array *const *out = job->results->arrays;
    size_t n = job->n == 2 ? 2 : 3;
    for (size_t row = begin; row < end; row++) {
        double m[9] = {0}, scale = load_scaled(job->matrices, row, m);
        if (isnan(scale)) {
            fill_with_nan(job->results, row);
            continue;
        }
        eigenpair pairs[3];
        (n == 2 ? solve_2x2 : solve_3x3)(m, pairs);
        qsort(pairs, n, sizeof *pairs, by_eigenvalue);
        for (size_t k = 0; k < n; k++) {
            normalize_complex(pairs[k].vector);
            row_of(out[0], row)[k] = creal(pairs[k].value) * scale;
            row_of(out[2], row)[k] = cimag(pairs[k].value) * scale;
            for (size_t a = 0; a < n; a++) {
                row_of(out[1], row)[k * n + a] = creal(pairs[k].vector[a]);
                row_of(out[3], row)[k * n + a] = cimag(pairs[k].vector[a]);
            }
        }
    }
}

ed_bundle *ed_eigen_general(const ed_array *matrices, size_t n, ed_error *err) {
    ed_bundle *results = new_results(matrices->rows, n, 4, err);
    if (results)
        ed_parallel_for(matrices->rows, 2048, solve_general_rows, &(general_job){matrices, n, results});
    return results;
}
