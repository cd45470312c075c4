/* notices.h: lists of what the user should know about how data was taken. */
#pragma once
#include <stdbool.h>

/* Beyond this many, one last notice says that there are more. */
enum { ED_MAX_NOTICES = 200 };

/* Appends a copy of `text`, however long, unless the list has it. A list starts as NULL and 0. */
void ed_notices_add(char ***notices, int *count, const char *text);
bool ed_notices_have(char *const *notices, int count, const char *text);
void ed_notices_free(char **notices, int count);
