/* files.c: what Lua's io and os lack: folders, whole-file reads and writes, and watching. */
#include "base/output.h"
#include "bind.h"
#include "io/formats/inputs.h"
#include "io/parse/stream.h"
#include "io/write/csv.h"
#include "platform/os.h"
#include "platform/wake.h"

#include <dirent.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define STREAM_TYPE "eddyline.Stream"

static int l_write(lua_State *L) {
    size_t size;
    const char *path = bind_text(L, 1), *bytes = luaL_checklstring(L, 2, &size);
    ed_error err;
    if (!ed_write_file(path, bytes, size, &err)) bind_raise(L, err.message);
    return 0;
}

/* Raises what writing the file would, without touching it. */
static int l_check_writable(lua_State *L) {
    ed_error err;
    if (!ed_output_check(bind_text(L, 1), &err)) bind_raise(L, err.message);
    return 0;
}

/* The stream is closed when the calling function returns. */
static ed_stream *open_stream(lua_State *L, const char *path) {
    ed_error err;
    void **owner = bind_new(L, STREAM_TYPE);
    lua_toclose(L, -1);
    if ((*owner = ed_stream_open(path, &err))) return *owner;
    ed_error_prefix(&err, path);
    bind_raise(L, err.message);
}

/* (path, most bytes) -> the start of a regular file, as UTF-8 if it was UTF-16, and its whole size */
static int l_read(lua_State *L) {
    size_t most = (size_t)bind_int(L, 2, 0, INT32_MAX);
    ed_stream *in = open_stream(L, bind_text(L, 1));
    size_t size = ED_MIN(in->size, most);
    char *bytes = lua_newuserdatauv(L, size, 0);
    lua_pushlstring(L, bytes, ed_stream_read(in, bytes, size));
    lua_pushinteger(L, (lua_Integer)in->size);
    return 2;
}

typedef struct file_job {
    bind_job base;
    ed_stream *in;
    uint64_t most;
    const ed_array *table;
    const char *path, **names;
    size_t count;
} file_job;

static void *checksum_work(bind_job *base) {
    const file_job *job = (file_job *)base;
    ed_array *sum = ed_array_new(ED_F64, 1, 1, &base->err);
    if (sum) ed_array_set(sum, 0, ed_stream_checksum(job->in, job->most));
    return sum;
}

/* (text) -> a hash of it, in hexadecimal: FNV-1a */
static int l_hash(lua_State *L) {
    size_t size;
    const char *text = luaL_checklstring(L, 1, &size);
    uint64_t hash = 0xcbf29ce484222325;
    for (size_t i = 0; i < size; i++) hash = (hash ^ (unsigned char)text[i]) * 0x100000001b3;
    char digits[17];
    snprintf(digits, sizeof digits, "%016" PRIx64, hash);
    lua_pushstring(L, digits);
    return 1;
}

/* (path, most bytes) -> an array of one number */
static int l_checksum(lua_State *L) {
    uint64_t most = (uint64_t)bind_int(L, 2, 1, INT32_MAX);
    open_stream(L, bind_text(L, 1));
    file_job *job = bind_job_new(L, sizeof *job, checksum_work, ARRAY_TYPE);
    job->in = bind_job_hold(L, &job->base, -2, STREAM_TYPE);
    job->most = most;
    return bind_job_run(L);
}

static void *named_work(bind_job *base) {
    const file_job *job = (file_job *)base;
    ed_paths named = {0};
    bool listed = ed_list_named_files(job->names, job->count, &named, &base->job, &base->err);
    ed_array *text = listed ? ed_array_new(ED_U8, named.size, 1, &base->err) : NULL;
    if (text && named.size > 0) memcpy(text->data, named.text, named.size);
    free(named.text);
    return text;
}

/* (paths) -> an array of bytes: the paths of the files that those name, each ended by a NUL */
static int l_named(lua_State *L) {
    size_t count;
    const char **names = bind_texts(L, 1, &count);
    file_job *job = bind_job_new(L, sizeof *job, named_work, ARRAY_TYPE);
    job->names = names;
    job->count = count;
    return bind_job_run(L);
}

/* (such an array) -> a list of the paths */
static int l_split_names(lua_State *L) {
    const ed_array *bytes = bind_check(L, 1, ARRAY_TYPE);
    luaL_argcheck(L, bytes->type == ED_U8, 1, "bytes are needed");
    const char *next = bytes->data, *end = next + ed_array_size(bytes);
    lua_newtable(L);
    for (lua_Integer count = 1; next < end; count++) {
        size_t length = strnlen(next, (size_t)(end - next));
        lua_pushlstring(L, next, length);
        lua_rawseti(L, -2, count);
        next += length + 1;
    }
    return 1;
}

static void *csv_work(bind_job *base) {
    file_job *job = (file_job *)base;
    return ed_write_csv(job->table, job->names, job->path, &base->err) ? job : NULL;
}

/* (path, names, array) */
static int l_write_csv(lua_State *L) {
    size_t count;
    const char *path = bind_text(L, 1), **names = bind_texts(L, 2, &count);
    file_job *job = bind_job_new(L, sizeof *job, csv_work, NULL);
    job->table = bind_job_hold(L, &job->base, 3, ARRAY_TYPE);
    luaL_argcheck(L, count == job->table->width, 2, "one name for each column is needed");
    job->path = path;
    job->names = names;
    return bind_job_run(L);
}

/* (path) -> "folder", "file" or "other"; or nothing */
static int l_kind(lua_State *L) {
    struct stat status;
    if (stat(bind_text(L, 1), &status) != 0) return 0;
    lua_pushstring(L, S_ISDIR(status.st_mode) ? "folder" : S_ISREG(status.st_mode) ? "file" : "other");
    return 1;
}

/* (path) -> its size in bytes, and when it was last written in nanoseconds after 1970; or nothing */
static int l_status(lua_State *L) {
    struct stat status;
    if (stat(bind_text(L, 1), &status) != 0) return 0;
    lua_pushinteger(L, status.st_size);
    uint64_t written = (uint64_t)status.st_mtim.tv_sec * 1000000000 + (uint64_t)status.st_mtim.tv_nsec;
    lua_pushinteger(L, (lua_Integer)written);
    return 2;
}

/* (folder) -> its names, with numbers in order; empty if it cannot be read */
static int l_list(lua_State *L) {
    const char *path = bind_text(L, 1);
    lua_newtable(L);
    struct dirent **entries = NULL;
    int count = scandir(path, &entries, NULL, versionsort);
    for (int i = 0; i < count; i++) {
        lua_pushstring(L, entries[i]->d_name);
        lua_rawseti(L, -2, i + 1);
        free(entries[i]);
    }
    free(entries);
    return 1;
}

static int l_real_path(lua_State *L) {
    char path[PATH_MAX];
    lua_pushstring(L, realpath(bind_text(L, 1), path));
    return 1;
}

/* (path, others may read it) */
static int l_make_folder(lua_State *L) {
    lua_pushboolean(L, mkdir(bind_text(L, 1), lua_toboolean(L, 2) ? 0777 : 0700) == 0);
    return 1;
}

#define STAMP "user.eddyline"

/* (path, [text]) sets a note beside a file's content, where the file system keeps such; and gives it */
static int l_stamp(lua_State *L) {
    const char *path = bind_text(L, 1), *text = lua_isnoneornil(L, 2) ? NULL : bind_text(L, 2);
    if (text) ed_os_write_attribute(path, STAMP, text);
    char stored[4096];
    ssize_t size = ed_os_read_attribute(path, STAMP, stored, sizeof stored);
    if (size < 0) return 0;
    lua_pushlstring(L, stored, (size_t)size);
    return 1;
}

static int l_watch(lua_State *L) {
    lua_pushboolean(L, ed_watch_folder(bind_text(L, 1)));
    return 1;
}

static int l_changed(lua_State *L) {
    lua_pushboolean(L, ed_watch_changed());
    return 1;
}

void bind_files(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"write", l_write},
        {"check_writable", l_check_writable},
        {"read", l_read},
        {"checksum", l_checksum},
        {"hash", l_hash},
        {"write_csv", l_write_csv},
        {"named", l_named},
        {"split_names", l_split_names},
        {"kind", l_kind},
        {"status", l_status},
        {"list", l_list},
        {"real_path", l_real_path},
        {"make_folder", l_make_folder},
        {"stamp", l_stamp},
        {"watch", l_watch},
        {"changed", l_changed},
        {NULL, NULL},
    };
    bind_type(L, STREAM_TYPE, "Stream", (luaL_Reg[]){{NULL, NULL}});
    luaL_newlib(L, functions);
    lua_setfield(L, -2, "files");
}
