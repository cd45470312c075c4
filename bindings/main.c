/* main.c: starts Lua, and hands the command line to scripts/eddyline/cli. */
#include "bind.h"
#include "render/render.h"

#include <limits.h>
#include <lualib.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Leaves the path on the stack only if our scripts are there. */
static bool push_if_scripts(lua_State *L, const char *folder, const char *below) {
    const char *scripts = lua_pushfstring(L, "%s/%s", folder, below);
    bool found = access(lua_pushfstring(L, "%s/eddyline/init.lua", scripts), R_OK) == 0;
    lua_pop(L, found ? 1 : 2);
    return found;
}

/* A build has its scripts in the nearest folder above it, and PREFIX/bin/eddyline in PREFIX/share. No path is
 * compiled in, so either tree can be moved. */
static void push_script_folder(lua_State *L) {
    char folder[PATH_MAX] = "";
    if (readlink("/proc/self/exe", folder, sizeof folder - 1) < 0)
        bind_raise(L, "the scripts cannot be found, since /proc/self/exe cannot be read; is /proc mounted?");
    int levels_up = 0;
    for (char *slash; (slash = strrchr(folder, '/')); levels_up++) {
        *slash = '\0';
        if (push_if_scripts(L, folder, "scripts")) return;
        if (levels_up == 1 && push_if_scripts(L, folder, "share/eddyline/scripts")) return;
    }
    bind_raise(L, "the scripts/ folder is missing; the program must stay inside the tree that it was built "
                  "in, or in a bin/ that has share/eddyline/ beside it, as `make install` leaves it");
}

static int open_native(lua_State *L) {
    static void (*const parts[])(lua_State *) = {
        bind_analysis, bind_array,  bind_array_math,  bind_canvas,   bind_field,  bind_files,
        bind_geometry, bind_image,  bind_interrupt,   bind_terminal, bind_json,   bind_lines,
        bind_open,     bind_render, bind_screen,      bind_solve,    bind_system, bind_task,
        bind_window,   bind_ranks,  bind_volume_files};
    lua_newtable(L);
    for (size_t i = 0; i < ED_COUNT(parts); i++) parts[i](L);
    push_script_folder(L);
    lua_setfield(L, -2, "script_folder");
    return 1;
}

static int run(lua_State *L) {
    char **arguments = lua_touserdata(L, 1);
    luaL_openlibs(L);
    luaL_requiref(L, "eddyline.native", open_native, false);
    lua_getfield(L, -1, "script_folder");
    if (luaL_loadfile(L, lua_pushfstring(L, "%s/eddyline/boot.lua", lua_tostring(L, -1))) != LUA_OK)
        return lua_error(L);
    lua_newtable(L);
    for (int i = 0; arguments[i]; i++) {
        lua_pushstring(L, arguments[i]);
        lua_rawseti(L, -2, i);
    }
    lua_call(L, 1, 1);
    return 1;
}

int main(int argc, char **argv) {
    (void)argc;
    signal(SIGXFSZ, SIG_IGN); /* a file over the size limit is then an error that we can clean up after */
    /* Set before any thread starts. netCDF then reads no settings for servers, and HDF5 does not lock out a
     * solver that is still writing. */
    setenv("NCRCENV_IGNORE", "1", false);
    setenv("HDF5_USE_FILE_LOCKING", "FALSE", false);
    atexit(ed_render_settle);
    lua_State *L = luaL_newstate();
    if (!L) return 1;
    lua_pushcfunction(L, run);
    lua_pushlightuserdata(L, argv);
    bool ran = lua_pcall(L, 1, 1, 0) == LUA_OK;
    int status = ran ? (int)lua_tointeger(L, -1) : 1;
    if (!ran) fprintf(stderr, "eddyline: %s\n", lua_isstring(L, -1) ? lua_tostring(L, -1) : "failed");
    lua_close(L);
    ed_render_settle();
    if (fflush(stdout) == 0 && !ferror(stdout)) return status;
    fputs("eddyline: cannot write to standard output\n", stderr);
    return 1;
}
