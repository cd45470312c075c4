/* dataset.h: what a reader finds in one file: a grid, and where its variables are stored.
 * A reader fills it in; open.c picks the velocity and makes the field. */
#pragma once
#include "io/values.h"

enum { ED_MAX_VARIABLES = 10000, ED_MAX_NESTING = 5 };

/* The indices that values run through. 0 to 2 are the grid's own, which need not be x, y and z. */
enum { ED_INDEX_COMPONENT = 3, ED_INDEX_STEP = 4 };

/* A box of a variable's values. */
typedef struct ed_part {
    ed_run run;
    size_t first[ED_MAX_NESTING], count[ED_MAX_NESTING]; /* by index */
    int nesting[ED_MAX_NESTING];                         /* the indices, fastest first */
} ed_part;

typedef enum ed_role {
    ED_ROLE_PLAIN,
    ED_ROLE_VECTOR,   /* the file calls it a vector */
    ED_ROLE_NOT_FLOW, /* normals, colours or texture coordinates */
} ed_role;

typedef struct ed_variable {
    char *name;
    size_t components;
    bool on_cells;
    ed_role role;
    ed_part *parts;
    size_t part_count, part_capacity;
} ed_variable;

typedef struct ed_dataset {
    ed_object object;
    char *path;
    ed_stream *in;
    size_t dims[3];    /* nodes along each grid index */
    double *axes[3];   /* their coordinates; NULL when the file gives none */
    int world_axis[3]; /* which of x, y and z each grid index runs along */
    int steps;
    bool has_time;
    double time;
    bool unnamed; /* the format has no names, and the one variable is called after the file */
    const char *notice;
    ed_variable *variables;
    size_t variable_count, variable_capacity;
} ed_dataset;

/* Opens a file with the reader that recognizes its content. */
ed_dataset *ed_dataset_open(const char *path, ed_error *err);

/* The variable of that name and place, made if it is new. Valid until the next call. */
ed_variable *ed_dataset_variable(ed_dataset *data, const char *name, size_t components, bool on_cells,
                                 ed_error *err);

/* The part that covers a box of `dims` nodes (or their cells) in the usual order: components, then i, j, k.
 */
ed_part ed_part_of_box(const ed_variable *variable, const size_t dims[3], ed_run run);
bool ed_variable_add_part(ed_variable *variable, ed_part part, ed_error *err);

/* Sets an axis to origin + (first + i) * spacing. */
bool ed_dataset_uniform_axis(ed_dataset *data, int index, double origin, double spacing, double first,
                             ed_error *err);

/* Sets the axes from the x, y, z of every node, and fails unless the grid's lines are straight. */
bool ed_dataset_axes_from_points(ed_dataset *data, const ed_run *points, ed_error *err);

/* Reads a step of a variable onto the nodes, x fastest: component c goes to out[node * width + slots[c]].
 * A node takes the mean of cell values around it. */
bool ed_dataset_read(ed_dataset *data, const ed_variable *variable, int step, size_t width,
                     const size_t *slots, float *out, ed_error *err);
