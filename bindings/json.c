/* json.c: JSON text to Lua values, through cJSON. */
#include "bind.h"

#include <cJSON.h>
#include <math.h>
#include <string.h>

enum { OBJECT_METATABLE = 2, NULL_VALUE = 3 }; /* the arguments after the text */

static void push_value(lua_State *L, const cJSON *item) {
    luaL_checkstack(L, 3, "the JSON nests too deeply");
    if (cJSON_IsNumber(item)) {
        double value = item->valuedouble;
        if (value == floor(value) && fabs(value) <= 0x1p53)
            lua_pushinteger(L, (lua_Integer)value);
        else
            lua_pushnumber(L, value);
    } else if (cJSON_IsString(item)) {
        lua_pushstring(L, item->valuestring);
    } else if (cJSON_IsBool(item)) {
        lua_pushboolean(L, cJSON_IsTrue(item));
    } else if (cJSON_IsNull(item)) {
        lua_pushvalue(L, NULL_VALUE);
    } else {
        lua_newtable(L);
        lua_Integer index = 0;
        for (const cJSON *child = item->child; child; child = child->next) {
            if (cJSON_IsObject(item) && cJSON_IsNull(child)) continue;
            push_value(L, child);
            if (cJSON_IsObject(item))
                lua_setfield(L, -2, child->string);
            else
                lua_rawseti(L, -2, ++index);
        }
        if (!cJSON_IsObject(item)) return;
        lua_pushvalue(L, OBJECT_METATABLE);
        lua_setmetatable(L, -2);
    }
}

static int l_convert(lua_State *L) {
    push_value(L, lua_touserdata(L, 1));
    return 1;
}

/* (text, the metatable of objects, the value of null in lists) -> value; or nil and the offset of the fault
 */
static int l_json_decode(lua_State *L) {
    size_t size;
    const char *text = luaL_checklstring(L, 1, &size), *end = text;
    luaL_checktype(L, OBJECT_METATABLE, LUA_TTABLE);
    luaL_checkany(L, NULL_VALUE);
    cJSON *root = cJSON_ParseWithLengthOpts(text, size + 1, &end, true);
    if (!root) {
        lua_pushnil(L);
        lua_pushinteger(L, end - text + 1);
        return 2;
    }
    lua_pushcfunction(L, l_convert);
    lua_pushlightuserdata(L, root);
    lua_pushvalue(L, OBJECT_METATABLE);
    lua_pushvalue(L, NULL_VALUE);
    int status = lua_pcall(L, 3, 1, 0);
    cJSON_Delete(root);
    return status == LUA_OK ? 1 : lua_error(L);
}

void bind_json(lua_State *L) {
    lua_pushcfunction(L, l_json_decode);
    lua_setfield(L, -2, "json_decode");
}
