/* lines.h: a set of polylines with a time and a speed at each point. It never changes once made. */
#pragma once
#include "field/field.h"
#include "kernels/runge_kutta.h"

typedef struct ed_point {
    float position[3]; /* local to ed_lines.space */
    float time, speed; /* in the units of ed_lines */
} ed_point;

enum { ED_BACKWARD_END, ED_FORWARD_END };

typedef struct ed_line {
    ed_point *points; /* in flow order */
    size_t count;
    size_t first;      /* how many points the lines before it have */
    size_t seed_point; /* the index of the seed in `points` */
    double seed[3];
    ed_stop stop[2]; /* ED_STOP_NONE at an end that was not traced */
} ed_line;

typedef struct ed_lines {
    ed_object object;
    size_t count, point_count;
    ed_line *line;
    ed_space space;
    bool wraps; /* x is a longitude that goes all the way round */
    double start_time, time_unit, speed_unit;
    _Atomic(struct ed_point_block *) blocks; /* private: where the points live */
} ed_lines;

extern const char *const ed_stop_names[]; /* by ed_stop */

/* `count` empty lines. Whoever fills them calls ed_lines_finish, which releases them unless `filled`. */
ed_lines *ed_lines_new(size_t count, const ed_space *space, ed_error *err);
ed_lines *ed_lines_finish(ed_lines *lines, bool filled);

/* Likewise, in the space and the units of other lines. */
ed_lines *ed_lines_new_like(const ed_lines *lines, size_t count, ed_error *err);

/* One thread's share of the memory of some lines. Starts zeroed. */
typedef struct ed_point_store {
    ed_point *next;
    size_t room, block_size;
} ed_point_store;

/* Room for `count` points, which lasts as long as the lines. */
ed_point *ed_lines_allot(ed_lines *lines, ed_point_store *store, size_t count, ed_error *err);

typedef struct ed_polylines {
    const ed_array *points, *sizes; /* the latter has the number of points of each line */
    const ed_array *times, *speeds; /* at each point; NULL = the distance along the line, and 1 */
    const ed_field *field;          /* whose lengths and seam they take; may be NULL */
    const ed_array *stops;          /* an ed_stop for the forward end of each line; may be NULL */
    bool wraps;                     /* without a field: x is a longitude that goes all the way round */
} ed_polylines;

ed_lines *ed_lines_from_points(ed_polylines given, ed_error *err);

/* The lines of one trace and then those of another, through the same field at the same time. */
ed_lines *ed_lines_join(const ed_lines *first, const ed_lines *second, ed_error *err);

/* A copy of the lines with these numbers, from 1. */
ed_lines *ed_lines_subset(const ed_lines *lines, const ed_array *numbers, ed_error *err);

/* Where the lines cross the plane on which coordinate `axis` is `level`: rows of x, y, z and the line's
 * number. */
ed_array *ed_lines_crossings(const ed_lines *lines, int axis, double level, ed_error *err);

/* Whether a line leaves the map at `from` and comes back on its other side at `to`. No segment joins them. */
static inline bool ed_lines_jump(const ed_lines *lines, const ed_point *from, const ed_point *to) {
    return lines->wraps && fabsf(to->position[0] - from->position[0]) >
                               0.75f * ed_space_local(&lines->space, 0, lines->space.max[0]);
}

/* Of the forward end, or of the backward end if only that was traced. */
static inline ed_stop ed_line_stop(const ed_line *line) {
    return line->stop[line->stop[ED_FORWARD_END] ? ED_FORWARD_END : ED_BACKWARD_END];
}

double ed_line_length(const ed_lines *lines, const ed_line *line);

typedef enum ed_line_quantity {
    ED_LINE_POSITION, /* three columns */
    ED_LINE_TIME,
    ED_LINE_SPEED,
    ED_LINE_DIRECTION, /* three columns: the unit tangent */
    ED_LINE_DISTANCE,  /* along the line from its first point */
    ED_LINE_NUMBER,    /* of the line, from 1 */
} ed_line_quantity;

/* A row for each point of lines [begin, end), line after line. */
ed_array *ed_lines_values(const ed_lines *lines, ed_line_quantity what, size_t begin, size_t end,
                          ed_error *err);

/* `volume` at each point; NaN where it has no value. */
ed_array *ed_lines_sample(const ed_lines *lines, const ed_field *field, const ed_volume *volume,
                          ed_error *err);
