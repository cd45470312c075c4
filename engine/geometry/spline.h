/* spline.h: the cubic B-spline through some points, with knots that average their parameters (Piegl and
 * Tiller, "The NURBS Book"). Through fewer than four, its degree is lower. */
#pragma once
#include "base/array.h"

/* A row for each of `at`, which is held to the range of `parameters`. Those rise, and there is one for each
 * point. */
ed_array *ed_spline(const ed_array *points, const ed_array *parameters, const ed_array *at, ed_error *err);
