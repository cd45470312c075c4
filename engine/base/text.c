#include "base/text.h"

#include "base/object.h"

#include <stdlib.h>
#include <string.h>

/* The length of the well-formed sequence at `c`, or 0 (Unicode, table 3-7). */
static size_t sequence_length(const unsigned char *c) {
    if (c[0] < 0x80) return 1;
    if (c[0] < 0xc2 || c[0] > 0xf4) return 0;
    size_t length = c[0] < 0xe0 ? 2 : c[0] < 0xf0 ? 3 : 4;
    int low = c[0] == 0xe0   ? 0xa0
              : c[0] == 0xf0 ? 0x90
                             : 0x80,
        high = c[0] == 0xed   ? 0x9f
               : c[0] == 0xf4 ? 0x8f
                              : 0xbf;
    if (c[1] < low || c[1] > high) return 0;
    for (size_t i = 2; i < length; i++)
        if ((c[i] & 0xc0) != 0x80) return 0;
    return length;
}

char *ed_text_as_utf8(const char *text) {
    char *copy = malloc(2 * strlen(text) + 1), *out = copy;
    if (!copy) return NULL;
    for (const unsigned char *c = (const unsigned char *)text; *c;) {
        size_t length = sequence_length(c);
        if (length == 0) {
            *out++ = (char)(0xc0 | *c >> 6);
            *out++ = (char)(0x80 | (*c++ & 0x3f));
        }
        for (; length > 0; length--) *out++ = (char)*c++;
    }
    *out = '\0';
    return copy;
}

void ed_set_label(char *label, size_t size, const char *text) {
    char *clean = ed_text_as_utf8(text);
    size_t length = clean ? ED_MIN(strlen(clean), size - 1) : 0;
    while (length > 0 && (clean[length] & 0xc0) == 0x80) length--;
    for (size_t i = 0; i < length; i++) label[i] = (char)((unsigned char)clean[i] < ' ' ? ' ' : clean[i]);
    label[length] = '\0';
    free(clean);
}

void ed_write_xml_text(FILE *file, const char *text) {
    char *clean = ed_text_as_utf8(text);
    for (const char *c = clean; c && *c; c++) {
        if (strchr("<>&\"'\t\n\r", *c))
            fprintf(file, "&#%d;", *c);
        else
            fputc((unsigned char)*c < ' ' ? '?' : *c, file); /* XML cannot hold other control characters */
    }
    free(clean);
}
