#include "io/dataset/join.h"

#include "io/dataset/ghosts.h"
#include "io/dataset/place.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool ed_pieces_add(ed_pieces *pieces, ed_dataset *piece, ed_error *err) {
    bool added =
        piece && ed_reserve(&pieces->piece, &pieces->capacity, pieces->count + 1, sizeof(ed_dataset *), err);
    if (added)
        pieces->piece[pieces->count++] = piece;
    else
        ed_release(piece);
    return added;
}

static void clear_pieces(void *self) {
    ed_pieces *pieces = self;
    for (size_t i = 0; i < pieces->count; i++) ed_release(pieces->piece[i]);
    free(pieces->piece);
}

ed_pieces *ed_pieces_new(ed_error *err) { return ed_object_new(sizeof(ed_pieces), clear_pieces, err); }

/* Along an index with cells, there is one fewer of those than of nodes. */
static size_t items_of(const ed_dataset *whole, const ed_dataset *piece, bool cells) {
    size_t count = 1;
    for (int a = 0; a < 3; a++) count *= piece->dims[a] - (cells && whole->dims[a] > 1);
    return count;
}

static size_t place_in_whole(const ed_dataset *whole, const ed_dataset *piece, bool cells, size_t item) {
    size_t place = 0;
    for (size_t a = 0, stride = 1; a < 3; a++) {
        size_t fewer = cells && whole->dims[a] > 1, own = ED_MAX(piece->dims[a] - fewer, 1);
        place += (piece->corner[a] + item % own) * stride;
        item /= own;
        stride *= whole->dims[a] - fewer;
    }
    return place;
}

static void copy_box(const ed_dataset *whole, const ed_dataset *piece, bool cells, size_t size,
                     const void *from, void *to) {
    size_t row = piece->dims[0] - (cells && whole->dims[0] > 1);
    for (size_t item = 0, count = items_of(whole, piece, cells); item < count; item += row)
        memcpy((char *)to + place_in_whole(whole, piece, cells, item) * size,
               (const char *)from + item * size, row * size);
}

/* Nonzero for the cells or nodes of a box that are copies of another box's, for free(); NULL if it marks
 * none. A node of ghost cells alone is a copy, whether or not it is marked. */
static bool find_copies(ed_dataset *piece, bool on_cells, int step, uint8_t **copies, ed_error *err) {
    if (!ed_read_ghost_flags(piece, true, step, copies, err)) return false;
    for (size_t i = 0, count = ed_dataset_tuples(piece, true); *copies && i < count; i++)
        (*copies)[i] &= ED_GHOST_DUPLICATE;
    if (on_cells) return true;
    uint8_t *cells = *copies, *nodes = NULL;
    *copies = cells ? ed_find_enclosed_nodes(piece, cells, err) : NULL;
    bool read = (!cells || *copies) && ed_read_ghost_flags(piece, false, step, &nodes, err);
    free(cells);
    for (size_t i = 0, count = ed_dataset_nodes(piece); nodes && i < count; i++)
        nodes[i] = nodes[i] & ED_GHOST_DUPLICATE || (*copies && (*copies)[i]);
    if (!nodes) return read;
    free(*copies);
    *copies = nodes;
    return true;
}

/* A piece's copies of another's values may be stale, so they only fill what no piece has given yet. */
static bool yield_to_owners(const ed_dataset *data, ed_dataset *piece, const ed_variable *variable, int step,
                            float *values, const float *whole, ed_error *err) {
    uint8_t *copies = NULL;
    size_t width = variable->components;
    bool read = find_copies(piece, variable->on_cells, step, &copies, err);
    for (size_t i = 0; read && copies && i < items_of(data, piece, variable->on_cells); i++) {
        if (!copies[i]) continue;
        const float *held = whole + place_in_whole(data, piece, variable->on_cells, i) * width;
        if (!isnan(*held)) memcpy(values + i * width, held, width * sizeof *held);
    }
    free(copies);
    return read;
}

/* Likewise in a mesh, where a node that is marked as a copy takes the values of an unmarked twin. */
static bool yield_to_twins(ed_dataset *data, int step, size_t width, float *values, ed_error *err) {
    uint8_t *flags;
    if (!ed_read_ghost_flags(data, false, step, &flags, err)) return false;
    if (!flags) return true;
    size_t nodes = ed_dataset_nodes(data);
    uint32_t *owners = ed_alloc(nodes, sizeof *owners, err); /* by twin, from 1 */
    for (size_t i = 0; owners && i < nodes; i++)
        if (!(flags[i] & ED_GHOST_DUPLICATE) && !isnan(values[i * width]))
            owners[data->twins[i]] = (uint32_t)i + 1;
    for (size_t i = 0; owners && i < nodes; i++) {
        size_t owner = owners[data->twins[i]];
        if (flags[i] & ED_GHOST_DUPLICATE && owner)
            memcpy(values + i * width, values + (owner - 1) * width, width * sizeof *values);
    }
    bool done = owners != NULL;
    free(owners);
    free(flags);
    return done;
}

static bool read_piece(ed_dataset *piece, const ed_variable *variable, int step, float *out, ed_error *err) {
    const ed_variable *own = ed_dataset_find(piece, variable->name, variable->components, variable->on_cells);
    if (own) return ed_dataset_read_plain(piece, own, step, out, err);
    float ordinary = ed_is_blanking_array(variable) ? 1 : 0;
    for (size_t i = 0, count = ed_dataset_tuples(piece, variable->on_cells); i < count; i++)
        out[i] = ordinary;
    return true;
}

static bool fetch_piece(ed_dataset *data, ed_dataset *piece, const ed_variable *variable, int step,
                        float *out, ed_error *err) {
    size_t size = variable->components * sizeof *out;
    float *values =
        data->unstructured ? out : ed_alloc(ed_dataset_tuples(piece, variable->on_cells), size, err);
    step = ED_MIN(step, piece->steps - 1);
    bool read = values && read_piece(piece, variable, step, values, err) &&
                (data->unstructured || yield_to_owners(data, piece, variable, step, values, out, err));
    if (!read && strcmp(piece->path, data->path) != 0) ed_error_prefix(err, piece->path);
    if (piece->in != data->in) ed_stream_rest(piece->in);
    if (data->unstructured) return read;
    if (read) copy_box(data, piece, variable->on_cells, size, values, out);
    free(values);
    return read;
}

static bool fetch_joined(ed_dataset *data, const ed_variable *variable, int step, float *out, ed_error *err) {
    const ed_pieces *pieces = data->payload;
    size_t width = variable->components;
    bool marks = ed_is_ghost_array(variable); /* a piece without this array has no ghosts */
    for (size_t i = 0, count = ed_dataset_tuples(data, variable->on_cells) * width; i < count; i++)
        out[i] = NAN;
    float *next = out;
    for (size_t i = 0; i < pieces->count; i++) {
        ed_dataset *piece = pieces->piece[i];
        bool wanted = marks || ed_dataset_find(piece, variable->name, width, variable->on_cells);
        if (wanted && !fetch_piece(data, piece, variable, step, next, err)) return false;
        if (data->unstructured) next += ed_dataset_tuples(piece, variable->on_cells) * width;
    }
    return marks || variable->on_cells || !data->twins || yield_to_twins(data, step, width, out, err);
}

/* A piece with one step holds for all the steps of the others. */
static bool join_times(ed_dataset *data, const ed_dataset *piece, ed_error *err) {
    size_t size = (size_t)piece->steps * sizeof(double);
    if (piece->steps == 1)
        return data->times || data->steps > 1 || !piece->times ||
               ed_dataset_set_time(data, piece->times[0], err);
    if (data->steps > 1) {
        bool same = data->steps == piece->steps && !data->times == !piece->times &&
                    (!data->times || memcmp(data->times, piece->times, size) == 0);
        return same || ED_FAIL(err, "%s has other time steps than the pieces before it", piece->path);
    }
    data->steps = piece->steps;
    free(data->times);
    data->times = piece->times ? ed_alloc(size, 1, err) : NULL;
    if (data->times) memcpy(data->times, piece->times, size);
    return data->times || !piece->times;
}

static void take_notices(ed_dataset *data, const ed_dataset *piece) {
    for (int k = 0; k < piece->notice_count; k++) ed_dataset_notice(data, "%s", piece->notices[k]);
}

bool ed_join_variables(ed_dataset *data, ed_pieces *pieces, ed_error *err) {
    data->payload = ed_retain(pieces);
    data->fetch = fetch_joined;
    for (size_t i = 0; i < pieces->count; i++) {
        ed_dataset *piece = pieces->piece[i];
        for (size_t v = 0; v < piece->variable_count; v++) {
            const ed_variable *own = &piece->variables[v];
            ed_variable *variable = ed_dataset_variable(data, own->name, own->components, own->on_cells, err);
            if (!variable) return false;
            variable->role = own->role;
            memcpy(variable->units, own->units, sizeof own->units);
        }
        if (!join_times(data, piece, err)) return false;
        take_notices(data, piece);
        if (i == 0) data->units = piece->units;
        if (piece->in != data->in) ed_stream_rest(piece->in);
        size_t cells = piece->cells.count; /* all that is still needed of its geometry */
        ed_cell_list_clear(&piece->cells);
        piece->cells.count = cells;
        free(piece->points);
        piece->points = NULL;
    }
    return true;
}

static bool take_only(ed_dataset *data, ed_pieces *pieces) {
    ed_dataset_become(data, pieces->piece[--pieces->count]);
    return true;
}

static double *unknown_positions(size_t count, ed_error *err) {
    double *positions = ed_alloc(count, sizeof *positions, err);
    for (size_t i = 0; positions && i < count; i++) positions[i] = NAN;
    return positions;
}

static bool place_box(ed_dataset *data, ed_dataset *piece, ed_error *err) {
    for (int a = 0; a < 3 && piece->axes[a]; a++) {
        if (!data->axes[a] && !(data->axes[a] = unknown_positions(data->dims[a], err))) return false;
        memcpy(data->axes[a] + piece->corner[a], piece->axes[a], piece->dims[a] * sizeof(double));
    }
    if (!piece->point_run.count) return true;
    if (!data->points && !(data->points = unknown_positions(3 * ed_dataset_nodes(data), err))) return false;
    if (!ed_place_points(piece, err)) return false;
    copy_box(data, piece, false, 3 * sizeof(double), piece->points, data->points);
    return true;
}

bool ed_join_boxes(ed_dataset *data, ed_pieces *pieces, ed_error *err) {
    if (pieces->count == 1 && memcmp(pieces->piece[0]->dims, data->dims, sizeof data->dims) == 0)
        return take_only(data, pieces);
    double covered = 0;
    for (size_t i = 0; i < pieces->count; i++) covered += (double)ed_dataset_nodes(pieces->piece[i]);
    bool made = 64 * covered >= (double)ed_dataset_nodes(data) ||
                ED_FAIL(err, "its pieces hold only %.0f of the %zu nodes of WholeExtent", covered,
                        ed_dataset_nodes(data));
    for (size_t i = 0; made && i < pieces->count; i++) made = place_box(data, pieces->piece[i], err);
    return made && ed_join_variables(data, pieces, err);
}

static int dimension_of(const ed_dataset *piece) {
    if (ed_dataset_nodes(piece) == 0) return -1;
    if (piece->unstructured) return piece->cells.dimension;
    int rank = (piece->dims[0] > 1) + (piece->dims[1] > 1) + (piece->dims[2] > 1);
    return rank > 1 ? rank : -1;
}

static bool gather_blocks(ed_dataset *data, const ed_pieces *pieces, ed_error *err) {
    double nodes = 0;
    for (size_t i = 0; i < pieces->count; i++) nodes += (double)ed_dataset_nodes(pieces->piece[i]);
    if (!ed_dataset_set_unstructured(data, nodes, err) ||
        !(data->points = ed_alloc(data->dims[0], 3 * sizeof(double), err)))
        return false;
    for (size_t i = 0, first = 0; i < pieces->count; first += ed_dataset_nodes(pieces->piece[i++])) {
        ed_dataset *piece = pieces->piece[i];
        if (!ed_place_points(piece, err) ||
            !(piece->unstructured ? ed_cell_list_append(&data->cells, &piece->cells, first, err)
                                  : ed_cell_list_append_grid(&data->cells, piece->dims, first, err)))
            return false;
        memcpy(data->points + 3 * first, piece->points, 3 * sizeof(double) * ed_dataset_nodes(piece));
        if (piece->in != data->in) ed_stream_rest(piece->in);
    }
    return (data->twins = ed_find_twins(data->points, data->dims[0], err)) != NULL;
}

static bool separate_nests(ed_dataset *data, ed_error *err) {
    bool has_cell_data = false;
    for (size_t i = 0; i < data->variable_count; i++) has_cell_data |= data->variables[i].on_cells;
    if (!has_cell_data) return true;
    uint8_t *hidden;
    bool done = ed_read_hidden_cells(data, 0, &hidden, err) &&
                ed_separate_nested_twins(&data->cells, hidden, data->points, data->dims[0], data->twins, err);
    free(hidden);
    return done;
}

bool ed_join_blocks(ed_dataset *data, ed_pieces *pieces, ed_error *err) {
    int highest = 0;
    size_t kept = 0;
    for (size_t i = 0; i < pieces->count; i++) highest = ED_MAX(highest, dimension_of(pieces->piece[i]));
    for (size_t i = 0; i < pieces->count; i++) {
        if (dimension_of(pieces->piece[i]) == highest) {
            pieces->piece[kept++] = pieces->piece[i];
        } else {
            take_notices(data, pieces->piece[i]);
            ed_release(pieces->piece[i]);
        }
    }
    pieces->count = kept;
    if (kept == 0 && data->notice_count > 0 && (!data->hints || data->hints->depth == 0))
        return ED_FAIL(err, "none of its blocks has a grid or a mesh");
    if (kept == 1) return take_only(data, pieces);
    return gather_blocks(data, pieces, err) && ed_join_variables(data, pieces, err) &&
           separate_nests(data, err);
}
