/* main.c: the program. It makes the settings that are its own to make, since it has the process to itself,
 * and hands the command line to scripts/eddyline/cli. */
#include "boot.h"
#include "platform/os.h"
#include "render/render.h"

#include <limits.h>
#include <signal.h>
#include <stdlib.h>

static const char *push_script_folder(lua_State *L) {
    char program[PATH_MAX];
    if (!ed_os_program_path(program))
        bind_raise(L, "the scripts cannot be found, since /proc/self/exe cannot be read; is /proc mounted?");
    if (!bind_find_scripts(L, program))
        bind_raise(L,
                   "the scripts/ folder is missing; the program must stay inside the tree that it was built "
                   "in, or in a bin/ that has share/eddyline/ beside it, as `make install` leaves it");
    return lua_tostring(L, -1);
}

static int run(lua_State *L) {
    char **arguments = lua_touserdata(L, 1);
    bind_boot(L, push_script_folder(L), "eddyline.cli", NULL);
    lua_getfield(L, -1, "main");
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
     * solver that is still writing. Mesa's warnings about drivers that it tried would bury our one line. */
    setenv("NCRCENV_IGNORE", "1", false);
    setenv("HDF5_USE_FILE_LOCKING", "FALSE", false);
    setenv("EGL_LOG_LEVEL", "fatal", false);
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
