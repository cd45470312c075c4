/* error.h: failures as values. The message is held inline, so a caller may longjmp without leaking. */
#pragma once
#include <stdbool.h>

typedef struct ed_error {
    char message[1024]; /* one line that names the cause; empty while nothing has failed */
} ed_error;

void ed_error_set(ed_error *err, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Puts "context: " before the message. */
void ed_error_prefix(ed_error *err, const char *context);

/* For `return ED_FAIL(...)` in functions that return a bool and a pointer. */
#define ED_FAIL(err, ...) (ed_error_set(err, __VA_ARGS__), false)
#define ED_FAIL_NULL(err, ...) (ed_error_set(err, __VA_ARGS__), NULL)
