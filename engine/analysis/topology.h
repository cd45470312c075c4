/* topology.h: the critical points of a grid's velocity, their paths through time, and the cores of its
 * vortices. */
#pragma once
#include "analysis/zeros.h"
#include "base/job.h"
#include "field/field.h"

typedef enum ed_point_type {
    ED_SINK,
    ED_SOURCE,
    ED_CENTER,
    ED_ATTRACTING_SPIRAL,
    ED_REPELLING_SPIRAL,
    ED_ATTRACTING_SADDLE,
    ED_REPELLING_SADDLE,
    ED_ATTRACTING_SPIRAL_SADDLE,
    ED_REPELLING_SPIRAL_SADDLE,
    ED_SADDLE,
    ED_DEGENERATE,
} ed_point_type;

extern const char *const ed_point_type_names[]; /* then NULL */

/* Made of doubles only, as a row of an array. */
typedef struct ed_critical_point {
    double position[3], type, scale;
    double eigenvalues[3][2]; /* real and imaginary, by rising real part; a plane has two */
    double jacobian[3][3];    /* of the coordinates' rates */
    /* Of a saddle: the eigenvector whose eigenvalue is alone in its sign (in 2D, the positive one), and the
     * normal of the others' plane. Of a spiral or a centre in 3D, those of the real eigenvalue. Otherwise
     * zeros. */
    double axis[3], normal[3];
    double cell[3]; /* the size of its cell */
} ed_critical_point;

typedef struct ed_topology_opts {
    double tolerance; /* a pair of eigenvalues is imaginary if their real part is under this share of the
                         other */
    bool scales;
    double time, top_speed; /* these three are for slabs */
    int layers;
    ed_job *job;
} ed_topology_opts;

ed_critical_point ed_classify(const ed_field *field, const ed_zero *zero, double tolerance);

/* A row for each, as ed_critical_point. Without a velocity the field is read in slabs, and there are no
 * scales. */
ed_array *ed_critical_points(const ed_field *field, const ed_volume *velocity, ed_topology_opts opts,
                             ed_error *err);

/* In scale.c: for each zero, the deviation in cells of the widest Gaussian that it survives. */
bool ed_find_scales(const ed_field *field, const ed_volume *velocity, const ed_zeros *zeros,
                    ed_critical_point *points, ed_job *job, ed_error *err);

/* In tracks.c: the critical points' paths through time steps `first` to `last`, as rows of the path's number
 * (from 1), x, y, z, the time and the type. Each path's rows are together, in the order of time. */
ed_array *ed_feature_tracks(const ed_field *field, int first, int last, ed_topology_opts opts, ed_error *err);

/* In cores.c, of a 3D grid: rows of the line's number, x, y, z, and the rate of swirl. */
ed_array *ed_vortex_cores(const ed_field *field, const ed_volume *velocity, ed_job *job, ed_error *err);
