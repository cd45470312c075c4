/* vtk_xml.c: VTK's XML image data (.vti). Expat finds the arrays; their values are decoded from the file
 * later, so none is held as text. Parsing stops at <AppendedData>, whose raw bytes are not XML. */
#include "field/field.h"
#include "io/formats.h"
#include "io/number.h"

#include <expat.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_DEPTH = 64 };

typedef enum section { ELSEWHERE, POINT_DATA, CELL_DATA, FIELD_DATA } section;

typedef struct array_entry {
    char *name;
    section in;
    ed_role role;
    size_t components, first[3], dims[3];
    bool appended;
    ed_run run;
} array_entry;

typedef struct parser {
    XML_Parser xml;
    ed_dataset *data;
    ed_error *err;
    bool failed, has_grid;
    int depth, array_depth; /* the latter while waiting for an inline array's text, else 0 */
    ed_run storage;         /* what the root element says of all arrays */
    double whole[6];
    size_t piece_first[3], piece_dims[3];
    section in;
    char vectors[256], normals[256], texture[256]; /* the arrays that the section names as such */
    array_entry *arrays;
    size_t array_count, array_capacity;
    uint64_t appended_at; /* 0 = no such section */
    ed_encoding appended_encoding;
} parser;

static bool is(const char *a, const char *b) { return strcmp(a, b) == 0; }

static const char *attribute(const char **attributes, const char *name, const char *otherwise) {
    for (; *attributes; attributes += 2)
        if (is(attributes[0], name)) return attributes[1];
    return otherwise;
}

static bool numbers(parser *p, const char **attributes, const char *name, const char *otherwise, double *out,
                    size_t count) {
    const char *text = attribute(attributes, name, otherwise);
    return ed_parse_numbers(text, out, count) == count ||
           ED_FAIL(p->err, "%s is \"%.60s\", and should be %zu number%s", name, text, count,
                   count > 1 ? "s" : "");
}

static bool begin_file(parser *p, const char **attributes) {
    const char *type = attribute(attributes, "type", ""),
               *compressor = attribute(attributes, "compressor", "");
    if (!is(type, "ImageData"))
        return ED_FAIL(p->err, "VTK XML of type \"%.40s\" cannot be read; ImageData (.vti) can", type);
    p->storage.big_endian = is(attribute(attributes, "byte_order", ""), "BigEndian");
    p->storage.header_size = is(attribute(attributes, "header_type", ""), "UInt64") ? 8 : 4;
    p->storage.compressor = is(compressor, "vtkZLibDataCompressor")   ? ED_ZLIB
                            : is(compressor, "vtkLZ4DataCompressor")  ? ED_LZ4
                            : is(compressor, "vtkLZMADataCompressor") ? ED_LZMA
                                                                      : ED_UNCOMPRESSED;
    return p->storage.compressor || !*compressor ||
           ED_FAIL(p->err, "the compressor \"%.40s\" is unknown", compressor);
}

static size_t extent_size(const double extent[6], size_t a) {
    double size = extent[2 * a + 1] - extent[2 * a] + 1;
    return (size_t)ED_CLAMP(size, 0, 1e15);
}

static bool begin_image(parser *p, const char **attributes) {
    double origin[3], spacing[3], direction[9];
    if (p->has_grid) return ED_FAIL(p->err, "there is a second <ImageData>");
    if (!numbers(p, attributes, "WholeExtent", "", p->whole, 6) ||
        !numbers(p, attributes, "Origin", "0 0 0", origin, 3) ||
        !numbers(p, attributes, "Spacing", "1 1 1", spacing, 3) ||
        !numbers(p, attributes, "Direction", "1 0 0 0 1 0 0 0 1", direction, 9))
        return false;
    for (size_t a = 0; a < 3; a++) p->data->dims[a] = extent_size(p->whole, a);
    if (!ed_check_dims(p->data->dims, p->err)) return false;
    for (size_t index = 0, taken = 0; index < 3; index++) {
        size_t axis = 0;
        while (axis < 3 && !(fabs(fabs(direction[3 * axis + index]) - 1) < 1e-12)) axis++;
        if (axis == 3 || taken >> axis & 1)
            return ED_FAIL(p->err,
                           "its Direction tilts the grid, and only grids along x, y and z can be read");
        taken |= 1U << axis;
        p->data->world_axis[index] = (int)axis;
        double step = direction[3 * axis + index] > 0 ? spacing[index] : -spacing[index];
        if (!ed_dataset_uniform_axis(p->data, (int)index, origin[axis], step, p->whole[2 * index], p->err))
            return false;
    }
    return p->has_grid = true;
}

static bool begin_piece(parser *p, const char **attributes) {
    double extent[6];
    if (!p->has_grid) return ED_FAIL(p->err, "a <Piece> stands outside <ImageData>");
    if (!numbers(p, attributes, "Extent", "", extent, 6)) return false;
    for (size_t a = 0; a < 3; a++) {
        double first = extent[2 * a] - p->whole[2 * a];
        p->piece_dims[a] = extent_size(extent, a);
        if (!(first >= 0 && first + (double)p->piece_dims[a] <= (double)p->data->dims[a]))
            return ED_FAIL(p->err, "the piece's Extent reaches outside WholeExtent");
        p->piece_first[a] = (size_t)first;
    }
    return true;
}

static bool parse_type(const char *name, ed_number_type *type) {
    static const char *const names[] = {"Int8",   "Int16",  "Int32", "Int64", "UInt8",   "UInt16",
                                        "UInt32", "UInt64", "",      "",      "Float32", "Float64"};
    for (size_t i = 0; *name && i < ED_COUNT(names); i++)
        if (is(name, names[i])) {
            *type = (ed_number_type){"iuf"[i / 4], 1U << i % 4};
            return true;
        }
    return false;
}

static bool begin_array(parser *p, const char **attributes) {
    const char *name = attribute(attributes, "Name", "unnamed"), *type = attribute(attributes, "type", "");
    const char *format = attribute(attributes, "format", "ascii");
    array_entry entry = {.in = p->in, .run = p->storage, .appended = is(format, "appended")};
    if (p->in == ELSEWHERE || (p->in == FIELD_DATA && !is(name, "TimeValue")) || is(type, "String") ||
        is(type, "Bit"))
        return true;
    if (!parse_type(type, &entry.run.type))
        return ED_FAIL(p->err, "array \"%s\" has the unknown type \"%.40s\"", name, type);
    if (!entry.appended && !is(format, "ascii") && !is(format, "binary"))
        return ED_FAIL(p->err, "array \"%s\" has the unknown format \"%.40s\"", name, format);
    double components, offset = 0;
    if (!numbers(p, attributes, "NumberOfComponents", "1", &components, 1)) return false;
    if (entry.appended && !numbers(p, attributes, "offset", "", &offset, 1)) return false;
    if (!(components >= 1 && components <= 1 << 20 && offset >= 0 && offset < 0x1p62))
        return ED_FAIL(p->err, "array \"%s\" has an impossible offset or number of components", name);
    entry.components = (size_t)components;
    entry.run.offset = (uint64_t)offset;
    entry.run.encoding = is(format, "ascii") ? ED_TEXT : ED_BASE64;
    entry.role = is(name, p->vectors)                           ? ED_ROLE_VECTOR
                 : is(name, p->normals) || is(name, p->texture) ? ED_ROLE_NOT_FLOW
                                                                : ED_ROLE_PLAIN;
    memcpy(entry.first, p->piece_first, sizeof entry.first);
    memcpy(entry.dims, p->piece_dims, sizeof entry.dims);
    if (!ed_reserve(&p->arrays, &p->array_capacity, p->array_count + 1, sizeof entry, p->err)) return false;
    if (!(entry.name = ed_copy_text(name, p->err))) return false;
    p->arrays[p->array_count++] = entry;
    p->array_depth = entry.appended ? 0 : p->depth;
    return true;
}

static void begin_section(parser *p, section which, const char **attributes) {
    p->in = which;
    snprintf(p->vectors, sizeof p->vectors, "%s", attribute(attributes, "Vectors", ""));
    snprintf(p->normals, sizeof p->normals, "%s", attribute(attributes, "Normals", ""));
    snprintf(p->texture, sizeof p->texture, "%s", attribute(attributes, "TCoords", ""));
}

static bool begin_element(parser *p, const char *name, const char **attributes) {
    if (++p->depth > MAX_DEPTH)
        return ED_FAIL(p->err, "elements nest deeper than the limit of %d", MAX_DEPTH);
    if (is(name, "VTKFile")) return begin_file(p, attributes);
    if (p->depth == 1) return ED_FAIL(p->err, "the root element is <%.40s>, not <VTKFile>", name);
    if (is(name, "ImageData")) return begin_image(p, attributes);
    if (is(name, "Piece")) return begin_piece(p, attributes);
    if (is(name, "DataArray") || is(name, "Array")) return begin_array(p, attributes);
    if (is(name, "PointData")) begin_section(p, POINT_DATA, attributes);
    if (is(name, "CellData")) begin_section(p, CELL_DATA, attributes);
    if (is(name, "FieldData")) begin_section(p, FIELD_DATA, attributes);
    if (!is(name, "AppendedData")) return true;
    p->appended_at = (uint64_t)(XML_GetCurrentByteIndex(p->xml) + XML_GetCurrentByteCount(p->xml));
    p->appended_encoding = is(attribute(attributes, "encoding", ""), "raw") ? ED_RAW : ED_BASE64;
    XML_StopParser(p->xml, XML_FALSE);
    return true;
}

static void fail_here(parser *p) {
    char place[32];
    snprintf(place, sizeof place, "line %lu", XML_GetCurrentLineNumber(p->xml));
    ed_error_prefix(p->err, place);
    p->failed = true;
    XML_StopParser(p->xml, XML_FALSE);
}

static void on_start(void *context, const char *name, const char **attributes) {
    if (!begin_element(context, name, attributes)) fail_here(context);
}

static void on_end(void *context, const char *name) {
    parser *p = context;
    if (p->depth-- == p->array_depth) { /* an empty array, which is right only for an empty piece */
        p->arrays[p->array_count - 1].run.offset = (uint64_t)XML_GetCurrentByteIndex(p->xml);
        p->array_depth = 0;
    }
    if (is(name, "PointData") || is(name, "CellData") || is(name, "FieldData")) p->in = ELSEWHERE;
}

static void on_text(void *context, const char *text, int size) {
    parser *p = context;
    if (p->depth != p->array_depth) return;
    while (size > 0 && ed_is_space(text[size - 1])) size--;
    if (size == 0) return;
    p->arrays[p->array_count - 1].run.offset = (uint64_t)XML_GetCurrentByteIndex(p->xml);
    p->array_depth = 0;
}

static bool parse(parser *p) {
    ed_stream *in = p->data->in;
    XML_SetUserData(p->xml, p);
    XML_SetElementHandler(p->xml, on_start, on_end);
    XML_SetCharacterDataHandler(p->xml, on_text);
    for (bool last = false; !last; in->next = in->end) {
        size_t held = ed_stream_look(in, 1);
        last = held == 0;
        if (held > INT32_MAX) return ED_FAIL(p->err, "UTF-16 files are limited to 2 GB");
        if (XML_Parse(p->xml, (const char *)in->next, (int)held, last) == XML_STATUS_OK) continue;
        if (p->failed || p->appended_at) return !p->failed;
        if (last)
            return ED_FAIL(p->err, "the file ends early, on line %lu (it is truncated)",
                           XML_GetCurrentLineNumber(p->xml));
        return ED_FAIL(p->err, "line %lu is not valid XML: %s", XML_GetCurrentLineNumber(p->xml),
                       XML_ErrorString(XML_GetErrorCode(p->xml)));
    }
    return true;
}

static bool read_time(parser *p, ed_run run) {
    run.count = 1;
    double *time = ed_run_doubles(p->data->in, &run, p->err);
    if (!time) return false;
    p->data->has_time = true;
    p->data->time = *time;
    free(time);
    return true;
}

static bool add_array(parser *p, array_entry *entry) {
    if (entry->appended) {
        if (!p->appended_at) return ED_FAIL(p->err, "it is appended, but the file has no <AppendedData>");
        entry->run.offset += p->appended_at;
        entry->run.encoding = p->appended_encoding;
    }
    if (entry->in == FIELD_DATA) return read_time(p, entry->run);
    for (int a = 0; a < 3; a++)
        if (entry->dims[a] == 0 || (entry->in == CELL_DATA && entry->dims[a] == 1 && p->data->dims[a] > 1))
            return true;
    ed_variable *variable =
        ed_dataset_variable(p->data, entry->name, entry->components, entry->in == CELL_DATA, p->err);
    if (!variable) return false;
    variable->role = entry->role;
    ed_part part = ed_part_of_box(variable, entry->dims, entry->run);
    memcpy(part.first, entry->first, sizeof entry->first);
    return ed_run_check(p->data->in, &part.run, p->err) && ed_variable_add_part(variable, part, p->err);
}

static bool add_arrays(parser *p) {
    ed_stream *in = p->data->in;
    if (!p->has_grid) return ED_FAIL(p->err, "there is no <ImageData> element");
    if (p->appended_at) {
        ed_stream_seek(in, p->appended_at);
        if (ed_stream_skip_space(in) != '_')
            return ED_FAIL(p->err, "the appended data is missing (the file is truncated)");
        p->appended_at = ed_stream_tell(in) + 1;
    }
    for (array_entry *entry = p->arrays; entry < p->arrays + p->array_count; entry++) {
        if (add_array(p, entry)) continue;
        ed_error cause = *p->err;
        return ED_FAIL(p->err, "array \"%s\": %s", entry->name, cause.message);
    }
    return true;
}

static bool read_xml(ed_dataset *data, ed_error *err) {
    /* UTF-16 has been decoded already, whatever the declaration still says. */
    parser p = {.xml = XML_ParserCreate(data->in->descriptor < 0 ? "UTF-8" : NULL), .data = data, .err = err};
    if (!p.xml) return ED_FAIL(err, "out of memory");
    bool read = parse(&p) && add_arrays(&p);
    for (size_t i = 0; i < p.array_count; i++) free(p.arrays[i].name);
    free(p.arrays);
    XML_ParserFree(p.xml);
    return read;
}

static bool recognizes_xml(const char *start, size_t size) {
    return memmem(start, size, "<VTKFile", 8) != NULL;
}

const ed_format ed_format_vtk_xml = {"VTK XML image data", recognizes_xml, read_xml};
