/* Expat finds the arrays; their values are decoded from the file later, so none is held as text. Parsing
 * stops at <AppendedData>, whose raw bytes are not XML. */
#include "io/formats/vtk/xml_outline.h"

#include "io/dataset/ghosts.h"
#include "io/parse/number.h"

#include <expat.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_DEPTH = 64 };

typedef struct parser {
    XML_Parser xml;
    ed_stream *in;
    ed_xml_outline *outline;
    ed_error *err;
    bool failed, in_piece;
    bool in_values;   /* an inline array's text has begun, and no tag has come since */
    uint64_t skipped; /* bytes of such text that Expat was not shown */
    uint64_t failed_at;
    int depth, array_depth; /* the latter while waiting for an inline array's text, else 0 */
    ed_run storage;         /* what the root element says of all arrays */
    int section;
    char vectors[256], normals[256], texture[256]; /* the arrays that the section names as such */
    uint64_t appended_at;                          /* 0 = no such section */
    ed_encoding appended_encoding;
} parser;

static uint64_t offset_now(const parser *p) { return (uint64_t)XML_GetCurrentByteIndex(p->xml) + p->skipped; }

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

/* An attribute that holds any count of numbers, or is absent. */
static bool number_list(parser *p, const char **attributes, const char *name, ed_numbers *list) {
    const char *text = attribute(attributes, name, "");
    size_t words = 0;
    for (const char *c = text; *c; c++) words += !ed_is_space(*c) && (c == text || ed_is_space(c[-1]));
    if (words == 0) return true;
    if (words > ED_MAX_STEPS_IN_FILE)
        return ED_FAIL(p->err, "%s lists over %d steps, which is the limit", name, ED_MAX_STEPS_IN_FILE);
    if (!(list->values = ed_alloc(words, sizeof(double), p->err))) return false;
    list->count = words;
    return numbers(p, attributes, name, "", list->values, words);
}

static bool begin_file(parser *p, const char **attributes) {
    const char *compressor = attribute(attributes, "compressor", "");
    snprintf(p->outline->type, sizeof p->outline->type, "%s", attribute(attributes, "type", ""));
    p->storage.big_endian = is(attribute(attributes, "byte_order", ""), "BigEndian");
    p->storage.header_size = is(attribute(attributes, "header_type", ""), "UInt64") ? 8 : 4;
    p->storage.compressor = is(compressor, "vtkZLibDataCompressor")   ? ED_ZLIB
                            : is(compressor, "vtkLZ4DataCompressor")  ? ED_LZ4
                            : is(compressor, "vtkLZMADataCompressor") ? ED_LZMA
                                                                      : ED_UNCOMPRESSED;
    return p->storage.compressor || !*compressor ||
           ED_FAIL(p->err, "the compressor \"%.40s\" is unknown", compressor);
}

static bool begin_grid(parser *p, const char **attributes) {
    ed_xml_outline *grid = p->outline;
    if (grid->has_grid) return ED_FAIL(p->err, "there is a second <%s>", grid->type);
    grid->has_grid = true;
    if (!number_list(p, attributes, "TimeValues", &grid->times)) return false;
    if (grid->times.count > 0) grid->steps = (int)grid->times.count;
    return numbers(p, attributes, "WholeExtent", "0 -1 0 -1 0 -1", grid->whole, 6) &&
           numbers(p, attributes, "Origin", "0 0 0", grid->origin, 3) &&
           numbers(p, attributes, "Spacing", "1 1 1", grid->spacing, 3) &&
           numbers(p, attributes, "Direction", "1 0 0 0 1 0 0 0 1", grid->direction, 9);
}

static bool begin_piece(parser *p, const char **attributes, const char *file) {
    static const char *const counts[] = {"NumberOfVerts", "NumberOfLines", "NumberOfPolys", "NumberOfStrips",
                                         "NumberOfCells"};
    ed_xml_outline *outline = p->outline;
    ed_xml_piece piece = {.first_array = outline->array_count};
    for (size_t i = 0; i < ED_COUNT(counts); i++)
        if (!numbers(p, attributes, counts[i], "0", &piece.cells[i], 1)) return false;
    if (is(outline->type, "PolyData")) piece.cells[ED_IN_CELLS] = 0;
    piece.time = NAN;
    if (!numbers(p, attributes, "NumberOfPoints", "0", &piece.nodes, 1) ||
        !numbers(p, attributes, "Extent", "0 -1 0 -1 0 -1", piece.extent, 6) ||
        (*attribute(attributes, "timestep", "") && !numbers(p, attributes, "timestep", "", &piece.time, 1)) ||
        !ed_reserve(&outline->pieces, &outline->piece_capacity, outline->piece_count + 1, sizeof piece,
                    p->err) ||
        (file && !(piece.file = ed_copy_text(file, p->err))))
        return false;
    outline->pieces[outline->piece_count++] = piece;
    return p->in_piece = true;
}

static bool parse_type(const char *name, ed_number_type *type) {
    static const char *const names[] = {"Int8",   "Int16",  "Int32", "Int64", "UInt8",   "UInt16",
                                        "UInt32", "UInt64", "",      "",      "Float32", "Float64"};
    *type = (ed_number_type){'b', 1};
    if (is(name, "Bit")) return true;
    for (size_t i = 0; *name && i < ED_COUNT(names); i++)
        if (is(name, names[i])) {
            *type = (ed_number_type){"iuf"[i / 4], 1U << i % 4};
            return true;
        }
    return false;
}

/* Sets `written` unless the array is a place that the writer kept for a step, and did not fill. */
static bool read_steps(parser *p, const char **attributes, ed_numbers *steps, bool *written) {
    ed_xml_outline *outline = p->outline;
    if (!number_list(p, attributes, "TimeStep", steps)) return false;
    *written = steps->count == 0;
    for (size_t i = 0; i < steps->count; i++) {
        double step = steps->values[i];
        if (!(step >= 0 && step < ED_MAX_STEPS_IN_FILE && step == floor(step)))
            return ED_FAIL(p->err, "TimeStep has %g, and should have whole numbers from 0 to %d", step,
                           ED_MAX_STEPS_IN_FILE - 1);
        if (outline->times.count == 0) outline->steps = ED_MAX(outline->steps, (int)step + 1);
        *written |= step < outline->steps;
    }
    if (steps->count > 0 && is(attribute(attributes, "format", ""), "appended"))
        *written &= *attribute(attributes, "offset", "") != '\0';
    return true;
}

/* Takes over `steps` if it lists the array. */
static bool list_array(parser *p, const char **attributes, ed_numbers *steps) {
    const char *name = attribute(attributes, "Name", "unnamed"), *type = attribute(attributes, "type", "");
    const char *format = attribute(attributes, "format", "ascii");
    ed_xml_outline *outline = p->outline;
    ed_xml_array entry = {
        .section = p->section, .run = p->storage, .appended = is(format, "appended"), .steps = *steps};
    if (!parse_type(type, &entry.run.type))
        return ED_FAIL(p->err, "array \"%s\" has the unknown type \"%.40s\"", name, type);
    if (!entry.appended && !is(format, "ascii") && !is(format, "binary"))
        return ED_FAIL(p->err, "array \"%s\" has the unknown format \"%.40s\"", name, format);
    double components = 1, offset = 0;
    if (*attribute(attributes, "NumberOfComponents", "") &&
        !numbers(p, attributes, "NumberOfComponents", "", &components, 1))
        return false;
    if (entry.appended && !numbers(p, attributes, "offset", "", &offset, 1)) return false;
    if (!(components >= 1 && components <= 1 << 20 && offset >= 0 && offset < 0x1p62))
        return ED_FAIL(p->err, "array \"%s\" has an impossible offset or number of components", name);
    entry.components = (size_t)components;
    entry.run.offset = (uint64_t)offset;
    entry.run.encoding = is(format, "ascii") ? ED_TEXT : ED_BASE64;
    entry.role = is(name, p->vectors)                           ? ED_ROLE_VECTOR
                 : is(name, p->normals) || is(name, p->texture) ? ED_ROLE_NOT_FLOW
                                                                : ED_ROLE_PLAIN;
    if (!ed_reserve(&outline->arrays, &outline->array_capacity, outline->array_count + 1, sizeof entry,
                    p->err))
        return false;
    if (!(entry.name = ed_copy_text(name, p->err))) return false;
    outline->arrays[outline->array_count++] = entry;
    *steps = (ed_numbers){0};
    if (p->in_piece) outline->pieces[outline->piece_count - 1].array_count++;
    p->array_depth = entry.appended ? 0 : p->depth;
    return true;
}

static bool begin_array(parser *p, const char **attributes) {
    const char *name = attribute(attributes, "Name", ""), *type = attribute(attributes, "type", "");
    bool wanted = p->section == ED_IN_FIELD_DATA
                      ? is(name, "TimeValue") || is(name, "TIME") || ed_may_mark_ghosts(name)
                      : p->section != ED_ELSEWHERE && p->in_piece;
    if (!wanted || is(type, "String")) return true;
    ed_numbers steps = {0};
    bool written;
    bool read =
        read_steps(p, attributes, &steps, &written) && (!written || list_array(p, attributes, &steps));
    free(steps.values);
    return read;
}

static int section_called(const char *name) {
    static const char *const names[] = {"Verts",  "Lines",       "Polys",     "Strips",   "Cells",
                                        "Points", "Coordinates", "PointData", "CellData", "FieldData"};
    int section = 0;
    while (section < ED_ELSEWHERE && !is(name, names[section])) section++;
    return section;
}

static bool begin_element(parser *p, const char *name, const char **attributes) {
    if (++p->depth > MAX_DEPTH)
        return ED_FAIL(p->err, "elements nest deeper than the limit of %d", MAX_DEPTH);
    if (p->depth == 1)
        return is(name, "VTKFile") ? begin_file(p, attributes)
                                   : ED_FAIL(p->err, "the root element is <%.40s>, not <VTKFile>", name);
    if (is(name, p->outline->type)) return begin_grid(p, attributes);
    if (is(name, "DataArray") || is(name, "Array")) return begin_array(p, attributes);
    /* In a multiblock file, a <Piece> only groups data sets, and a data set without a file is an empty block.
     */
    const char *file = attribute(attributes, is(name, "Piece") ? "Source" : "file", NULL);
    if (is(name, "Piece") ? p->outline->type[0] != 'v' : is(name, "DataSet") && file && *file)
        return begin_piece(p, attributes, file);
    if (section_called(name) != ED_ELSEWHERE) {
        p->section = section_called(name);
        snprintf(p->vectors, sizeof p->vectors, "%s", attribute(attributes, "Vectors", ""));
        snprintf(p->normals, sizeof p->normals, "%s", attribute(attributes, "Normals", ""));
        snprintf(p->texture, sizeof p->texture, "%s", attribute(attributes, "TCoords", ""));
    }
    if (!is(name, "AppendedData")) return true;
    p->appended_at = offset_now(p) + (uint64_t)XML_GetCurrentByteCount(p->xml);
    p->appended_encoding = is(attribute(attributes, "encoding", ""), "raw") ? ED_RAW : ED_BASE64;
    XML_StopParser(p->xml, XML_FALSE);
    return true;
}

static void on_start(void *context, const char *name, const char **attributes) {
    parser *p = context;
    p->in_values = false;
    if (p->failed || begin_element(p, name, attributes)) return;
    p->failed = true;
    p->failed_at = offset_now(p);
    XML_StopParser(p->xml, XML_FALSE);
}

static void begin_values(parser *p) {
    p->outline->arrays[p->outline->array_count - 1].run.offset = offset_now(p);
    p->array_depth = 0;
}

static void on_end(void *context, const char *name) {
    parser *p = context;
    if (p->failed) return;
    if (p->depth-- == p->array_depth)
        begin_values(p); /* an empty array, which is right only for an empty piece */
    if (section_called(name) != ED_ELSEWHERE) p->section = ED_ELSEWHERE;
    if (is(name, "Piece") || is(name, "DataSet")) p->in_piece = false;
    p->in_values = false;
}

static void on_text(void *context, const char *text, int size) {
    parser *p = context;
    if (p->depth != p->array_depth) return;
    while (size > 0 && ed_is_space(text[size - 1])) size--;
    if (size > 0) begin_values(p);
    p->in_values = size > 0;
}

static bool explain_failure(parser *p, bool at_end) {
    ed_stream_seek(p->in, p->failed ? p->failed_at : at_end ? p->in->size : offset_now(p));
    size_t line = ed_stream_line_number(p->in);
    ed_error cause = *p->err;
    if (p->failed) return ED_FAIL(p->err, "line %zu: %s", line, cause.message);
    if (at_end) return ED_FAIL(p->err, "the file ends early, on line %zu (it is truncated)", line);
    return ED_FAIL(p->err, "line %zu is not valid XML: %s", line, XML_ErrorString(XML_GetErrorCode(p->xml)));
}

static bool parse(parser *p) {
    ed_stream *in = p->in;
    XML_SetUserData(p->xml, p);
    XML_SetElementHandler(p->xml, on_start, on_end);
    XML_SetCharacterDataHandler(p->xml, on_text);
    for (bool last = false, was_plain = false; !last;) {
        size_t held = ed_stream_look(in, 1);
        held = ED_MIN(held, 1 << 16);
        const char *text = (const char *)in->next;
        bool plain = held > 0 && !memchr(text, '<', held);
        last = held == 0;
        in->next += held;
        if (p->in_values && plain && was_plain)
            p->skipped += held;
        else if (XML_Parse(p->xml, text, (int)held, last) != XML_STATUS_OK)
            return (p->appended_at && !p->failed) || explain_failure(p, last);
        was_plain = plain;
    }
    return true;
}

static bool find_appended(parser *p) {
    if (p->appended_at) {
        ed_stream_seek(p->in, p->appended_at);
        if (ed_stream_skip_space(p->in) != '_')
            return ED_FAIL(p->err, "the appended data is missing (the file is truncated)");
        p->appended_at = ed_stream_tell(p->in) + 1;
    }
    for (size_t i = 0; i < p->outline->array_count; i++) {
        ed_xml_array *array = &p->outline->arrays[i];
        if (!array->appended) continue;
        if (!p->appended_at)
            return ED_FAIL(p->err, "array \"%s\" is appended, but the file has no <AppendedData>",
                           array->name);
        array->run.offset += p->appended_at;
        array->run.encoding = p->appended_encoding;
    }
    return true;
}

bool ed_xml_outline_read(ed_stream *in, ed_xml_outline *outline, ed_error *err) {
    /* UTF-16 has been decoded already, whatever the declaration still says. */
    parser p = {XML_ParserCreate(in->was_utf16 ? "UTF-8" : NULL), in, outline, err, .section = ED_ELSEWHERE};
    if (!p.xml) return ED_FAIL(err, "out of memory");
    outline->steps = 1;
    bool read = parse(&p) && find_appended(&p);
    XML_ParserFree(p.xml);
    return read;
}

void ed_xml_outline_clear(ed_xml_outline *outline) {
    for (size_t i = 0; i < outline->array_count; i++) {
        free(outline->arrays[i].name);
        free(outline->arrays[i].steps.values);
    }
    free(outline->times.values);
    for (size_t i = 0; i < outline->piece_count; i++) free(outline->pieces[i].file);
    free(outline->arrays);
    free(outline->pieces);
}
