/* render.h: layers to pixels. Any thread may call it; calls take turns. */
#pragma once
#include "base/job.h"
#include "render/image.h"
#include "render/view.h"

enum { ED_MAX_SAMPLES = 64 };

typedef struct ed_render_opts {
    int samples;         /* per pixel; 1 is a quick draft, with coarser lines; 0 = 8 */
    double occlusion;    /* its strength; 0 = none */
    double shadows;      /* theirs, 0 to 1 */
    const double *walls; /* bounds of a box whose far walls catch shadows too; or NULL */
    int tile;            /* the side of the pieces that a large picture is made in; 0 = 2048 */
    ed_job *job;
} ed_render_opts;

/* The background is transparent. */
ed_image *ed_render(const ed_shot *shot, ed_render_opts opts, ed_error *err);

/* Starts OpenGL in the background, so that it is ready when the data is. Optional. */
void ed_render_warm_up(void);

/* Waits for the warm-up; call it before the program ends. */
void ed_render_settle(void);
