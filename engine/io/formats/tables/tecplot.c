/* tecplot.c: Tecplot's ASCII format, which TSI Insight, DaVis and PIVview write too. Zones with different
 * times, or with the same nodes, are time steps; other zones are blocks of one mesh. */
#include "io/dataset/join.h"
#include "io/formats/reader.h"
#include "io/formats/tables/table.h"
#include "io/formats/tables/tecplot_words.h"
#include "io/parse/fortran.h"
#include "io/parse/number.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MOST_ZONES = 100000, MOST_FOR_A_BYTE = 1000 /* values, which can be repeated or shared */ };

typedef struct zone {
    ed_dataset *data;
    ed_table *table;
    double time;
    bool has_cell_values;
} zone;

typedef struct zone_header {
    double dims[3], nodes, elements, time, cells_from;
    char packing[16], type[16], locations[ED_NAME_SIZE], shared[ED_NAME_SIZE], passive[ED_NAME_SIZE];
} zone_header;

typedef struct reader {
    ed_tecplot_scanner scan;
    ed_dataset *data;
    ed_table *names; /* with no rows */
    zone *zones;
    size_t count, capacity;
    double values; /* so far */
    char unknown_key[ED_NAME_SIZE];
} reader;

static bool is(const char *word, const char *keyword) { return strcasecmp(word, keyword) == 0; }

static bool is_record(const char *word) {
    static const char *const records[] = {"ZONE",       "TITLE", "VARIABLES", "FILETYPE",    "DATASETAUXDATA",
                                          "VARAUXDATA", "TEXT",  "GEOMETRY",  "CUSTOMLABELS"};
    for (size_t i = 0; i < ED_COUNT(records); i++)
        if (is(word, records[i])) return true;
    return false;
}

/* The next word, unless a number or another record comes first. */
static bool next_in_record(ed_tecplot_scanner *scan, char word[ED_NAME_SIZE]) {
    bool quoted = ed_tecplot_peek(scan) == '"';
    uint64_t start = ed_stream_tell(scan->in);
    if (ed_tecplot_at_number(scan) || !ed_tecplot_word(scan, word)) return false;
    if (quoted || !is_record(word)) return true;
    ed_stream_seek(scan->in, start);
    return false;
}

static bool read_names(reader *r) {
    char word[ED_NAME_SIZE];
    size_t count = 0;
    ed_tecplot_equals(&r->scan);
    uint64_t start = ed_stream_tell(r->scan.in);
    while (next_in_record(&r->scan, word)) count++;
    if (r->names)
        return count == r->names->columns ||
               ED_FAIL(r->scan.err, "a second VARIABLES has %zu names, and the first %zu", count,
                       r->names->columns);
    if (count == 0) return ED_FAIL(r->scan.err, "VARIABLES has no names (the file is truncated)");
    if (!(r->names = ed_table_new(count, r->scan.err))) return false;
    ed_stream_seek(r->scan.in, 0);
    size_t held = ed_stream_look(r->scan.in, 4096);
    ed_table_note_writer(r->names, (const char *)r->scan.in->next, ED_MIN(held, start));
    ed_stream_seek(r->scan.in, start);
    for (size_t i = 0; i < count; i++) next_in_record(&r->scan, r->names->column[i].name);
    return !r->data->hints->columns[0] ||
           ed_table_name_columns(r->names, r->data->hints->columns, false, r->scan.err);
}

/* What a zone's header may have, whether or not it bears on the values. */
static bool is_zone_key(const char *key) {
    char wanted[ED_NAME_SIZE + 2];
    snprintf(wanted, sizeof wanted, " %s ", key);
    return strcasestr(
               " T I J K N NODES E ELEMENTS FACES F DATAPACKING ET ZONETYPE VARLOCATION VARSHARELIST D DT "
               "PASSIVEVARLIST SOLUTIONTIME STRANDID PARENTZONE CONNECTIVITYSHAREZONE C NV FACENEIGHBORMODE "
               "FACENEIGHBORCONNECTIONS FEFACENEIGHBORSCOMPLETE TOTALNUMFACENODES NUMCONNECTEDBOUNDARYFACES "
               "TOTALNUMBOUNDARYCONNECTIONS ",
               wanted) != NULL;
}

static bool read_zone_header(reader *r, zone_header *h) {
    *h = (zone_header){.dims = {0, 1, 1}, .time = NAN};
    const struct {
        const char *key;
        double *number;
    } numbers[] = {{"I", h->dims},
                   {"J", h->dims + 1},
                   {"K", h->dims + 2},
                   {"N", &h->nodes},
                   {"NODES", &h->nodes},
                   {"E", &h->elements},
                   {"ELEMENTS", &h->elements},
                   {"SOLUTIONTIME", &h->time},
                   {"CONNECTIVITYSHAREZONE", &h->cells_from}};
    bool auxiliary = false;
    for (char key[ED_NAME_SIZE], value[ED_NAME_SIZE]; next_in_record(&r->scan, key);) {
        bool own = auxiliary; /* the writer's own key, which may be called anything */
        auxiliary = is(key, "AUXDATA");
        if (!ed_tecplot_equals(&r->scan) || !ed_tecplot_word(&r->scan, value) || own) continue;
        if (!is_zone_key(key) && !r->unknown_key[0]) memcpy(r->unknown_key, key, sizeof key);
        for (size_t i = 0; i < ED_COUNT(numbers); i++)
            if (is(key, numbers[i].key) && ed_parse_numbers(value, numbers[i].number, 1) != 1)
                return ED_FAIL(r->scan.err, "%s is \"%.40s\", and should be a number", numbers[i].key, value);
        if (is(key, "F") || is(key, "DATAPACKING")) snprintf(h->packing, sizeof h->packing, "%.15s", value);
        if (is(key, "ET") || is(key, "ZONETYPE")) snprintf(h->type, sizeof h->type, "%.15s", value);
        if (is(key, "VARLOCATION")) memcpy(h->locations, value, sizeof value);
        if (is(key, "VARSHARELIST") || is(key, "D")) memcpy(h->shared, value, sizeof value);
        if (is(key, "PASSIVEVARLIST")) memcpy(h->passive, value, sizeof value);
    }
    if (strcasestr(h->shared, "FECONNECT")) h->cells_from = (double)r->count;
    if (strcasestr(h->type, "POLY"))
        return ED_FAIL(r->scan.err, "zones of type %s cannot be read; save the data as .vtu", h->type);
    return true;
}

static bool allow(reader *r, double values) {
    r->values += values;
    return (values >= 0 && r->values <= MOST_FOR_A_BYTE * (double)r->scan.in->size) ||
           ED_FAIL(r->scan.err,
                   "it claims %.15g values, and the file is too short for them (it is truncated)", values);
}

/* A zone that does not say how many rows it has. */
static bool read_open_rows(reader *r, ed_table *table) {
    size_t count = 0, capacity = 0;
    for (; ed_tecplot_at_number(&r->scan); count++)
        if (!allow(r, 1) || !ed_reserve(&table->values, &capacity, count + 1, sizeof(double), r->scan.err) ||
            !ed_tecplot_number(&r->scan, table->values + count))
            return false;
    table->rows = count / table->columns;
    return (count > 0 && count % table->columns == 0) ||
           ED_FAIL(r->scan.err, "its %zu values do not fill rows of %zu (the file is truncated, or damaged)",
                   count, table->columns);
}

static bool share_column(const reader *r, const char *from, ed_table *table, size_t column) {
    size_t number = *from ? strtoul(from, NULL, 10) : r->count - 1;
    const ed_table *other = number >= 1 && number < r->count ? r->zones[number - 1].table : NULL;
    if (!other || other->rows != table->rows)
        return ED_FAIL(r->scan.err, "it shares values with zone %zu, which is no earlier one of its size",
                       number);
    for (size_t i = column; i < table->rows * table->columns; i += table->columns)
        table->values[i] = other->values[i];
    return true;
}

static bool read_values(reader *r, const zone_header *h, zone *z, size_t cells) {
    ed_table *table = z->table;
    size_t nodes = ed_dataset_nodes(z->data), given = 0,
           *order = ed_alloc(table->columns, sizeof *order, r->scan.err);
    for (size_t i = 0; i < table->columns; i++) {
        const char *location = ed_tecplot_group_of(h->locations, i + 1);
        z->has_cell_values |= table->column[i].on_cells = location && strncasecmp(location, "CELL", 4) == 0;
    }
    table->rows = z->has_cell_values ? ED_MAX(nodes, cells) : nodes;
    bool read = order && allow(r, (double)table->rows * (double)table->columns) &&
                (table->values = ed_alloc(table->rows, table->columns * sizeof(double), r->scan.err));
    for (size_t i = 0; read && i < table->columns; i++) {
        const char *from = ed_tecplot_group_of(h->shared, i + 1);
        if (from) read = share_column(r, from, table, i);
        if (!from && !ed_tecplot_group_of(h->passive, i + 1)) order[given++] = i;
    }
    bool blocks = strcasestr(h->packing, "BLOCK") || z->has_cell_values;
    for (size_t k = 0; read && blocks && k < given; k++)
        for (size_t row = 0; read && row < (table->column[order[k]].on_cells ? cells : nodes); row++)
            read = ed_tecplot_number(&r->scan, table->values + row * table->columns + order[k]);
    for (size_t row = 0; read && !blocks && row < nodes; row++)
        for (size_t k = 0; read && k < given; k++)
            read = ed_tecplot_number(&r->scan, table->values + row * table->columns + order[k]);
    free(order);
    return read;
}

static bool read_elements(reader *r, const zone_header *h, ed_dataset *data) {
    const char *type = h->type;
    size_t corners = strcasestr(type, "TRI")     ? 3
                     : strcasestr(type, "BRICK") ? 8
                     : strcasestr(type, "LINE")  ? 2
                                                 : 4;
    int vtk = corners == 3                ? ED_VTK_TRIANGLE
              : corners == 8              ? ED_VTK_HEXAHEDRON
              : corners == 2              ? ED_VTK_EMPTY
              : strcasestr(type, "TETRA") ? ED_VTK_TETRA
                                          : ED_VTK_QUAD;
    if (!allow(r, h->elements * 8)) return false;
    if (h->cells_from != 0) {
        const ed_dataset *other = h->cells_from >= 1 && h->cells_from < (double)r->count
                                      ? r->zones[(size_t)h->cells_from - 1].data
                                      : NULL;
        if (other && other->dims[0] == data->dims[0] && (double)other->cells.count == h->elements)
            return ed_cell_list_append(&data->cells, &other->cells, 0, r->scan.err);
        return ED_FAIL(r->scan.err, "it shares elements with zone %g, which is no earlier one of its size",
                       h->cells_from);
    }
    r->scan.decimal_commas = false;
    for (size_t cell = 0; cell < (size_t)h->elements; cell++) {
        double nodes[8];
        for (size_t k = 0; k < corners; nodes[k++] -= 1)
            if (!ed_tecplot_number(&r->scan, &nodes[k])) return false;
        if (!ed_cell_list_add(&data->cells, vtk, nodes, corners, data->dims[0], r->scan.err)) return false;
    }
    return true;
}

static bool read_zone(reader *r) {
    ed_error *err = r->scan.err;
    zone_header h;
    if (!r->names) return ED_FAIL(err, "it comes before VARIABLES");
    if (r->count == MOST_ZONES)
        return ED_FAIL(err, "there are over %d zones, which is the limit", MOST_ZONES);
    if (!read_zone_header(r, &h) || !allow(r, 40 * (double)r->names->columns) ||
        !ed_reserve(&r->zones, &r->capacity, r->count + 1, sizeof(zone), err))
        return false;
    zone *z = &r->zones[r->count++];
    *z = (zone){ed_dataset_part(r->data, err), ed_table_new(r->names->columns, err), h.time, false};
    if (!z->data || !z->table) return false;
    memcpy(z->table->column, r->names->column, r->names->columns * sizeof(ed_column));
    z->table->pivview = r->names->pivview;
    ed_tecplot_begin_values(&r->scan);
    if (strncasecmp(h.packing, "FE", 2) == 0 && h.nodes == 0) { /* the oldest spelling */
        h.nodes = h.dims[0];
        h.elements = h.dims[1];
    }
    if (h.nodes != 0)
        return ed_dataset_set_unstructured(z->data, h.nodes, err) &&
               read_values(r, &h, z, (size_t)ED_CLAMP(h.elements, 0, 1e15)) && read_elements(r, &h, z->data);
    if (h.dims[0] == 0)
        return read_open_rows(r, z->table) &&
               ed_dataset_set_unstructured(z->data, (double)z->table->rows, err);
    size_t dims[3];
    for (int a = 0; a < 3; a++) dims[a] = (size_t)ED_CLAMP(h.dims[a], 0, 1e15);
    bool line = (dims[0] > 1) + (dims[1] > 1) + (dims[2] > 1) < 2;
    return (line ? ed_dataset_set_unstructured(z->data, h.dims[0] * h.dims[1] * h.dims[2], err)
                 : ed_dataset_set_dims(z->data, dims, err)) &&
           read_values(r, &h, z, ed_dataset_tuples(z->data, true));
}

static bool read_records(reader *r) {
    bool drawing = false; /* the numbers of a TEXT or a GEOMETRY are no data */
    for (char word[ED_NAME_SIZE]; ed_tecplot_peek(&r->scan) >= 0 || r->scan.repeats;) {
        bool values = r->names && !drawing && ed_tecplot_at_number(&r->scan),
             quoted = ed_tecplot_peek(&r->scan) == '"';
        if (r->scan.repeats || (values && r->count > 0))
            return ED_FAIL(r->scan.err, "line %zu has more values than zone %zu says it holds",
                           ed_stream_line_number(r->scan.in), r->count);
        if (values || !ed_tecplot_word(&r->scan, word)) strcpy(word, "ZONE");
        if (quoted) continue;
        if (is_record(word)) drawing = is(word, "TEXT") || is(word, "GEOMETRY");
        if (is(word, "VARIABLES") && !read_names(r)) return false;
        if (is(word, "VARAUXDATA") || (!is(word, "VARIABLES") && ed_tecplot_equals(&r->scan)))
            ed_tecplot_word(&r->scan, (char[ED_NAME_SIZE]){0});
        size_t number = r->count + 1;
        if (!is(word, "ZONE") || (!r->names && number == 1) || read_zone(r)) continue;
        snprintf(word, sizeof word, "zone %zu", number);
        ed_error_prefix(r->scan.err, word);
        return false;
    }
    return r->count > 0 || ED_FAIL(r->scan.err, "the file ends before its first zone (it is truncated)");
}

static bool have_same_nodes(const zone *a, const zone *b) {
    int position[3];
    bool same = a->table->rows == b->table->rows && ed_table_positions(a->table, position) >= 2;
    for (size_t i = 0; same && i < 3 * a->table->rows; i++) {
        size_t at = i / 3 * a->table->columns + (size_t)ED_MAX(position[i % 3], 0);
        same = position[i % 3] < 0 || a->table->values[at] == b->table->values[at];
    }
    return same;
}

/* Makes `data` of the zones that have the time of `first`, and marks them as taken. */
static bool join_step(reader *r, zone *first, ed_dataset *data, ed_error *err) {
    ed_pieces *pieces = ed_pieces_new(err);
    size_t members = 0;
    double time = first->time;
    for (zone *z = first; z < r->zones + r->count; z++) members += z->time == time;
    bool joined = pieces != NULL;
    for (zone *z = first; joined && z < r->zones + r->count; z++) {
        if (z->time != time) continue;
        bool fixed = members > 1 || z->has_cell_values || z->data->cells.count > 0;
        ed_row_order order = fixed                   ? ED_ROWS_ARE_NODES
                             : z->data->unstructured ? ED_ROWS_IN_ANY_ORDER
                                                     : ED_ROWS_LIKELY_NODES;
        z->data->unstructured &= fixed;
        z->time = NAN;
        joined =
            ed_table_attach(z->data, z->table, order, err) && ed_pieces_add(pieces, ed_retain(z->data), err);
    }
    joined = joined && ed_join_blocks(data, pieces, err);
    ed_release(pieces);
    return joined;
}

static bool join_zones(reader *r, ed_error *err) {
    bool timed = false, copies = r->count > 1;
    double stated = NAN;
    for (size_t i = 0; i < r->count; i++) stated = fmin(stated, r->zones[i].time);
    for (size_t i = 0; i < r->count; i++) {
        timed |= r->zones[i].time > stated;
        copies = copies && have_same_nodes(r->zones, r->zones + i);
    }
    for (size_t i = 0; i < r->count; i++) {
        if (timed && !isfinite(r->zones[i].time))
            return ED_FAIL(err, "zone %zu has no SOLUTIONTIME, and others have", i + 1);
        if (!timed) r->zones[i].time = copies ? (double)i : 0;
    }
    if (!timed && !copies)
        return (isnan(stated) || ed_dataset_set_time(r->data, stated, err)) &&
               join_step(r, r->zones, r->data, err);
    for (zone *z = r->zones; z < r->zones + r->count; z++) {
        ed_frame frame = {.time = z->time};
        if (isnan(frame.time)) continue;
        bool added = (frame.data = ed_dataset_part(r->data, err)) && join_step(r, z, frame.data, err) &&
                     ed_frames_add(&r->data->frames, frame, err);
        if (added && !timed)
            ed_dataset_notice(frame.data, "its zones have the same nodes, so they are steps 0, 1, 2...");
        ed_release(frame.data);
        if (!added) return false;
    }
    return true;
}

static bool read_tecplot(ed_dataset *data, ed_error *err) {
    reader r = {.scan = {data->in, err}, .data = data};
    bool read = read_records(&r) && join_zones(&r, err);
    ed_dataset *first = data->frames.count ? data->frames.frame[0].data : data;
    if (read && r.scan.overflows) ed_dataset_notice(first, ED_OVERFLOW_NOTICE, r.scan.overflows);
    if (read && r.unknown_key[0])
        ed_dataset_notice(first, "the key \"%.40s\" of a zone is not understood, and is ignored",
                          r.unknown_key);
    for (size_t i = 0; i < r.count; i++) {
        ed_release(r.zones[i].data);
        ed_release(r.zones[i].table);
    }
    free(r.zones);
    ed_release(r.names);
    return read;
}

/* "VARIABLES =" begins a line, or follows the title on its line. */
static bool recognizes_tecplot(const char *start, size_t size) {
    char text[4097];
    snprintf(text, sizeof text, "%.*s", (int)size, start);
    for (const char *line = text; *(line += strspn(line, " \t\r\n")); line += strcspn(line, "\r\n")) {
        const char *word = strncasecmp(line, "TITLE", 5) == 0 ? strcasestr(line, "VARIABLES") : line;
        if (word && strncasecmp(word, "VARIABLES", 9) == 0 &&
            strchr("=\"", word[9 + strspn(word + 9, " \t")]))
            return true;
    }
    return false;
}

const ed_format ed_format_tecplot = {"Tecplot ASCII", recognizes_tecplot, read_tecplot};
