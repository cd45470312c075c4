/* What the library promises its host about signals, settings, memory, threads, fork and its own place. */
#include "host.h"

#include <arpa/inet.h>
#include <dirent.h>
#include <fenv.h>
#include <locale.h>
#include <malloc.h>
#include <pthread.h>
#include <pty.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>

#define DRAW ED "ed.scene { field = ed.open '@abc:6' }:export('a.png', { size = { 64, 48 } })"
#define TRACE                                                                                                \
    ED "ed.threads(3); return ed.open('@abc:48'):trace { seeds = ed.array.random(200, 3) }:length(200)"

/* A random graph fills in, so CHOLMOD takes METIS, and a supernodal factor with OpenMP and BLAS. */
#define SOLVE                                                                                                \
    ED "local ends = function(seed) return (ed.array.random(40000, 1, seed) * 2999 + 1):convert 'int32' "    \
       "end\n"                                                                                               \
       "return ed.solve.least_squares { nodes = 3000, from = ends(1), to = ends(2), lengths = "              \
       "ed.array.random(40000) }:sum()"

static void on_signal(int signal, siginfo_t *info, void *context) { (void)signal, (void)info, (void)context; }

static bool library_runs_at_exit;

/* Takes the place of the C library's function behind atexit. */
int note_exit_handler(void *handler, void *argument, void *library) __asm__("__cxa_atexit");
int note_exit_handler(void *handler, void *argument, void *library) {
    Dl_info owner;
    library_runs_at_exit |= dladdr(handler, &owner) && strstr(owner.dli_fname, "libeddyline");
    __typeof__(note_exit_handler) *usual = dlsym(RTLD_NEXT, "__cxa_atexit");
    return usual(handler, argument, library);
}

/* Everything that a guest could change, as text. */
static char *describe_process(void) {
    char *description;
    size_t size;
    FILE *out = open_memstream(&description, &size);
    sigset_t blocked;
    pthread_sigmask(SIG_BLOCK, NULL, &blocked);
    for (int signal = 1; signal < 32; signal++) {
        struct sigaction action;
        sigaction(signal, NULL, &action);
        fprintf(out, "%d %p %x %d\n", signal, (void *)action.sa_handler, action.sa_flags,
                sigismember(&blocked, signal));
    }
    for (char **entry = environ; *entry; entry++) fprintf(out, "%s\n", *entry);
    char folder[PATH_MAX];
    fprintf(out, "%s %p %d %s\n", setlocale(LC_ALL, NULL), (void *)uselocale(NULL), fegetround(),
            getcwd(folder, sizeof folder));
    fclose(out);
    return description;
}

static void check_unchanged(const char *before) {
    char *now = describe_process();
    CHECK(strcmp(now, before) == 0);
    free(now);
}

static void loading_and_working_change_nothing_in_the_process(void) {
    struct sigaction action = {.sa_sigaction = on_signal, .sa_flags = SA_SIGINFO};
    CHECK(sigaction(SIGTERM, &action, NULL) == 0 && sigaction(SIGABRT, &action, NULL) == 0);
    CHECK(setlocale(LC_ALL, "C.UTF-8") != NULL);
    char *before = describe_process();
    load();
    check_unchanged(before);
    eddyline_runtime *runtime = start(NULL);
    LUA(runtime, TRACE);
    LUA(runtime, DRAW);
    srandom(7);
    long expected = random();
    srandom(7);
    LUA(runtime, SOLVE);
    CHECK(random() == expected);
    check_unchanged(before);
    ed.free(runtime);
    check_unchanged(before);
    free(before);
}

/* NVIDIA's runtime, which is linked in with the CUDA back end, has an exit handler of its own. */
static void only_the_cuda_runtime_runs_at_exit(void) {
    CHECK(dlsym(RTLD_DEFAULT, "__cxa_atexit") == note_exit_handler);
    eddyline_runtime *runtime = start(NULL);
    LUA(runtime, DRAW);
    bool has_cuda =
        LUA(runtime,
            "return select(2, require('eddyline.native').find_device()):find 'this build has no CUDA'") == 0;
    CHECK(has_cuda || !library_runs_at_exit);
    ed.free(runtime);
}

static void the_hosts_floating_point_modes_stay_outside(void) {
    eddyline_runtime *runtime = start(NULL);
    double usual = LUA(runtime, TRACE);
    fesetround(FE_UPWARD);
    feenableexcept(FE_INVALID | FE_DIVBYZERO);
    int traps = fegetexcept();
    CHECK(LUA(runtime, TRACE) == usual);
    LUA(runtime, "local zero = tonumber '0.0'; assert(zero / zero ~= zero / zero)");
    CHECK(fegetround() == FE_UPWARD && fegetexcept() == traps);
    fesetenv(FE_DFL_ENV);
    ed.free(runtime);
}

/* With the signal blocked in the host's only thread, any thread of ours that took it would end the process.
 */
static void our_threads_leave_signals_to_the_host(void) {
    eddyline_runtime *runtime = start(NULL);
    LUA(runtime, TRACE);
    static const int signals[] = {SIGINT, SIGTERM, SIGUSR1, SIGHUP};
    for (size_t i = 0; i < COUNT(signals); i++) {
        sigset_t one;
        sigemptyset(&one);
        sigaddset(&one, signals[i]);
        pthread_sigmask(SIG_BLOCK, &one, NULL);
        CHECK(kill(getpid(), signals[i]) == 0 && sigwaitinfo(&one, NULL) == signals[i]);
    }
    ed.free(runtime);
}

static void a_failed_write_is_an_error_and_no_signal(void) {
    signal(SIGPIPE, SIG_DFL);
    signal(SIGXFSZ, SIG_DFL);
    eddyline_runtime *runtime = start(NULL);
    int ends[2];
    CHECK(pipe(ends) == 0 && dup2(ends[1], STDOUT_FILENO) >= 0 && close(ends[0]) == 0);
    REFUSED(ed.run(runtime, "assert(io.stdout:write 'a'); assert(io.stdout:flush())", NULL, 0),
            "Broken pipe");
    CHECK(setrlimit(RLIMIT_FSIZE, &(struct rlimit){1 << 16, 1 << 16}) == 0);
    REFUSED(ed.run(runtime, ED "ed.open('@abc:32'):save 'a.npy'", NULL, 0), "too large");
    CHECK(access("a.npy", F_OK) != 0);
    ed.free(runtime);
}

static void a_limit_on_memory_counts_only_our_own(void) {
    void *volatile hosts = malloc(500 << 20);
    eddyline_runtime *runtime = start(NULL);
    LUA(runtime, ED "ed.memory '64M'; function block() return ed.array(5 << 20) end"); /* 40 MB each */
    LUA(runtime, "for _ = 1, 10 do block():close() end; kept = block()");
    REFUSED(ed.run(runtime, "local second, third = block(), block()", NULL, 0), "allows 64 MB");
    LUA(runtime,
        "kept = nil; collectgarbage(); block():close(); kept = ('x'):rep(60 << 20); collectgarbage()");
    REFUSED(ed.run(runtime, "block()", NULL, 0), "allows 64 MB");
    ed.free(runtime);
    free(hosts);

    /* Freeing a mapped block raises the threshold for mapping, unless someone has called mallopt. */
    size_t mapped = mallinfo2().hblks;
    for (int i = 0; i < 2; i++) {
        hosts = malloc(8 << 20);
        CHECK(i == 0 || mallinfo2().hblks == mapped);
        free(hosts);
    }
    runtime = start(NULL);
    CHECK(LUA(runtime, ED "return ed.memory()") == 0);
    ed.free(runtime);
}

static void a_scenes_budget_counts_only_our_own(void) {
    eddyline_runtime *runtime = start(NULL);
    LUA(runtime,
        ED "function block() return ed.array(5 << 20) end\n"
           "require('eddyline.native').set_quota { total_bytes = 1e8, advice = 'stop' }; first = block()");
    void *volatile hosts = malloc(500 << 20);
    LUA(runtime, "second = block()");
    REFUSED(ed.run(runtime, "block()", NULL, 0), "a scene's budget");
    free(hosts);
    ed.free(runtime);
}

static int count_threads(void) {
    DIR *tasks = opendir("/proc/self/task");
    CHECK(tasks != NULL);
    int count = -2;
    while (readdir(tasks)) count++;
    closedir(tasks);
    return count;
}

static void a_child_computes_and_draws_if_its_parent_has_not_drawn(void) {
    eddyline_runtime *runtime = start(NULL);
    LUA(runtime, ED "ed.backend 'cpu'");
    double traced = LUA(runtime, TRACE), solved = LUA(runtime, SOLVE);
    pid_t child = fork_with_alarm();
    if (child == 0) {
        CHECK(LUA(runtime, TRACE) == traced && count_threads() == 3);
        CHECK(LUA(runtime, SOLVE) == solved);
        LUA(start(NULL), DRAW);
        _exit(0);
    }
    CHECK(ends_well(child) && LUA(runtime, TRACE) == traced);
    ed.free(runtime);
}

static void a_child_of_a_parent_that_has_drawn_computes_and_refuses_to_draw(void) {
    eddyline_runtime *runtime = start(NULL);
    double traced = LUA(runtime, TRACE);
    LUA(runtime, DRAW);
    pid_t child = fork_with_alarm();
    if (child == 0) {
        REFUSED(ed.run(runtime, DRAW, NULL, 0), "it was forked after");
        REFUSED(ed.run(runtime, "assert(require('eddyline.native').find_gl())", NULL, 0),
                "forked after OpenGL");
        CHECK(LUA(runtime, TRACE) == traced);
        ed.free(runtime);
        exit(0);
    }
    CHECK(ends_well(child));
    LUA(runtime, DRAW);
    ed.free(runtime);
}

static void a_child_refuses_to_draw_if_the_host_had_started_egl_itself(void) {
    enum { EGL_EXTENSIONS = 0x3055 };
    eddyline_runtime *runtime = start(NULL);
    const char *(*query)(void *, int) = dlsym(dlopen("libEGL.so.1", RTLD_NOW), "eglQueryString");
    CHECK(query && query(NULL, EGL_EXTENSIONS));
    pid_t child = fork_with_alarm();
    if (child == 0) {
        REFUSED(ed.run(runtime, DRAW, NULL, 0), "forked after OpenGL");
        _exit(0);
    }
    CHECK(ends_well(child));
    ed.free(runtime);
}

static void no_thread_shows_progress_on_the_hosts_terminal(void) {
    int terminal, other_end, usual = dup(STDERR_FILENO);
    CHECK(openpty(&other_end, &terminal, NULL, NULL, NULL) == 0 && setenv("TERM", "xterm", true) == 0);
    eddyline_runtime *runtime = start(NULL);
    LUA(runtime, ED "ed.threads(1); ed.backend 'cpu'");
    CHECK(dup2(terminal, STDERR_FILENO) >= 0);
    LUA(runtime, ED "ed.open('@abc:8'):trace { seeds = { { 1, 2, 3 } } }");
    CHECK(dup2(usual, STDERR_FILENO) >= 0 && count_threads() == 1);
    ed.free(runtime);
}

static void put_words(FILE *file, const uint32_t *words, size_t count) {
    for (size_t i = 0; i < count; i++) fwrite(&(uint32_t){htonl(words[i])}, 4, 1, file);
}
#define PUT(file, ...) put_words(file, (uint32_t[]){__VA_ARGS__}, COUNT(((uint32_t[]){__VA_ARGS__})))
#define LETTER(c) 1, (uint32_t)(c) << 24

/* NetCDF 3, with u(t, y, x) and v(t, y, x) as records of integers. Both hold the step's number. */
static void write_steps(const char *path, uint32_t steps) {
    enum { SIDE = 64, BYTES = 4 * SIDE * SIDE, START = 4096, DIMENSIONS = 10, VARIABLES = 11, INTEGER = 4 };
    FILE *file = fopen(path, "w");
    CHECK(file != NULL);
    fputs("CDF\1", file);
    PUT(file, steps, DIMENSIONS, 3, LETTER('t'), 0, LETTER('y'), SIDE, LETTER('x'), SIDE, 0, 0, VARIABLES, 2);
    PUT(file, LETTER('u'), 3, 0, 1, 2, 0, 0, INTEGER, BYTES, START);
    PUT(file, LETTER('v'), 3, 0, 1, 2, 0, 0, INTEGER, BYTES, START + BYTES);
    CHECK(fseek(file, START, SEEK_SET) == 0);
    for (uint32_t i = 0; i < steps * 2 * SIDE * SIDE; i++) PUT(file, i / (2 * SIDE * SIDE));
    fclose(file);
}

static void a_child_and_its_parent_read_one_open_netcdf_file(void) {
    write_steps("a.nc", 20);
    eddyline_runtime *runtime = start(NULL);
    CHECK(LUA(runtime, ED "field = ed.open 'a.nc'; return field:sample(1, 1, 0, 3)") == 3);
    pid_t child = fork_with_alarm();
    if (child == 0) _exit(LUA(runtime, "return field:sample(1, 1, 0, 12)") != 12);
    CHECK(ends_well(child));
    LUA(runtime, "for x = 0, 63 do for y = 0, 63 do assert(field:sample(x, y, 0, 4) == 4) end end");
    ed.free(runtime);
}

static void *run_until_done(void *runtime) {
    LUA(runtime, "io.open('started', 'w'):close(); repeat local done <close> = io.open 'done' until done");
    return NULL;
}

static void *run_briefly_until_done(void *runtime) {
    while (access("done", F_OK) != 0) LUA(runtime, "io.open('started', 'w'):close(); for _ = 1, 1e5 do end");
    return NULL;
}

/* Whether the child of a fork can make a call, when it is forked while another thread does that work. */
static bool child_can_call_during(void *(*work)(void *)) {
    eddyline_runtime *runtime = start(NULL);
    pthread_t thread;
    CHECK(pthread_create(&thread, NULL, work, runtime) == 0);
    while (access("started", F_OK) != 0) usleep(1000);
    pid_t child = fork_with_alarm();
    if (child == 0) {
        const eddyline_result *result = ed.run(runtime, "", NULL, 0);
        if (!result->error) _exit(mknod("called", 0600, 0));
        REFUSED(result, "forked while another thread was in a long call");
        CHECK(ed.new(NULL, NULL, 0) == NULL);
        ed.free(runtime);
        _exit(0);
    }
    CHECK(ends_well(child) && mknod("done", 0600, 0) == 0);
    pthread_join(thread, NULL);
    ed.free(runtime);
    return access("called", F_OK) == 0;
}

static void a_fork_falls_between_the_calls_of_a_busy_thread(void) {
    CHECK(child_can_call_during(run_briefly_until_done));
}

static void a_fork_in_an_endless_call_gives_the_child_an_error(void) {
    CHECK(!child_can_call_during(run_until_done));
}

static void *trace_in_own_runtime(void *length) {
    for (int i = 0; i < 2; i++) {
        eddyline_runtime *runtime = start(NULL);
        LUA(runtime, "assert(not mine); mine = true");
        *(double *)length = LUA(runtime, TRACE);
        LUA(runtime, DRAW);
        ed.free(runtime);
    }
    return NULL;
}

static void runtimes_on_several_threads_are_apart_and_agree(void) {
    eddyline_runtime *first = start(NULL), *second = start(NULL);
    pthread_t threads[3];
    double lengths[COUNT(threads)];
    for (size_t i = 0; i < COUNT(threads); i++)
        CHECK(pthread_create(&threads[i], NULL, trace_in_own_runtime, &lengths[i]) == 0);
    double expected = LUA(first, TRACE);
    for (size_t i = 0; i < COUNT(threads); i++)
        CHECK(pthread_join(threads[i], NULL) == 0 && lengths[i] == expected);
    const eddyline_result *made = OK(ed.run(first, ED "return print, ed.array { 1, 2 }", NULL, 0));
    ed.free(first);
    REFUSED(ed.run(second, "", made->values, 1), "another runtime");
    ed.release(OK(ed.run(second, "assert((...):sum() == 3)", made->values + 1, 1)));
    ed.release(made);
    ed.free(second);
}

static void dlclose_leaves_the_library_in_place_for_its_threads(void) {
    void *library = load();
    eddyline_runtime *runtime = start(NULL);
    double traced = LUA(runtime, TRACE);
    ed.free(runtime);
    CHECK(dlclose(library) == 0 && dlopen(in_build("libeddyline.so.0"), RTLD_NOW | RTLD_NOLOAD));
    load();
    runtime = start(NULL);
    CHECK(LUA(runtime, TRACE) == traced);
    ed.free(runtime);
}

static void scripts_are_found_after_the_host_leaves_the_folder_it_loaded_from(void) {
    CHECK(symlink(in_build("libeddyline.so.0"), "link.so") == 0);
    load_from("./link.so");
    CHECK(chdir("/") == 0);
    ed.free(start(NULL));
}

static void a_library_on_its_own_needs_to_be_told_of_its_scripts(void) {
    CHECK(setenv("LIBRARY", in_build("libeddyline.so.0"), true) == 0 &&
          system("cp \"$LIBRARY\" alone.so") == 0);
    load_from("./alone.so");
    char error[512];
    CHECK(!ed.new(NULL, error, sizeof error) && strstr(error, "the scripts/ folder is missing"));
    CHECK(!ed.new(&(eddyline_options){.scripts = "."}, error, sizeof error) &&
          strstr(error, "has no eddyline/init.lua"));
    CHECK(chdir(build_folder) == 0);
    while (access("scripts", F_OK) != 0) CHECK(chdir("..") == 0);
    eddyline_runtime *runtime = start(&(eddyline_options){.scripts = "scripts"});
    CHECK(chdir("/") == 0);
    LUA(runtime, ED "ed.scene { field = ed.open '@abc:4', workflow = 'lines' }");
    ed.free(runtime);
}

int main(int count, char **arguments) {
    (void)count;
    static const test tests[] = {
        TEST(loading_and_working_change_nothing_in_the_process),
        TEST(only_the_cuda_runtime_runs_at_exit),
        TEST(the_hosts_floating_point_modes_stay_outside),
        TEST(our_threads_leave_signals_to_the_host),
        TEST(a_failed_write_is_an_error_and_no_signal),
        TEST(a_limit_on_memory_counts_only_our_own),
        TEST(a_scenes_budget_counts_only_our_own),
        TEST(a_child_computes_and_draws_if_its_parent_has_not_drawn),
        TEST(a_child_of_a_parent_that_has_drawn_computes_and_refuses_to_draw),
        TEST(a_child_refuses_to_draw_if_the_host_had_started_egl_itself),
        TEST(no_thread_shows_progress_on_the_hosts_terminal),
        TEST(a_child_and_its_parent_read_one_open_netcdf_file),
        TEST(a_fork_falls_between_the_calls_of_a_busy_thread),
        TEST(a_fork_in_an_endless_call_gives_the_child_an_error),
        TEST(runtimes_on_several_threads_are_apart_and_agree),
        TEST(dlclose_leaves_the_library_in_place_for_its_threads),
        TEST(scripts_are_found_after_the_host_leaves_the_folder_it_loaded_from),
        TEST(a_library_on_its_own_needs_to_be_told_of_its_scripts),
    };
    return run_tests(arguments, tests, COUNT(tests));
}
