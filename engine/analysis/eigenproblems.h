/* eigenproblems.h: the eigenvalues and eigenvectors of many small matrices.
 *
 * Each row of `matrices` is an n x n matrix, row after row. The results have a row for each matrix: its n
 * eigenvalues by rising real part and then imaginary part, and its n eigenvectors, one after the other. These
 * have length 1, and their largest component is real and positive. A matrix that is not finite gives NaN. */
#pragma once
#include "base/array.h"
#include "base/job.h"

/* Values, and orthogonal vectors. Fails for a matrix that is not symmetric, unless `symmetrize` asks for its
 * symmetric part. */
ed_bundle *ed_eigen_symmetric(const ed_array *matrices, size_t n, bool symmetrize, ed_job *job,
                              ed_error *err);

/* For n of 2 or 3: the real parts of the values and of the vectors, and then their imaginary parts. */
ed_bundle *ed_eigen_general(const ed_array *matrices, size_t n, ed_error *err);
