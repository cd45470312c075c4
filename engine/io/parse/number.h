/* number.h: decimal text to numbers, the same in every locale. */
#pragma once
#include <locale.h>
#include <stddef.h>

/* For printing and parsing with a decimal point, whatever a script has set. */
locale_t ed_c_locale(void);

/* Parses the number that `text` starts with, correctly rounded, and returns its length, or 0 if there is
 * none. Takes nan, inf and Fortran's D exponent. */
size_t ed_parse_number(const char *text, size_t size, double *value);

/* Parses up to `most` numbers separated by white space. Returns how many, or 0 if anything else is there. */
size_t ed_parse_numbers(const char *text, double *values, size_t most);
