/* ranks.c: working as one of several processes. */
#include "platform/ranks.h"

#include "bind.h"

#include <stdlib.h>

/* (library) gives the rank and the number of ranks */
static int l_join(lua_State *L) {
    int rank = 0, size = 1;
    ed_error err;
    if (!ed_ranks_join(bind_text(L, 1), &rank, &size, &err)) bind_raise(L, err.message);
    lua_pushinteger(L, rank);
    lua_pushinteger(L, size);
    return 2;
}

/* (color) gives the same, among the ranks of that color */
static int l_split(lua_State *L) {
    int rank = 0, size = 1;
    ed_error err;
    if (!ed_ranks_split(bind_int(L, 1, 0, 1 << 30), &rank, &size, &err)) bind_raise(L, err.message);
    lua_pushinteger(L, rank);
    lua_pushinteger(L, size);
    return 2;
}

static int l_connection_is_open(lua_State *L) {
    lua_pushboolean(L, ed_ranks_connection_is_open(bind_int(L, 1, INT32_MIN, INT32_MAX)));
    return 1;
}

static int l_leave(lua_State *L) {
    (void)L;
    ed_ranks_leave();
    return 0;
}

static int l_begin(lua_State *L) {
    ed_error err;
    if (!ed_ranks_begin(bind_int(L, 1, 0, 1 << 30), &err)) bind_raise(L, err.message);
    return 0;
}

static int l_next(lua_State *L) {
    lua_pushinteger(L, ed_ranks_next());
    return 1;
}

static int l_gather(lua_State *L) {
    size_t size, total = 0;
    ed_error err;
    const char *text = luaL_checklstring(L, 1, &size);
    char *all = ed_ranks_gather(text, size, &total, &err);
    if (!all) bind_raise(L, err.message);
    lua_pushlstring(L, all, total);
    free(all);
    return 1;
}

void bind_ranks(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"join", l_join},
        {"leave", l_leave},
        {"begin", l_begin},
        {"next", l_next},
        {"gather", l_gather},
        {"split", l_split},
        {"connection_is_open", l_connection_is_open},
        {NULL, NULL},
    };
    luaL_newlib(L, functions);
    lua_setfield(L, -2, "ranks");
}
