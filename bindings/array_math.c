/* array_math.c: operands here are always arrays; scripts/eddyline/base/array.lua makes them of numbers and
 * lists.
 */
#include "base/array_math.h"

#include "analysis/eigenproblems.h"
#include "base/array_algebra.h"
#include "base/array_bytes.h"
#include "bind.h"
#include "geometry/planar.h"

static const ed_array *operand(lua_State *L, int index) { return bind_check(L, index, ARRAY_TYPE); }
static size_t check_size(lua_State *L, int index) { return (size_t)bind_int(L, index, 0, INT32_MAX); }

/* (name, a, b, single) */
static int l_binary(lua_State *L) {
    int operation = luaL_checkoption(L, 1, NULL, ed_binary_names);
    const ed_array *a = operand(L, 2), *b = operand(L, 3);
    bool single = lua_toboolean(L, 4);
    BIND_RETURN(L, ARRAY_TYPE, ed_array_binary(operation, a, b, single, &err));
}

static int l_unary(lua_State *L) {
    int operation = luaL_checkoption(L, 1, NULL, ed_unary_names);
    const ed_array *a = operand(L, 2);
    BIND_RETURN(L, ARRAY_TYPE, ed_array_unary(operation, a, &err));
}

static int l_where(lua_State *L) {
    const ed_array *condition = operand(L, 1), *yes = operand(L, 2), *no = operand(L, 3);
    BIND_RETURN(L, ARRAY_TYPE, ed_array_where(condition, yes, no, &err));
}

static int l_whole(lua_State *L) {
    ed_array *(*const *function)(const ed_array *, ed_error *) = lua_touserdata(L, lua_upvalueindex(1));
    const ed_array *array = operand(L, 1);
    BIND_RETURN(L, ARRAY_TYPE, (*function)(array, &err));
}

static int l_gather(lua_State *L) {
    const ed_array *array = operand(L, 1), *rows = operand(L, 2);
    BIND_RETURN(L, ARRAY_TYPE, ed_array_gather(array, rows, &err));
}

/* (array, rows, values) */
static int l_add_at(lua_State *L) {
    ed_error err;
    if (!ed_array_add_at(bind_check_writable(L, 1), operand(L, 2), operand(L, 3), &err))
        bind_raise(L, err.message);
    lua_settop(L, 1);
    return 1;
}

/* (side by side, array...) */
static int l_join(lua_State *L) {
    bool side_by_side = lua_toboolean(L, 1);
    size_t count = (size_t)ED_MAX(lua_gettop(L) - 1, 0);
    const ed_array **parts = lua_newuserdatauv(L, count * sizeof(ed_array *), 0);
    for (size_t i = 0; i < count; i++) parts[i] = operand(L, (int)i + 2);
    BIND_RETURN(L, ARRAY_TYPE, ed_array_join(parts, count, side_by_side, &err));
}

/* (array, rows skipped, rows, columns skipped, columns) */
static int l_block(lua_State *L) {
    const ed_array *array = operand(L, 1);
    size_t row = check_size(L, 2), rows = check_size(L, 3), column = check_size(L, 4),
           columns = check_size(L, 5);
    BIND_RETURN(L, ARRAY_TYPE, ed_array_block(array, row, rows, column, columns, &err));
}

/* (first, step, count) */
static int l_range(lua_State *L) {
    double first = bind_finite(L, 1), step = bind_finite(L, 2);
    size_t count = check_size(L, 3);
    BIND_RETURN(L, ARRAY_TYPE, ed_array_range(first, step, count, &err));
}

/* (rows, width, seed) */
static int l_random(lua_State *L) {
    size_t rows = check_size(L, 1), width = (size_t)bind_int(L, 2, 1, 1 << 20);
    uint64_t seed = (uint64_t)luaL_checkinteger(L, 3);
    BIND_RETURN(L, ARRAY_TYPE, ed_array_random(rows, width, seed, &err));
}

/* (corners, columns, rows) */
static int l_lattice(lua_State *L) {
    const ed_array *corners = operand(L, 1);
    size_t columns = check_size(L, 2), rows = check_size(L, 3);
    BIND_RETURN(L, ARRAY_TYPE, ed_plane_points(corners, columns, rows, &err));
}

static int l_inside(lua_State *L) {
    const ed_array *points = operand(L, 1), *polygon = operand(L, 2);
    BIND_RETURN(L, ARRAY_TYPE, ed_inside_polygon(points, polygon, &err));
}

/* (array, reduction, per) */
static int l_reduce(lua_State *L) {
    static const char *const reductions[] = {"sum", "mean", "min", "max", "argmin", "argmax", NULL};
    static const char *const groupings[] = {"array", "row", "column", NULL};
    const ed_array *array = operand(L, 1);
    ed_reduction what = (ed_reduction)luaL_checkoption(L, 2, NULL, reductions);
    ed_reduce_per per = (ed_reduce_per)luaL_checkoption(L, 3, NULL, groupings);
    BIND_RETURN(L, ARRAY_TYPE, ed_array_reduce(array, what, per, &err));
}

/* (name, a, b) */
static int l_product(lua_State *L) {
    static const char *const names[] = {"dot", "cross", "matmul", "distances", NULL};
    static ed_array *(*const products[])(const ed_array *, const ed_array *, ed_error *) = {
        ed_array_dot, ed_array_cross, ed_array_matmul, ed_array_distances};
    int which = luaL_checkoption(L, 1, NULL, names);
    const ed_array *a = operand(L, 2), *b = operand(L, 3);
    BIND_RETURN(L, ARRAY_TYPE, products[which](a, b, &err));
}

/* From three arguments: the kind, the size, and whether it is big-endian. */
static ed_packed_type check_packed_type(lua_State *L, int index) {
    char kind = "iuf"[luaL_checkoption(L, index, NULL, (const char *[]){"int", "uint", "float", NULL})];
    size_t size = (size_t)bind_int(L, index + 1, kind == 'f' ? 4 : 1, 8);
    luaL_argcheck(L, (size & (size - 1)) == 0, index + 1, "a power of two is needed");
    return (ed_packed_type){kind, size, lua_toboolean(L, index + 2)};
}

/* (bytes, offset, rows, width, kind, size, big-endian) */
static int l_unpack(lua_State *L) {
    size_t length, offset = (size_t)luaL_checkinteger(L, 2);
    const char *bytes = luaL_checklstring(L, 1, &length);
    size_t rows = check_size(L, 3), width = (size_t)bind_int(L, 4, 1, 1 << 20);
    ed_packed_type type = check_packed_type(L, 5);
    luaL_argcheck(L, offset <= length && rows * width * type.size <= length - offset, 1, "it is too short");
    BIND_RETURN(L, ARRAY_TYPE, ed_array_unpack(bytes + offset, type, rows, width, &err));
}

/* (array, kind, size, big-endian) */
static int l_pack(lua_State *L) {
    ed_packed_type type = check_packed_type(L, 2);
    size_t length = ed_array_size(operand(L, 1)) * type.size;
    luaL_Buffer buffer;
    char *bytes = luaL_buffinitsize(L, &buffer, length);
    ed_array_pack(operand(L, 1), type, bytes);
    luaL_pushresultsize(&buffer, length);
    return 1;
}

typedef struct eigen_job {
    bind_job base;
    const ed_array *matrices;
    size_t size;
    bool symmetrize;
} eigen_job;

BIND_WORK(eigen_job, general, ed_eigen_general(job->matrices, job->size, err))
BIND_WORK(eigen_job, symmetric,
          ed_eigen_symmetric(job->matrices, job->size, job->symmetrize, &base->job, err))

/* (matrices, size, [symmetrize]) */
static int run_eigen_job(lua_State *L, void *(*work)(bind_job *), int smallest, int largest) {
    lua_settop(L, 3);
    eigen_job *job = bind_job_new(L, sizeof *job, work, BUNDLE_TYPE);
    job->matrices = bind_job_hold(L, &job->base, 1, ARRAY_TYPE);
    job->size = (size_t)bind_int(L, 2, smallest, largest);
    job->symmetrize = lua_toboolean(L, 3);
    luaL_argcheck(L, job->matrices->width == job->size * job->size, 1, "each row must be a square matrix");
    return bind_job_run(L);
}

static int l_eigen_general(lua_State *L) { return run_eigen_job(L, general_work, 2, 3); }
static int l_eigen_symmetric(lua_State *L) { return run_eigen_job(L, symmetric_work, 1, 1 << 10); }

void bind_array_math(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"binary", l_binary},
        {"unary", l_unary},
        {"where", l_where},
        {"gather", l_gather},
        {"join", l_join},
        {"block", l_block},
        {"range", l_range},
        {"random", l_random},
        {"lattice", l_lattice},
        {"inside", l_inside},
        {"add_at", l_add_at},
        {"reduce", l_reduce},
        {"product", l_product},
        {"unpack", l_unpack},
        {"pack", l_pack},
        {"eigen_general", l_eigen_general},
        {"eigen_symmetric", l_eigen_symmetric},
        {NULL, NULL},
    };
    static const struct {
        const char *name;
        ed_array *(*function)(const ed_array *, ed_error *);
    } whole[] = {{"norm", ed_array_norm},
                 {"find", ed_array_find},
                 {"order", ed_array_order},
                 {"transpose", ed_array_transpose},
                 {"running_sum", ed_array_running_sum}};
    luaL_newlib(L, functions);
    for (size_t i = 0; i < ED_COUNT(whole); i++) {
        lua_pushlightuserdata(L, (void *)&whole[i].function);
        lua_pushcclosure(L, l_whole, 1);
        lua_setfield(L, -2, whole[i].name);
    }
    lua_setfield(L, -2, "math");
}
