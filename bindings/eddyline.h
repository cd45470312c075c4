/* eddyline.h: Eddyline as a guest in another program. Link with `pkg-config --cflags --libs eddyline`.
 * Any thread may make any of these calls. Those that run Lua take turns, across all runtimes.
 * docs/library.md has examples, and the rules for signals, memory and fork. */
#ifndef EDDYLINE_H
#define EDDYLINE_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A Lua state with Eddyline's modules. */
typedef struct eddyline_runtime eddyline_runtime;

/* Something that stays in its runtime, such as a field, a scene or a function. */
typedef struct eddyline_object eddyline_object;

typedef enum eddyline_element {
    EDDYLINE_FLOAT64,
    EDDYLINE_FLOAT32,
    EDDYLINE_INT32,
    EDDYLINE_UINT8
} eddyline_element;

typedef struct eddyline_array {
    eddyline_element element;
    size_t rows, width;
    const void *data; /* row after row, with no gaps */
    /* Set in a result, whose array is then passed on without a copy. Leave it NULL in an array of your own,
     * which is copied. */
    const void *shared;
} eddyline_array;

typedef enum eddyline_type {
    EDDYLINE_NIL,
    EDDYLINE_BOOLEAN,
    EDDYLINE_INTEGER,
    EDDYLINE_NUMBER,
    EDDYLINE_STRING,
    EDDYLINE_LIST, /* a table with the keys 1 to n, or an empty one */
    EDDYLINE_MAP,  /* any other table of plain data */
    EDDYLINE_ARRAY,
    EDDYLINE_OBJECT
} eddyline_type;

/* A zeroed value is nil. */
typedef struct eddyline_value {
    eddyline_type type;
    union {
        int boolean;
        int64_t integer;
        double number;
        struct {
            const char *bytes; /* in a result, a NUL follows them */
            size_t size;
        } string;
        struct {
            const struct eddyline_value *items;
            size_t count;
        } list;
        struct {
            const struct eddyline_value *keys, *values; /* in no particular order */
            size_t count;
        } map;
        eddyline_array array;
        struct {
            const eddyline_object *handle;
            const char *kind; /* such as "eddyline.Field" or "function" */
        } object;
    } as;
} eddyline_value;

/* What a call gives; never NULL. Everything in it lasts until eddyline_release, even past eddyline_free. */
typedef struct eddyline_result {
    const char *error; /* NULL after success; otherwise the message, and there are no values */
    const eddyline_value *values;
    size_t count;
} eddyline_result;

/* Zeros are the defaults. */
typedef struct eddyline_options {
    /* The folder that holds eddyline/init.lua. By default it is found from the place of the library. */
    const char *scripts;
    /* Gets a call's notices, in place of standard error, on the caller's thread just before the call returns.
     */
    void (*notice)(void *context, const char *text);
    void *context;
    /* While this flag is not 0, work ends early with an error. A signal handler or another thread sets it,
     * and you clear it. It must outlive the runtime. Watching it slows loops in Lua, but not those in C. */
    const volatile int *stop;
    void *reserved[4]; /* for later options */
} eddyline_options;

/* `options` may be NULL. On failure it returns NULL, and writes the reason into `error`, unless that is NULL.
 */
eddyline_runtime *eddyline_new(const eddyline_options *options, char *error, size_t error_size);

/* Closes the runtime's objects. It accepts NULL. */
void eddyline_free(eddyline_runtime *runtime);

/* Runs Lua source, which gets the arguments as `...`, and gives what it returns. */
const eddyline_result *eddyline_run(eddyline_runtime *runtime, const char *source,
                                    const eddyline_value *arguments, size_t count);

/* Calls a function of the module `eddyline`, such as "open" or "array.range". A name such as ":trace" is a
 * method of the first argument, and NULL calls the first argument with the others. */
const eddyline_result *eddyline_call(eddyline_runtime *runtime, const char *name,
                                     const eddyline_value *arguments, size_t count);

/* Gives one value: a read-only array on your memory, which must be aligned for its elements. Leave the memory
 * as it is until `release` is called. That happens exactly once, even after an error, at the end of this call
 * or of a later one on any thread. `release` may be NULL. */
const eddyline_result *eddyline_lend(eddyline_runtime *runtime, const eddyline_array *array,
                                     void (*release)(void *context), void *context);

/* Draws a scene as its PNG would be, at its own size if `width` and `height` are 0; or takes an image as it
 * is. Gives three values: an array with a row of red, green, blue and alpha bytes for each pixel, from the
 * top left and not premultiplied; the width; and the height. */
const eddyline_result *eddyline_picture(eddyline_runtime *runtime, const eddyline_value *subject, int width,
                                        int height);

/* Frees a result. It accepts NULL, and never waits for another thread's call. */
void eddyline_release(const eddyline_result *result);

#ifdef __cplusplus
}
#endif

#endif
