/* neighbours.h: searches among points of any one width, through a k-d tree. Rows that are not finite are near
 * nothing. Rows and groups are counted from 1. */
#pragma once
#include "base/array.h"

enum { ED_MOST_NEIGHBOURS = 256 };

typedef struct ed_search {
    const ed_array *points, *queries;
    const ed_array *groups, *query_groups; /* a number for each of those; both or neither */
    size_t count;
    double radius;
} ed_search;

/* Two arrays with `count` columns for each query: its nearest points (of equals, the first), and their
 * distances; 0 and NaN where there are too few. Given groups, only points of other groups count. */
ed_bundle *ed_neighbours(const ed_search *search, ed_error *err);

/* A row for each run of queries of one group, and each group of points that comes nearer to it than `radius`:
 * those two groups, and their least distance. Groups are needed. */
ed_array *ed_near_groups(const ed_search *search, ed_error *err);
