#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

void ed_error_set(ed_error *err, const char *format, ...) {
    va_list args;
    va_start(args, format);
    vsnprintf(err->message, sizeof err->message, format, args);
    va_end(args);
    /* Messages quote damaged files, whose bytes must not break the line or drive the terminal. */
    for (unsigned char *c = (unsigned char *)err->message; *c; c++) {
        if (*c < ' ' || *c == 0x7f) *c = '?';
        if (*c == 0xc2 && c[1] >= 0x80 && c[1] < 0xa0) c[0] = c[1] = '?'; /* the C1 controls, in UTF-8 */
    }
}

void ed_error_prefix(ed_error *err, const char *context) {
    ed_error cause = *err;
    ed_error_set(err, "%s: %s", context, cause.message);
}
