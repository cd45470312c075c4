/* stagger.h: files whose grids lie half a cell apart, as NEMO writes u, v and the scalars. */
#pragma once
#include "io/dataset/dataset.h"

/* Whether the nodes of `other` are those of `base`, moved by `halves` half cells (-1, 0 or 1) along the first
 * two indices, and by some. */
bool ed_find_stagger(const ed_dataset *base, const ed_dataset *other, int halves[2]);

/* Interpolates every `width`th value from the nodes of such a grid to those of `base`. An edge keeps its
 * nearest. */
void ed_undo_stagger(const ed_dataset *base, const int halves[2], float *values, size_t width);
