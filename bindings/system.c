/* system.c: the clock, threads and the process. */
#include "base/cpu.h"
#include "base/pool.h"
#include "base/text.h"
#include "bind.h"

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

static int l_as_utf8(lua_State *L) {
    char *clean = ed_text_as_utf8(bind_text(L, 1));
    if (!clean) bind_raise(L, "out of memory");
    lua_pushstring(L, clean);
    free(clean);
    return 1;
}

static int l_process_id(lua_State *L) {
    lua_pushinteger(L, getpid());
    return 1;
}

void bind_system(lua_State *L) {
    static const luaL_Reg functions[] = {{"clock", l_clock},
                                         {"threads", l_threads},
                                         {"as_utf8", l_as_utf8},
                                         {"process_id", l_process_id},
                                         {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
