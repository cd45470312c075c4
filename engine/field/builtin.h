/* builtin.h: synthetic flows, sampled at any resolution. */
#pragma once
#include "field/field.h"

typedef struct ed_builtin {
    const char *name, *summary;
    size_t dims[3];
    double bounds[6];
    int steps;
    double duration;
    void (*velocity)(const double p[3], double time, double v[3]); /* NaN marks a node invalid */
    const char *scalar_name;
    double (*scalar)(const double p[3]);
} ed_builtin;

extern const ed_builtin ed_builtins[];
extern const size_t ed_builtin_count;

/* `nodes` is the number along the longest axis; 0 = the flow's own. `deferred` is as in a field's spec. */
ed_field *ed_builtin_field(const ed_builtin *flow, size_t nodes, bool deferred, ed_error *err);
