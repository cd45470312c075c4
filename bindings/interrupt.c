/* interrupt.c: keeping a user's endless loop from taking the program with it. A hook looks in every few
 * thousand instructions. In a background coroutine it yields, so the window lives on; elsewhere it raises an
 * error on Escape or Ctrl-C. It acts only in the user's own code, so ours is never left half done.
 * The library takes no signal and has no window, so its hook looks at a flag of the host's instead. */
#include "base/cpu.h"
#include "bind.h"
#include "platform/wake.h"
#include "platform/window.h"

#include <string.h>

enum { USUAL_COUNT = 4001 };

#define SLICE 0.02 /* seconds */

static char own_source[4200];
static double slice_end;
static bool stopping;

static void hook(lua_State *L, lua_Debug *frame) {
    if (!stopping && ed_clock() < slice_end) return;
    bool own = lua_getinfo(L, "S", frame) && strncmp(frame->source, own_source, strlen(own_source)) == 0;
    /* Once it is time, every instruction is looked at, so that not even a loop around pcall gets away. */
    lua_sethook(L, hook, LUA_MASKCOUNT, stopping ? 1 : own ? 97 : USUAL_COUNT);
    if (own) return;
    slice_end = ed_clock() + SLICE;
    if (!stopping && bind_in_background(L)) {
        lua_yield(L, 0);
        return;
    }
    stopping = stopping || ed_wake_interrupted(false) || (ed_window_is_open() && ed_window_wants_to_stop());
    if (stopping) bind_raise(L, "stopped");
}

/* Called before each stretch of a user's code, on the thread that will run it: ([thread]) */
static int l_begin_slice(lua_State *L) {
    stopping = false;
    slice_end = ed_clock() + SLICE;
    if (own_source[0]) lua_sethook(L, hook, LUA_MASKCOUNT, USUAL_COUNT);
    if (own_source[0] && lua_isthread(L, 1))
        lua_sethook(lua_tothread(L, 1), hook, LUA_MASKCOUNT, USUAL_COUNT);
    return 0;
}

/* (the start of the source names of our own scripts) */
static int l_guard(lua_State *L) {
    ed_error err;
    if (!ed_wake_start(&err)) bind_raise(L, err.message);
    snprintf(own_source, sizeof own_source, "%s", luaL_checkstring(L, 1));
    return 0;
}

static int l_interrupted(lua_State *L) {
    lua_pushboolean(L, ed_wake_interrupted(true));
    return 1;
}

static int l_sleep(lua_State *L) {
    ed_wake_wait(luaL_optnumber(L, 1, -1));
    return 0;
}

static const char scripts_key; /* in the registry: the start of the source names of our own scripts */

static void flag_hook(lua_State *L, lua_Debug *frame) {
    int count = *bind_stop_flag(L) ? 1 : USUAL_COUNT;
    if (count != lua_gethookcount(L)) lua_sethook(L, flag_hook, LUA_MASKCOUNT, count);
    if (count == USUAL_COUNT) return;
    lua_rawgetp(L, LUA_REGISTRYINDEX, &scripts_key);
    bool own =
        lua_getinfo(L, "S", frame) && strncmp(frame->source, lua_tostring(L, -1), lua_rawlen(L, -1)) == 0;
    lua_pop(L, 1);
    if (!own) bind_raise(L, "cancelled");
}

void bind_watch_flag(lua_State *L, const volatile int *flag, const char *scripts) {
    *(const volatile int **)lua_getextraspace(L) = flag;
    if (!flag) return;
    lua_pushfstring(L, "@%s/eddyline/", scripts);
    lua_rawsetp(L, LUA_REGISTRYINDEX, &scripts_key);
    lua_sethook(L, flag_hook, LUA_MASKCOUNT, USUAL_COUNT);
}

void bind_interrupt(lua_State *L) {
    luaL_setfuncs(L,
                  (luaL_Reg[]){{"guard", l_guard},
                               {"begin_slice", l_begin_slice},
                               {"interrupted", l_interrupted},
                               {"sleep", l_sleep},
                               {NULL, NULL}},
                  0);
}
