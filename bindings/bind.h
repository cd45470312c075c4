/* bind.h: what the bindings share. They make the private module "eddyline.native"; the Lua modules in
 * scripts/eddyline wrap it with option checks and documentation. */
#pragma once
#include "base/job.h"
#include "field/field.h"

#include <lauxlib.h>
#include <lua.h>
#include <pthread.h>

#define ARRAY_TYPE "eddyline.Array"
#define FIELD_TYPE "eddyline.Field"
#define VOLUME_TYPE "eddyline.Volume"
#define BUNDLE_TYPE "eddyline.Bundle" /* a job of this type returns its arrays */
#define LINES_TYPE "eddyline.Lines"
#define LAYER_TYPE "eddyline.Layer"
#define PEN_TYPE "eddyline.Pen"
#define IMAGE_TYPE "eddyline.Image"

/* Each adds its functions to the table on top of the stack. */
void bind_analysis(lua_State *L);
void bind_array(lua_State *L);
void bind_array_math(lua_State *L);
void bind_canvas(lua_State *L);
void bind_field(lua_State *L);
void bind_files(lua_State *L);
void bind_geometry(lua_State *L);
void bind_image(lua_State *L);
void bind_interrupt(lua_State *L);
void bind_json(lua_State *L);
void bind_lines(lua_State *L);
void bind_measure(lua_State *L);
void bind_open(lua_State *L);
void bind_ranks(lua_State *L);
void bind_recipes(lua_State *L);
void bind_render(lua_State *L);
void bind_screen(lua_State *L);
void bind_shapes(lua_State *L);
void bind_solve(lua_State *L);
void bind_system(lua_State *L);
void bind_task(lua_State *L);
void bind_terminal(lua_State *L);
void bind_volume_files(lua_State *L);
void bind_window(lua_State *L);

/* Registers a type whose userdata holds one reference to an engine object. Its metatable, which also holds
 * the methods, becomes native[key], so that Lua can add to it. */
void bind_type(lua_State *L, const char *type, const char *key, const luaL_Reg *methods);

/* Pushes an empty userdata, and returns where its object goes. Make it first: it may raise. */
void **bind_new(lua_State *L, const char *type);

/* Raises for another type, or a closed object. */
void *bind_check(lua_State *L, int index, const char *type);

/* Also raises if the array is lent. */
ed_array *bind_check_writable(lua_State *L, int index);

/* Also raises if it has other nodes than the field. */
const ed_volume *bind_check_volume(lua_State *L, int index, const ed_field *field);

/* Lua's number for a scalar, a part of an array, or with 0 the velocity, as the engine's. */
int bind_quantity(lua_State *L, int index, const ed_field *field);

/* Pushes the arrays of the bundle on top of the stack, closes it, and returns how many they are. */
int bind_unbundle(lua_State *L);

/* Raises the message with no position; whoever reports it adds the place in the user's script. */
_Noreturn void bind_raise(lua_State *L, const char *message);

/* For `return bind_result(...)`: the object on top of the stack if it was made, else the error. */
int bind_result(lua_State *L, const void *object, const ed_error *err);

/* Ends a binding with the object that `call` makes, given `&err`. Its arguments must be checked already. */
#define BIND_RETURN(L, type, call)                                                                           \
    ed_error err;                                                                                            \
    void **owner = bind_new(L, type);                                                                        \
    return bind_result(L, *owner = (call), &err)

/* Text without NUL bytes, which C would cut it at. */
const char *bind_text(lua_State *L, int index);
int bind_int(lua_State *L, int index, int low, int high);
double bind_finite(lua_State *L, int index);

/* Fields of an options table; absent ones give zero, false or NULL. */
double bind_number_field(lua_State *L, int table, const char *key);
int bind_int_field(lua_State *L, int table, const char *key);
bool bind_flag_field(lua_State *L, int table, const char *key);
const char *bind_text_field(lua_State *L, int table, const char *key); /* lives as long as the table; or "" */
int bind_choice_field(lua_State *L, int table, const char *key, const char *const *choices);
bool bind_numbers_field(lua_State *L, int table, const char *key, double *out, int count);

/* The strings of a list, as C strings that live as long as the userdata that this pushes. */
const char **bind_texts(lua_State *L, int list, size_t *count);

void bind_set_number(lua_State *L, const char *key, double value);
void bind_set_integer(lua_State *L, const char *key, lua_Integer value);
void bind_set_names(lua_State *L, const char *key, const char *const *names); /* which end with NULL */
void bind_push_numbers(lua_State *L, const double *values, size_t count);

/* A long computation. Inside a background coroutine it runs on its own thread while the coroutine yields;
 * anywhere else it runs at once. A binding puts this first in a struct with its arguments. */
typedef struct bind_job {
    ed_job job;
    ed_error err;
    void *(*work)(struct bind_job *self); /* touches no Lua; returns the result, or NULL with `err` set */
    void (*push_more)(lua_State *L, const struct bind_job *self); /* a second result; may be NULL */

    /* The rest is private. */
    const char *result_type;
    void *result;
    const void **held;
    size_t held_count, held_capacity;
    pthread_t thread;
    bool running;
    atomic_bool finished;
} bind_job;

/* Pushes a zeroed job of `size` bytes. It keeps everything now on the stack from being collected.
 * Without a `result_type`, the result only tells success. */
void *bind_job_new(lua_State *L, size_t size, void *(*work)(bind_job *), const char *result_type);

/* bind_check, and the object lasts as long as the job even if the script closes it. */
void *bind_job_hold(lua_State *L, bind_job *job, int index, const char *type);

const ed_volume *bind_job_hold_volume(lua_State *L, bind_job *job, int index, const ed_field *field);

/* Defines name_work, which returns `result` of `job`, a struct of that type, with `err` at hand. */
#define BIND_WORK(type, name, result)                                                                        \
    static void *name##_work(bind_job *base) {                                                               \
        const type *job = (const type *)base;                                                                \
        ed_error *err = &base->err;                                                                          \
        return result;                                                                                       \
    }

bool bind_in_background(lua_State *L);

/* While `flag` is set, a state's jobs and the code outside `scripts` end with an error. It may be NULL. Call
 * this first on a new state. */
void bind_watch_flag(lua_State *L, const volatile int *flag, const char *scripts);
const volatile int *bind_stop_flag(lua_State *L);

/* For `return bind_job_run(L)`, with the job on top of the stack. */
int bind_job_run(lua_State *L);
