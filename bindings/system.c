/* system.c: the clock, threads, the memory budget, the back end, and what the machine has. */
#include "base/budget.h"
#include "base/cpu.h"
#include "base/pool.h"
#include "base/quota.h"
#include "base/text.h"
#include "bind.h"
#include "platform/os.h"
#include "platform/progress.h"
#include "render/context.h"

#include <stdlib.h>
#include <unistd.h>

static int l_clock(lua_State *L) {
    lua_pushnumber(L, ed_clock());
    return 1;
}

static int l_threads(lua_State *L) {
    if (!lua_isnoneornil(L, 1)) ed_set_threads(bind_int(L, 1, 0, ED_MAX_THREADS));
    lua_pushinteger(L, ed_threads());
    return 1;
}

/* Mesa's software OpenGL reads this when it starts. Call it before any thread exists. */
static int l_limit_gl_threads(lua_State *L) {
    int count = bind_int(L, 1, 1, ED_MAX_THREADS);
    setenv("LP_NUM_THREADS", lua_pushfstring(L, "%d", count > 1 ? count : 0), false);
    return 0;
}

/* ([bytes]) gives the budget, or 0 */
static int l_memory(lua_State *L) {
    if (!lua_isnoneornil(L, 1)) ed_set_budget((size_t)luaL_checkinteger(L, 1));
    lua_pushinteger(L, (lua_Integer)ed_budget());
    return 1;
}

/* ([a table of the members of ed_quota]) */
static int l_set_quota(lua_State *L) {
    ed_quota quota = {0};
    if (lua_istable(L, 1)) {
        quota.block_bytes = bind_number_field(L, 1, "block_bytes");
        quota.total_bytes = bind_number_field(L, 1, "total_bytes");
        quota.seconds = bind_number_field(L, 1, "seconds");
        quota.particle_steps = bind_number_field(L, 1, "particle_steps");
        snprintf(quota.advice, sizeof quota.advice, "%s", bind_text_field(L, 1, "advice"));
    }
    ed_quota_set(&quota);
    return 0;
}

/* ([name, [fraction]]) */
static int l_progress_stage(lua_State *L) {
    ed_progress_stage(luaL_optstring(L, 1, NULL), luaL_optnumber(L, 2, -1));
    return 0;
}

static int l_progress_clear(lua_State *L) {
    (void)L;
    ed_progress_clear();
    return 0;
}

/* ([choice]) gives the one in use */
static int l_backend(lua_State *L) {
    ed_error err;
    if (!lua_isnoneornil(L, 1) &&
        !ed_backend_choose(
            (ed_backend_choice)luaL_checkoption(L, 1, NULL, (const char *[]){"auto", "cpu", "cuda", NULL}),
            &err))
        bind_raise(L, err.message);
    lua_pushstring(L, ed_backend_active() ? "cuda" : "cpu");
    return 1;
}

/* Gives whether there is one, and what it is or why not. */
static int l_find_device(lua_State *L) {
    ed_error err;
    const ed_backend *device = ed_backend_find(&err);
    lua_pushboolean(L, device != NULL);
    lua_pushstring(L, device ? device->description : err.message);
    return 2;
}

/* Likewise. */
static int l_find_gl(lua_State *L) {
    ed_error err;
    char description[512];
    bool found = ed_gl_describe(description, sizeof description, &err);
    lua_pushboolean(L, found);
    lua_pushstring(L, found ? description : err.message);
    return 2;
}

static int l_processor(lua_State *L) {
    lua_newtable(L);
    lua_pushboolean(L, ed_cpu_has_avx2());
    lua_setfield(L, -2, "avx2");
    bind_set_integer(L, "threads", ed_threads());
    bind_set_integer(L, "memory", (lua_Integer)ed_physical_memory());
    return 1;
}

static int l_as_utf8(lua_State *L) {
    char *clean = ed_text_as_utf8(bind_text(L, 1));
    if (!clean) bind_raise(L, "out of memory");
    lua_pushstring(L, clean);
    free(clean);
    return 1;
}

static int l_process_is_running(lua_State *L) {
    lua_pushboolean(L, ed_os_process_is_running(luaL_checkinteger(L, 1)));
    return 1;
}

/* (pid) -> its parent's, and its own start time; or nothing */
static int l_process_parent(lua_State *L) {
    int64_t parent, start_time;
    if (!ed_os_process_parent(luaL_checkinteger(L, 1), &parent, &start_time)) return 0;
    lua_pushinteger(L, parent);
    lua_pushinteger(L, start_time);
    return 2;
}

/* (pid, "NAME=value") */
static int l_process_has_variable(lua_State *L) {
    lua_pushboolean(L, ed_os_process_has_variable(luaL_checkinteger(L, 1), bind_text(L, 2)));
    return 1;
}

static int l_process_id(lua_State *L) {
    lua_pushinteger(L, getpid());
    return 1;
}

void bind_system(lua_State *L) {
    static const luaL_Reg functions[] = {{"clock", l_clock},
                                         {"threads", l_threads},
                                         {"limit_gl_threads", l_limit_gl_threads},
                                         {"memory", l_memory},
                                         {"set_quota", l_set_quota},
                                         {"progress_stage", l_progress_stage},
                                         {"progress_clear", l_progress_clear},
                                         {"backend", l_backend},
                                         {"find_device", l_find_device},
                                         {"find_gl", l_find_gl},
                                         {"processor", l_processor},
                                         {"as_utf8", l_as_utf8},
                                         {"process_id", l_process_id},
                                         {"process_is_running", l_process_is_running},
                                         {"process_parent", l_process_parent},
                                         {"process_has_variable", l_process_has_variable},
                                         {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
