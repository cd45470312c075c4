#include "field/gather.h"

#include <stdlib.h>
#include <string.h>

typedef struct gather_source {
    ed_source source;
    ed_field *field;
    ed_blend *blends;
    size_t count, turn_count;
    bool turns_scalars;
    ed_matrix turns[];
} gather_source;

static void clear_gather(void *self) {
    gather_source *from = self;
    ed_release(from->field);
    free(from->blends);
}

static bool read_original(const gather_source *from, int scalar, int step, float *rows, ed_error *err) {
    if (!ed_read_step(from->field, scalar, step, rows, err)) return false;
    if (from->field->mesh) ed_mesh_complete(from->field->mesh, rows, ed_width_of(scalar));
    return true;
}

static double share_of(const ed_blend *blend, int end) { return end ? blend->weight : 1.0 - blend->weight; }

static void gather_vectors(const gather_source *from, const float *rows, float *out) {
    for (const ed_blend *blend = from->blends; blend < from->blends + from->count; blend++, out += 3) {
        double sum[3] = {0, 0, 0};
        for (int end = 0; end < 2; end++) {
            const float *v = rows + 3 * (size_t)blend->rows[end];
            const ed_matrix *turn = &from->turns[blend->turns[end]];
            double share = share_of(blend, end), vector[3] = {v[0], v[1], v[2]};
            for (int a = 0; share != 0 && a < 3; a++) sum[a] += share * ed_dot_product(turn->row[a], vector);
        }
        for (int a = 0; a < 3; a++) out[a] = (float)sum[a];
    }
}

/* The scalars that turn with the velocity: its covariances, and then its components. */
enum { TURNING = ED_COVARIANCES + 3 };

static const char *turning_name(int k) {
    return k < ED_COVARIANCES ? ed_covariance_names[k] : (const char *[]){"u", "v", "w"}[k - ED_COVARIANCES];
}

/* How much of the turning scalar `given` there is in `wanted`, which is of the same kind, after the turn. */
static double turned_share(const ed_matrix *turn, int wanted, int given) {
    if (wanted >= ED_COVARIANCES) return turn->row[wanted - ED_COVARIANCES][given - ED_COVARIANCES];
    const double *first = turn->row[ed_covariance_axes[wanted][0]],
                 *second = turn->row[ed_covariance_axes[wanted][1]];
    int a = ed_covariance_axes[given][0], b = ed_covariance_axes[given][1];
    return first[a] * second[b] + (a == b ? 0 : first[b] * second[a]);
}

/* Adds a scalar to `out`. Unless `wanted` is -1, it is the turning scalar `given`, and goes to that one. */
static void add_scalar(const gather_source *from, const float *rows, int wanted, int given, float *out) {
    for (const ed_blend *blend = from->blends; blend < from->blends + from->count; blend++, out++) {
        double sum = *out;
        for (int end = 0; end < 2; end++) {
            double share = share_of(blend, end);
            if (wanted >= 0) share *= turned_share(&from->turns[blend->turns[end]], wanted, given);
            if (share != 0) sum += share * rows[blend->rows[end]];
        }
        *out = (float)sum;
    }
}

static bool contributes(const gather_source *from, int wanted, int given) {
    if ((given < ED_COVARIANCES) != (wanted < ED_COVARIANCES)) return false;
    for (size_t i = 0; i < from->turn_count; i++)
        if (turned_share(&from->turns[i], wanted, given) != 0) return true;
    return false;
}

/* -1 for a scalar that does not turn. A lone u or w may be anything. */
static int turning_index(const gather_source *from, int scalar) {
    const ed_field *field = from->field;
    if (!from->turns_scalars || scalar == ED_VELOCITY) return -1;
    bool has_components = ed_scalar_called(field, "u") >= 0 && ed_scalar_called(field, "v") >= 0;
    for (int k = 0; k < (has_components ? TURNING : ED_COVARIANCES); k++)
        if (ed_scalar_called(field, turning_name(k)) == scalar) return k;
    return -1;
}

static bool read_gathered(ed_source *self, int step, int scalar, const ed_window *part, float *out,
                          ed_error *err) {
    (void)part;
    const gather_source *from = (gather_source *)self;
    float *rows = ed_alloc_bulk(ed_row_count(from->field), ed_width_of(scalar) * sizeof *rows, false, err);
    int wanted = turning_index(from, scalar);
    bool read = rows && (wanted >= 0 || read_original(from, scalar, step, rows, err));
    if (read && scalar == ED_VELOCITY) gather_vectors(from, rows, out);
    if (read && scalar != ED_VELOCITY && wanted < 0) add_scalar(from, rows, -1, -1, out);
    for (int given = 0; read && wanted >= 0 && given < TURNING; given++) {
        int index = ed_scalar_called(from->field, turning_name(given));
        if (index < 0 || !contributes(from, wanted, given)) continue;
        read = read_original(from, index, step, rows, err);
        if (read) add_scalar(from, rows, wanted, given, out);
    }
    free(rows);
    return read;
}

ed_field *ed_field_gather(const ed_field *field, ed_field_spec spec, ed_gathering how, ed_error *err) {
    gather_source *from = ed_object_new(sizeof *from + how.turn_count * sizeof *how.turns, clear_gather, err);
    if (!from) {
        free(how.blends);
        return NULL;
    }
    from->source.read = read_gathered;
    from->field = ed_retain(field);
    from->turn_count = how.turn_count;
    from->blends = how.blends;
    from->count = spec.mesh ? spec.mesh->given_nodes : spec.dims[0] * spec.dims[1] * spec.dims[2];
    from->turns_scalars = how.turns_scalars;
    memcpy(from->turns, how.turns, how.turn_count * sizeof *how.turns);
    spec.source = &from->source;
    ed_field *made = ed_field_new(&spec, err);
    ed_release(from);
    return made;
}
