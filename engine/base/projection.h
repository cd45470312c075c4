/* projection.h: map projections, through PROJ, which is loaded when first needed and kept off the network.
 * Any thread may call these; the calls take turns, since a context of PROJ serves one thread at a time. */
#pragma once
#include "base/object.h"

typedef struct ed_projection {
    ed_object object;
    double radii[2]; /* of the ellipsoid at the equator and at the poles, in metres */
    double unit;     /* the metres in a unit of x and y, as the definition has it */
    void *operation; /* private */
} ed_projection;

/* Fails, naming the package, if PROJ is not installed. */
bool ed_projection_available(ed_error *err);

/* From a projected coordinate system as WKT, a PROJ string, or a code such as "EPSG:3413". */
ed_projection *ed_projection_new(const char *definition, ed_error *err);

/* Change pairs in place, between longitude and latitude in degrees and x and y in metres. Points off the map
 * become NaN. No datum is shifted. */
void ed_project(const ed_projection *projection, double (*points)[2], size_t count);
void ed_unproject(const ed_projection *projection, double (*points)[2], size_t count);
