#include "boot.h"

#include <limits.h>
#include <lualib.h>
#include <string.h>
#include <unistd.h>

bool bind_has_scripts(lua_State *L, const char *folder) {
    bool found = access(lua_pushfstring(L, "%s/eddyline/init.lua", folder), R_OK) == 0;
    lua_pop(L, 1);
    return found;
}

/* Leaves the path on the stack only if our scripts are there. */
static bool push_if_scripts(lua_State *L, const char *folder, const char *below) {
    if (bind_has_scripts(L, lua_pushfstring(L, "%s/%s", folder, below))) return true;
    lua_pop(L, 1);
    return false;
}

/* A build has its scripts in the nearest folder above it, and PREFIX/bin and PREFIX/lib in PREFIX/share. No
 * path is compiled in, so either tree can be moved. */
bool bind_find_scripts(lua_State *L, const char *binary) {
    char folder[PATH_MAX];
    snprintf(folder, sizeof folder, "%s", binary);
    int levels_up = 0;
    for (char *slash; (slash = strrchr(folder, '/')); levels_up++) {
        *slash = '\0';
        if (push_if_scripts(L, folder, "scripts")) return true;
        if (levels_up == 1 && push_if_scripts(L, folder, "share/eddyline/scripts")) return true;
    }
    return false;
}

static int open_native(lua_State *L) {
    static void (*const parts[])(lua_State *) = {
        bind_analysis, bind_array,  bind_array_math, bind_canvas,       bind_field,   bind_files,
        bind_geometry, bind_image,  bind_interrupt,  bind_terminal,     bind_json,    bind_lines,
        bind_open,     bind_render, bind_screen,     bind_shapes,       bind_solve,   bind_system,
        bind_task,     bind_window, bind_ranks,      bind_volume_files, bind_recipes, bind_measure};
    lua_newtable(L);
    for (size_t i = 0; i < ED_COUNT(parts); i++) parts[i](L);
    return 1;
}

void bind_boot(lua_State *L, const char *scripts, const char *entry, const volatile int *stop) {
    bind_watch_flag(L, stop, scripts);
    luaL_openlibs(L);
    luaL_requiref(L, "eddyline.native", open_native, false);
    lua_pushstring(L, scripts);
    lua_setfield(L, -2, "script_folder");
    if (luaL_loadfile(L, lua_pushfstring(L, "%s/eddyline/boot.lua", scripts)) != LUA_OK) lua_error(L);
    lua_pushstring(L, entry);
    lua_call(L, 1, 1);
    lua_replace(L, -3);
    lua_pop(L, 1);
}
