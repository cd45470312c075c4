#include "bind.h"

#include "base/budget.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static int l_close(lua_State *L) {
    void **owner = luaL_checkudata(L, 1, lua_tostring(L, lua_upvalueindex(1)));
    ed_release(*owner);
    *owner = NULL;
    return 0;
}

void bind_type(lua_State *L, const char *type, const char *key, const luaL_Reg *methods) {
    luaL_newmetatable(L, type);
    lua_pushvalue(L, -1);
    lua_setfield(L, -2, "__index");
    lua_pushstring(L, type);
    luaL_setfuncs(L, (luaL_Reg[]){{"__gc", l_close}, {"__close", l_close}, {"close", l_close}, {NULL, NULL}},
                  1);
    luaL_setfuncs(L, methods, 0);
    lua_setfield(L, -2, key);
}

void **bind_new(lua_State *L, const char *type) {
    void **owner = lua_newuserdatauv(L, sizeof *owner, 0);
    *owner = NULL;
    luaL_setmetatable(L, type);
    return owner;
}

void *bind_check(lua_State *L, int index, const char *type) {
    void **owner = luaL_checkudata(L, index, type);
    if (!*owner) bind_raise(L, lua_pushfstring(L, "this %s has been closed", type));
    return *owner;
}

ed_array *bind_check_writable(lua_State *L, int index) {
    ed_array *array = bind_check(L, index, ARRAY_TYPE);
    if (array->lent)
        bind_raise(L, "this array is lent, and cannot be changed; array:convert() makes a copy that can");
    return array;
}

const ed_volume *bind_check_volume(lua_State *L, int index, const ed_field *field) {
    const ed_volume *volume = bind_check(L, index, VOLUME_TYPE);
    luaL_argcheck(L, volume->nodes == field->nodes, index, "it belongs to another field");
    return volume;
}

int bind_unbundle(lua_State *L) {
    void **owner = lua_touserdata(L, -1);
    const ed_bundle *bundle = *owner;
    int count = 0;
    for (; count < 4 && bundle->arrays[count]; count++) {
        void **array = bind_new(L, ARRAY_TYPE);
        *array = ed_retain(bundle->arrays[count]);
    }
    ed_release(bundle);
    *owner = NULL;
    return count;
}

void bind_set_names(lua_State *L, const char *key, const char *const *names) {
    lua_newtable(L);
    for (int i = 0; names[i]; i++) {
        lua_pushstring(L, names[i]);
        lua_rawseti(L, -2, i + 1);
    }
    lua_setfield(L, -2, key);
}

void bind_raise(lua_State *L, const char *message) {
    lua_pushstring(L, message);
    lua_error(L);
    abort(); /* lua_error does not return, but is not declared so */
}

enum { GARBAGE_KILOBYTES = 32 << 10 };

int bind_result(lua_State *L, const void *object, const ed_error *err) {
    if (!object) bind_raise(L, err->message);
    /* Lua sees a handle of a few bytes, so it is told how much the engine has taken since the last look. */
    size_t kilobytes = ed_take_allocated() >> 10;
    static size_t uncollected; /* under a budget, garbage must not take the room of what is needed */
    if (kilobytes == 0 || lua_gc(L, LUA_GCISRUNNING) != 1) return 1;
    if (ed_budget() && (uncollected += kilobytes << 10) > ed_budget() / 8) {
        uncollected = 0;
        lua_gc(L, LUA_GCCOLLECT);
    } else {
        /* A cycle begins when the heap seems to have doubled. The engine's bytes cost nothing to traverse, so
         * they count for less; but for more as the heap grows, or the garbage would grow with a window's
         * history. */
        size_t discount = ED_CLAMP(GARBAGE_KILOBYTES / ((size_t)lua_gc(L, LUA_GCCOUNT) + 1), 2U, 16U);
        lua_gc(L, LUA_GCSTEP, (int)ED_MIN(kilobytes / discount + 1, 1 << 20));
    }
    return 1;
}

const char *bind_text(lua_State *L, int index) {
    size_t size;
    const char *text = luaL_checklstring(L, index, &size);
    luaL_argcheck(L, strlen(text) == size, index, "text contains a NUL byte");
    return text;
}

int bind_int(lua_State *L, int index, int low, int high) {
    lua_Integer value = luaL_checkinteger(L, index);
    if (value < low || value > high)
        luaL_argerror(L, index, lua_pushfstring(L, "%I is outside %d to %d", value, low, high));
    return (int)value;
}

double bind_finite(lua_State *L, int index) {
    double value = luaL_checknumber(L, index);
    luaL_argcheck(L, isfinite(value), index, "a finite number is needed");
    return value;
}

double bind_number_field(lua_State *L, int table, const char *key) {
    int type = lua_getfield(L, table, key);
    double value = lua_tonumber(L, -1);
    if ((type != LUA_TNUMBER && type != LUA_TNIL) || isnan(value))
        bind_raise(L, lua_pushfstring(L, "%s must be a number", key));
    lua_pop(L, 1);
    return value;
}

int bind_int_field(lua_State *L, int table, const char *key) {
    double value = bind_number_field(L, table, key);
    return (int)ED_CLAMP(value, INT32_MIN, INT32_MAX);
}

bool bind_flag_field(lua_State *L, int table, const char *key) {
    lua_getfield(L, table, key);
    bool value = lua_toboolean(L, -1);
    lua_pop(L, 1);
    return value;
}

const char *bind_text_field(lua_State *L, int table, const char *key) {
    const char *text = lua_getfield(L, table, key) == LUA_TSTRING ? bind_text(L, -1) : "";
    lua_pop(L, 1);
    return text;
}

int bind_choice_field(lua_State *L, int table, const char *key, const char *const *choices) {
    lua_getfield(L, table, key);
    int choice = luaL_checkoption(L, lua_gettop(L), choices[0], choices);
    lua_pop(L, 1);
    return choice;
}

bool bind_numbers_field(lua_State *L, int table, const char *key, double *out, int count) {
    int type = lua_getfield(L, table, key);
    for (int i = 0; type != LUA_TNIL && i < count; i++) {
        if (type != LUA_TTABLE || lua_geti(L, -1, i + 1) != LUA_TNUMBER ||
            !isfinite(out[i] = lua_tonumber(L, -1)))
            bind_raise(L, lua_pushfstring(L, "%s must be a list of %d finite numbers", key, count));
        lua_pop(L, 1);
    }
    lua_pop(L, 1);
    return type != LUA_TNIL;
}

const char **bind_texts(lua_State *L, int list, size_t *count) {
    list = lua_absindex(L, list);
    luaL_checktype(L, list, LUA_TTABLE);
    *count = lua_rawlen(L, list);
    const char **texts = lua_newuserdatauv(L, (*count + 1) * sizeof *texts, 1);
    lua_newtable(L);
    for (size_t i = 0; i < *count; i++) {
        lua_rawgeti(L, list, (lua_Integer)i + 1);
        texts[i] = bind_text(L, lua_gettop(L));
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    texts[*count] = NULL;
    lua_setiuservalue(L, -2, 1);
    return texts;
}

void bind_set_number(lua_State *L, const char *key, double value) {
    lua_pushnumber(L, value);
    lua_setfield(L, -2, key);
}

void bind_set_integer(lua_State *L, const char *key, lua_Integer value) {
    lua_pushinteger(L, value);
    lua_setfield(L, -2, key);
}

void bind_push_numbers(lua_State *L, const double *values, size_t count) {
    lua_createtable(L, (int)count, 0);
    for (size_t i = 0; i < count; i++) {
        lua_pushnumber(L, values[i]);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
}
