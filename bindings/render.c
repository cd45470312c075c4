#include "render/render.h"

#include "bind.h"

typedef struct layer_job {
    bind_job base;
    ed_layer_kind kind;
    const ed_lines *lines;
    const ed_array *points, *directions, *colors;
    ed_look look;
} layer_job;

static void *layer_work(bind_job *base) {
    layer_job *job = (layer_job *)base;
    switch (job->kind) {
    case ED_LAYER_TUBES: return ed_layer_tubes(job->lines, job->colors, job->look, &base->err);
    case ED_LAYER_CONES:
        return ed_layer_cones(job->points, job->directions, job->colors, job->look, &base->err);
    default: return ed_layer_mesh(job->points, job->colors, job->look, &base->err);
    }
}

/* (kind, look, colors, lines or points, [directions]) */
static int l_layer(lua_State *L) {
    ed_layer_kind kind =
        (ed_layer_kind)luaL_checkoption(L, 1, NULL, (const char *[]){"tubes", "cones", "mesh", NULL});
    luaL_checktype(L, 2, LUA_TTABLE);
    lua_settop(L, 5);
    layer_job *job = bind_job_new(L, sizeof *job, layer_work, LAYER_TYPE);
    job->kind = kind;
    job->look = (ed_look){
        .radius = bind_number_field(L, 2, "radius"),
        .min_pixels = (float)bind_number_field(L, 2, "min_pixels"),
        .max_pixels = (float)bind_number_field(L, 2, "max_pixels"),
        .unlit = !bind_flag_field(L, 2, "lit"),
        .one_sided = bind_flag_field(L, 2, "one_sided"),
    };
    job->colors = bind_job_hold(L, &job->base, 3, ARRAY_TYPE);
    if (kind == ED_LAYER_TUBES)
        job->lines = bind_job_hold(L, &job->base, 4, LINES_TYPE);
    else
        job->points = bind_job_hold(L, &job->base, 4, ARRAY_TYPE);
    if (kind == ED_LAYER_CONES) job->directions = bind_job_hold(L, &job->base, 5, ARRAY_TYPE);
    return bind_job_run(L);
}

typedef struct render_job {
    bind_job base;
    ed_render_opts opts;
    size_t count;
    const ed_layer *layers[];
} render_job;

static void *render_work(bind_job *base) {
    render_job *job = (render_job *)base;
    return ed_render(job->layers, job->count, job->opts, &base->err);
}

static ed_camera check_camera(lua_State *L, int index) {
    luaL_checktype(L, index, LUA_TTABLE);
    ed_camera camera = {.fov_degrees = bind_number_field(L, index, "fov_degrees"),
                        .parallel = bind_flag_field(L, index, "parallel")};
    bind_numbers_field(L, index, "position", camera.position, 3);
    bind_numbers_field(L, index, "target", camera.target, 3);
    bind_numbers_field(L, index, "up", camera.up, 3);
    return camera;
}

/* (layers, camera, options) */
static int l_render(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    luaL_checktype(L, 3, LUA_TTABLE);
    size_t count = lua_rawlen(L, 1);
    render_job *job = bind_job_new(L, sizeof *job + count * sizeof(ed_layer *), render_work, IMAGE_TYPE);
    job->opts = (ed_render_opts){
        .camera = check_camera(L, 2),
        .width = bind_int_field(L, 3, "width"),
        .height = bind_int_field(L, 3, "height"),
        .pixel = bind_number_field(L, 3, "scale"),
        .samples = bind_int_field(L, 3, "samples"),
        .occlusion = bind_number_field(L, 3, "occlusion"),
        .tile = bind_int_field(L, 3, "tile"),
        .job = &job->base.job,
    };
    bind_numbers_field(L, 3, "shift", job->opts.shift, 2);
    for (; job->count < count; job->count++) {
        lua_rawgeti(L, 1, (lua_Integer)job->count + 1);
        job->layers[job->count] = bind_job_hold(L, &job->base, -1, LAYER_TYPE);
        lua_pop(L, 1);
    }
    return bind_job_run(L);
}

static int l_warm_up(lua_State *L) {
    (void)L;
    ed_render_warm_up();
    return 0;
}

/* (values, table, low, high) */
static int l_map_colors(lua_State *L) {
    const ed_array *values = bind_check(L, 1, ARRAY_TYPE), *table = bind_check(L, 2, ARRAY_TYPE);
    double low = bind_finite(L, 3), high = bind_finite(L, 4);
    ed_error err;
    void **owner = bind_new(L, ARRAY_TYPE);
    return bind_result(L, *owner = ed_map_colors(values, table, low, high, &err), &err);
}

static int l_image(lua_State *L) {
    int width = bind_int(L, 1, 0, INT32_MAX), height = bind_int(L, 2, 0, INT32_MAX);
    ed_error err;
    void **owner = bind_new(L, IMAGE_TYPE);
    return bind_result(L, *owner = ed_image_new(width, height, &err), &err);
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

typedef struct png_job {
    bind_job base;
    const ed_image *image;
    const char *path;
} png_job;

static void *png_work(bind_job *base) {
    png_job *job = (png_job *)base;
    return ed_image_write_png(job->image, job->path, &base->err) ? job : NULL;
}

static int l_save(lua_State *L) {
    const char *path = bind_text(L, 2);
    png_job *job = bind_job_new(L, sizeof *job, png_work, NULL);
    job->image = bind_job_hold(L, &job->base, 1, IMAGE_TYPE);
    job->path = path;
    return bind_job_run(L);
}

void bind_render(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"layer", l_layer},           {"render", l_render}, {"warm_up", l_warm_up},
        {"map_colors", l_map_colors}, {"image", l_image},   {NULL, NULL},
    };
    luaL_setfuncs(L, functions, 0);
    bind_type(L, LAYER_TYPE, "Layer", (luaL_Reg[]){{NULL, NULL}});
    bind_type(L, IMAGE_TYPE, "Image",
              (luaL_Reg[]){{"size", l_size}, {"pixel", l_pixel}, {"save", l_save}, {NULL, NULL}});
}
