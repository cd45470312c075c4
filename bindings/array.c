#include "bind.h"

#include <math.h>

static const char *const type_names[] = {"float64", "float32", "int32", "uint8", NULL};

static ed_array *check_array(lua_State *L, int index) { return bind_check(L, index, ARRAY_TYPE); }

static void push_element(lua_State *L, const ed_array *array, size_t i) {
    if (array->type == ED_I32 || array->type == ED_U8)
        lua_pushinteger(L, (lua_Integer)ed_array_get(array, i));
    else
        lua_pushnumber(L, ed_array_get(array, i));
}

/* Takes the value on top of the stack: a number, or a list of `width` numbers. */
static void pop_row(lua_State *L, ed_array *array, size_t row) {
    bool list = lua_istable(L, -1);
    bool fits = list ? lua_rawlen(L, -1) == array->width : array->width == 1;
    for (size_t c = 0; fits && c < array->width; c++) {
        if (list) lua_rawgeti(L, -1, (lua_Integer)c + 1);
        fits = lua_type(L, -1) == LUA_TNUMBER;
        ed_array_set(array, row * array->width + c, lua_tonumber(L, -1));
        if (list) lua_pop(L, 1);
    }
    if (!fits)
        bind_raise(L, lua_pushfstring(L, "row %I of the array must be %I number%s", (lua_Integer)row + 1,
                                      (lua_Integer)array->width, array->width > 1 ? "s" : ""));
    lua_pop(L, 1);
}

/* (type, rows, width, [list of rows]) */
static int l_array(lua_State *L) {
    ed_type type = (ed_type)luaL_checkoption(L, 1, NULL, type_names);
    size_t rows = (size_t)bind_int(L, 2, 0, INT32_MAX), width = (size_t)bind_int(L, 3, 1, 1 << 20);
    bool filled = lua_istable(L, 4);
    ed_error err;
    void **owner = bind_new(L, ARRAY_TYPE);
    ed_array *array = *owner = ed_array_new(type, rows, width, &err);
    for (size_t row = 0; array && filled && row < rows; row++) {
        lua_rawgeti(L, 4, (lua_Integer)row + 1);
        pop_row(L, array, row);
    }
    return bind_result(L, array, &err);
}

static size_t check_row(lua_State *L, const ed_array *array) {
    lua_Integer row = luaL_checkinteger(L, 2);
    if (row < 1 || (size_t)row > array->rows)
        bind_raise(L, lua_pushfstring(L, "there is no row %I in an array of %I rows", row,
                                      (lua_Integer)array->rows));
    return (size_t)row - 1;
}

static int l_get(lua_State *L) {
    const ed_array *array = check_array(L, 1);
    size_t row = check_row(L, array);
    luaL_checkstack(L, (int)array->width, "the row is too wide");
    for (size_t c = 0; c < array->width; c++) push_element(L, array, row * array->width + c);
    return (int)array->width;
}

static int l_set(lua_State *L) {
    ed_array *array = bind_check_writable(L, 1);
    size_t row = check_row(L, array);
    for (size_t c = 0; c < array->width; c++)
        ed_array_set(array, row * array->width + c, luaL_checknumber(L, 3 + (int)c));
    return 0;
}

static int l_table(lua_State *L) {
    const ed_array *array = check_array(L, 1);
    lua_createtable(L, (int)array->rows, 0);
    for (size_t row = 0; row < array->rows; row++) {
        if (array->width > 1) lua_createtable(L, (int)array->width, 0);
        for (size_t c = 0; c < array->width; c++) {
            push_element(L, array, row * array->width + c);
            if (array->width > 1) lua_rawseti(L, -2, (lua_Integer)c + 1);
        }
        lua_rawseti(L, -2, (lua_Integer)row + 1);
    }
    return 1;
}

static int l_length(lua_State *L) {
    lua_pushinteger(L, (lua_Integer)check_array(L, 1)->rows);
    return 1;
}

static int l_shape(lua_State *L) {
    const ed_array *array = check_array(L, 1);
    lua_pushinteger(L, (lua_Integer)array->rows);
    lua_pushinteger(L, (lua_Integer)array->width);
    lua_pushstring(L, type_names[array->type]);
    return 3;
}

static int l_is_lent(lua_State *L) {
    lua_pushboolean(L, check_array(L, 1)->lent);
    return 1;
}

static int l_convert(lua_State *L) {
    const ed_array *array = check_array(L, 1);
    ed_type type = (ed_type)luaL_checkoption(L, 2, type_names[array->type], type_names);
    BIND_RETURN(L, ARRAY_TYPE, ed_array_convert(array, type, &err));
}

static int l_reshape(lua_State *L) {
    const ed_array *array = check_array(L, 1);
    size_t width = (size_t)bind_int(L, 2, 1, 1 << 20);
    BIND_RETURN(L, ARRAY_TYPE, ed_array_reshape(array, width, &err));
}

static int l_summary(lua_State *L) {
    ed_summary summary = ed_array_summary(check_array(L, 1));
    double count = (double)summary.count;
    lua_newtable(L);
    bind_set_integer(L, "count", (lua_Integer)summary.count);
    bind_set_number(L, "sum", summary.sum);
    bind_set_number(L, "min", summary.count ? summary.min : NAN);
    bind_set_number(L, "max", summary.count ? summary.max : NAN);
    bind_set_number(L, "mean", summary.sum / count);
    bind_set_number(L, "rms", sqrt(summary.sum_of_squares / count));
    return 1;
}

static int l_quantile(lua_State *L) {
    const ed_array *array = check_array(L, 1);
    int count = ED_MAX(lua_gettop(L) - 1, 1);
    for (int i = 0; i < count; i++) {
        double fraction = luaL_checknumber(L, i + 2);
        luaL_argcheck(L, fraction >= 0 && fraction <= 1, i + 2, "a fraction from 0 to 1 is needed");
    }
    luaL_checkstack(L, count + 1, "too many fractions");
    double *values = lua_newuserdatauv(L, (size_t)count * sizeof *values, 0);
    for (int i = 0; i < count; i++) values[i] = lua_tonumber(L, i + 2);
    ed_error err;
    if (!ed_array_quantiles(array, values, (size_t)count, &err)) bind_raise(L, err.message);
    for (int i = 0; i < count; i++) lua_pushnumber(L, values[i]);
    return count;
}

void bind_array(lua_State *L) {
    static const luaL_Reg methods[] = {
        {"__len", l_length},      {"shape", l_shape},     {"get", l_get},         {"set", l_set},
        {"table", l_table},       {"convert", l_convert}, {"reshape", l_reshape}, {"summary", l_summary},
        {"quantile", l_quantile}, {NULL, NULL},
    };
    bind_type(L, ARRAY_TYPE, "Array", methods);
    lua_pushcfunction(L, l_array);
    lua_setfield(L, -2, "array");
    lua_pushcfunction(L, l_is_lent);
    lua_setfield(L, -2, "is_lent");
}
