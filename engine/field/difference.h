/* difference.h: one field less another on any mesh, or less the velocity of a moving frame. */
#pragma once
#include "field/field.h"

/* What is taken from one of the field's scalars: `factor` times a scalar of the other field, or
 * `factor` itself if there is none. */
typedef struct ed_scalar_term {
    int own, other; /* their indices; `other` may be -1 */
    double factor;
} ed_scalar_term;

typedef struct ed_difference_step {
    int own;           /* the field's step */
    double time;       /* of the result */
    double other_time; /* at which the other field is taken */
} ed_difference_step;

typedef struct ed_difference_opts {
    const ed_field *other; /* or NULL */
    double frame[3];       /* a constant velocity to take away */
    double to_other[3];    /* turns a coordinate of the field into one of the other */
    double factors[3];     /* turn the other's components into the field's */
    const ed_difference_step *steps;
    int step_count;
    bool others_clock; /* the times are in the other's unit and calendar */
    const ed_scalar_term *scalars;
    int scalar_count;
} ed_difference_opts;

/* The result has the field's nodes, and is invalid where either field is. Copies the options. */
ed_field *ed_field_difference(const ed_field *field, const ed_difference_opts *opts, ed_error *err);
