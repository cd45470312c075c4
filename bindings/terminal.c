#include "platform/terminal.h"

#include "bind.h"

/* (prompt, [history file]) */
static int l_ask(lua_State *L) {
    ed_error err = {""};
    if (!ed_terminal_ask(bind_text(L, 1), luaL_optstring(L, 2, NULL), &err)) bind_raise(L, err.message);
    return 0;
}

/* () -> "line", "complete", "cancelled" or "end", and the text; or nil */
static int l_poll(lua_State *L) {
    static const char *const names[] = {NULL, "line", "complete", "cancelled", "end"};
    const char *text;
    lua_pushstring(L, names[ed_terminal_poll(&text)]);
    lua_pushstring(L, text);
    return 2;
}

static int l_complete(lua_State *L) {
    ed_terminal_complete(luaL_checkstring(L, 1), luaL_checkstring(L, 2));
    return 0;
}

static int l_cancel(lua_State *L) {
    (void)L;
    ed_terminal_cancel();
    return 0;
}

void bind_terminal(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"ask", l_ask}, {"poll", l_poll}, {"complete", l_complete}, {"cancel", l_cancel}, {NULL, NULL}};
    luaL_newlib(L, functions);
    lua_setfield(L, -2, "terminal");
}
