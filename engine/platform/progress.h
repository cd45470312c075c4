/* progress.h: one line on standard error, if that is a terminal, with the name and progress of work that has
 * gone on for two seconds. A thread of its own draws it. Call these from one thread. A guest shows none. */
#pragma once
#include "base/job.h"

/* Names the work, which must be printable text; NULL ends it and clears the line. The time runs from the
 * first name. `fraction` is from 0 to 1, or negative to show that of the job. */
void ed_progress_stage(const char *name, double fraction);

/* The job that is running, or NULL once it has ended. Outside any stage it is shown under `name`. */
void ed_progress_job(ed_job *job, const char *name);

/* Clears the line so that a message can be written. It comes back by itself. */
void ed_progress_clear(void);
