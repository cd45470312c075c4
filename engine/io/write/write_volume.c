#include "io/write/write_volume.h"

#include "base/output.h"
#include "base/text.h"
#include "io/parse/number.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define LITTLE (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__)

static size_t given_dims(const ed_field *field, int a) { return field->dims[a] - (a == 0 && field->seam); }

static size_t given_in_layer(const ed_field *field) {
    return field->given_nodes / (size_t)ed_field_lattice(field).size[2];
}

static int scalars_in(const ed_volume_file *spec) {
    return spec->width == 3 && !spec->as_npy ? spec->field->scalar_count : 0;
}

/* For each node, of array 0, which leads; of the scalars after it; and of the mask after those. */
static size_t bytes_of(const ed_volume_file *spec, int array) {
    if (array > 0) return array <= scalars_in(spec) ? sizeof(float) : 1;
    return (spec->width == 3 && spec->as_npy && spec->field->flat_axis >= 0 ? 2 : spec->width) *
           sizeof(float);
}

/* Where an array starts, after the head. In a .vti, its size comes first. */
static uint64_t offset_of(const ed_volume_file *spec, int array) {
    uint64_t offset = 0;
    while (array-- > 0)
        offset += (spec->as_npy ? 0 : sizeof offset) + bytes_of(spec, array) * spec->field->given_nodes;
    return offset;
}

static void write_npy_head(FILE *file, const ed_volume_file *spec) {
    const ed_field *field = spec->field;
    char header[118]; /* with the mark before it, a multiple of 64 bytes */
    int length = snprintf(header, sizeof header, "{'descr': '%cf4', 'fortran_order': False, 'shape': (",
                          LITTLE ? '<' : '>');
    for (int a = 2; a >= 0; a--)
        if (spec->all_axes || a != field->flat_axis)
            length +=
                snprintf(header + length, sizeof header - (size_t)length, "%zu, ", given_dims(field, a));
    snprintf(header + length, sizeof header - (size_t)length, "%s)}",
             spec->width == 1       ? ""
             : field->flat_axis < 0 ? "3"
                                    : "2");
    fprintf(file, "\x93NUMPY\1%c%c%c%-117s\n", 0, (int)sizeof header, 0, header);
}

static void declare(FILE *file, const char *name, size_t components, uint64_t offset) {
    fputs("        <DataArray type=\"Float32\" Name=\"", file);
    ed_write_xml_text(file, name);
    fprintf(file, "\" NumberOfComponents=\"%zu\" format=\"appended\" offset=\"%llu\"/>\n", components,
            (unsigned long long)offset);
}

/* It is as long with a mask as without, so that values can be written before that is known. */
static void write_vti_head(FILE *file, const ed_volume_file *spec, bool masked) {
    const ed_field *field = spec->field;
    char extent[96];
    double spacing[3];
    for (int a = 0; a < 3; a++)
        spacing[a] = field->dims[a] > 1
                         ? (field->space.max[a] - field->space.min[a]) / (double)(field->dims[a] - 1)
                         : 1;
    snprintf(extent, sizeof extent, "0 %zu 0 %zu 0 %zu", given_dims(field, 0) - 1, field->dims[1] - 1,
             field->dims[2] - 1);
    locale_t usual = uselocale(ed_c_locale());
    fprintf(file,
            "<?xml version=\"1.0\"?>\n<VTKFile type=\"ImageData\" version=\"1.0\" byte_order=\"%sEndian\" "
            "header_type=\"UInt64\">\n"
            "  <ImageData WholeExtent=\"%s\" Origin=\"%.17g %.17g %.17g\" Spacing=\"%.17g %.17g %.17g\">\n",
            LITTLE ? "Little" : "Big", extent, field->space.min[0], field->space.min[1], field->space.min[2],
            spacing[0], spacing[1], spacing[2]);
    if (field->steps > 1 || spec->time != 0)
        fprintf(file,
                "    <FieldData>\n      <DataArray type=\"Float64\" Name=\"TimeValue\" NumberOfTuples=\"1\" "
                "format=\"ascii\">%.17g</DataArray>\n    </FieldData>\n",
                spec->time);
    uselocale(usual);
    fprintf(file, "    <Piece Extent=\"%s\">\n      <PointData %s=\"", extent,
            spec->width == 3 ? "Vectors" : "Scalars");
    ed_write_xml_text(file, spec->name);
    fputs("\">\n", file);
    declare(file, spec->name, spec->width, 0);
    for (int scalar = 0; scalar < scalars_in(spec); scalar++) {
        char name[300];
        snprintf(name, sizeof name, "%s%s", field->scalars[scalar],
                 strcmp(field->scalars[scalar], spec->name) == 0 ? " (scalar)" : "");
        declare(file, name, 1, offset_of(spec, scalar + 1));
    }
    char mask[160];
    int length = snprintf(mask, sizeof mask,
                          "<DataArray type=\"UInt8\" Name=\"vtkValidPointMask\" NumberOfComponents=\"1\" "
                          "format=\"appended\" offset=\"%llu\"/>",
                          (unsigned long long)offset_of(spec, scalars_in(spec) + 1));
    fprintf(file, "        %*s\n", length, masked ? mask : "");
    fputs("      </PointData>\n    </Piece>\n  </ImageData>\n  <AppendedData encoding=\"raw\">\n_", file);
}

static void write_head(FILE *file, const ed_volume_file *spec, bool masked) {
    if (spec->as_npy)
        write_npy_head(file, spec);
    else
        write_vti_head(file, spec, masked);
}

static void write_tail(FILE *file, const ed_volume_file *spec) {
    if (!spec->as_npy) fputs("\n  </AppendedData>\n</VTKFile>\n", file);
}

/* Row by row, without the seam. */
static bool write_array(FILE *file, const ed_volume_file *spec, ed_slab_layers layers, int array,
                        ed_error *err) {
    const ed_field *slab = layers.slab;
    bool is_mask = array > scalars_in(spec);
    ed_volume *volume =
        array == 0 || is_mask ? ed_retain(layers.volume) : ed_field_volume(slab, array - 1, spec->time, err);
    if (!volume) return false;
    if (!spec->as_npy && layers.at == 0)
        fwrite(&(uint64_t){bytes_of(spec, array) * spec->field->given_nodes}, sizeof(uint64_t), 1, file);
    size_t width = volume->width, count = given_dims(slab, 0) * width,
           layer = slab->nodes / (size_t)ed_field_lattice(slab).size[2];
    bool all = bytes_of(spec, array) == width * sizeof(float);
    for (size_t node = layers.first * layer; node < (layers.first + layers.count) * layer;
         node += slab->dims[0]) {
        const float *row = volume->values + node * width;
        if (all) fwrite(row, sizeof *row, count, file);
        for (size_t i = 0; is_mask && i < count; i += width) putc_unlocked(!isnan(row[i]), file);
        for (size_t i = 0; !all && !is_mask && i < count; i++)
            if (i % 3 != (size_t)slab->flat_axis) fwrite_unlocked(row + i, sizeof *row, 1, file);
    }
    ed_release(volume);
    return true;
}

static int arrays_in(const ed_volume_file *spec, bool masked) {
    return 1 + scalars_in(spec) + (masked && !spec->as_npy);
}

bool ed_write_volume(const ed_volume_file *spec, const ed_volume *volume, ed_error *err) {
    ed_output out;
    if (!ed_output_open(&out, spec->path, err)) return false;
    ed_slab_layers all = {spec->field, volume, 0, (size_t)ed_field_lattice(spec->field).size[2], 0};
    bool masked = volume->valid_nodes < spec->field->given_nodes, written = true;
    write_head(out.file, spec, masked);
    for (int array = 0; written && array < arrays_in(spec, masked); array++)
        written = write_array(out.file, spec, all, array, err);
    write_tail(out.file, spec);
    if (!written) ed_output_discard(&out);
    return written && ed_output_commit(&out, err);
}

static uint64_t head_size(const ed_volume_file *spec) {
    char *text = NULL;
    size_t size = 0;
    FILE *memory = open_memstream(&text, &size);
    if (memory) {
        write_head(memory, spec, false);
        fclose(memory);
    }
    free(text);
    return size;
}

static bool cannot_write(const ed_volume_file *spec, ed_error *err) {
    return ED_FAIL(err, "cannot write %s: %s", spec->path, strerror(errno ? errno : EIO));
}

static bool close_partial(FILE *file, bool sound) {
    sound = fflush(file) == 0 && !ferror(file) && sound;
    return fclose(file) == 0 && sound;
}

bool ed_write_layers(const ed_volume_file *spec, const char *partial, ed_slab_layers layers, bool *masked,
                     ed_error *err) {
    uint64_t head = head_size(spec);
    FILE *file = head ? fopen(partial, "r+be") : NULL;
    if (!file) return cannot_write(spec, err);
    bool read = true, placed = true;
    for (int array = 0; read && placed && array < arrays_in(spec, true); array++) {
        uint64_t before = layers.at * given_in_layer(spec->field) * bytes_of(spec, array) +
                          (layers.at > 0 && !spec->as_npy ? sizeof before : 0);
        placed = fseeko(file, (off_t)(head + offset_of(spec, array) + before), SEEK_SET) == 0;
        read = write_array(file, spec, layers, array, err);
    }
    size_t layer = layers.volume->width * layers.slab->nodes / (size_t)ed_field_lattice(layers.slab).size[2];
    for (size_t i = layers.first * layer; i < (layers.first + layers.count) * layer; i++)
        *masked |= isnan(layers.volume->values[i]);
    return (close_partial(file, placed) || cannot_write(spec, err)) && read;
}

bool ed_finish_layers(const ed_volume_file *spec, const char *partial, bool masked, ed_error *err) {
    FILE *file = fopen(partial, "r+be");
    if (!file) return cannot_write(spec, err);
    write_head(file, spec, masked);
    bool sound = fseeko(file, (off_t)offset_of(spec, arrays_in(spec, masked)), SEEK_CUR) == 0;
    write_tail(file, spec);
    sound = sound && fflush(file) == 0 && ftruncate(fileno(file), ftello(file)) == 0 &&
            (access(spec->path, F_OK) != 0 || fdatasync(fileno(file)) == 0);
    return (close_partial(file, sound) && rename(partial, spec->path) == 0) || cannot_write(spec, err);
}
