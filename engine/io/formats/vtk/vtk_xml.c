/* vtk_xml.c: VTK's XML formats: the five kinds of data, their parallel forms, multiblock files and
 * collections. */
#include "io/dataset/ghosts.h"
#include "io/dataset/join.h"
#include "io/dataset/place.h"
#include "io/formats/reader.h"
#include "io/formats/vtk/vtk_steps.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* One piece that is being read. */
typedef struct reading {
    ed_dataset *data;
    const ed_xml_piece *piece;
    const ed_xml_array *arrays, *end;
    ed_error *err;
} reading;

static bool is(const char *a, const char *b) { return strcmp(a, b) == 0; }

static bool blame(const ed_xml_array *array, ed_error *err) {
    ed_error cause = *err;
    return ED_FAIL(err, "array \"%s\": %s", array->name, cause.message);
}

static const ed_xml_array *find_array(const reading *r, int section, const char *name) {
    for (const ed_xml_array *array = r->arrays; array && array < r->end; array++)
        if (array->section == section && (!name || is(array->name, name)) && ed_xml_array_has_step(array, 0))
            return array;
    return NULL;
}

static bool read_named(const reading *r, int section, const char *name, double count, ed_numbers *numbers) {
    const ed_xml_array *array = find_array(r, section, name);
    if (!array) return count == 0 || ED_FAIL(r->err, "a piece has cells, but no array \"%s\"", name);
    if (!ed_read_numbers(r->data->in, array->run, count, numbers, r->err)) return blame(array, r->err);
    return !ed_xml_array_changes(r->data->in, array, r->end, numbers->count) ||
           ED_FAIL(r->err, "its cells change from one time step to the next; write a file for each step");
}

static void notice_motion(const reading *r, const ed_xml_array *array, uint64_t count) {
    if (ed_xml_array_changes(r->data->in, array, r->end, count))
        ed_dataset_notice(r->data, "its nodes move with time, but are kept where they are at the first step");
}

static double highest(const ed_numbers *numbers) {
    double most = 0;
    for (size_t i = 0; i < numbers->count; i++) most = fmax(most, numbers->values[i]);
    return most;
}

static bool read_lists(const reading *r, int section, const char *ends, const char *items, double count,
                       ed_lists *lists) {
    return read_named(r, section, ends, count, &lists->ends) &&
           read_named(r, section, items, highest(&lists->ends), &lists->items);
}

/* Up to version 2.2, each polyhedron has its faces spelt out, and other cells have the offset -1. Since then
 * it has their numbers, in `of_cells`. */
typedef struct polyhedra {
    ed_lists of_cells, faces;
    bool numbered;
    double *spelt;
    size_t capacity;
} polyhedra;

static bool read_polyhedra(const reading *r, double cells, polyhedra *all) {
    if ((all->numbered = find_array(r, ED_IN_CELLS, "polyhedron_offsets") != NULL))
        return read_lists(r, ED_IN_CELLS, "polyhedron_offsets", "polyhedron_to_faces", cells,
                          &all->of_cells) &&
               read_lists(r, ED_IN_CELLS, "face_offsets", "face_connectivity",
                          highest(&all->of_cells.items) + 1, &all->faces);
    if (!read_lists(r, ED_IN_CELLS, "faceoffsets", "faces", cells, &all->of_cells)) return false;
    double *ends = all->of_cells.ends.values;
    for (size_t i = 0; i < all->of_cells.ends.count; i++) ends[i] = fmax(ends[i], i ? ends[i - 1] : 0);
    return true;
}

static bool get_polyhedron(polyhedra *all, size_t cell, const double **numbers, size_t *size, ed_error *err) {
    if (!ed_lists_get(&all->of_cells, (double)cell, numbers, size, err)) return false;
    if (!all->numbered || *size == 0) return true;
    size_t length = 1;
    for (size_t i = 0; i < *size && length <= ED_MAX_CELL_SIZE; i++) {
        const double *nodes;
        size_t count;
        if (!ed_lists_get(&all->faces, (*numbers)[i], &nodes, &count, err) ||
            !ed_reserve(&all->spelt, &all->capacity, length + count + 1, sizeof(double), err))
            return false;
        all->spelt[0] = (double)*size;
        all->spelt[length++] = (double)count;
        memcpy(all->spelt + length, nodes, count * sizeof *nodes);
        length += count;
    }
    *numbers = all->spelt;
    *size = length;
    return true;
}

static bool read_cells(const reading *r) {
    double count = r->piece->cells[ED_IN_CELLS];
    ed_lists cells = {0};
    ed_numbers types = {0};
    polyhedra solids = {0};
    bool read = read_named(r, ED_IN_CELLS, "types", count, &types) &&
                read_lists(r, ED_IN_CELLS, "offsets", "connectivity", count, &cells);
    for (size_t i = 0; read && i < types.count; i++) {
        const double *numbers;
        size_t size;
        if (types.values[i] == ED_VTK_POLYHEDRON)
            read = (solids.of_cells.ends.values || read_polyhedra(r, count, &solids)) &&
                   get_polyhedron(&solids, i, &numbers, &size, r->err);
        else
            read = ed_lists_get(&cells, (double)i, &numbers, &size, r->err);
        read = read &&
               ed_cell_list_add(&r->data->cells, types.values[i], numbers, size, r->data->dims[0], r->err);
    }
    for (int section = 0; read && section < ED_POLY_SECTIONS; section++)
        read = r->piece->cells[section] == 0 ||
               (read_lists(r, section, "offsets", "connectivity", r->piece->cells[section], &cells) &&
                ed_add_poly_section(r->data, section, &cells, r->err));
    ed_lists_clear(&cells);
    ed_lists_clear(&solids.of_cells);
    ed_lists_clear(&solids.faces);
    free(solids.spelt);
    free(types.values);
    return read;
}

static bool read_points(const reading *r) {
    const ed_xml_array *array = find_array(r, ED_IN_POINTS, NULL);
    ed_dataset *data = r->data;
    if (!array || array->components != 3)
        return ED_FAIL(r->err, "a piece has no <Points> of three components");
    data->point_run = array->run;
    data->point_run.count = 3 * ed_dataset_nodes(data);
    if (!ed_run_check(data->in, &data->point_run, r->err)) return blame(array, r->err);
    notice_motion(r, array, data->point_run.count);
    return true;
}

static bool read_coordinates(const reading *r) {
    const ed_xml_array *array = find_array(r, ED_IN_COORDINATES, NULL);
    for (int a = 0; a < 3; a++, array++) {
        while (array && array < r->end && !ed_xml_array_has_step(array, 0)) array++;
        if (!array || array == r->end || array->section != ED_IN_COORDINATES)
            return ED_FAIL(r->err, "a piece has no %c coordinates", 'x' + a);
        ed_numbers axis = {0};
        if (!ed_read_numbers(r->data->in, array->run, (double)r->data->dims[a], &axis, r->err))
            return blame(array, r->err);
        r->data->axes[a] = axis.values;
        notice_motion(r, array, axis.count);
    }
    return true;
}

static bool add_variables(const reading *r) {
    for (const ed_xml_array *array = r->arrays; array && array < r->end; array++) {
        if (array->section != ED_IN_POINT_DATA && array->section != ED_IN_CELL_DATA) continue;
        ed_variable *variable = ed_dataset_variable(r->data, array->name, array->components,
                                                    array->section == ED_IN_CELL_DATA, r->err);
        if (!variable) return false;
        if (array->role) variable->role = array->role;
        if (!ed_xml_store_steps(r->data, variable, array, r->err)) return blame(array, r->err);
    }
    return ed_xml_notice_missing_steps(r->data, r->err);
}

static void size_extent(const double extent[6], size_t dims[3]) {
    for (size_t a = 0; a < 3; a++) dims[a] = (size_t)ED_CLAMP(extent[2 * a + 1] - extent[2 * a] + 1, 0, 1e15);
}

static bool is_structured(const char *type) {
    return strstr(type, "ImageData") || strstr(type, "RectilinearGrid") || strstr(type, "StructuredGrid");
}

/* The lowest index that a corner may have; corners are counted from it until they are placed in their whole.
 */
#define LOWEST_INDEX (-0x1p31)

/* Appends the pieces that the file itself holds, but for empty ones. */
static bool read_pieces(ed_dataset *data, const ed_xml_outline *outline, ed_pieces *pieces, ed_error *err) {
    for (const ed_xml_piece *piece = outline->pieces; piece && piece < outline->pieces + outline->piece_count;
         piece++) {
        size_t dims[3];
        size_extent(piece->extent, dims);
        bool structured = is_structured(outline->type);
        if (structured ? !dims[0] || !dims[1] || !dims[2] : piece->nodes == 0) continue;
        reading r = {ed_dataset_part(data, err), piece, NULL, NULL, err};
        if (outline->arrays) {
            r.arrays = outline->arrays + piece->first_array;
            r.end = r.arrays + piece->array_count;
        }
        if (!ed_pieces_add(pieces, r.data, err) || !ed_xml_take_steps(r.data, outline, err)) return false;
        for (size_t a = 0; a < 3; a++)
            r.data->corner[a] = (size_t)ED_CLAMP(piece->extent[2 * a] - LOWEST_INDEX, 0, 0x1p33);
        data->hints->depth++;
        bool read = structured ? ed_dataset_set_dims(r.data, dims, err)
                               : ed_dataset_set_unstructured(r.data, piece->nodes, err);
        data->hints->depth--;
        read = read && (is(outline->type, "ImageData") ||
                        (is(outline->type, "RectilinearGrid") ? read_coordinates(&r) : read_points(&r)));
        if (!read || !(structured || read_cells(&r)) || !add_variables(&r)) return false;
    }
    return true;
}

static bool read_field_data(ed_dataset *data, const ed_xml_outline *outline, ed_error *err) {
    for (size_t i = 0; i < outline->array_count; i++) {
        const ed_xml_array *array = &outline->arrays[i];
        if (array->section != ED_IN_FIELD_DATA) continue;
        ed_notice_field_array(data, array->name);
        if (ed_may_mark_ghosts(array->name) || data->times || outline->steps > 1) continue;
        ed_numbers time = {0};
        bool read = ed_read_numbers(data->in, array->run, 1, &time, err) &&
                    ed_dataset_set_time(data, time.values[0], err);
        free(time.values);
        if (!read) return blame(array, err);
    }
    return true;
}

/* Reads a file that a parallel one names, and leaves its pieces, unjoined, as its payload. */
static bool read_source(ed_dataset *data, ed_error *err) {
    ed_xml_outline outline = {0};
    ed_pieces *pieces = data->payload = ed_pieces_new(err);
    bool read = pieces && ed_xml_outline_read(data->in, &outline, err) &&
                read_pieces(data, &outline, pieces, err) && read_field_data(data, &outline, err);
    ed_xml_outline_clear(&outline);
    return read;
}

static bool read_sources(ed_dataset *data, const ed_xml_outline *outline, ed_pieces *pieces, ed_error *err) {
    bool read = true;
    for (size_t i = 0; read && i < outline->piece_count; i++) {
        ed_dataset *source = outline->pieces[i].file
                                 ? ed_dataset_open_named(data, outline->pieces[i].file, read_source, err)
                                 : NULL;
        if (!source) return outline->pieces[i].file ? false : ED_FAIL(err, "piece %zu has no Source", i);
        const ed_pieces *own = source->payload;
        for (size_t k = 0; read && k < own->count; k++)
            read = own->piece[k]->unstructured != is_structured(outline->type)
                       ? ed_pieces_add(pieces, ed_retain(own->piece[k]), err)
                       : ED_FAIL(err, "%s holds another kind of data", source->path);
        read = read && (data->times || !source->times || ed_dataset_set_time(data, source->times[0], err));
        for (int k = 0; k < source->notice_count; k++) ed_dataset_notice(data, "%s", source->notices[k]);
        ed_release(source);
    }
    return read;
}

static bool join_structured(ed_dataset *data, const ed_xml_outline *outline, ed_pieces *pieces,
                            ed_error *err) {
    size_t dims[3];
    size_extent(outline->whole, dims);
    if (data->hints->depth > 0 && pieces->count == 0) return ed_dataset_set_unstructured(data, 0, err);
    if (!ed_dataset_set_dims(data, dims, err)) return false;
    for (size_t i = 0; i < 3 * pieces->count; i++) {
        ed_dataset *piece = pieces->piece[i / 3];
        double first = (double)piece->corner[i % 3] + LOWEST_INDEX - outline->whole[2 * (i % 3)];
        if (!(first >= 0 && first + (double)piece->dims[i % 3] <= (double)dims[i % 3]))
            return ED_FAIL(err, "a piece's Extent reaches outside WholeExtent");
        piece->corner[i % 3] = (size_t)first;
    }
    if (!ed_join_boxes(data, pieces, err)) return false;
    if (!strstr(outline->type, "ImageData")) return true;
    if (data->axes[0] || data->points || data->point_run.count)
        return ED_FAIL(err, "its pieces hold another kind of data");
    double steps[3][3];
    for (size_t i = 0; i < 9; i++)
        steps[i / 3][i % 3] = outline->direction[3 * (i % 3) + i / 3] * outline->spacing[i / 3];
    return ed_place_lattice(data, outline->origin, steps,
                            (double[]){outline->whole[0], outline->whole[2], outline->whole[4]}, err);
}

static int by_time(const void *a, const void *b) {
    const ed_xml_piece *p = a, *q = b;
    return p->time != q->time ? (p->time > q->time) - (p->time < q->time) : strcmp(p->file, q->file);
}

/* The files of a collection that have one time are the pieces of a step. */
static bool list_steps(ed_dataset *data, ed_xml_outline *outline, ed_error *err) {
    qsort(outline->pieces, outline->piece_count, sizeof *outline->pieces, by_time);
    char *paths = NULL;
    size_t capacity = 0, length = 0;
    bool listed = true;
    for (const ed_xml_piece *piece = outline->pieces, *end = piece + outline->piece_count;
         listed && piece < end; piece++) {
        listed = ed_reserve(&paths, &capacity, length + PATH_MAX, 1, err) &&
                 ed_resolve_name(data, piece->file, paths + length, err);
        if (listed && (piece + 1 == end || by_time(piece, piece + 1) != 0))
            length += strlen(paths + length) + 1;
        if (!listed || (piece + 1 < end && piece[1].time == piece->time)) continue;
        listed = ed_frames_add(&data->frames, (ed_frame){.paths = paths, .time = piece->time}, err);
        length = 0;
    }
    free(paths);
    return listed;
}

static bool read_collection(ed_dataset *data, ed_xml_outline *outline, ed_pieces *pieces, ed_error *err) {
    bool timed = true;
    if (outline->piece_count == 0)
        return data->hints->depth > 0 ? ed_dataset_set_unstructured(data, 0, err)
                                      : ED_FAIL(err, "it lists no files");
    for (size_t i = 0; i < outline->piece_count; i++) {
        if (!outline->pieces[i].file) return ED_FAIL(err, "data set %zu names no file", i);
        timed &= isfinite(outline->pieces[i].time);
    }
    if (timed) return list_steps(data, outline, err);
    for (size_t i = 0; i < outline->piece_count; i++)
        if (!ed_pieces_add(pieces, ed_dataset_open_named(data, outline->pieces[i].file, NULL, err), err))
            return false;
    return ed_join_blocks(data, pieces, err);
}

static bool read_content(ed_dataset *data, ed_xml_outline *outline, ed_pieces *pieces, ed_error *err) {
    static const char *const kinds[] = {"ImageData", "RectilinearGrid", "StructuredGrid", "UnstructuredGrid",
                                        "PolyData"};
    const char *type = outline->type;
    static const char *const collections[] = {
        "Collection",         "MultiBlockDataSet", "MultiPieceDataSet",     "MultiGroupDataSet",
        "PartitionedDataSet", "OverlappingAMR",    "HierarchicalBoxDataSet"};
    for (size_t i = 0; i < ED_COUNT(collections); i++)
        if (strstr(type, collections[i])) return read_collection(data, outline, pieces, err);
    static const char *const without_geometry[] = {"Table", "PTable",    "Tree",
                                                   "Graph", "Selection", "Molecule"};
    for (size_t i = 0; i < ED_COUNT(without_geometry); i++)
        if (is(type, without_geometry[i])) return ed_leave_out_block(data, type, err);
    for (size_t i = 0; i < ED_COUNT(kinds); i++) {
        bool parallel = type[0] == 'P' && is(type + 1, kinds[i]);
        if (!parallel && !is(type, kinds[i])) continue;
        if (!outline->has_grid) return ED_FAIL(err, "there is no <%s> element", type);
        return (parallel ? read_sources : read_pieces)(data, outline, pieces, err) &&
               (is_structured(type) ? join_structured(data, outline, pieces, err)
                                    : ed_join_blocks(data, pieces, err));
    }
    return ED_FAIL(err, "VTK XML of type \"%.40s\" cannot be read; save it as .vtu or .vtm", type);
}

static bool read_xml(ed_dataset *data, ed_error *err) {
    ed_xml_outline outline = {0};
    ed_pieces *pieces = ed_pieces_new(err);
    bool read = pieces && ed_xml_outline_read(data->in, &outline, err) &&
                read_field_data(data, &outline, err) && read_content(data, &outline, pieces, err);
    ed_release(pieces);
    ed_xml_outline_clear(&outline);
    return read;
}

static bool recognizes_xml(const char *start, size_t size) {
    return memmem(start, size, "<VTKFile", 8) != NULL ||
           (size > 5 && size < 4096 && memcmp(start, "<?xml", 5) == 0 && !memmem(start, size, "<Xdmf", 5));
}

const ed_format ed_format_vtk_xml = {"VTK XML", recognizes_xml, read_xml};
