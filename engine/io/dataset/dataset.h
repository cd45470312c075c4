/* dataset.h: what a reader finds in one file: a grid or a mesh, and where its variables are stored.
 * A reader fills it in; open.c picks the velocity and makes the field. */
#pragma once
#include "field/units.h"
#include "field/window.h"
#include "io/parse/values.h"
#include "mesh/cell_list.h"

#include <limits.h>

enum { ED_MAX_VARIABLES = 10000, ED_MAX_STEPS_IN_FILE = 1000000, ED_MAX_NESTING = 5, ED_NAME_SIZE = 256 };

/* The indices that values run through. 0 to 2 are the grid's own, which need not be x, y and z. */
enum { ED_INDEX_COMPONENT = 3, ED_INDEX_STEP = 4 };

/* Paths, each ended by a NUL and all by another. */
typedef struct ed_paths {
    char *text;
    size_t size, capacity;
} ed_paths;

/* Does nothing without `paths`. */
bool ed_paths_add(ed_paths *paths, const char *path, ed_error *err);

/* What the user says about files that do not say it themselves. Zeros and empty texts say nothing. */
typedef struct ed_hints {
    char vector[3][ED_NAME_SIZE];
    char columns[4096]; /* of a table, separated by commas */
    size_t dims[3];
    char dtype[16]; /* the rest describe raw values */
    bool planar;
    uint64_t offset;
    size_t entry;  /* along an axis that is neither space nor time, from 1 */
    bool in_parts; /* the field will only be read in parts, so it may be larger */

    /* The rest is set while opening. */
    char grid[PATH_MAX]; /* the PLOT3D grid that the files are solutions on */
    bool geographic;     /* the user says that x and y are longitude and latitude */
    bool numbered;       /* the numbers that end the names of bare arrays count time steps */
    int depth;           /* of files named by files */
    size_t opened;
    ed_paths *named;                      /* collects the files that files name, if it is not NULL */
    const struct ed_format_list *formats; /* all that are read */
} ed_hints;

typedef enum ed_role {
    ED_ROLE_PLAIN,
    ED_ROLE_VECTOR,   /* the file calls it a vector */
    ED_ROLE_NOT_FLOW, /* normals, colours or texture coordinates */
    ED_ROLE_VALID,    /* below 1 where the velocity is invalid */
} ed_role;

typedef struct ed_variable {
    char *name;
    size_t folder;                                         /* how much of the name is the path of its group */
    char units[ED_LABEL_SIZE], meaning[2 * ED_LABEL_SIZE]; /* the latter is CF's standard name */
    size_t components;
    bool on_cells;
    bool chunked; /* so that several layers are best fetched together */
    ed_role role;
    ed_run run;                  /* all of its values; with no count, the dataset fetches them */
    int nesting[ED_MAX_NESTING]; /* the run's indices, fastest first */
    size_t index;                /* for `fetch` */
} ed_variable;

/* One time step, in a file that is opened when it is wanted, or in a dataset at hand. */
typedef struct ed_frame {
    char *paths; /* of its pieces, each ended by a NUL and all by another */
    struct ed_dataset *data;
    int step;
    double time; /* NaN if it is unknown */
    bool whole;  /* a list names its file as one step */
} ed_frame;

typedef struct ed_frames {
    ed_frame *frame;
    size_t count, capacity;
} ed_frames;

typedef struct ed_dataset {
    ed_object object;
    char *path;
    ed_stream *in;
    ed_hints *hints; /* only while the reader runs */

    size_t dims[3];    /* nodes along each grid index; all along the first, if it is unstructured */
    double *axes[3];   /* their coordinates on a rectilinear grid; NULL when the file gives none */
    int world_axis[3]; /* which of x, y and z each grid index runs along */
    double *points;    /* otherwise x, y, z of each node... */
    ed_run point_run;  /* ...or where they are, until it is known that they are needed */
    bool unstructured;
    ed_cell_list cells; /* none for scattered points */
    uint32_t *twins;    /* the nodes that pieces share, for ed_cell_list_average; or NULL */
    size_t corner[3];   /* of a piece, in its whole grid */

    int steps;
    double *times;    /* NULL if they are unknown */
    ed_frames frames; /* a file that only lists time steps has these, and nothing else */
    ed_units units;
    bool has_entries; /* for the hint to choose among */
    bool unnamed;     /* the format has no names, and the one variable is called after the file */
    int notice_count;
    char **notices;
    ed_variable *variables;
    size_t variable_count, variable_capacity;

    /* As ed_dataset_read_plain, for variables without a run. */
    bool (*fetch)(struct ed_dataset *self, const ed_variable *variable, int step, float *out, ed_error *err);
    /* Likewise for a window along the grid's indices. May be NULL. */
    bool (*fetch_part)(struct ed_dataset *self, const ed_variable *variable, int step, const ed_window *part,
                       float *out, ed_error *err);
    /* Turns the velocity at every node from the file's frame into x, y, z. May be NULL. */
    void (*turn)(const struct ed_dataset *self, float *velocity);
    void *payload; /* the reader's own; an ed_object */
} ed_dataset;

/* An empty dataset for a file, or for a part of the file of `whole`. */
ed_dataset *ed_dataset_new(const char *path, ed_stream *in, ed_error *err);
ed_dataset *ed_dataset_part(const ed_dataset *whole, ed_error *err);

/* Gives `data` the content of `other`, which it releases. Notices, and a time that `other` lacks, are kept.
 */
void ed_dataset_become(ed_dataset *data, ed_dataset *other);

static inline size_t ed_dataset_nodes(const ed_dataset *data) {
    return data->dims[0] * data->dims[1] * data->dims[2];
}

/* How many nodes or cells a variable has values for. */
size_t ed_dataset_tuples(const ed_dataset *data, bool on_cells);

/* Checks a grid's size, and sets it. A piece may be a line or a point. */
bool ed_dataset_set_dims(ed_dataset *data, const size_t dims[3], ed_error *err);
bool ed_dataset_set_unstructured(ed_dataset *data, double nodes, ed_error *err);
bool ed_dataset_set_time(ed_dataset *data, double time, ed_error *err);

void ed_dataset_notice(ed_dataset *data, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* The variable of that name and place, made if it is new. Valid until the next call. */
ed_variable *ed_dataset_variable(ed_dataset *data, const char *name, size_t components, bool on_cells,
                                 ed_error *err);
const ed_variable *ed_dataset_find(const ed_dataset *data, const char *name, size_t components,
                                   bool on_cells);

/* Makes the dataset one array without a name: it is called "velocity", or for one component after the file.
 * `indices` are those of its `rank` axes, fastest first, and `counts` their sizes, by index. */
bool ed_dataset_store_array(ed_dataset *data, ed_run run, const int *indices, size_t rank,
                            const size_t counts[ED_MAX_NESTING], ed_error *err);

/* Goes on in what the rest of the file inflates to. */
bool ed_dataset_inflate(ed_dataset *data, uint64_t offset, ed_error *err);

/* Says where a variable's values are, and checks that against the file. They run through its components, then
 * i, j, k and the steps; with `planar`, through the components after k. */
bool ed_dataset_store(ed_dataset *data, ed_variable *variable, ed_run run, bool planar, ed_error *err);

/* Appends a frame, retaining its data and copying its paths. */
bool ed_frames_add(ed_frames *frames, ed_frame frame, ed_error *err);
void ed_frames_clear(ed_frames *frames);

/* Reads a step of a variable where it is stored, on nodes or cells: components fastest, then i, j, k. */
bool ed_dataset_read_plain(ed_dataset *data, const ed_variable *variable, int step, float *out,
                           ed_error *err);

/* Reads a step of a variable onto the nodes, x fastest: component c goes to out[node * width + slots[c]].
 * A node takes the mean of cell values around it. `part` is along x, y and z; NULL is all. */
bool ed_dataset_read(ed_dataset *data, const ed_variable *variable, int step, const ed_window *part,
                     size_t width, const size_t *slots, float *out, ed_error *err);

/* Whether reading a part takes no more memory than the part. */
static inline bool ed_dataset_has_parts(const ed_dataset *data, const ed_variable *variable) {
    return !variable->on_cells && !data->unstructured && (variable->run.count || data->fetch_part);
}
