/* video.h: MP4 files, through the ffmpeg program. No shell is involved, and ffmpeg never sees the user's
 * path. */
#pragma once
#include "base/output.h"
#include "render/image.h"

#include <sys/types.h>

typedef struct ed_video {
    ed_object object;
    int width, height;
    char *path;
    ed_output output;
    pid_t encoder;  /* 0 once it has ended */
    int frames;     /* the socket that it reads */
    int complaints; /* a file in memory, with its standard error */
} ed_video;

/* Released before it is finished, it leaves no file. */
ed_video *ed_video_new(const char *path, int width, int height, double fps, ed_error *err);
bool ed_video_add(ed_video *video, const ed_image *frame, ed_error *err);
bool ed_video_finish(ed_video *video, ed_error *err);
