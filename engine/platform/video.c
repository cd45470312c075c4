#include "platform/video.h"

#include "platform/os.h"

#include <errno.h>
#include <math.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

/* Whether the encoder ended well. On a full disk it complains, and still exits with 0. */
static bool wait_for_encoder(ed_video *video, ed_error *err) {
    int status = -1;
    shutdown(video->frames, SHUT_WR);
    while (waitpid(video->encoder, &status, 0) < 0 && errno == EINTR) {
    }
    video->encoder = 0;
    char said[300] = "";
    if (pread(video->complaints, said, sizeof said - 1, 0) < 0) said[0] = '\0';
    return (status == 0 && !said[0]) ||
           ED_FAIL(err, "ffmpeg could not write %s: %.*s", video->path, (int)strcspn(said, "\n"), said);
}

static void clear_video(void *self) {
    ed_video *video = self;
    ed_error ignored;
    if (video->encoder) {
        kill(video->encoder, SIGKILL);
        wait_for_encoder(video, &ignored);
    }
    if (video->output.file) ed_output_discard(&video->output);
    if (video->frames >= 0) close(video->frames);
    if (video->complaints >= 0) close(video->complaints);
    free(video->path);
}

static bool start_encoder(ed_video *video, double fps, ed_error *err) {
    char size[32], rate[32];
    snprintf(size, sizeof size, "%dx%d", video->width, video->height);
    snprintf(rate, sizeof rate, "%ld/1000", lround(1000 * fps));
    /* H.264 in 4:2:0, which every player shows, needs even sides. */
    const char *words[] = {"ffmpeg",
                           "-v",
                           "error",
                           "-y",
                           "-f",
                           "rawvideo",
                           "-pix_fmt",
                           "bgr0",
                           "-s",
                           size,
                           "-r",
                           rate,
                           "-i",
                           "pipe:0",
                           "-vf",
                           "pad=ceil(iw/2)*2:ceil(ih/2)*2:color=white,scale=out_color_matrix=bt709",
                           "-colorspace",
                           "bt709",
                           "-pix_fmt",
                           "yuv420p",
                           "-crf",
                           "17",
                           "-movflags",
                           "+faststart",
                           "-f",
                           "mp4",
                           "file:/dev/stdout",
                           NULL};
    int ends[2]; /* a socket, since sending to one that has closed raises no signal */
    if (video->complaints < 0 || socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return ED_FAIL(err, "cannot start ffmpeg: %s", strerror(errno));
    video->frames = ends[0];
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, fileno(video->output.file), STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, video->complaints, STDERR_FILENO);
    int problem = posix_spawnp(&video->encoder, words[0], &actions, NULL, (char **)words, environ);
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);
    if (problem) video->encoder = 0;
    return !problem || ED_FAIL(err,
                               "MP4 needs the ffmpeg program (%s); install it, or write numbered pictures "
                               "such as frame%%04d.png",
                               strerror(problem));
}

ed_video *ed_video_new(const char *path, int width, int height, double fps, ed_error *err) {
    ed_video *video = ed_object_new(sizeof *video, clear_video, err);
    if (!video) return NULL;
    video->width = width;
    video->height = height;
    video->frames = -1;
    video->complaints = ed_os_open_in_memory("ffmpeg");
    if ((video->path = ed_copy_text(path, err)) && ed_output_open(&video->output, video->path, err) &&
        start_encoder(video, fps, err))
        return video;
    ed_release(video);
    return NULL;
}

bool ed_video_add(ed_video *video, const ed_image *frame, ed_error *err) {
    if (!video->encoder || frame->width != video->width || frame->height != video->height)
        return ED_FAIL(err, "the frame does not fit this video");
    size_t size = 4 * (size_t)frame->width * (size_t)frame->height;
    for (size_t done = 0; done < size;) {
        ssize_t sent = send(video->frames, (const char *)frame->pixels + done, size - done, MSG_NOSIGNAL);
        if (sent < 0 && errno != EINTR)
            return wait_for_encoder(video, err) && ED_FAIL(err, "ffmpeg stopped reading");
        done += (size_t)ED_MAX(sent, 0);
    }
    return true;
}

bool ed_video_finish(ed_video *video, ed_error *err) {
    if (!video->encoder) return ED_FAIL(err, "this video is finished already");
    return wait_for_encoder(video, err) && ed_output_commit(&video->output, err);
}
