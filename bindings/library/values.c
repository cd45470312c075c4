#include "values.h"

#include "loan.h"

#include <stdlib.h>
#include <string.h>

enum { DEEPEST = 100, MOST_ARGUMENTS = 10000, STACK_ROOM = 8 };

struct eddyline_object {
    eddyline_object *next; /* in its result, and then among the released */
    guest_objects *home;
    int reference; /* in the registry */
};

/* A block that a result owns, and an array that it keeps alive with it. */
typedef struct owned {
    struct owned *next;
    const ed_array *array;
    max_align_t bytes[];
} owned;

typedef struct full_result {
    eddyline_result public;
    owned *blocks;
    eddyline_object *objects;
    char message[];
} full_result;

static const eddyline_result out_of_memory = {.error = "out of memory"};

static void clear_objects(void *self) {
    for (eddyline_object *one = ((guest_objects *)self)->released, *next; one; one = next) {
        next = one->next;
        free(one);
    }
}

guest_objects *guest_objects_new(ed_error *err) {
    return ed_object_new(sizeof(guest_objects), clear_objects, err);
}

void guest_objects_sweep(lua_State *L, guest_objects *objects) {
    for (eddyline_object *one = atomic_exchange(&objects->released, NULL), *next; one; one = next) {
        next = one->next;
        luaL_unref(L, LUA_REGISTRYINDEX, one->reference);
        free(one);
    }
}

static void release_object(eddyline_object *one) {
    guest_objects *home = one->home;
    one->next = atomic_load(&home->released);
    while (!atomic_compare_exchange_weak(&home->released, &one->next, one)) {
    }
    ed_release(home);
}

/* From the host to Lua. */

static void check_items(lua_State *L, const void *items, size_t count, const char *what) {
    if (count > 0 && !items)
        bind_raise(L, lua_pushfstring(L, "%s is not empty, but its pointer is NULL", what));
}

static void push_array(lua_State *L, const eddyline_array *given) {
    void **owner = bind_new(L, ARRAY_TYPE);
    if (given->shared) {
        *owner = ed_retain(given->shared);
        return;
    }
    ed_error err;
    if (!guest_check_array(given, &err)) bind_raise(L, err.message);
    ed_array *copy = *owner = ed_array_new((ed_type)given->element, given->rows, given->width, &err);
    if (copy && copy->rows > 0)
        memcpy(copy->data, given->data, ed_array_size(copy) * ed_type_size(copy->type));
    bind_result(L, copy, &err);
}

static void push_object(lua_State *L, const guest_objects *objects, const eddyline_object *handle) {
    if (!handle) bind_raise(L, "an object's handle is NULL");
    if (handle->home != objects) bind_raise(L, "this object belongs to another runtime");
    lua_rawgeti(L, LUA_REGISTRYINDEX, handle->reference);
}

static void push_value(lua_State *L, const guest_objects *objects, const eddyline_value *value, int depth) {
    if (depth > DEEPEST) bind_raise(L, lua_pushfstring(L, "an argument is nested over %d deep", DEEPEST));
    luaL_checkstack(L, STACK_ROOM, "too many arguments");
    switch (value->type) {
    case EDDYLINE_NIL: lua_pushnil(L); return;
    case EDDYLINE_BOOLEAN: lua_pushboolean(L, value->as.boolean); return;
    case EDDYLINE_INTEGER: lua_pushinteger(L, value->as.integer); return;
    case EDDYLINE_NUMBER: lua_pushnumber(L, value->as.number); return;
    case EDDYLINE_STRING:
        check_items(L, value->as.string.bytes, value->as.string.size, "a string");
        lua_pushlstring(L, value->as.string.bytes, value->as.string.size);
        return;
    case EDDYLINE_LIST:
        check_items(L, value->as.list.items, value->as.list.count, "a list");
        lua_newtable(L);
        for (size_t i = 0; i < value->as.list.count; i++) {
            push_value(L, objects, &value->as.list.items[i], depth + 1);
            lua_rawseti(L, -2, (lua_Integer)i + 1);
        }
        return;
    case EDDYLINE_MAP:
        check_items(L, value->as.map.keys, value->as.map.count, "a map");
        check_items(L, value->as.map.values, value->as.map.count, "a map");
        lua_newtable(L);
        for (size_t i = 0; i < value->as.map.count; i++) {
            push_value(L, objects, &value->as.map.keys[i], depth + 1);
            push_value(L, objects, &value->as.map.values[i], depth + 1);
            lua_rawset(L, -3);
        }
        return;
    case EDDYLINE_ARRAY: push_array(L, &value->as.array); return;
    case EDDYLINE_OBJECT: push_object(L, objects, value->as.object.handle); return;
    }
    bind_raise(L, lua_pushfstring(L, "%d is no type of a value", (int)value->type));
}

void guest_push(lua_State *L, const guest_objects *objects, const eddyline_value *values, size_t count) {
    check_items(L, values, count, "the list of arguments");
    if (count > MOST_ARGUMENTS)
        bind_raise(L, lua_pushfstring(L, "a call takes at most %d arguments", MOST_ARGUMENTS));
    for (size_t i = 0; i < count; i++) push_value(L, objects, &values[i], 0);
}

/* From Lua to the host. */

typedef struct filling {
    lua_State *L;
    guest_objects *objects;
    full_result *result;
    int seen; /* on the stack: for each table met so far, its value, or true while that is being made */
} filling;

static void *allocate(const filling *to, size_t bytes) {
    ed_error err;
    owned *block = ed_alloc(1, sizeof *block + bytes, &err);
    if (!block) bind_raise(to->L, err.message);
    block->next = to->result->blocks;
    to->result->blocks = block;
    return block->bytes;
}

static const char *copy_text(const filling *to, const char *text, size_t size) {
    return memcpy(allocate(to, size + 1), text, size);
}

static void take_object(const filling *to, int index, eddyline_value *out) {
    lua_State *L = to->L;
    int top = lua_gettop(L);
    bool named = luaL_getmetafield(L, index, "__name") == LUA_TSTRING;
    const char *kind = named ? lua_tostring(L, -1) : luaL_typename(L, index);
    out->type = EDDYLINE_OBJECT;
    out->as.object.kind = copy_text(to, kind, strlen(kind));
    lua_settop(L, top);
    eddyline_object *one = malloc(sizeof *one);
    if (!one) bind_raise(L, out_of_memory.error);
    *one = (eddyline_object){to->result->objects, ed_retain(to->objects), LUA_NOREF};
    out->as.object.handle = to->result->objects = one;
    lua_pushvalue(L, index);
    one->reference = luaL_ref(L, LUA_REGISTRYINDEX);
}

static void take_array(const filling *to, int index, eddyline_value *out) {
    const ed_array *array = bind_check(to->L, index, ARRAY_TYPE);
    allocate(to, 0);
    to->result->blocks->array = ed_retain(array);
    out->type = EDDYLINE_ARRAY;
    out->as.array =
        (eddyline_array){(eddyline_element)array->type, array->rows, array->width, array->data, array};
}

/* Counts the keys, and returns whether they are 1 to that count. */
static bool survey_keys(lua_State *L, int table, size_t *count) {
    lua_Integer highest = 0;
    bool all_places = true;
    *count = 0;
    for (lua_pushnil(L); lua_next(L, table); lua_pop(L, 1)) {
        lua_Integer place = lua_isinteger(L, -2) ? lua_tointeger(L, -2) : 0;
        all_places &= place > 0;
        highest = ED_MAX(highest, place);
        ++*count;
    }
    return all_places && (size_t)highest == *count;
}

static void take_value(const filling *to, int index, eddyline_value *out, int depth);

static void take_entries(const filling *to, int table, eddyline_value *out, int depth) {
    lua_State *L = to->L;
    size_t count;
    bool is_list = survey_keys(L, table, &count);
    eddyline_value *values = allocate(to, (is_list ? count : 2 * count) * sizeof *values);
    if (is_list) {
        *out = (eddyline_value){EDDYLINE_LIST, .as.list = {values, count}};
        for (size_t i = 0; i < count; i++) {
            lua_rawgeti(L, table, (lua_Integer)i + 1);
            take_value(to, lua_gettop(L), &values[i], depth + 1);
            lua_pop(L, 1);
        }
        return;
    }
    eddyline_value *keys = values + count;
    int top = lua_gettop(L);
    size_t taken = 0;
    for (lua_pushnil(L); taken < count && lua_next(L, table); lua_pop(L, 1), taken++) {
        take_value(to, top + 1, &keys[taken], depth + 1);
        take_value(to, top + 2, &values[taken], depth + 1);
    }
    lua_settop(L, top);
    *out = (eddyline_value){EDDYLINE_MAP, .as.map = {keys, values, taken}};
}

/* A table that is met again shares the first copy; one that is met inside itself stays an object there. */
static void take_table(const filling *to, int table, eddyline_value *out, int depth) {
    lua_State *L = to->L;
    const void *identity = lua_topointer(L, table);
    int known = lua_rawgetp(L, to->seen, identity);
    if (known == LUA_TLIGHTUSERDATA) *out = *(const eddyline_value *)lua_touserdata(L, -1);
    lua_pop(L, 1);
    if (known == LUA_TBOOLEAN) take_object(to, table, out);
    if (known != LUA_TNIL) return;
    lua_pushboolean(L, true);
    lua_rawsetp(L, to->seen, identity);
    take_entries(to, table, out, depth);
    lua_pushlightuserdata(L, out);
    lua_rawsetp(L, to->seen, identity);
}

/* A metatable that only marks a table, as those in a report do, does not make it an object. */
static bool is_plain_table(lua_State *L, int index) {
    static const char *const behaviours[] = {"__index", "__call", "__tostring", "__close"};
    if (!lua_istable(L, index)) return false;
    for (size_t i = 0; i < ED_COUNT(behaviours); i++) {
        if (luaL_getmetafield(L, index, behaviours[i]) == LUA_TNIL) continue;
        lua_pop(L, 1);
        return false;
    }
    return true;
}

static void take_value(const filling *to, int index, eddyline_value *out, int depth) {
    lua_State *L = to->L;
    if (depth > DEEPEST) bind_raise(L, lua_pushfstring(L, "a result is nested over %d deep", DEEPEST));
    luaL_checkstack(L, STACK_ROOM, "too many results");
    int type = lua_type(L, index);
    if (type == LUA_TNIL) {
        out->type = EDDYLINE_NIL;
    } else if (type == LUA_TBOOLEAN) {
        *out = (eddyline_value){EDDYLINE_BOOLEAN, .as.boolean = lua_toboolean(L, index)};
    } else if (lua_isinteger(L, index)) {
        *out = (eddyline_value){EDDYLINE_INTEGER, .as.integer = lua_tointeger(L, index)};
    } else if (type == LUA_TNUMBER) {
        *out = (eddyline_value){EDDYLINE_NUMBER, .as.number = lua_tonumber(L, index)};
    } else if (type == LUA_TSTRING) {
        size_t size;
        const char *bytes = lua_tolstring(L, index, &size);
        *out = (eddyline_value){EDDYLINE_STRING, .as.string = {copy_text(to, bytes, size), size}};
    } else if (is_plain_table(L, index)) {
        take_table(to, index, out, depth);
    } else if (luaL_testudata(L, index, ARRAY_TYPE)) {
        take_array(to, index, out);
    } else {
        take_object(to, index, out);
    }
}

eddyline_result *guest_result_new(void) {
    full_result *result = calloc(1, sizeof *result);
    return result ? &result->public : NULL;
}

void guest_result_fill(lua_State *L, guest_objects *objects, eddyline_result *result, int first) {
    int last = lua_gettop(L);
    luaL_checkstack(L, 1, "too many results");
    lua_newtable(L);
    filling to = {L, objects, (full_result *)result, last + 1};
    result->count = (size_t)(last + 1 - first);
    eddyline_value *values = allocate(&to, result->count * sizeof *values);
    result->values = values;
    for (int index = first; index <= last; index++) take_value(&to, index, values++, 0);
}

const eddyline_result *guest_result_of_error(const char *message) {
    size_t size = strlen(message) + 1;
    full_result *result = calloc(1, sizeof *result + size);
    if (!result) return &out_of_memory;
    result->public.error = memcpy(result->message, message, size);
    return &result->public;
}

void guest_result_free(const eddyline_result *result) {
    if (!result || result == &out_of_memory) return;
    full_result *full = (full_result *)result;
    for (eddyline_object *one = full->objects, *next; one; one = next) {
        next = one->next;
        release_object(one);
    }
    for (owned *block = full->blocks, *next; block; block = next) {
        next = block->next;
        ed_release(block->array);
        free(block);
    }
    free(full);
}
