#include "io/formats/formats.h"

#include "field/field.h"
#include "io/cf/choose.h"
#include "io/dataset/join.h"
#include "io/dataset/place.h"
#include "io/formats/foreign.h"

#include <string.h>

/* Those with a mark of their own. Any other text is a table, and anything else a .vec. */
static const ed_format *const marked[] = {
    &ed_format_npy,        &ed_format_npz,        &ed_format_netcdf,  &ed_format_hdf5,
    &ed_format_vtk_legacy, &ed_format_amira,      &ed_format_nrrd,    &ed_format_metaimage,
    &ed_format_vtk_xml,    &ed_format_vtk_series, &ed_format_tecplot, NULL,
};

static const ed_format *const unmarked[] = {&ed_format_table, &ed_format_plot3d, &ed_format_vec, NULL};

static ed_container container_of(const ed_format *format) {
    if (!format) return ED_IN_NOTHING;
    if (format == &ed_format_hdf5 || format == &ed_format_netcdf) return ED_IN_ARRAYS;
    if (format == &ed_format_vtk_xml || format == &ed_format_vtk_series) return ED_IN_MARKUP;
    return format == &ed_format_npz ? ED_IN_ZIP : ED_IN_OTHER;
}

/* A reader may go on in another stream, so the file's own is kept for telling what it is. */
static bool read_or_explain(ed_dataset *data, const ed_format *format, ed_container container,
                            ed_error *err) {
    ed_stream *in = ed_retain(data->in);
    bool read = in->size > 0 ? format->read(data, err) : ED_FAIL(err, "the file is empty");
    if (!read) ed_explain_foreign(data->path, in, container, err);
    if (read && container == ED_IN_ARRAYS && !data->hints->vector[0][0] &&
        !ed_choose_velocity((ed_group){&data, 1}, data->hints, &(ed_choice){0}, &(ed_error){""}))
        read = ed_refuse_foreign_layout(in, err);
    if (read && format == &ed_format_hdf5 && !data->axes[0] && !data->points) ed_notice_xdmf(data);
    ed_release(in);
    return read;
}

static bool read_any_format(ed_dataset *data, ed_error *err) {
    const ed_hints *hints = data->hints;
    bool raw = hints->dtype[0] || hints->offset || hints->planar;
    bool gzip = !raw && ed_stream_look(data->in, 3) >= 3 && memcmp(data->in->next, "\x1f\x8b\x08", 3) == 0;
    if (gzip && !(ed_dataset_inflate(data, 0, err) && ed_stream_decode_text(data->in, err))) return false;
    const ed_format *format = hints->grid[0]  ? &ed_format_plot3d
                              : hints->offset ? NULL
                                              : ed_marked_format(hints->formats, data->in);
    if (format && raw)
        return ED_FAIL(err, "this is %s, so it takes no dtype, offset or planar", format->name);
    if (!format && !raw && !ed_refuse_foreign(data->in, err)) return false;
    ed_container container = raw ? ED_IN_OTHER : container_of(format);
    if (!format)
        format = !raw && ed_recognizes(&ed_format_table, data->in) ? &ed_format_table
                 : raw || hints->dims[0]                           ? &ed_format_raw
                                                                   : &ed_format_vec;
    if (hints->columns[0] && data->in->size > 0 && format != &ed_format_table && format != &ed_format_tecplot)
        return ED_FAIL(err, "this is %s, which has no columns to name", format->name);
    return read_or_explain(data, format, container, err);
}

const ed_format_list ed_formats = {marked, unmarked, read_any_format};

static ed_dataset *open_pieces(const char *paths, ed_hints *hints, ed_error *err) {
    ed_pieces *pieces = ed_pieces_new(err);
    bool opened = pieces != NULL;
    for (const char *path = paths; opened && *path; path += strlen(path) + 1)
        opened = ed_pieces_add(pieces, ed_open_piece(path, hints, NULL, err), err);
    ed_dataset *data = opened ? ed_dataset_new(paths, NULL, err) : NULL;
    bool joined = data && ed_join_blocks(data, pieces, err);
    if (data && !joined) ed_error_prefix(err, paths);
    if (!joined) ed_release(data);
    ed_release(pieces);
    return joined ? data : NULL;
}

static bool settle(ed_dataset *data, ed_error *err) {
    bool in_parts = data->hints && data->hints->in_parts;
    data->hints = NULL;
    for (size_t i = 0; i < data->frames.count; i++)
        if (data->frames.frame[i].data && !settle(data->frames.frame[i].data, err)) return false;
    if (data->frames.count) return true;
    if (data->unstructured) return ed_place_points(data, err);
    return ed_check_stored_dims(data->dims, in_parts, err) &&
           (data->axes[0] || ed_place_straighten(data, err));
}

ed_dataset *ed_dataset_open(const char *paths, const ed_hints *hints, ed_error *err) {
    ed_hints own = *hints;
    own.formats = &ed_formats;
    ed_dataset *data =
        paths[strlen(paths) + 1] ? open_pieces(paths, &own, err) : ed_open_file(paths, &own, NULL, err);
    if (!data || settle(data, err)) return data;
    ed_error_prefix(err, paths);
    ed_release(data);
    return NULL;
}
