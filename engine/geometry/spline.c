#include "geometry/spline.h"

#include <math.h>
#include <stdlib.h>

enum { DEGREE = 3, BAND = 2 * DEGREE + 1 };

typedef struct spline {
    size_t count, degree;
    double *knots; /* count + degree + 1 */
} spline;

/* The basis functions that are not 0 at u, by Cox and de Boor's recurrence. Returns the number of the first.
 */
static size_t basis(const spline *curve, double u, double weights[DEGREE + 1]) {
    size_t span = curve->degree;
    for (size_t high = curve->count - 1; span < high;) {
        size_t middle = (span + high + 1) / 2;
        if (curve->knots[middle] <= u)
            span = middle;
        else
            high = middle - 1;
    }
    weights[0] = 1;
    for (size_t degree = 1; degree <= curve->degree; degree++) {
        weights[degree] = 0;
        for (size_t k = degree; k-- > 0;) {
            double low = curve->knots[span + 1 + k - degree], high = curve->knots[span + 1 + k];
            double rising = (u - low) / (high - low);
            weights[k + 1] += rising * weights[k];
            weights[k] *= 1 - rising;
        }
    }
    return span - curve->degree;
}

/* Turns points into control points. The matrix is banded and totally positive, so it needs no pivoting. Its
 * entry (i, j) is at band[i][DEGREE + j - i]. */
static void solve(const spline *curve, const ed_array *parameters, double (*band)[BAND], ed_array *points) {
    size_t count = curve->count, width = points->width;
    double *x = points->data, weights[DEGREE + 1];
    for (size_t i = 0; i < count; i++) {
        size_t first = basis(curve, ed_array_get(parameters, i), weights);
        for (size_t k = 0; k <= curve->degree; k++)
            if (DEGREE + first + k - i < BAND) band[i][DEGREE + first + k - i] = weights[k];
    }
    for (size_t j = 0; j < count; j++)
        for (size_t i = j + 1; i < ED_MIN(j + DEGREE + 1, count); i++) {
            double factor = band[i][DEGREE + j - i] / band[j][DEGREE];
            for (size_t k = 0; k <= DEGREE; k++) band[i][DEGREE + j + k - i] -= factor * band[j][DEGREE + k];
            for (size_t c = 0; c < width; c++) x[i * width + c] -= factor * x[j * width + c];
        }
    for (size_t i = count; i-- > 0;)
        for (size_t c = 0; c < width; c++) {
            for (size_t k = 1; k <= DEGREE && i + k < count; k++)
                x[i * width + c] -= band[i][DEGREE + k] * x[(i + k) * width + c];
            x[i * width + c] /= band[i][DEGREE];
        }
}

static void place_knots(const spline *curve, const ed_array *parameters) {
    for (size_t i = 0; i <= curve->count + curve->degree; i++) {
        if (i <= curve->degree || i >= curve->count) {
            curve->knots[i] = ed_array_get(parameters, i <= curve->degree ? 0 : curve->count - 1);
            continue;
        }
        for (size_t k = i - curve->degree; k < i; k++)
            curve->knots[i] += ed_array_get(parameters, k) / (double)curve->degree;
    }
}

ed_array *ed_spline(const ed_array *points, const ed_array *parameters, const ed_array *at, ed_error *err) {
    size_t count = points->rows, width = points->width;
    bool rising =
        count > 0 && ed_array_size(parameters) == count && ed_array_summary(parameters).count == count;
    for (size_t i = 1; rising && i < count; i++)
        rising = ed_array_get(parameters, i) > ed_array_get(parameters, i - 1);
    if (!rising) return ED_FAIL_NULL(err, "a spline needs a point or more, and a rising parameter for each");
    spline curve = {count, ED_MIN(DEGREE, count - 1), ed_alloc(count + DEGREE + 1, sizeof(double), err)};
    double(*band)[BAND] = curve.knots ? ed_alloc(count, sizeof *band, err) : NULL;
    ed_array *control = band ? ed_array_convert(points, ED_F64, err) : NULL;
    ed_array *out = control ? ed_array_new(ED_F64, ed_array_size(at), width, err) : NULL;
    if (out) {
        place_knots(&curve, parameters);
        solve(&curve, parameters, band, control);
    }
    for (size_t i = 0; out && i < out->rows; i++) {
        double weights[DEGREE + 1], *row = (double *)out->data + i * width;
        size_t first =
            basis(&curve, ED_CLAMP(ed_array_get(at, i), curve.knots[0], curve.knots[count]), weights);
        for (size_t k = 0; k <= curve.degree; k++)
            for (size_t c = 0; c < width; c++)
                row[c] += weights[k] * ed_array_get(control, (first + k) * width + c);
    }
    free(curve.knots);
    free(band);
    ed_release(control);
    return out;
}
