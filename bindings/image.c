/* image.c: images, and the files and films made of them. */
#include "bind.h"
#include "platform/video.h"

#define VIDEO_TYPE "eddyline.Video"

static int l_image(lua_State *L) {
    int width = bind_int(L, 1, 0, INT32_MAX), height = bind_int(L, 2, 0, INT32_MAX);
    BIND_RETURN(L, IMAGE_TYPE, ed_image_new(width, height, &err));
}

/* (colors, width) */
static int l_image_of(lua_State *L) {
    const ed_array *colors = bind_check(L, 1, ARRAY_TYPE);
    size_t width = (size_t)bind_int(L, 2, 1, ED_MAX_IMAGE_SIDE);
    BIND_RETURN(L, IMAGE_TYPE, ed_image_of(colors, width, &err));
}

static int l_read_image(lua_State *L) {
    const char *path = bind_text(L, 1);
    BIND_RETURN(L, IMAGE_TYPE, ed_image_read_png(path, &err));
}

static int l_size(lua_State *L) {
    const ed_image *image = bind_check(L, 1, IMAGE_TYPE);
    lua_pushinteger(L, image->width);
    lua_pushinteger(L, image->height);
    return 2;
}

static int l_pixel(lua_State *L) {
    const ed_image *image = bind_check(L, 1, IMAGE_TYPE);
    int x = bind_int(L, 2, 1, image->width), y = bind_int(L, 3, 1, image->height);
    unsigned char rgba[4];
    ed_image_rgba(image->pixels[(y - 1) * image->width + x - 1], rgba);
    for (int c = 0; c < 4; c++) lua_pushinteger(L, rgba[c]);
    return 4;
}

/* (image, pixels in an inch) */
static int l_set_dpi(lua_State *L) {
    ed_image *image = bind_check(L, 1, IMAGE_TYPE);
    double dpi = bind_finite(L, 2);
    image->dpi = ED_CLAMP(dpi, 0, 1e6);
    return 0;
}

typedef struct image_job {
    bind_job base;
    const ed_image *image;
    const char *path, *note;
    ed_video *video;
} image_job;

static void *png_work(bind_job *base) {
    image_job *job = (image_job *)base;
    return ed_image_write_png(job->image, job->path, job->note, &base->err) ? job : NULL;
}

/* (image, path, [note]) */
static int l_save(lua_State *L) {
    const char *path = bind_text(L, 2), *note = lua_isnoneornil(L, 3) ? NULL : bind_text(L, 3);
    image_job *job = bind_job_new(L, sizeof *job, png_work, NULL);
    job->image = bind_job_hold(L, &job->base, 1, IMAGE_TYPE);
    job->path = path;
    job->note = note;
    return bind_job_run(L);
}

/* (path, width, height, frames a second) */
static int l_video(lua_State *L) {
    const char *path = bind_text(L, 1);
    int width = bind_int(L, 2, 1, ED_MAX_IMAGE_SIDE), height = bind_int(L, 3, 1, ED_MAX_IMAGE_SIDE);
    double fps = bind_finite(L, 4);
    BIND_RETURN(L, VIDEO_TYPE, ed_video_new(path, width, height, fps, &err));
}

static void *video_work(bind_job *base) {
    image_job *job = (image_job *)base;
    return (job->image ? ed_video_add(job->video, job->image, &base->err)
                       : ed_video_finish(job->video, &base->err))
               ? job
               : NULL;
}

/* (video, [frame]); without a frame, it finishes the file */
static int l_add(lua_State *L) {
    lua_settop(L, 2);
    image_job *job = bind_job_new(L, sizeof *job, video_work, NULL);
    job->video = bind_job_hold(L, &job->base, 1, VIDEO_TYPE);
    if (!lua_isnil(L, 2)) job->image = bind_job_hold(L, &job->base, 2, IMAGE_TYPE);
    return bind_job_run(L);
}

void bind_image(lua_State *L) {
    luaL_setfuncs(L,
                  (luaL_Reg[]){{"image", l_image},
                               {"image_of", l_image_of},
                               {"read_image", l_read_image},
                               {"set_dpi", l_set_dpi},
                               {"video", l_video},
                               {NULL, NULL}},
                  0);
    bind_type(L, IMAGE_TYPE, "Image",
              (luaL_Reg[]){{"size", l_size}, {"pixel", l_pixel}, {"save", l_save}, {NULL, NULL}});
    bind_type(L, VIDEO_TYPE, "Video", (luaL_Reg[]){{"add", l_add}, {"finish", l_add}, {NULL, NULL}});
}
