#include "io/write_volume.h"

#include "base/output.h"
#include "base/text.h"
#include "io/number.h"

#include <stdlib.h>
#include <string.h>

#define LITTLE (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__)

static size_t given_dims(const ed_field *field, int a) { return field->dims[a] - (a == 0 && field->seam); }

/* Row by row, without the seam, and without the component `skipped` if there is one. */
static void write_values(FILE *file, const ed_field *field, const ed_volume *volume, int skipped) {
    for (size_t node = 0, count = given_dims(field, 0) * volume->width; node < field->nodes;
         node += field->dims[0]) {
        const float *row = volume->values + node * volume->width;
        if (skipped < 0) fwrite(row, sizeof *row, count, file);
        for (size_t i = 0; skipped >= 0 && i < count; i++)
            if (i % 3 != (size_t)skipped) fwrite_unlocked(row + i, sizeof *row, 1, file);
    }
}

bool ed_write_npy(const ed_field *field, const ed_volume *volume, const char *path, ed_error *err) {
    ed_output out;
    bool opened = ed_output_open(&out, path, err);
    if (opened) {
        char header[118]; /* with the mark before it, a multiple of 64 bytes */
        int length = snprintf(header, sizeof header, "{'descr': '%cf4', 'fortran_order': False, 'shape': (",
                              LITTLE ? '<' : '>');
        for (int a = 2; a >= 0; a--)
            if (a != field->flat_axis)
                length +=
                    snprintf(header + length, sizeof header - (size_t)length, "%zu, ", given_dims(field, a));
        snprintf(header + length, sizeof header - (size_t)length, "%s)}",
                 volume->width == 1     ? ""
                 : field->flat_axis < 0 ? "3"
                                        : "2");
        fprintf(out.file, "\x93NUMPY\1%c%c%c%-117s\n", 0, (int)sizeof header, 0, header);
        write_values(out.file, field, volume, volume->width == 3 ? field->flat_axis : -1);
    }
    return opened && ed_output_commit(&out, err);
}

static void declare(FILE *file, const char *type, const char *name, int components, uint64_t bytes,
                    uint64_t *offset) {
    fprintf(file, "        <DataArray type=\"%s\" Name=\"", type);
    ed_write_xml_text(file, name);
    fprintf(file, "\" NumberOfComponents=\"%d\" format=\"appended\" offset=\"%llu\"/>\n", components,
            (unsigned long long)*offset);
    *offset += sizeof bytes + bytes;
}

static void write_outline(FILE *file, const ed_field *field, const ed_volume *leading, const char *title,
                          double time) {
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
    if (field->steps > 1 || time != 0)
        fprintf(file,
                "    <FieldData>\n      <DataArray type=\"Float64\" Name=\"TimeValue\" NumberOfTuples=\"1\" "
                "format=\"ascii\">%.17g</DataArray>\n    </FieldData>\n",
                time);
    uselocale(usual);
    fprintf(file, "    <Piece Extent=\"%s\">\n      <PointData %s=\"", extent,
            leading->width == 3 ? "Vectors" : "Scalars");
    ed_write_xml_text(file, title);
    fputs("\">\n", file);
    uint64_t offset = 0;
    declare(file, "Float32", title, (int)leading->width, 4 * leading->width * field->given_nodes, &offset);
    for (int scalar = 0; leading->width == 3 && scalar < field->scalar_count; scalar++) {
        char name[300];
        snprintf(name, sizeof name, "%s%s", field->scalars[scalar],
                 strcmp(field->scalars[scalar], title) == 0 ? " (scalar)" : "");
        declare(file, "Float32", name, 1, 4 * field->given_nodes, &offset);
    }
    if (leading->valid_nodes < field->given_nodes)
        declare(file, "UInt8", "vtkValidPointMask", 1, field->given_nodes, &offset);
    fputs("      </PointData>\n    </Piece>\n  </ImageData>\n  <AppendedData encoding=\"raw\">\n_", file);
}

static bool write_arrays(FILE *file, const ed_field *field, const ed_volume *leading, double time,
                         ed_error *err) {
    bool masked = leading->valid_nodes < field->given_nodes;
    for (int scalar = -1; scalar < (leading->width == 3 ? field->scalar_count : 0); scalar++) {
        ed_volume *volume = scalar < 0 ? ed_retain(leading) : ed_field_volume(field, scalar, time, err);
        if (!volume) return false;
        fwrite(&(uint64_t){field->given_nodes * volume->width * sizeof(float)}, sizeof(uint64_t), 1, file);
        write_values(file, field, volume, -1);
        ed_release(volume);
    }
    if (masked) fwrite(&(uint64_t){field->given_nodes}, sizeof(uint64_t), 1, file);
    for (size_t node = 0; masked && node < field->nodes; node++)
        if (node % ED_MAX(field->dims[0], 1) < given_dims(field, 0))
            putc_unlocked(!isnan(leading->values[node * leading->width]), file);
    fputs("\n  </AppendedData>\n</VTKFile>\n", file);
    return true;
}

bool ed_write_vti(const ed_field *field, const ed_volume *volume, const char *name, double time,
                  const char *path, ed_error *err) {
    ed_output out;
    if (!ed_output_open(&out, path, err)) return false;
    write_outline(out.file, field, volume, name, time);
    if (write_arrays(out.file, field, volume, time, err)) return ed_output_commit(&out, err);
    ed_output_discard(&out);
    return false;
}
