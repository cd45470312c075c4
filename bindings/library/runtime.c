/* runtime.c: the calls of eddyline.h. What they ask of Lua is in scripts/eddyline/library. */
#include "../boot.h"
#include "base/budget.h"
#include "base/pool.h"
#include "heap.h"
#include "loan.h"
#include "platform/os.h"
#include "render/image.h"
#include "turn.h"
#include "values.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

/* One that waits for the end of the turn. */
typedef struct notice {
    struct notice *next;
    char text[];
} notice;

struct eddyline_runtime {
    lua_State *L;
    eddyline_options options;
    guest_objects *objects;
    notice *notices, **next_notice;
};

/* What a call of the host asks for. `push_results` leaves its values on the stack, above what was there. */
typedef struct request {
    void (*push_results)(lua_State *L, const struct request *self);
    const char *text;
    const eddyline_value *arguments;
    size_t count;
    const ed_array *array;
    eddyline_runtime *runtime;
    eddyline_result *result;
} request;

static const char module_key; /* in the registry: scripts/eddyline/library */
static int runtimes;          /* under the turn */

static const char *message_on_stack(lua_State *L) {
    return lua_type(L, -1) == LUA_TSTRING ? lua_tostring(L, -1) : "failed";
}

/* Ends the turn, and then tells the host what happened in it. The host may free the runtime meanwhile. */
static void leave(eddyline_runtime *runtime, const guest_turn *turn) {
    eddyline_options options = runtime->options;
    notice *first = runtime->notices;
    runtime->notices = NULL;
    runtime->next_notice = &runtime->notices;
    guest_turn_end(turn);
    for (notice *one = first, *next; one; one = next) {
        next = one->next;
        options.notice(options.context, one->text);
        free(one);
    }
    guest_return_loans();
}

static int l_keep_notice(lua_State *L) {
    eddyline_runtime *runtime = lua_touserdata(L, lua_upvalueindex(1));
    size_t size;
    const char *text = luaL_checklstring(L, 1, &size);
    notice *one = calloc(1, sizeof *one + size + 1);
    if (!one) bind_raise(L, "out of memory");
    memcpy(one->text, text, size);
    *runtime->next_notice = one;
    runtime->next_notice = &one->next;
    return 0;
}

static const char *push_script_folder(lua_State *L, const char *given) {
    char path[PATH_MAX];
    if (given) {
        if (realpath(given, path) && bind_has_scripts(L, path)) return lua_pushstring(L, path);
        bind_raise(
            L, lua_pushfstring(L, "the option `scripts` is \"%s\", which has no eddyline/init.lua", given));
    }
    if (!ed_os_library_path(&module_key, path) || !bind_find_scripts(L, path))
        bind_raise(L,
                   "the scripts/ folder is missing; the library must stay inside the tree that it was built "
                   "in, or in a lib/ that has share/eddyline/ beside it, or be given the option `scripts`");
    return lua_tostring(L, -1);
}

static int l_start(lua_State *L) {
    eddyline_runtime *runtime = lua_touserdata(L, 1);
    const eddyline_options *options = &runtime->options;
    bind_boot(L, push_script_folder(L, options->scripts), "eddyline.library", options->stop);
    if (options->notice) {
        lua_getfield(L, -1, "send_notices");
        lua_pushlightuserdata(L, runtime);
        lua_pushcclosure(L, l_keep_notice, 1);
        lua_call(L, 1, 0);
    }
    lua_rawsetp(L, LUA_REGISTRYINDEX, &module_key);
    return 0;
}

static bool start(eddyline_runtime *runtime, ed_error *err) {
    runtimes++;
    if (!(runtime->objects = guest_objects_new(err))) return false;
    lua_State *L = runtime->L = luaL_newstate();
    if (!L) return ED_FAIL(err, "out of memory");
    lua_setallocf(L, guest_heap_for_lua, NULL);
    lua_pushcfunction(L, l_start);
    lua_pushlightuserdata(L, runtime);
    return lua_pcall(L, 1, 0, 0) == LUA_OK || ED_FAIL(err, "%s", message_on_stack(L));
}

static eddyline_runtime *new_runtime(const eddyline_options *options, ed_error *err) {
    eddyline_runtime *runtime = calloc(1, sizeof *runtime);
    if (!runtime) return ED_FAIL_NULL(err, "out of memory");
    if (options) runtime->options = *options;
    runtime->next_notice = &runtime->notices;
    guest_turn turn;
    if (!guest_turn_begin(&turn, err)) {
        free(runtime);
        return NULL;
    }
    bool started = start(runtime, err);
    leave(runtime, &turn);
    if (started) return runtime;
    eddyline_free(runtime);
    return NULL;
}

eddyline_runtime *eddyline_new(const eddyline_options *options, char *error, size_t error_size) {
    ed_error err = {""};
    eddyline_runtime *runtime = new_runtime(options, &err);
    if (error) snprintf(error, error_size, "%s", runtime ? "" : err.message);
    return runtime;
}

/* These belong to the engine, which all runtimes share. */
static void restore_default_settings(void) {
    ed_set_threads(0);
    ed_set_budget(0);
    ed_quota_set(&(ed_quota){0});
    ed_backend_choose(ED_BACKEND_AUTO, &(ed_error){""});
}

void eddyline_free(eddyline_runtime *runtime) {
    guest_turn turn;
    if (!runtime || !guest_turn_begin(&turn, &(ed_error){""})) return;
    if (runtime->L) lua_close(runtime->L);
    ed_release(runtime->objects);
    if (--runtimes == 0) restore_default_settings();
    leave(runtime, &turn);
    free(runtime);
}

static int l_serve(lua_State *L) {
    const request *asked = lua_touserdata(L, 1);
    guest_objects_sweep(L, asked->runtime->objects);
    asked->push_results(L, asked);
    guest_result_fill(L, asked->runtime->objects, asked->result, 2);
    return 0;
}

static const eddyline_result *serve(eddyline_runtime *runtime, request asked) {
    if (!runtime) return guest_result_of_error("the runtime is NULL");
    guest_turn turn;
    ed_error err;
    if (!guest_turn_begin(&turn, &err)) return guest_result_of_error(err.message);
    lua_State *L = runtime->L;
    asked.runtime = runtime;
    const eddyline_result *result = asked.result = guest_result_new();
    lua_pushcfunction(L, l_serve);
    lua_pushlightuserdata(L, &asked);
    if (!result) {
        result = guest_result_of_error("out of memory");
    } else if (lua_pcall(L, 1, 0, 0) != LUA_OK) {
        guest_result_free(result);
        result = guest_result_of_error(message_on_stack(L));
    }
    lua_settop(L, 0);
    leave(runtime, &turn);
    return result;
}

/* Calls a function of scripts/eddyline/library with the request's arguments, after its text if it has one. */
static void forward(lua_State *L, const char *name, const request *asked) {
    lua_rawgetp(L, LUA_REGISTRYINDEX, &module_key);
    lua_getfield(L, -1, name);
    lua_remove(L, -2);
    int function = lua_gettop(L);
    if (asked->text) lua_pushstring(L, asked->text);
    guest_push(L, asked->runtime->objects, asked->arguments, asked->count);
    lua_call(L, lua_gettop(L) - function, LUA_MULTRET);
}

static void push_run(lua_State *L, const request *asked) { forward(L, "run", asked); }

const eddyline_result *eddyline_run(eddyline_runtime *runtime, const char *source,
                                    const eddyline_value *arguments, size_t count) {
    if (!source) return guest_result_of_error("the source is NULL");
    return serve(runtime, (request){push_run, .text = source, .arguments = arguments, .count = count});
}

static void push_call(lua_State *L, const request *asked) {
    forward(L, asked->text ? "call" : "apply", asked);
}

const eddyline_result *eddyline_call(eddyline_runtime *runtime, const char *name,
                                     const eddyline_value *arguments, size_t count) {
    return serve(runtime, (request){push_call, .text = name, .arguments = arguments, .count = count});
}

/* Lua sees a handle of a few bytes, and would let earlier loans pile up unless it were told their size. */
static void push_loan(lua_State *L, const request *asked) {
    size_t kilobytes = ed_array_size(asked->array) * ed_type_size(asked->array->type) >> 10;
    if (lua_gc(L, LUA_GCISRUNNING) == 1) lua_gc(L, LUA_GCSTEP, (int)ED_MIN(kilobytes + 1, 1 << 20));
    void **owner = bind_new(L, ARRAY_TYPE);
    *owner = ed_retain(asked->array);
    lua_toclose(L, -1); /* so that the result alone holds the array */
}

const eddyline_result *eddyline_lend(eddyline_runtime *runtime, const eddyline_array *array,
                                     void (*release)(void *context), void *context) {
    ed_error err;
    ed_array *borrowed = guest_borrow(array, release, context, &err);
    if (!borrowed) return guest_result_of_error(err.message);
    const eddyline_result *result = serve(runtime, (request){push_loan, .array = borrowed});
    ed_release(borrowed);
    guest_return_loans();
    return result;
}

static void push_picture(lua_State *L, const request *asked) {
    forward(L, "picture", asked);
    const ed_image *image = bind_check(L, 2, IMAGE_TYPE);
    int width = image->width, height = image->height;
    ed_error err;
    void **owner = bind_new(L, ARRAY_TYPE);
    ed_array *colors = *owner = ed_array_new(ED_U8, (size_t)width * (size_t)height, 4, &err);
    for (size_t i = 0; colors && i < colors->rows; i++)
        ed_image_rgba(image->pixels[i], (unsigned char *)colors->data + 4 * i);
    bind_result(L, colors, &err);
    lua_remove(L, 2);
    lua_pushinteger(L, width);
    lua_pushinteger(L, height);
}

const eddyline_result *eddyline_picture(eddyline_runtime *runtime, const eddyline_value *subject, int width,
                                        int height) {
    if (!subject) return guest_result_of_error("the subject of the picture is NULL");
    eddyline_value arguments[] = {
        *subject, {EDDYLINE_INTEGER, .as.integer = width}, {EDDYLINE_INTEGER, .as.integer = height}};
    return serve(runtime, (request){push_picture, .arguments = arguments, .count = ED_COUNT(arguments)});
}

void eddyline_release(const eddyline_result *result) {
    guest_result_free(result);
    guest_return_loans();
}
