/* picture_readers.h: what the readers of pictures share. Each gives the pair of arrays that picture.h
 * describes. */
#pragma once
#include "base/array.h"
#include "io/parse/stream.h"

enum { ED_MAX_PICTURE_SIDE = 16384 };

/* In tiff.c: the first page. */
ed_bundle *ed_read_tiff(ed_stream *in, ed_error *err);

/* Such a pair, with zeros for pixels. */
static inline ed_bundle *ed_picture_new(double columns, double rows, bool grey, ed_error *err) {
    if (!(columns >= 1 && rows >= 1 && columns <= ED_MAX_PICTURE_SIDE && rows <= ED_MAX_PICTURE_SIDE))
        return ED_FAIL_NULL(err, "it has %.0f by %.0f pixels, and each side may have 1 to %d", columns, rows,
                            ED_MAX_PICTURE_SIDE);
    ed_array *pixels = ed_array_new(grey ? ED_F32 : ED_U8, (size_t)columns * (size_t)rows, grey ? 1 : 4, err);
    ed_bundle *picture = ed_bundle_of((ed_array *[]){pixels, ed_array_new(ED_I32, 1, 1, err)}, 2, err);
    if (picture) ed_array_set(picture->arrays[1], 0, (double)(size_t)columns);
    return picture;
}
