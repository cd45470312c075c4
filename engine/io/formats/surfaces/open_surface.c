#include "io/formats/surfaces/open_surface.h"

#include "io/formats/formats.h"
#include "io/formats/surfaces/surface_readers.h"

#include <endian.h>
#include <math.h>
#include <string.h>
#include <strings.h>

enum { GLANCE = 4096 };

static void clear_file(void *self) {
    ed_surface_file *file = self;
    for (size_t i = 0; i < file->array_count; i++) ed_release(file->arrays[i].values);
    free(file->arrays);
    ed_release(file->points);
    ed_release(file->triangles);
    ed_release(file->sources);
    ed_cell_list_clear(&file->cells);
}

static bool take_points(ed_dataset *data, ed_surface_file *file, ed_error *err) {
    size_t nodes = ed_dataset_nodes(data);
    if (data->frames.count) return ED_FAIL(err, "it lists time steps; name the file of one of them");
    if (nodes > 0 && !data->points && !data->point_run.count)
        return ED_FAIL(err, "it holds a grid along axes, which has no shape but its box");
    if (nodes > 0 && !data->points && !(data->points = ed_run_doubles(data->in, &data->point_run, err)))
        return false;
    if (!(file->points = ed_array_new(ED_F64, nodes, 3, err))) return false;
    if (nodes > 0) memcpy(file->points->data, data->points, nodes * 3 * sizeof(double));
    return true;
}

static bool take_dataset(ed_dataset *data, ed_surface_file *file, ed_error *err) {
    if (!take_points(data, file, err)) return false;
    for (const ed_variable *v = data->variables; v && v < data->variables + data->variable_count; v++) {
        ed_array *values = ed_surface_add_array(file, v->name, v->on_cells,
                                                ed_dataset_tuples(data, v->on_cells), v->components, err);
        if (!values || (values->rows > 0 && !ed_dataset_read_plain(data, v, 0, values->data, err)))
            return false;
    }
    if (data->unstructured) return ed_cell_list_append(&file->cells, &data->cells, 0, err);
    bool is_row = (data->dims[0] > 1) + (data->dims[1] > 1) + (data->dims[2] > 1) < 2;
    return is_row || ed_cell_list_append_grid(&file->cells, data->dims, 0, err);
}

static bool read_vtk(const char *path, ed_stream *in, const ed_format *format, ed_surface_file *file,
                     ed_error *err) {
    ed_hints hints = {.formats = &ed_formats};
    ed_dataset *data = ed_dataset_new(path, in, err);
    if (data) data->hints = &hints;
    bool read = data && format->read(data, err) && take_dataset(data, file, err);
    ed_release(data);
    return read;
}

/* Its header may well begin with "solid", so its size has to tell. */
static bool has_size_of_binary_stl(ed_stream *in) {
    uint32_t count;
    if (ed_stream_look(in, 84) < 84) return false;
    memcpy(&count, in->next + 80, sizeof count);
    return in->size == 84 + 50 * (uint64_t)le32toh(count);
}

static bool has_obj_vertex(ed_stream *in) {
    char line[64];
    bool found = false;
    while (!found && ed_stream_line(in, line, sizeof line)) {
        const char *start = line + strspn(line, " \t");
        found = start[0] == 'v' && (start[1] == ' ' || start[1] == '\t');
    }
    ed_stream_seek(in, 0);
    return found;
}

static bool read_content(const char *path, ed_stream *in, ed_surface_file *file, ed_error *err) {
    if (in->size == 0) return ED_FAIL(err, "the file is empty");
    if (has_size_of_binary_stl(in)) return ed_read_binary_stl(in, file, err);
    if (!ed_stream_decode_text(in, err)) return false;
    if (ed_recognizes(&ed_format_vtk_legacy, in)) return read_vtk(path, in, &ed_format_vtk_legacy, file, err);
    if (ed_recognizes(&ed_format_vtk_xml, in)) return read_vtk(path, in, &ed_format_vtk_xml, file, err);
    char start[GLANCE + 1] = "";
    size_t size = ed_stream_read(in, start, GLANCE);
    ed_stream_seek(in, 0);
    bool text = strlen(start) == size;
    if (strncmp(start, "ply", 3) == 0 && ed_is_space(start[3])) return ed_read_ply(in, file, err);
    if (text && strncasecmp(start + strspn(start, " \t\r\n"), "solid", 5) == 0)
        return ed_read_text_stl(in, file, err);
    if (text && has_obj_vertex(in)) return ed_read_obj(in, file, err);
    const char *slash = strrchr(path, '/');
    if (!text && strcasestr(slash ? slash : path, ".stl")) return ed_read_binary_stl(in, file, err);
    return ED_FAIL(err, "its content is not STL, OBJ, PLY or VTK, which are the formats of surfaces");
}

static bool check_parts(const ed_surface_file *file, ed_error *err) {
    const double *coordinates = file->points->data;
    for (size_t i = 0; i < ed_array_size(file->points); i++)
        if (!isfinite(coordinates[i]))
            return ED_FAIL(err, "point %zu has the coordinate %g", i / 3 + 1, coordinates[i]);
    return file->points->rows <= INT32_MAX ||
           ED_FAIL(err, "it has over %d points, which is the limit", INT32_MAX);
}

static ed_stream *open_inflated(const char *path, ed_error *err) {
    ed_stream *in = ed_stream_open(path, err);
    if (!in || ed_stream_look(in, 3) < 3 || memcmp(in->next, "\x1f\x8b\x08", 3) != 0) return in;
    ed_stream *inflated = ed_stream_inflate(in, 0, in->size, ED_WRAPPED, err);
    ed_release(in);
    return inflated;
}

ed_surface_file *ed_read_surface(const char *path, ed_error *err) {
    ed_stream *in = open_inflated(path, err);
    ed_surface_file *file = in ? ed_object_new(sizeof *file, clear_file, err) : NULL;
    bool read = file && read_content(path, in, file, err) && check_parts(file, err) &&
                ed_triangulate_faces(file, err);
    ed_release(in);
    if (!read) {
        ed_release(file);
        return NULL;
    }
    ed_cell_list_clear(&file->cells);
    return file;
}
