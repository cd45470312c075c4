#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

void ed_error_set(ed_error *err, const char *format, ...) {
    va_list args;
    va_start(args, format);
    vsnprintf(err->message, sizeof err->message, format, args);
    va_end(args);
    /* Messages quote damaged files, whose bytes must not break the line or drive the terminal. */
    for (char *c = err->message; *c; c++)
        if ((unsigned char)*c < ' ' || *c == 0x7f) *c = '?';
}

void ed_error_prefix(ed_error *err, const char *context) {
    ed_error cause = *err;
    ed_error_set(err, "%s: %s", context, cause.message);
}
