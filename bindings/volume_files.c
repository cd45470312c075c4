/* volume_files.c: volumes into .vti and .npy, whole or a slab at a time. Each function takes a uniform field,
 * and a table that describes the file. */
#include "base/file_lock.h"
#include "bind.h"
#include "io/write/write_volume.h"

#define LOCK_TYPE "eddyline.FileLock"

typedef struct writing {
    bind_job base;
    ed_volume_file file;
    const char *partial;
    ed_slab_layers layers;
    bool masked;
} writing;

static writing *begin(lua_State *L, void *(*work)(bind_job *), const char *result_type) {
    lua_settop(L, 7);
    luaL_checktype(L, 2, LUA_TTABLE);
    writing *job = bind_job_new(L, sizeof *job, work, result_type);
    job->file = (ed_volume_file){.field = bind_job_hold(L, &job->base, 1, FIELD_TYPE),
                                 .width = bind_flag_field(L, 2, "vectors") ? 3 : 1,
                                 .name = bind_text_field(L, 2, "title"),
                                 .path = bind_text_field(L, 2, "path"),
                                 .time = bind_number_field(L, 2, "time"),
                                 .as_npy = bind_flag_field(L, 2, "as_npy"),
                                 .all_axes = bind_flag_field(L, 2, "all_axes")};
    job->partial = bind_text_field(L, 2, "partial");
    luaL_argcheck(L, !job->file.field->mesh, 1, "a grid is needed");
    return job;
}

BIND_WORK(writing, whole, ed_write_volume(&job->file, job->layers.volume, err) ? base : NULL)
BIND_WORK(writing, finish, ed_finish_layers(&job->file, job->partial, job->masked, err) ? base : NULL)

/* (..., volume) */
static int l_write_volume(lua_State *L) {
    writing *job = begin(L, whole_work, NULL);
    job->layers.volume = bind_job_hold_volume(L, &job->base, 3, job->file.field);
    job->file.width = job->layers.volume->width;
    return bind_job_run(L);
}

static void *layers_work(bind_job *base) {
    writing *job = (writing *)base;
    ed_array *masked = ed_write_layers(&job->file, job->partial, job->layers, &job->masked, &base->err)
                           ? ed_array_new(ED_F64, 1, 1, &base->err)
                           : NULL;
    if (masked) ed_array_set(masked, 0, job->masked);
    return masked;
}

/* (..., slab, its volume, first layer, count, the field's layer) gives an array of 1 if any node is invalid
 */
static int l_write_layers(lua_State *L) {
    writing *job = begin(L, layers_work, ARRAY_TYPE);
    ed_slab_layers *layers = &job->layers;
    layers->slab = bind_job_hold(L, &job->base, 3, FIELD_TYPE);
    layers->volume = bind_job_hold_volume(L, &job->base, 4, layers->slab);
    int held = ed_field_lattice(layers->slab).size[2];
    layers->first = (size_t)bind_int(L, 5, 0, held - 1);
    layers->count = (size_t)bind_int(L, 6, 1, held - (int)layers->first);
    layers->at = (size_t)bind_int(L, 7, 0, INT32_MAX);
    return bind_job_run(L);
}

/* (..., masked) */
static int l_finish_layers(lua_State *L) {
    begin(L, finish_work, NULL)->masked = lua_toboolean(L, 3);
    return bind_job_run(L);
}

/* (partial, target, tag) gives a lock, to be closed, and its state */
static int l_lock_partial(lua_State *L) {
    static const char *const states[] = {"held", "busy", "done", "unavailable"};
    const char *partial = bind_text(L, 1), *target = bind_text(L, 2);
    int tag = bind_int(L, 3, 0, INT32_MAX);
    ed_error err;
    void **owner = bind_new(L, LOCK_TYPE);
    const ed_file_lock *lock = *owner = ed_file_lock_new(partial, target, tag, &err);
    if (!lock) bind_raise(L, err.message);
    lua_pushstring(L, states[lock->state]);
    return 2;
}

void bind_volume_files(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"write_volume", l_write_volume},
        {"write_layers", l_write_layers},
        {"finish_layers", l_finish_layers},
        {"lock_partial", l_lock_partial},
        {NULL, NULL},
    };
    bind_type(L, LOCK_TYPE, "FileLock", (const luaL_Reg[]){{NULL, NULL}});
    luaL_setfuncs(L, functions, 0);
}
