/* lic.h: line integral convolution (Cabral and Leedom, "Imaging Vector Fields Using Line Integral
 * Convolution"). */
#pragma once
#include "base/array.h"
#include "base/job.h"

/* Smears noise along `vectors`: rows of two, one for each pixel of a picture `columns` wide, in pixels.
 * `reach` is how far, each way. The result has mean 0 and deviation about 1, and NaN where a vector is. */
ed_array *ed_lic(const ed_array *vectors, size_t columns, int reach, uint64_t seed, ed_job *job,
                 ed_error *err);
