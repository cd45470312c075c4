/* vtp.h: lines, points and triangles as VTK XML polydata. */
#pragma once
#include "trace/lines.h"

typedef struct ed_named_array {
    const char *name;
    const ed_array *values; /* a row for each point */
} ed_named_array;

/* Points carry `time`, `speed` and the `extra` arrays; lines carry `seed` (from 1) and `stop_reason`
 * (an ed_stop). Lines of fewer than two points are left out. */
bool ed_write_vtp(const ed_lines *lines, const ed_named_array *extra, size_t extra_count, const char *path,
                  ed_error *err);

/* With `triangles` (int32, from 1) a surface, and without them a vertex for each point. */
bool ed_write_vtp_mesh(const ed_array *points, const ed_array *triangles, const ed_named_array *extra,
                       size_t extra_count, const char *path, ed_error *err);
