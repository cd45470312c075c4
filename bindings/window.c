#include "platform/window.h"

#include "bind.h"

#include <stdlib.h>

static void check_open(lua_State *L) {
    if (!ed_window_is_open()) bind_raise(L, "no window is open");
}

/* (title, width, height) -> true, or nil and the reason */
static int l_open(lua_State *L) {
    ed_error err = {""};
    bool opened = ed_window_open(luaL_checkstring(L, 1), bind_int(L, 2, 1, ED_MAX_IMAGE_SIDE),
                                 bind_int(L, 3, 1, ED_MAX_IMAGE_SIDE), &err);
    lua_pushboolean(L, opened);
    lua_pushstring(L, err.message);
    return 2;
}

static int l_close(lua_State *L) {
    (void)L;
    ed_window_close();
    return 0;
}

static int l_size(lua_State *L) {
    check_open(L);
    int width, height;
    ed_window_size(&width, &height);
    lua_pushinteger(L, width);
    lua_pushinteger(L, height);
    lua_pushnumber(L, ed_window_scale());
    return 3;
}

static int l_title(lua_State *L) {
    check_open(L);
    ed_window_set_title(luaL_checkstring(L, 1));
    return 0;
}

static int l_cursor(lua_State *L) {
    check_open(L);
    ed_window_set_cursor((ed_cursor)luaL_checkoption(
        L, 1, "arrow", (const char *[]){"arrow", "hand", "text", "across", "up", NULL}));
    return 0;
}

/* ([text to copy]) -> the clipboard's text */
static int l_clipboard(lua_State *L) {
    check_open(L);
    if (lua_isstring(L, 1)) ed_window_set_clipboard(lua_tostring(L, 1));
    char *text = ed_window_clipboard();
    lua_pushstring(L, text);
    free(text);
    return 1;
}

static void set_flag(lua_State *L, const char *key, bool value) {
    lua_pushboolean(L, value);
    lua_setfield(L, -2, key);
}

/* ([seconds]) -> an event, or nothing */
static int l_wait(lua_State *L) {
    static const char *const kinds[] = {"",      "quit",    "redraw", "wake",  "key",   "text",
                                        "press", "release", "move",   "wheel", "leave", "drop"};
    check_open(L);
    ed_event event;
    ed_window_wait(luaL_optnumber(L, 1, -1), &event);
    if (event.kind == ED_EVENT_NONE) return 0;
    lua_newtable(L);
    lua_pushstring(L, kinds[event.kind]);
    lua_setfield(L, -2, "kind");
    lua_pushstring(L, event.text);
    lua_setfield(L, -2, "text");
    bind_set_number(L, "x", event.x);
    bind_set_number(L, "y", event.y);
    bind_set_number(L, "wheel", event.wheel);
    bind_set_integer(L, "button", event.button);
    bind_set_integer(L, "clicks", event.clicks);
    lua_pushstring(L, event.letter ? (char[]){event.letter, 0} : NULL);
    lua_setfield(L, -2, "letter");
    set_flag(L, "ctrl", event.ctrl);
    set_flag(L, "alt", event.alt);
    set_flag(L, "shift", event.shift);
    return 1;
}

static int l_show(lua_State *L) {
    check_open(L);
    ed_error err;
    if (!ed_window_show(bind_check(L, 1, IMAGE_TYPE), &err)) bind_raise(L, err.message);
    return 0;
}

void bind_window(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"open", l_open},     {"close", l_close},         {"size", l_size},
        {"wait", l_wait},     {"show", l_show},           {"title", l_title},
        {"cursor", l_cursor}, {"clipboard", l_clipboard}, {NULL, NULL},
    };
    luaL_newlib(L, functions);
    lua_setfield(L, -2, "window");
}
