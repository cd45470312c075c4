/* The calls of eddyline.h: values, errors, notices, lent arrays and pictures. */
#include "host.h"

#include <math.h>
#include <pthread.h>
#include <sys/mman.h>

static void values_cross_in_both_directions(void) {
    eddyline_runtime *runtime = start(NULL);
    int32_t numbers[] = {1, 2, 3, 4, 5, 6};
    eddyline_value items[] = {number(0.5), text("b")}, key = text("list"),
                   list = {EDDYLINE_LIST, .as.list = {items, 2}};
    eddyline_value given[] = {{0},
                              {EDDYLINE_BOOLEAN, .as.boolean = 1},
                              {EDDYLINE_INTEGER, .as.integer = INT64_MAX},
                              {EDDYLINE_STRING, .as.string = {"a\0b", 3}},
                              {EDDYLINE_MAP, .as.map = {&key, &list, 1}},
                              {EDDYLINE_ARRAY, .as.array = {EDDYLINE_INT32, 3, 2, numbers, NULL}}};
    const eddyline_result *result =
        OK(ed.run(runtime,
                  "local none, yes, big, bytes, map, array = ...\n"
                  "assert(none == nil and yes == true and big == math.maxinteger and bytes == 'a\\0b')\n"
                  "assert(map.list[1] == 0.5 and map.list[2] == 'b' and select(2, array:get(3)) == 6)\n"
                  "array:set(1, 7, 8); return ...",
                  given, COUNT(given)));
    ed.free(runtime); /* a result outlives its runtime */
    const eddyline_value *got = result->values;
    CHECK(result->count == COUNT(given));
    for (size_t i = 0; i < COUNT(given); i++) CHECK(got[i].type == given[i].type);
    CHECK(got[1].as.boolean && got[2].as.integer == INT64_MAX);
    CHECK(got[3].as.string.size == 3 && memcmp(got[3].as.string.bytes, "a\0b", 4) == 0);
    CHECK(got[4].as.map.count == 1 && strcmp(got[4].as.map.keys[0].as.string.bytes, "list") == 0);
    CHECK(got[4].as.map.values[0].as.list.count == 2 &&
          got[4].as.map.values[0].as.list.items[0].as.number == 0.5);
    CHECK(got[5].as.array.rows == 3 && got[5].as.array.width == 2 &&
          got[5].as.array.element == EDDYLINE_INT32);
    CHECK(((const int32_t *)got[5].as.array.data)[0] == 7 && numbers[0] == 1);
    ed.release(result);
}

static void tangled_tables_end(void) {
    eddyline_runtime *runtime = start(NULL);
    const eddyline_result *result = OK(ed.run(runtime,
                                              "local loop, doubled = {}, {}; loop[1] = loop\n"
                                              "for _ = 1, 60 do doubled = { doubled, doubled } end\n"
                                              "return loop, doubled, { 1, nil, 3 }",
                                              NULL, 0));
    CHECK(result->values[0].as.list.items[0].type == EDDYLINE_OBJECT);
    CHECK(result->values[1].as.list.items[1].as.list.count == 2);
    CHECK(result->values[2].type == EDDYLINE_MAP && result->values[2].as.map.count == 2);
    ed.release(result);
    REFUSED(ed.run(runtime, "local t = {}; for _ = 1, 1e5 do t = { t } end; return print, t", NULL, 0),
            "nested");
    eddyline_value loop = {EDDYLINE_LIST, .as.list = {&loop, 1}};
    REFUSED(ed.run(runtime, "", &loop, 1), "nested");
    ed.free(runtime);
}

static void objects_are_called_by_name_and_last_until_released(void) {
    eddyline_runtime *runtime = start(NULL);
    const eddyline_result *field = OK(ed.call(runtime, "open", (eddyline_value[]){text("@abc:8")}, 1));
    CHECK(strcmp(field->values[0].as.object.kind, "eddyline.Field") == 0);
    LUA(runtime, "collectgarbage()");
    const eddyline_result *sample = OK(ed.call(
        runtime, ":sample", (eddyline_value[]){field->values[0], number(1), number(2), number(3)}, 4));
    CHECK(sample->count == 3 &&
          sample->values[0].as.number == LUA(runtime, ED "return ed.open('@abc:8'):sample(1, 2, 3)"));
    const eddyline_result *twice = OK(ed.run(runtime,
                                             "local factor = 2; kept = setmetatable({ function(x) return "
                                             "factor * x end }, { __mode = 'v' }); return kept[1]",
                                             NULL, 0));
    const eddyline_result *product =
        OK(ed.call(runtime, NULL, (eddyline_value[]){twice->values[0], number(21)}, 2));
    CHECK(product->values[0].as.number == 42 && LUA(runtime, "collectgarbage(); return #kept") == 1);
    ed.release(twice);
    CHECK(LUA(runtime, "collectgarbage(); return #kept") == 0);
    ed.release(product);
    ed.release(sample);
    ed.free(runtime);
    ed.release(field);
}

static void errors_are_values_with_our_messages(void) {
    eddyline_runtime *runtime = start(NULL);
    const eddyline_result *missing = ed.call(runtime, "open", (eddyline_value[]){text("missing.vtk")}, 1);
    CHECK(missing->error && strncmp(missing->error, "missing.vtk: ", 13) == 0);
    ed.release(missing);
    REFUSED(ed.run(runtime, ED "\ned.open('@abc:4'):trace { seedz = 1 }", NULL, 0), "script:2: trace: ");
    REFUSED(ed.run(runtime, "return +", NULL, 0), "script:1: unexpected symbol");
    REFUSED(ed.run(runtime, "error {}", NULL, 0), "table");
    REFUSED(ed.run(runtime, "os.exit(3)", NULL, 0), "would end the program");
    REFUSED(ed.run(runtime, "os.setlocale('C.UTF-8')", NULL, 0), "would change the program");
    REFUSED(ed.run(runtime, ED "ed.scene { field = ed.open '@abc:4' }:show()", NULL, 0), "has no window");
    REFUSED(ed.run(runtime, ED "local a = ed.array { 1 }; a:close(); return a", NULL, 0), "has been closed");
    REFUSED(ed.call(runtime, "array.rnage", NULL, 0), "did you mean \"range\"?");
    REFUSED(ed.call(runtime, "version", NULL, 0), "cannot be called");
    REFUSED(ed.call(runtime, ":trace", NULL, 0), "needs an object");
    REFUSED(ed.call(NULL, "open", NULL, 0), "the runtime is NULL");
    REFUSED(ed.run(runtime, "", NULL, 1), "NULL");
    REFUSED(ed.run(runtime, "", &(eddyline_value){.type = 99}, 1), "99 is no type");
    REFUSED(ed.run(runtime, "", &(eddyline_value){EDDYLINE_ARRAY, .as.array = {.rows = 2, .width = 1}}, 1),
            "NULL");
    REFUSED(ed.picture(runtime, (eddyline_value[]){number(1)}, 0, 0), "must be a scene or an image");
    CHECK(LUA(runtime, "return 1 + 1") == 2);
    ed.free(runtime);
}

static eddyline_runtime *noticing;

/* It calls back in, as a host's handler may. */
static void append_notice(void *log, const char *notice) {
    CHECK(LUA(noticing, "return 3") == 3);
    snprintf(strchr(log, '\0'), 32, "%s;", notice);
}

static void notices_go_to_the_callback_or_else_to_standard_error(void) {
    char log[128] = "", written[64] = "";
    int usual = dup(STDERR_FILENO);
    FILE *captured = fopen("errors", "w+");
    eddyline_runtime *plain = start(NULL);
    noticing = start(&(eddyline_options){.notice = append_notice, .context = log});
    CHECK(captured && dup2(fileno(captured), STDERR_FILENO) >= 0);
    ed.release(ed.run(noticing, ED "ed.notice 'one'; ed.notice 'two'; error 'then'", NULL, 0));
    LUA(plain, ED "ed.notice 'three'");
    CHECK(dup2(usual, STDERR_FILENO) >= 0 && pread(fileno(captured), written, sizeof written - 1, 0) > 0);
    CHECK(strcmp(log, "one;two;") == 0 && strcmp(written, "eddyline: note: three\n") == 0);
    fclose(captured);
    ed.free(plain);
    ed.free(noticing);
}

static void release_all(const eddyline_result *const *results) {
    for (; *results; results++) ed.release(*results);
}

static void count_release(void *count) { ++*(int *)count; }

static void a_lent_array_is_shared_and_comes_back_once(void) {
    eddyline_runtime *runtime = start(NULL);
    double numbers[] = {1, 2, 3};
    int releases = 0;
    eddyline_array array = {EDDYLINE_FLOAT64, 3, 1, numbers, NULL};
    const eddyline_result *lent = OK(ed.lend(runtime, &array, count_release, &releases));
    CHECK(lent->count == 1 && lent->values[0].as.array.data == numbers);
    ed.release(lent);
    CHECK(releases == 1);

    lent = OK(ed.lend(runtime, &array, count_release, &releases));
    ed.release(OK(ed.run(runtime, "kept = ...", lent->values, 1)));
    ed.release(lent);
    CHECK(LUA(runtime, "collectgarbage(); return kept:sum()") == 6 && releases == 1);
    REFUSED(ed.run(runtime, "kept:set(1, 9)", NULL, 0), "is lent");
    REFUSED(ed.run(runtime, ED "kept:add_at(ed.array { 1 }, ed.array { 1 })", NULL, 0), "is lent");
    REFUSED(ed.lend(runtime, &(eddyline_array){EDDYLINE_FLOAT64, 1, 1, (char *)numbers + 1, NULL},
                    count_release, &releases),
            "multiple of 8");
    CHECK(releases == 2);
    ed.free(runtime);
    CHECK(releases == 3 && numbers[0] == 1);
}

enum { SIDE = 128, NODES = SIDE * SIDE * SIDE, PAGE = 1 << 16 };

/* A rigid rotation, in read-only memory that ends `slack` bytes before a page that cannot be read. */
static const eddyline_result *lend_rotation(eddyline_runtime *runtime, size_t slack, float first) {
    size_t bytes = 3 * sizeof(float) * NODES;
    char *pages = mmap(NULL, bytes + 2 * PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(pages != MAP_FAILED);
    float *velocity = (float *)(pages + PAGE - slack);
    for (int node = 0; node < NODES; node++) {
        int x = node % SIDE - SIDE / 2, y = node / SIDE % SIDE - SIDE / 2;
        velocity[3 * node] = (float)-y;
        velocity[3 * node + 1] = (float)x;
    }
    velocity[0] = first;
    CHECK(mprotect(pages, PAGE + bytes, PROT_READ) == 0 &&
          mprotect(pages + PAGE + bytes, PAGE, PROT_NONE) == 0);
    return OK(ed.lend(runtime, &(eddyline_array){EDDYLINE_FLOAT32, NODES, 3, velocity, NULL}, NULL, NULL));
}

/* The second line starts in the last cell, where loads reach past the array. */
static const char trace_rotation[] =
    ED "local field <close> = ed.field { dims = { 128, 128, 128 }, velocity = ... }\n"
       "local lines = field:trace { seeds = { { 84, 64, 9 }, { 126.5, 126.5, 126.5 } } }\n"
       "return lines:length(1), field:info().valid_fraction";

static void a_field_reads_a_lent_array_in_place_where_it_can(void) {
    eddyline_runtime *runtime = start(NULL);
    const eddyline_result *shareable = lend_rotation(runtime, 32, 64),
                          *at_edge = lend_rotation(runtime, 0, 64),
                          *half_invalid = lend_rotation(runtime, 32, NAN);
    LUA(runtime,
        ED "ed.memory '8M'"); /* with the slack of 20 MB, under the 24 MB of a copy and Lua's own 8 */
    LUA(runtime, "ballast = ('x'):rep(8 << 20)");
    const eddyline_result *in_place = OK(ed.run(runtime, trace_rotation, shareable->values, 1));
    CHECK(fabs(in_place->values[0].as.number / (2 * M_PI * 20) - 1) < 0.01);
    REFUSED(ed.run(runtime, trace_rotation, at_edge->values, 1), "allows 8 MB");
    LUA(runtime, ED "ed.memory(0)");
    const eddyline_result *copied = OK(ed.run(runtime, trace_rotation, at_edge->values, 1));
    CHECK(copied->values[0].as.number == in_place->values[0].as.number);
    const eddyline_result *mended = OK(ed.run(runtime, trace_rotation, half_invalid->values, 1));
    CHECK(mended->values[1].as.number == (NODES - 1.0) / NODES && in_place->values[1].as.number == 1);
    release_all(
        (const eddyline_result *[]){shareable, at_edge, half_invalid, in_place, copied, mended, NULL});
    ed.free(runtime);
}

static void a_picture_has_the_pixels_of_the_programs_png(void) {
    pid_t program = fork_with_alarm();
    if (program == 0) {
        execl(in_build("eddyline"), "eddyline", "view", "@abc:8", "--size", "200x120", "-o", "a.png", NULL);
        _exit(1);
    }
    eddyline_runtime *runtime = start(NULL);
    const eddyline_result *scene =
        OK(ed.run(runtime, ED "return ed.scene { field = ed.open '@abc:8' }", NULL, 0));
    const eddyline_result *drawn = OK(ed.picture(runtime, scene->values, 200, 120));
    CHECK(drawn->count == 3 && drawn->values[1].as.integer == 200 && drawn->values[2].as.integer == 120);
    CHECK(ends_well(program));
    const eddyline_result *stored =
        OK(ed.run(runtime, "return require('eddyline.native').read_image 'a.png'", NULL, 0));
    const eddyline_result *read = OK(ed.picture(runtime, stored->values, 0, 0));
    CHECK(memcmp(drawn->values[0].as.array.data, read->values[0].as.array.data, 4 * 200 * 120) == 0);
    REFUSED(ed.picture(runtime, scene->values, -1, 120), "size");

    const eddyline_result *image = OK(
        ed.run(runtime,
               ED "return ed.image(ed.array({ { 1, 2, 3, 255 }, { 255, 0, 0, 51 } }, { type = 'uint8' }), 1)",
               NULL, 0));
    const eddyline_result *bytes = OK(ed.picture(runtime, image->values, 0, 0));
    CHECK(memcmp(bytes->values[0].as.array.data, (unsigned char[]){1, 2, 3, 255, 255, 0, 0, 51}, 8) == 0);
    release_all((const eddyline_result *[]){scene, drawn, stored, read, image, bytes, NULL});
    ed.free(runtime);
}

static int stop;

static void *stop_when_started(void *unused) {
    while (unlink("started") != 0) usleep(1000);
    __atomic_store_n(&stop, 1, __ATOMIC_RELAXED);
    return unused;
}

static void the_stop_flag_ends_loops_in_lua_and_in_the_engine(void) {
    static const char *const endless[] = {
        "io.open('started', 'w'):close(); while true do pcall(function() while true do end end) end",
        ED "local field = ed.open '@abc:64'; io.open('started', 'w'):close(); return field:derive('ftle', { "
           "duration = "
           "2000 }):values()"};
    eddyline_runtime *runtime = start(&(eddyline_options){.stop = &stop});
    for (size_t i = 0; i < COUNT(endless); i++) {
        pthread_t thread;
        CHECK(pthread_create(&thread, NULL, stop_when_started, NULL) == 0);
        REFUSED(ed.run(runtime, endless[i], NULL, 0), "cancelled");
        pthread_join(thread, NULL);
        stop = 0;
        CHECK(LUA(runtime, ED "return #ed.open('@abc:8'):trace { seeds = { { 1, 2, 3 } } }") == 1);
    }
    ed.free(runtime);
}

int main(int count, char **arguments) {
    (void)count;
    static const test tests[] = {
        TEST(values_cross_in_both_directions),
        TEST(tangled_tables_end),
        TEST(objects_are_called_by_name_and_last_until_released),
        TEST(errors_are_values_with_our_messages),
        TEST(notices_go_to_the_callback_or_else_to_standard_error),
        TEST(a_lent_array_is_shared_and_comes_back_once),
        TEST(a_field_reads_a_lent_array_in_place_where_it_can),
        TEST(a_picture_has_the_pixels_of_the_programs_png),
        TEST(the_stop_flag_ends_loops_in_lua_and_in_the_engine),
    };
    return run_tests(arguments, tests, COUNT(tests));
}
