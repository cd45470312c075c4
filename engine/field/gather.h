/* gather.h: a field on new nodes, each of which takes its values from one or two nodes of another field. */
#pragma once
#include "field/derived.h"

/* A linear map of vectors: out[a] = row[a] . in */
typedef struct ed_matrix {
    double row[3][3];
} ed_matrix;

#define ED_IDENTITY ((ed_matrix){{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}})

static inline double ed_dot_product(const double a[3], const double b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

typedef struct ed_blend {
    uint32_t rows[2];  /* of the original; see ed_row_count */
    uint16_t turns[2]; /* the matrix that each one's velocity goes through */
    float weight;      /* of the second; NaN makes the node invalid */
} ed_blend;

typedef struct ed_gathering {
    ed_blend *blends; /* one for each given node of the new field */
    const ed_matrix *turns;
    size_t turn_count;
    bool turns_scalars; /* the scalars u, v, w and uu, uv... go through the matrices too */
} ed_gathering;

/* `spec` has all but its source. Frees the blends, whether or not it succeeds. */
ed_field *ed_field_gather(const ed_field *field, ed_field_spec spec, ed_gathering how, ed_error *err);
