/* front.h: the row of particles at the edge of a growing surface; for sheet.c. Units are those of the walk.
 */
#pragma once
#include "trace/plan.h"

typedef struct ed_marker {
    ed_spot spot;
    float place;    /* among the markers of the row before, from 0 */
    double along;   /* as in ed_sheet_vertex */
    int32_t vertex; /* once it is in the surface */
    bool lost;      /* it stopped at a wall, or in still flow */
    bool torn;      /* from the next */
} ed_marker;

typedef struct ed_row {
    ed_marker *markers;
    size_t count, capacity;
} ed_row;

bool ed_row_append(ed_row *row, const ed_marker *marker, ed_error *err);

/* The squared distance between two. */
float ed_marker_gap(const ed_marker *a, const ed_marker *b);

/* Finds the flow where the marker is. False where there is none, or it is still, or beyond the fence. */
bool ed_marker_settle(const ed_walk *walk, ed_marker *marker);

/* Carries it to that time. If it is lost on the way, it stays where that happened. */
void ed_marker_carry(const ed_walk *walk, ed_marker *marker, float until);

/* Copies `from`, with markers added where it has stretched or bent, dropped where they crowd, and torn where
 * the flow parts between them. */
bool ed_row_adapt(const ed_walk *walk, const ed_row *from, float spacing, ed_row *to, ed_error *err);
