/* text.h: keeping a user's text intact, whatever bytes it has. */
#pragma once
#include <stddef.h>
#include <stdio.h>

/* A copy as UTF-8, for free(); NULL when out of memory. A byte that is not part of a UTF-8 sequence is read
 * as Latin-1, which is what older files use for units such as the degree sign. */
char *ed_text_as_utf8(const char *text);

/* Writes text as the content of an XML attribute or element. */
void ed_write_xml_text(FILE *file, const char *text);
