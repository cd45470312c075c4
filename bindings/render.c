#include "render/render.h"

#include "bind.h"
#include "render/lic.h"
#include "render/pick.h"
#include "render/vector.h"

typedef struct layer_job {
    bind_job base;
    ed_layer_spec spec;
} layer_job;

static void *layer_work(bind_job *base) { return ed_layer_new(&((layer_job *)base)->spec, &base->err); }

/* (kind, look, colors, lines or points, [directions or columns]) */
static int l_layer(lua_State *L) {
    static const char *const kinds[] = {"tubes", "spheres", "cones", "mesh", "picture", NULL};
    ed_layer_kind kind = (ed_layer_kind)luaL_checkoption(L, 1, NULL, kinds);
    luaL_checktype(L, 2, LUA_TTABLE);
    lua_settop(L, 5);
    layer_job *job = bind_job_new(L, sizeof *job, layer_work, LAYER_TYPE);
    ed_layer_spec *spec = &job->spec;
    spec->kind = kind;
    spec->look = (ed_look){
        .radius = bind_number_field(L, 2, "radius"),
        .min_pixels = (float)bind_number_field(L, 2, "min_pixels"),
        .max_pixels = (float)bind_number_field(L, 2, "max_pixels"),
        .lift = (float)bind_number_field(L, 2, "lift"),
        .transparency = 1 - (float)bind_number_field(L, 2, "opacity"),
        .unlit = !bind_flag_field(L, 2, "lit"),
        .scaled = bind_flag_field(L, 2, "scaled"),
        .soft = bind_flag_field(L, 2, "soft"),
        .one_sided = bind_flag_field(L, 2, "one_sided"),
        .dash = bind_number_field(L, 2, "dash"),
    };
    bind_numbers_field(L, 2, "clip", spec->look.clip, 4);
    double back[4] = {0, 0, 0, 0};
    bind_numbers_field(L, 2, "back", back, 4);
    for (int c = 0; c < 4; c++) spec->look.back[c] = (float)ED_CLAMP(back[c], 0, 1) * (c < 3 ? 255.f : 1.f);
    spec->colors = bind_job_hold(L, &job->base, 3, ARRAY_TYPE);
    if (kind == ED_LAYER_TUBES)
        spec->lines = bind_job_hold(L, &job->base, 4, LINES_TYPE);
    else
        spec->points = bind_job_hold(L, &job->base, 4, ARRAY_TYPE);
    if (kind == ED_LAYER_CONES || (kind == ED_LAYER_MESH && !lua_isnil(L, 5)))
        spec->directions = bind_job_hold(L, &job->base, 5, ARRAY_TYPE);
    if (kind == ED_LAYER_PICTURE) spec->columns = (size_t)bind_int(L, 5, 1, INT32_MAX);
    return bind_job_run(L);
}

/* (layer, factor, red, green, blue, share, opacity, [cut], [keep]) */
static int l_restyle(lua_State *L) {
    const ed_layer *layer = bind_check(L, 1, LAYER_TYPE);
    ed_restyling style = {.factor = bind_finite(L, 2), .transparency = 1 - bind_finite(L, 7)};
    for (int c = 0; c < 4; c++) style.tint[c] = bind_finite(L, 3 + c);
    if (!lua_isnoneornil(L, 8)) style.cut = bind_check(L, 8, ARRAY_TYPE);
    if (!lua_isnoneornil(L, 9)) style.keep = bind_check(L, 9, ARRAY_TYPE);
    BIND_RETURN(L, LAYER_TYPE, ed_layer_restyled(layer, &style, &err));
}

typedef struct shot_job {
    bind_job base;
    ed_shot shot;
    ed_render_opts opts;
    double walls[6], at[3];
    ed_canvas *canvas;
    const ed_layer *layers[];
} shot_job;

/* (layers, camera, options, ...) */
static shot_job *new_shot_job(lua_State *L, void *(*work)(bind_job *), const char *result_type) {
    for (int i = 1; i <= 3; i++) luaL_checktype(L, i, LUA_TTABLE);
    size_t count = lua_rawlen(L, 1);
    shot_job *job = bind_job_new(L, sizeof *job + count * sizeof(ed_layer *), work, result_type);
    ed_shot *shot = &job->shot;
    *shot = (ed_shot){
        .layers = job->layers,
        .camera = {.fov_degrees = bind_number_field(L, 2, "fov_degrees"),
                   .parallel = bind_flag_field(L, 2, "parallel")},
        .width = bind_int_field(L, 3, "width"),
        .height = bind_int_field(L, 3, "height"),
        .pixel = bind_number_field(L, 3, "scale"),
        .phase = bind_number_field(L, 3, "phase"),
    };
    bind_numbers_field(L, 2, "position", shot->camera.position, 3);
    bind_numbers_field(L, 2, "target", shot->camera.target, 3);
    bind_numbers_field(L, 2, "up", shot->camera.up, 3);
    bind_numbers_field(L, 2, "stretch", shot->camera.stretch, 3);
    bind_numbers_field(L, 3, "shift", shot->shift, 2);
    for (; shot->layer_count < count; shot->layer_count++) {
        lua_rawgeti(L, 1, (lua_Integer)shot->layer_count + 1);
        job->layers[shot->layer_count] = bind_job_hold(L, &job->base, -1, LAYER_TYPE);
        lua_pop(L, 1);
    }
    return job;
}

static void *render_work(bind_job *base) {
    return ed_render(&((shot_job *)base)->shot, ((shot_job *)base)->opts, &base->err);
}

static int l_render(lua_State *L) {
    shot_job *job = new_shot_job(L, render_work, IMAGE_TYPE);
    job->opts = (ed_render_opts){
        .samples = bind_int_field(L, 3, "samples"),
        .occlusion = bind_number_field(L, 3, "occlusion"),
        .shadows = bind_number_field(L, 3, "shadows"),
        .walls = bind_numbers_field(L, 3, "walls", job->walls, 6) ? job->walls : NULL,
        .tile = bind_int_field(L, 3, "tile"),
        .job = &job->base.job,
    };
    return bind_job_run(L);
}

static void *pick_work(bind_job *base) {
    const shot_job *job = (shot_job *)base;
    return ed_pick(&job->shot, (float)job->at[0], (float)job->at[1], (float)job->at[2], &base->err);
}

/* (..., x, y, slack) */
static int l_pick(lua_State *L) {
    double at[3] = {bind_finite(L, 4), bind_finite(L, 5), bind_finite(L, 6)};
    shot_job *job = new_shot_job(L, pick_work, ARRAY_TYPE);
    for (int i = 0; i < 3; i++) job->at[i] = at[i];
    return bind_job_run(L);
}

static void *vectors_work(bind_job *base) {
    shot_job *job = (shot_job *)base;
    return ed_draw_vectors(job->canvas, &job->shot, &base->err) ? job : NULL;
}

/* (..., pen) */
static int l_draw_vectors(lua_State *L) {
    bind_check(L, 4, PEN_TYPE);
    shot_job *job = new_shot_job(L, vectors_work, NULL);
    job->canvas = bind_job_hold(L, &job->base, 4, PEN_TYPE);
    return bind_job_run(L);
}

static int l_warm_up(lua_State *L) {
    (void)L;
    ed_render_warm_up();
    return 0;
}

/* (values, table, low, high, [shade]) */
static int l_map_colors(lua_State *L) {
    const ed_array *values = bind_check(L, 1, ARRAY_TYPE), *table = bind_check(L, 2, ARRAY_TYPE);
    const ed_array *shade = lua_isnoneornil(L, 5) ? NULL : bind_check(L, 5, ARRAY_TYPE);
    double low = bind_finite(L, 3), high = bind_finite(L, 4);
    BIND_RETURN(L, ARRAY_TYPE, ed_map_colors(values, table, low, high, shade, &err));
}

typedef struct lic_job {
    bind_job base;
    const ed_array *vectors;
    int columns, reach;
    uint64_t seed;
} lic_job;

static void *lic_work(bind_job *base) {
    const lic_job *job = (lic_job *)base;
    return ed_lic(job->vectors, (size_t)job->columns, job->reach, job->seed, &base->job, &base->err);
}

/* (vectors, columns, reach, seed) */
static int l_lic(lua_State *L) {
    lic_job *job = bind_job_new(L, sizeof *job, lic_work, ARRAY_TYPE);
    job->vectors = bind_job_hold(L, &job->base, 1, ARRAY_TYPE);
    job->columns = bind_int(L, 2, 1, INT32_MAX);
    job->reach = bind_int(L, 3, 1, 1000);
    job->seed = (uint64_t)luaL_checkinteger(L, 4);
    return bind_job_run(L);
}

void bind_render(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"layer", l_layer},     {"render", l_render},
        {"pick", l_pick},       {"draw_vectors", l_draw_vectors},
        {"warm_up", l_warm_up}, {"map_colors", l_map_colors},
        {"lic", l_lic},         {"restyle", l_restyle},
        {NULL, NULL},
    };
    luaL_setfuncs(L, functions, 0);
    bind_type(L, LAYER_TYPE, "Layer", (luaL_Reg[]){{NULL, NULL}});
}
