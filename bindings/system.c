/* system.c: the clock, threads and files. */
#include "base/cpu.h"
#include "base/output.h"
#include "base/pool.h"
#include "base/text.h"
#include "bind.h"

#include <stdlib.h>

static int l_clock(lua_State *L) {
    lua_pushnumber(L, ed_clock());
    return 1;
}

static int l_threads(lua_State *L) {
    if (!lua_isnoneornil(L, 1)) ed_set_threads(bind_int(L, 1, 0, ED_MAX_THREADS));
    lua_pushinteger(L, ed_threads());
    return 1;
}

static int l_write_file(lua_State *L) {
    size_t size;
    const char *path = bind_text(L, 1), *bytes = luaL_checklstring(L, 2, &size);
    ed_error err;
    if (!ed_write_file(path, bytes, size, &err)) bind_raise(L, err.message);
    return 0;
}

/* Raises what writing the file would, without touching it. */
static int l_check_writable(lua_State *L) {
    ed_error err;
    if (!ed_output_check(bind_text(L, 1), &err)) bind_raise(L, err.message);
    return 0;
}

static int l_as_utf8(lua_State *L) {
    char *clean = ed_text_as_utf8(bind_text(L, 1));
    if (!clean) bind_raise(L, "out of memory");
    lua_pushstring(L, clean);
    free(clean);
    return 1;
}

void bind_system(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"clock", l_clock},           {"threads", l_threads},
        {"write_file", l_write_file}, {"check_writable", l_check_writable},
        {"as_utf8", l_as_utf8},       {NULL, NULL},
    };
    luaL_setfuncs(L, functions, 0);
}
