/* text.h: keeping a user's text intact, whatever bytes it has. */
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

static inline bool ed_is_space(int c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

/* A copy as UTF-8, for free(); NULL when out of memory. A byte that is not part of a UTF-8 sequence is read
 * as Latin-1, which is what older files use for units such as the degree sign. */
char *ed_text_as_utf8(const char *text);

/* Copies as much of a text as fits, as UTF-8. */
void ed_set_label(char *label, size_t size, const char *text);

/* Writes text as the content of an XML attribute or element. */
void ed_write_xml_text(FILE *file, const char *text);
