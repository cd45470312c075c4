/* values.h: values on their way between the host and Lua, and the results that own them. */
#pragma once
#include "../bind.h"
#include "../eddyline.h"

/* What a runtime's objects belong to. Each of them counts as a reference, so it may outlive the runtime. */
typedef struct guest_objects {
    ed_object object;
    eddyline_object *_Atomic released; /* by the host, but still held in Lua's registry */
} guest_objects;

guest_objects *guest_objects_new(ed_error *err);

/* Lets Lua collect the objects that the host has released. */
void guest_objects_sweep(lua_State *L, guest_objects *objects);

/* Pushes the host's values. It raises if one is malformed. */
void guest_push(lua_State *L, const guest_objects *objects, const eddyline_value *values, size_t count);

/* An empty result, or NULL. */
eddyline_result *guest_result_new(void);

/* Gives the result the values on the stack from `first` on. If it raises, the result can still be freed. */
void guest_result_fill(lua_State *L, guest_objects *objects, eddyline_result *result, int first);

/* A result with that error; it does not fail. */
const eddyline_result *guest_result_of_error(const char *message);

/* Accepts NULL. It needs no turn. */
void guest_result_free(const eddyline_result *result);
