/* integrals.h: integrals of the velocity along lines and over planes, taken cell by cell. Lines and planes
 * are straight in the field's coordinates, and are measured on the ground. Cells without values add nothing.
 */
#pragma once
#include "base/job.h"
#include "field/field.h"

/* The units of the results. */
typedef struct ed_ground {
    double length[3]; /* of a unit of each coordinate; of longitude, at the equator */
    double speed[3];  /* of a unit of each component of the velocity, towards rising coordinates */
} ed_ground;

/* Turns a small step of the coordinates at `p` into one on the ground. */
void ed_ground_step(const ed_field *field, const ed_ground *ground, const double p[3], const double step[3],
                    double out[3]);

/* A row for each segment between successive points: its length; the length that lies in valid cells; the
 * integral of v . dl; and in a flat field, that of v . (dl x e), where e points along the flat axis.
 * Without a velocity only the first column is filled. */
ed_array *ed_line_integrals(const ed_field *field, const ed_volume *velocity, const ed_ground *ground,
                            const ed_array *points, ed_job *job, ed_error *err);

/* The rising shares of the way from the first point to the second, 0 and 1 among them, between which the
 * segment stays within one cell. A mesh must be prepared. */
ed_array *ed_line_crossings(const ed_field *field, const ed_array *ends, ed_error *err);

typedef struct ed_plane {
    double normal[3], through[3]; /* the normal has length 1 */
} ed_plane;

/* One row: the area of the plane within valid cells of a 3D field, and the flux along its normal. */
ed_array *ed_plane_flux(const ed_field *field, const ed_volume *velocity, const ed_ground *ground,
                        ed_plane plane, ed_job *job, ed_error *err);
