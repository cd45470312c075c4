/* host.h: a small host for the tests. It loads the library as Python would, and runs each test in a process
 * of its own, so that each starts with nothing loaded. */
#pragma once
#include "../../bindings/eddyline.h"

#include <dlfcn.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define CHECK(condition) check_that(condition, #condition, __LINE__)
#define COUNT(array) (sizeof(array) / sizeof *(array))
#define TEST(name)                                                                                           \
    { #name, name }
#define ED "local ed = require 'eddyline'; "

enum { SECONDS_TO_HANG = 120 };

typedef struct test {
    const char *name;
    void (*run)(void);
} test;

static struct {
    __typeof__(eddyline_new) *new;
    __typeof__(eddyline_free) *free;
    __typeof__(eddyline_run) *run;
    __typeof__(eddyline_call) *call;
    __typeof__(eddyline_lend) *lend;
    __typeof__(eddyline_picture) *picture;
    __typeof__(eddyline_release) *release;
} ed;

static char build_folder[PATH_MAX];

static inline void check_that(bool holds, const char *claim, int line) {
    if (holds) return;
    fprintf(stderr, "line %d: %s\n", line, claim);
    _exit(1);
}

static inline const char *in_build(const char *name) {
    static char path[2 * PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", build_folder, name);
    return path;
}

static inline void *load_from(const char *path) {
    static const char *const names[] = {"eddyline_new",    "eddyline_free", "eddyline_run",
                                        "eddyline_call",   "eddyline_lend", "eddyline_picture",
                                        "eddyline_release"};
    void *library = dlopen(path, RTLD_NOW);
    check_that(library, library ? "" : dlerror(), __LINE__);
    for (size_t i = 0; i < COUNT(names); i++) {
        void *function = dlsym(library, names[i]);
        check_that(function, names[i], __LINE__);
        memcpy((char *)&ed + i * sizeof function, &function, sizeof function);
    }
    return library;
}

static inline void *load(void) { return load_from(in_build("libeddyline.so.0")); }

static inline eddyline_runtime *start(const eddyline_options *options) {
    char error[1024];
    if (!ed.new) load();
    eddyline_runtime *runtime = ed.new(options, error, sizeof error);
    check_that(runtime, error, __LINE__);
    return runtime;
}

#define OK(result) expect_success(result, __LINE__)
static inline const eddyline_result *expect_success(const eddyline_result *result, int line) {
    check_that(!result->error, result->error, line);
    return result;
}

#define REFUSED(result, phrase) expect_error(result, phrase, __LINE__)
static inline void expect_error(const eddyline_result *result, const char *phrase, int line) {
    check_that(result->error && result->count == 0, "it was not refused", line);
    check_that(strstr(result->error, phrase), result->error, line);
    ed.release(result);
}

/* Runs Lua that must succeed, and gives the number that it returns, or 0. */
#define LUA(runtime, source) run_lua(runtime, source, __LINE__)
static inline double run_lua(eddyline_runtime *runtime, const char *source, int line) {
    const eddyline_result *result = expect_success(ed.run(runtime, source, NULL, 0), line);
    eddyline_value first = result->count ? result->values[0] : (eddyline_value){0};
    ed.release(result);
    if (first.type == EDDYLINE_INTEGER) return (double)first.as.integer;
    return first.type == EDDYLINE_NUMBER ? first.as.number : 0;
}

static inline eddyline_value text(const char *bytes) {
    return (eddyline_value){EDDYLINE_STRING, .as.string = {bytes, strlen(bytes)}};
}

static inline eddyline_value number(double value) {
    return (eddyline_value){EDDYLINE_NUMBER, .as.number = value};
}

/* As fork, but a child that hangs is ended. */
static inline pid_t fork_with_alarm(void) {
    fflush(NULL);
    pid_t child = fork();
    CHECK(child >= 0);
    if (child == 0) alarm(SECONDS_TO_HANG);
    return child;
}

static inline bool ends_well(pid_t child) {
    int status = -1;
    waitpid(child, &status, 0);
    if (WIFSIGNALED(status)) fprintf(stderr, "ended by signal %d\n", WTERMSIG(status));
    return status == 0;
}

/* Each test runs in an empty folder. A word after the program's name picks the tests that have it in theirs.
 */
static inline int run_tests(char **arguments, const test *tests, size_t count) {
    CHECK(realpath(arguments[0], build_folder) != NULL);
    for (int level = 0; level < 3; level++) *strrchr(build_folder, '/') = '\0';
    int failed = 0;
    printf("1..%zu\n", count);
    for (size_t i = 0; i < count; i++) {
        if (arguments[1] && !strstr(tests[i].name, arguments[1])) continue;
        char folder[] = "/tmp/eddyline-host-XXXXXX", removal[64];
        CHECK(mkdtemp(folder) != NULL);
        pid_t child = fork_with_alarm();
        if (child == 0) {
            CHECK(chdir(folder) == 0);
            tests[i].run();
            exit(0);
        }
        bool passed = ends_well(child);
        printf("%s - %s\n", passed ? "ok" : "not ok", tests[i].name);
        failed += !passed;
        snprintf(removal, sizeof removal, "rm -rf %s", folder);
        CHECK(system(removal) == 0);
    }
    return failed > 0;
}
