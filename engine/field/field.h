/* field.h: a vector field on a rectilinear grid, with named scalars and time steps read on demand.
 * Positions are in the file's own coordinates. A field never changes, and any thread may use it. */
#pragma once
#include "base/array.h"
#include "kernels/grid.h"

#include <pthread.h>

#define ED_MAX_NODES ((size_t)1400000000) /* the tracer indexes components with 32 bits */
enum { ED_MAX_AXIS_NODES = 1 << 22 };     /* beyond this, floats cannot tell a cell's sides apart */
enum { ED_VELOCITY = -1 };                /* in place of a scalar's index */

/* A box, and the float coordinates that hot loops use in it: local = (world - min) / unit. */
typedef struct ed_space {
    double min[3], max[3];
    double unit; /* the power of two that brings the longest side into (1/2, 1] */
} ed_space;

ed_space ed_space_of(const double min[3], const double max[3]);

/* The box of some points, which must be finite rows of x, y, z. */
bool ed_space_around(const ed_array *points, ed_space *space, ed_error *err);

static inline float ed_space_local(const ed_space *space, int axis, double world) {
    return (float)((world - space->min[axis]) / space->unit);
}

/* Exact on the walls of the box. */
static inline double ed_space_world(const ed_space *space, int axis, float local) {
    if (local == ed_space_local(space, axis, space->max[axis])) return space->max[axis];
    return space->min[axis] + (double)local * space->unit;
}

/* Supplies a field's values. Its first member is an ed_object. `read` fills `out` with three floats a node
 * (for ED_VELOCITY) or one, x fastest, along the axes as the spec gave them. `out` comes zeroed.
 * Calls never overlap. */
typedef struct ed_source {
    ed_object object;
    bool (*read)(struct ed_source *self, int step, int scalar, float *out, ed_error *err);
} ed_source;

typedef struct ed_field_spec {
    size_t dims[3];
    const double *axes[3]; /* dims[a] coordinates each, ascending or descending */
    int steps;             /* 0 = 1 */
    const double *times;   /* increasing; NULL = 0, 1, 2... */
    const char *vector[3]; /* the name of the vector, or of each component */
    int scalar_count;
    const char *const *scalars;
    bool planar; /* promises that a 2D field has no out-of-plane component, which saves looking */
    ed_source *source;
} ed_field_spec;

/* One quantity at one time, on ascending axes. Invalid nodes hold NaN in every component. */
typedef struct ed_volume {
    ed_object object;
    size_t width;  /* 3 for the velocity, else 1 */
    float *values; /* followed by padding, so that wide loads may overrun */
    size_t valid_nodes;
    double max_norm;
} ed_volume;

typedef struct ed_field {
    ed_object object;
    size_t dims[3], nodes;
    double *axes[3]; /* ascending */
    int flat_axis;   /* -1 in 3D */
    ed_space space;
    ed_grid grid;
    int steps;
    double *times;
    char *vector[3];
    int scalar_count;
    char **scalars;
    int notice_count;
    char *notices[8]; /* what the user should know about how the data was taken */

    /* The rest is private. */
    bool descending[3];
    int out_of_plane; /* the index of the scalar that holds it, or -1 */
    ed_source *source;
    pthread_mutex_t read_lock, cache_lock;
    struct ed_cached *cache; /* most recently used first */
} ed_field;

/* Fails unless `dims` makes a 2D or 3D grid within the limits. Call it before allocating by them. */
bool ed_check_dims(const size_t dims[3], ed_error *err);

/* Copies the spec, retains its source and reads the first step. */
ed_field *ed_field_new(const ed_field_spec *spec, ed_error *err);

void ed_field_add_notice(ed_field *field, const char *text);

/* The time step at or before `time` (never the last, unless it is the only one), and the weight of the
 * next. A steady field covers all times; otherwise false outside the steps. */
bool ed_field_find_time(const ed_field *field, double time, int *step, double *weight);

/* As ed_field_find_time, for callers to whom a time outside the steps is an error. */
bool ed_field_check_time(const ed_field *field, double time, ed_error *err);

/* The velocity or a scalar at `time`, linear between steps. The caller releases it. */
ed_volume *ed_field_volume(const ed_field *field, int scalar, double time, ed_error *err);

/* Interpolates in double precision, giving volume->width values. False outside the grid and in invalid
 * cells. The coordinate along a flat axis is ignored. */
bool ed_field_sample(const ed_field *field, const ed_volume *volume, const double p[3], double *out);

/* Samples at each row of `points`; NaN where there is no value. */
ed_array *ed_field_sample_all(const ed_field *field, const ed_volume *volume, const ed_array *points,
                              ed_error *err);

/* Whether `p` lies in the box, give or take the rounding of coordinates stored as floats. */
bool ed_field_contains(const ed_field *field, const double p[3]);

/* A source that serves arrays held in memory: for each step, the velocity and then each scalar. */
ed_source *ed_memory_source(const ed_array *const *arrays, int steps, int scalar_count, ed_error *err);

/* For field.c: reads the first step, and finds out whether a 2D field has an out-of-plane component. */
bool ed_field_load_first(ed_field *field, bool planar, bool *out_of_plane, ed_error *err);
void ed_field_clear_cache(ed_field *field);
