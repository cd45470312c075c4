/* backend.h: the one way to a compute device. Every pointer here is the host's. An engine function offers its
 * job with ED_OFFLOAD, and does it itself if it is left to the CPU. Any thread may call anything. */
#pragma once
#include "kernels/advect.h"
#include "kernels/curves.h"
#include "kernels/derive.h"
#include "kernels/entropy.h"
#include "kernels/footprint.h"
#include "kernels/marching.h"
#include "kernels/views.h"
#include "kernels/walk.h"

#ifdef __cplusplus
extern "C" {
#endif
#include "base/error.h"

enum { ED_PADDING = 8 }; /* floats after a volume's values: one AVX2 load */

/* A walker on the device, and how far it got. */
typedef struct ed_stride {
    ed_walker walker;
    int points;
    ed_stop stop;
    bool stop_has_point; /* the step that stopped it made the last of them */
} ed_stride;

typedef struct ed_trail_point {
    float state[4], speed;
} ed_trail_point;

/* A `serial` stands for the values of a volume, so that they can stay on the device. Those of a flow are of
 * its `velocity` and `later`. */
typedef struct ed_backend {
    /* Up to `most` steps each, into as many points each. A walker may be left where it is. */
    bool (*walk)(const ed_walk *walk, const uint64_t serials[2], ed_stride *strides, size_t count,
                 ed_trail_point *points, int most, ed_error *err);
    /* A particle may be left short of the leg's end. */
    bool (*advect)(const ed_leg *leg, const uint64_t serials[2], ed_particle *particles, size_t count,
                   ed_error *err);
    bool (*derive)(const ed_derivation *job, uint64_t serial, ed_error *err);
    bool (*entropy)(const ed_windowing *job, uint64_t serial, ed_error *err);
    /* Fills in the shares; or, once there is room for `points`, those and the triangles. */
    bool (*march)(const ed_marching *job, uint64_t serial, ed_error *err);
    bool (*measure_pairs)(const ed_pairing *job, ed_error *err);
    bool (*cover)(const ed_covering *job, ed_error *err);
    bool (*score_views)(const ed_viewing *job, ed_error *err);
    /* Frees the device's memory, and from then on uses at most so many bytes of it. */
    void (*limit_memory)(size_t bytes);
    char description[400];
} ed_backend;

/* In cuda/, if that is linked in. NULL, with the reason, unless there is a device that can run the kernels.
 */
const ed_backend *ed_cuda_open(ed_error *err) __attribute__((weak));

typedef enum ed_backend_choice { ED_BACKEND_AUTO, ED_BACKEND_CPU, ED_BACKEND_CUDA } ed_backend_choice;

/* Fails, and changes nothing, if CUDA is asked for and cannot be had. */
bool ed_backend_choose(ed_backend_choice choice, ed_error *err);

/* The device, whatever the choice, which is looked for on the first call. */
const ed_backend *ed_backend_find(ed_error *err);

/* The device that jobs go to now, or NULL. */
const ed_backend *ed_backend_active(void);

typedef enum ed_outcome { ED_FAILED, ED_DONE, ED_LEFT_TO_CPU } ed_outcome;

/* Under ED_BACKEND_AUTO, a failure on the device leaves this job and all later ones to the CPU, with a
 * notice. */
ed_outcome ed_backend_outcome(bool succeeded, const ed_error *err);

/* Gives that notice, once; otherwise NULL. */
const char *ed_backend_take_notice(void);

#define ED_OFFLOAD(operation, err, ...)                                                                      \
    (ed_backend_active() ? ed_backend_outcome(ed_backend_find(err)->operation(__VA_ARGS__, err), err)        \
                         : ED_LEFT_TO_CPU)

#ifdef __cplusplus
}
#endif
