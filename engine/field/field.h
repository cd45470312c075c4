/* field.h: a vector field on a rectilinear grid or a mesh, with named scalars and time steps read on demand.
 * Positions are in the file's own coordinates. A field never changes, and any thread may use it. */
#pragma once
#include "base/array.h"
#include "field/units.h"
#include "field/window.h"
#include "kernels/backend.h"
#include "mesh/cell.h"

#include <pthread.h>

#define ED_MAX_NODES ((size_t)1400000000)           /* the tracer indexes components with 32 bits */
#define ED_MAX_STORED_NODES ((size_t)1000000000000) /* of a grid that is only read in parts */
enum { ED_MAX_AXIS_NODES = 1 << 22 };               /* beyond this, floats cannot tell a cell's sides apart */
enum { ED_VELOCITY = -1 };                          /* in place of a scalar's index */

/* A box, and the float coordinates that hot loops use in it: local = (world - min) * stretch / unit. */
typedef struct ed_space {
    double min[3], max[3];
    double stretch[3]; /* brings axes in unlike units to one scale, in which lengths are taken; otherwise 1 */
    double unit;       /* the power of two that brings the longest side into (1/2, 1] */
} ed_space;

/* `stretch` may be NULL. */
ed_space ed_space_of(const double min[3], const double max[3], const double *stretch);

/* The box of some points, which must be finite rows of x, y, z. */
bool ed_space_around(const ed_array *points, ed_space *space, ed_error *err);

static inline float ed_space_local(const ed_space *space, int axis, double world) {
    return (float)((world - space->min[axis]) * space->stretch[axis] / space->unit);
}

/* Exact on the walls of the box. */
static inline double ed_space_world(const ed_space *space, int axis, float local) {
    if (local == ed_space_local(space, axis, space->max[axis])) return space->max[axis];
    return space->min[axis] + (double)local * space->unit / space->stretch[axis];
}

/* A number at each node that is taken from a vector or tensor array: one component, or the magnitude. */
typedef struct ed_array_part {
    const char *array, *units;
    int components, component; /* the latter is -1 for the magnitude */
} ed_array_part;

/* Part i is read as the scalar ED_FIRST_ARRAY_PART + i. */
enum { ED_FIRST_ARRAY_PART = 1 << 24 };
typedef struct ed_array_parts {
    ed_array_part *part;
    int count;
} ed_array_parts;

/* Supplies a field's values. Its first member is an ed_object. `read` fills `out` with three floats a node
 * (for ED_VELOCITY) or one, x fastest, along the axes as the spec gave them, or in the order of the
 * mesh's nodes. `out` comes zeroed. Only a source that is `in_parts` is given a `part`; NULL is all.
 * Calls never overlap. */
typedef struct ed_source {
    ed_object object;
    bool (*read)(struct ed_source *self, int step, int scalar, const ed_window *part, float *out,
                 ed_error *err);
    bool in_parts;
    ed_array_parts array_parts; /* a source that passes any scalar on to another field may borrow its list */
    /* The lent array that `read` would copy, if it is one; may be NULL. */
    const ed_array *(*lent)(const struct ed_source *self, int step, int scalar);
} ed_source;

typedef struct ed_field_spec {
    const ed_mesh *mesh; /* in place of dims and axes */
    size_t dims[3];
    const double *axes[3]; /* dims[a] coordinates each, ascending or descending */
    int steps;             /* 0 = 1 */
    const double *times;   /* increasing; NULL = 0, 1, 2... */
    const char *vector[3]; /* the name of the vector, or of each component */
    int scalar_count;
    const char *const *scalars;
    const char *const *scalar_units; /* may be NULL, and so may each */
    ed_units units;
    bool planar;       /* promises that a 2D field has no out-of-plane component, which saves looking */
    bool out_of_plane; /* says that it has one */
    bool deferred;     /* reads nothing yet; see ed_field_load */
    ed_source *source;
} ed_field_spec;

/* One quantity at one time, on ascending axes. Invalid nodes hold NaN in every component. */
typedef struct ed_volume {
    ed_object object;
    size_t width;       /* 3 for the velocity, else 1 */
    float *values;      /* followed by padding, so that wide loads may overrun */
    size_t valid_nodes; /* of the field's given_nodes */
    double max_norm;
    size_t nodes;
    uint64_t serial;  /* no other volume has it */
    ed_array *lender; /* the lent array whose data are its values, or NULL */
} ed_volume;

typedef struct ed_field {
    ed_object object;
    ed_mesh *mesh;          /* if there is one, there are no dims or axes, and `grid` has only its extents */
    struct ed_atlas *atlas; /* of a curvilinear grid that goes round the globe or over a pole; or NULL */
    size_t dims[3], nodes;
    size_t given_nodes; /* without those added to a mesh, or in the seam */
    double *axes[3];    /* ascending */
    ed_units units;
    bool wraps;    /* the longitudes go all the way round */
    bool seam;     /* so the first column of nodes has been added again at the end */
    int flat_axis; /* -1 in 3D */
    ed_space space;
    ed_grid grid;
    int steps;
    double *times;
    char *vector[3]; /* NULL if it has only scalars; the velocity is then 0 at the valid nodes */
    int scalar_count;
    char **scalars, **scalar_units;
    int notice_count;
    char *named_files; /* those that its files name, each ended by a NUL and all by another; or NULL */
    char **notices;    /* what the user should know about how the data was taken */

    /* The rest is private. */
    bool descending[3], planar;
    atomic_bool loaded;
    int out_of_plane; /* the index of the scalar that holds it, or -1 */
    ed_source *source;
    pthread_mutex_t read_lock;
} ed_field;

/* Fails unless `dims` makes a 2D or 3D grid within the limits. Call it before allocating by them. */
bool ed_check_dims(const size_t dims[3], ed_error *err);

/* Likewise, with ED_MAX_STORED_NODES for a limit if `in_parts`. */
bool ed_check_stored_dims(const size_t dims[3], bool in_parts, ed_error *err);

/* Copies the spec, retains its source and, unless it is deferred, reads the first step. */
ed_field *ed_field_new(const ed_field_spec *spec, ed_error *err);

/* Reads the first step of a deferred field. With `first_use`, nobody has seen its scalars yet, so that a 2D
 * field's out-of-plane component can become one. */
bool ed_field_load(ed_field *field, bool first_use, ed_error *err);

/* The times, names and units of a field, for another that is made from it. */
ed_field_spec ed_field_spec_like(const ed_field *field, ed_source *source);

void ed_field_add_notice(ed_field *field, const char *text);

/* The time step at or before `time` (never the last, unless it is the only one), and the weight of the
 * next. A steady field covers all times; otherwise false outside the steps. */
bool ed_field_find_time(const ed_field *field, double time, int *step, double *weight);

/* As ed_field_find_time, for callers to whom a time outside the steps is an error. */
bool ed_field_check_time(const ed_field *field, double time, ed_error *err);

/* The velocity or a scalar at `time`, linear between steps. The caller releases it. */
ed_volume *ed_field_volume(const ed_field *field, int scalar, double time, ed_error *err);

/* A volume of zeros. Whoever fills it calls ed_volume_finish, which releases it unless `filled`. */
ed_volume *ed_volume_new(const ed_field *field, size_t width, ed_error *err);
ed_volume *ed_volume_finish(const ed_field *field, ed_volume *volume, bool filled);

/* The velocity at the first step, only for its statistics: it leaves a mesh unprepared. */
ed_volume *ed_field_first_volume(const ed_field *field, ed_error *err);

/* Interpolates in double precision, giving volume->width values. False outside the field and in invalid
 * cells. The coordinate along a flat axis is ignored. `near` starts zeroed; on a mesh, it makes a point
 * near the last one quick to find. */
bool ed_field_sample(const ed_field *field, const ed_volume *volume, const double p[3], ed_cell *near,
                     double *out);

/* Samples at each row of `points`; NaN where there is no value. */
ed_array *ed_field_sample_all(const ed_field *field, const ed_volume *volume, const ed_array *points,
                              ed_error *err);

/* The positions of the nodes, or of at most `most` of them, spread through the list. */
ed_array *ed_field_nodes(const ed_field *field, size_t most, ed_error *err);

/* Where a node is, counting those of a seam too. */
void ed_field_node(const ed_field *field, size_t node, double p[3]);

/* Whether `p` lies in the box, give or take the rounding of coordinates stored as floats. A longitude is
 * first changed by whole turns, if that brings it there. */
bool ed_field_admit(const ed_field *field, double p[3]);

/* How far a unit of velocity moves each coordinate in a unit of time; longitude at the equator. */
void ed_field_rates(const ed_field *field, double rates[3]);

/* Of a grid. */
ed_lattice ed_field_lattice(const ed_field *field);

/* Lengths are those of the velocity's unit, so gradients are per second if that is. */
ed_metric ed_field_metric(const ed_field *field);

/* A source that serves arrays held in memory: for each step, the velocity and then each scalar. */
ed_source *ed_memory_source(const ed_array *const *arrays, int steps, int scalar_count, ed_error *err);

/* For build.c: reads the first step, and finds out whether a 2D field has an out-of-plane component. */
bool ed_field_load_first(ed_field *field, bool planar, bool *out_of_plane, ed_error *err);
