/* boot.h: starting Eddyline in a Lua state, as the program and the library both do. */
#pragma once
#include "bind.h"

/* Pushes the folder of the scripts that belong to the program or library at the absolute path `binary`, and
 * is false, pushing nothing, if there is none. */
bool bind_find_scripts(lua_State *L, const char *binary);

/* Whether the folder holds our scripts. */
bool bind_has_scripts(lua_State *L, const char *folder);

/* Opens Lua's libraries and ours, and pushes the module named `entry`. `stop` is NULL, or a flag that ends
 * the state's work with an error while it is set. It may raise. */
void bind_boot(lua_State *L, const char *scripts, const char *entry, const volatile int *stop);
