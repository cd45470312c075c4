/* task.c: running a binding's work off the thread that Lua is on. See bind_job in bind.h. */
#include "bind.h"
#include "io/parse/number.h"
#include "platform/progress.h"
#include "platform/wake.h"

#include <stdlib.h>
#include <string.h>

#define JOB_TYPE "eddyline.Job"

static const char background_key; /* in the registry: the coroutines whose jobs yield */

/* Each coroutine gets a copy of the state's extra space, and its hook. */
const volatile int *bind_stop_flag(lua_State *L) { return *(const volatile int **)lua_getextraspace(L); }

void *bind_job_new(lua_State *L, size_t size, void *(*work)(bind_job *), const char *result_type) {
    int arguments = lua_gettop(L);
    bind_job *job = memset(lua_newuserdatauv(L, size, arguments), 0, size);
    job->job.stop = bind_stop_flag(L);
    job->work = work;
    job->result_type = result_type;
    luaL_setmetatable(L, JOB_TYPE);
    for (int i = 1; i <= arguments; i++) {
        lua_pushvalue(L, i);
        lua_setiuservalue(L, -2, i);
    }
    return job;
}

void *bind_job_hold(lua_State *L, bind_job *job, int index, const char *type) {
    void *object = bind_check(L, index, type);
    if (!ed_reserve(&job->held, &job->held_capacity, job->held_count + 1, sizeof *job->held, &job->err))
        bind_raise(L, job->err.message);
    job->held[job->held_count++] = ed_retain(object);
    return object;
}

const ed_volume *bind_job_hold_volume(lua_State *L, bind_job *job, int index, const ed_field *field) {
    bind_check_volume(L, index, field);
    return bind_job_hold(L, job, index, VOLUME_TYPE);
}

static void settle(bind_job *job) {
    if (job->running) pthread_join(job->thread, NULL);
    job->running = false;
    while (job->held_count > 0) ed_release(job->held[--job->held_count]);
    free(job->held);
    job->held = NULL;
    job->held_capacity = 0;
}

static int l_cancel(lua_State *L) {
    bind_job *job = luaL_checkudata(L, 1, JOB_TYPE);
    atomic_store(&job->job.cancelled, true);
    return 0;
}

static int l_collect(lua_State *L) {
    l_cancel(L);
    bind_job *job = lua_touserdata(L, 1);
    settle(job);
    if (job->result_type) ed_release(job->result);
    job->result = NULL;
    return 0;
}

static int l_poll(lua_State *L) {
    bind_job *job = luaL_checkudata(L, 1, JOB_TYPE);
    lua_pushboolean(L, atomic_load(&job->finished));
    lua_pushnumber(L, atomic_load(&job->job.progress));
    return 2;
}

/* In the C locale, whatever a script or a library sets for the process, before the job or during it. */
static void do_work(bind_job *job) {
    locale_t usual = uselocale(ed_c_locale());
    job->result = job->work(job);
    uselocale(usual);
}

static void *run_thread(void *argument) {
    bind_job *job = argument;
    do_work(job);
    atomic_store(&job->finished, true);
    ed_wake();
    return NULL;
}

/* Through native.post_notice. */
static void tell_of_fallback(lua_State *L) {
    const char *notice = ed_backend_take_notice();
    if (!notice) return;
    luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
    lua_getfield(L, -1, "eddyline.native");
    lua_getfield(L, -1, "post_notice");
    lua_pushstring(L, notice);
    lua_call(L, 1, 0);
    lua_pop(L, 2);
}

static int finish(lua_State *L, int status, lua_KContext index) {
    (void)status;
    bind_job *job = lua_touserdata(L, (int)index);
    settle(job);
    tell_of_fallback(L);
    if (!job->result) bind_raise(L, job->err.message);
    if (!job->result_type) return 0;
    void *result = *bind_new(L, job->result_type) = job->result;
    job->result = NULL;
    bind_result(L, result, &job->err);
    int count = strcmp(job->result_type, BUNDLE_TYPE) == 0 ? bind_unbundle(L) : 1;
    if (job->push_more) job->push_more(L, job);
    return count + (job->push_more != NULL);
}

bool bind_in_background(lua_State *L) {
    lua_rawgetp(L, LUA_REGISTRYINDEX, &background_key);
    lua_pushthread(L);
    bool listed = lua_rawget(L, -2) != LUA_TNIL;
    lua_pop(L, 2);
    return listed && lua_isyieldable(L);
}

int bind_job_run(lua_State *L) {
    int index = lua_gettop(L);
    bind_job *job = lua_touserdata(L, index);
    job->running = bind_in_background(L) && pthread_create(&job->thread, NULL, run_thread, job) == 0;
    if (job->running) {
        lua_pushvalue(L, index);
        return lua_yieldk(L, 1, index, finish);
    }
    lua_Debug frame;
    bool named = lua_getstack(L, 0, &frame) && lua_getinfo(L, "n", &frame);
    ed_progress_job(&job->job, named ? frame.name : NULL);
    do_work(job);
    ed_progress_job(NULL, NULL);
    return finish(L, LUA_OK, index);
}

static int l_in_background(lua_State *L) {
    lua_pushboolean(L, bind_in_background(L));
    return 1;
}

static int l_make_background(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTHREAD);
    lua_rawgetp(L, LUA_REGISTRYINDEX, &background_key);
    lua_pushvalue(L, 1);
    lua_pushboolean(L, true);
    lua_rawset(L, -3);
    return 0;
}

void bind_task(lua_State *L) {
    lua_newtable(L);
    lua_newtable(L);
    lua_pushliteral(L, "k");
    lua_setfield(L, -2, "__mode");
    lua_setmetatable(L, -2);
    lua_rawsetp(L, LUA_REGISTRYINDEX, &background_key);
    luaL_newmetatable(L, JOB_TYPE);
    luaL_setfuncs(L, (luaL_Reg[]){{"__gc", l_collect}, {"cancel", l_cancel}, {"poll", l_poll}, {NULL, NULL}},
                  0);
    lua_pushvalue(L, -1);
    lua_setfield(L, -2, "__index");
    lua_setfield(L, -2, "Job");
    lua_pushcfunction(L, l_in_background);
    lua_setfield(L, -2, "in_background");
    lua_pushcfunction(L, l_make_background);
    lua_setfield(L, -2, "make_background");
}
