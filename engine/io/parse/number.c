#include "io/parse/number.h"

#include "base/object.h"
#include "base/text.h"

#include <float.h>
#include <math.h>
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static locale_t c_locale;
static void make_c_locale(void) { c_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0); }

locale_t ed_c_locale(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_c_locale);
    return c_locale;
}

static const double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

static size_t parse_slowly(const char *text, size_t size, double *value) {
    char copy[400], *end;
    size = ED_MIN(size, sizeof copy - 1);
    for (size_t i = 0; i < size; i++) copy[i] = (char)(text[i] == 'D' || text[i] == 'd' ? 'e' : text[i]);
    copy[size] = '\0';
    *value = strtod_l(copy, &end, ed_c_locale());
    return (size_t)(end - copy);
}

static bool is_digit(char c) { return c >= '0' && c <= '9'; }

/* Reads "e-12" at *at, if it is there. */
static int parse_exponent(const char **at, const char *end) {
    const char *c = *at;
    if (c == end || ((*c | 0x20) != 'e' && (*c | 0x20) != 'd')) return 0;
    bool negative = ++c < end && *c == '-';
    c += c < end && (*c == '-' || *c == '+');
    int exponent = 0;
    for (; c < end && is_digit(*c); *at = ++c) exponent = ED_MIN(exponent * 10 + (*c - '0'), 99999);
    return negative ? -exponent : exponent;
}

/* Fortran drops the E to make room for a third digit, as in 0.25-100. */
static bool has_bare_exponent(const char *c, const char *end) {
    return end - c >= 4 && (*c == '-' || *c == '+') && c[1] >= '1' && c[1] <= '3' && is_digit(c[2]) &&
           is_digit(c[3]) && (end - c == 4 || (!is_digit(c[4]) && c[4] != '.'));
}

/* Up to 19 digits, as NumPy writes them, are exact in a long double of 64 bits. Rounding that again to a
 * double is right unless it lies next to a tie. */
static bool parse_widely(uint64_t mantissa, int exponent, double *magnitude) {
    static const long double fives[] = {1, 1e5L, 1e10L, 1e15L, 1e20L, 1e25L},
                             ones[] = {1, 1e1L, 1e2L, 1e3L, 1e4L};
    if (LDBL_MANT_DIG != 64 || abs(exponent) > 27) return false;
    long double power = fives[abs(exponent) / 5] * ones[abs(exponent) % 5];
    long double wide = exponent < 0 ? (long double)mantissa / power : (long double)mantissa * power;
    uint64_t bits;
    memcpy(&bits, &wide, sizeof bits);
    *magnitude = (double)wide;
    return ((bits + 1) & 0x7fc) != 0x400;
}

/* Whatever the quick way leaves. `c` follows the number, of which `digits` make the mantissa. */
__attribute__((noinline)) static size_t finish_number(const char *text, const char *c, uint64_t mantissa,
                                                      ptrdiff_t digits, int exponent, double *value) {
    for (const char *lead = text; digits > 19 && lead < c && (*lead < '1' || *lead > '9'); lead++)
        digits -= *lead == '0';
    double magnitude;
    if (digits <= 19 && mantissa <= 1ULL << 53 && exponent >= -22 && exponent <= 22)
        magnitude = exponent < 0 ? (double)mantissa / powers[-exponent] : (double)mantissa * powers[exponent];
    else if (digits > 19 || !parse_widely(mantissa, exponent, &magnitude))
        return parse_slowly(text, (size_t)(c - text), value);
    *value = *text == '-' ? -magnitude : magnitude;
    return (size_t)(c - text);
}

/* `c` is at the exponent's sign. */
__attribute__((noinline)) static size_t parse_with_bare_exponent(const char *text, const char *c,
                                                                 double *value) {
    char spelled[64];
    size_t length = ED_MIN((size_t)(c - text), sizeof spelled - 5);
    memcpy(spelled, text, length);
    spelled[length] = 'e';
    memcpy(spelled + length + 1, c, 4);
    parse_slowly(spelled, length + 5, value);
    return (size_t)(c - text) + 4;
}

static inline const char *add_digits(const char *c, const char *end, uint64_t *mantissa) {
    for (unsigned digit; c < end && (digit = (unsigned char)*c - (unsigned)'0') < 10; c++)
        *mantissa = *mantissa * 10 + digit;
    return c;
}

/* When the digits and the power of ten are both exact doubles, one operation rounds correctly (Clinger,
 * "How to read floating point numbers accurately"). That covers nearly all files, at a fifth of strtod's
 * cost. */
size_t ed_parse_number(const char *text, size_t size, double *value) {
    const char *end = text + size, *first = text + (size > 0 && (*text == '-' || *text == '+'));
    uint64_t mantissa = 0;
    const char *point = add_digits(first, end, &mantissa), *c = point;
    if (c < end && *c == '.') c = add_digits(c + 1, end, &mantissa);
    ptrdiff_t decimals = c > point ? c - point - 1 : 0, digits = point - first + decimals;
    if (digits == 0) {
        bool is_word = c < end && ((*c | 0x20) == 'n' || (*c | 0x20) == 'i');
        return is_word ? parse_slowly(text, ED_MIN(size, 16), value) : 0;
    }
    if (decimals > 0 && has_bare_exponent(c, end)) return parse_with_bare_exponent(text, c, value);
    int exponent = parse_exponent(&c, end) - (int)ED_MIN(decimals, 1 << 20);
    if (digits > 15 || exponent > 0 || exponent < -22)
        return finish_number(text, c, mantissa, digits, exponent, value);
    double magnitude = (double)(int64_t)mantissa / powers[-exponent];
    *value = *text == '-' ? -magnitude : magnitude;
    return (size_t)(c - text);
}

size_t ed_parse_numbers(const char *text, double *values, size_t most) {
    for (size_t count = 0;; count++) {
        while (ed_is_space(*text)) text++;
        if (!*text) return count;
        size_t length = count < most ? ed_parse_number(text, strlen(text), &values[count]) : 0;
        if (!length || (text[length] && !ed_is_space(text[length]))) return 0;
        text += length;
    }
}
