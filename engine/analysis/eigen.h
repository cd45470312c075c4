/* eigen.h: small dense algebra: eigenvalues and eigenvectors of any 3 x 3 matrix. */
#pragma once
#include "base/vector3.h"
#include "kernels/derive.h"

/* Returns the length that it had. A vector of none stays so. */
double ed_normalize(double v[3]);

/* The inverse times the determinant, which it returns. */
double ed_adjugate(double m[3][3], double out[3][3]);

typedef struct ed_eigenvalues {
    double real[3];
    double imaginary; /* of the second, and negated of the third; the first is real */
} ed_eigenvalues;

/* If row and column `flat` are zeros, the first is the zero that they make. -1 says that there are none. */
ed_eigenvalues ed_eigenvalues_of(double m[3][3], int flat);

/* A unit eigenvector for a real eigenvalue; with `left`, of the transpose. */
void ed_eigenvector(double m[3][3], double value, bool left, double out[3]);
