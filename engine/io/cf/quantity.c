#include "io/cf/quantity.h"

#include "base/library.h"
#include "base/random.h"
#include "field/units.h"
#include "io/dataset/dataset.h"
#include "io/parse/number.h"

#include <ctype.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <udunits2.h>

/* clang-format off */
#define FUNCTIONS(X) \
    X(ut_set_error_message_handler) X(ut_ignore) X(ut_read_xml) X(ut_parse) X(ut_free) \
    X(ut_get_converter) X(cv_convert_double) X(cv_free)
/* clang-format on */
#define POINTER(name) __typeof__(name) *name; /* NOLINT(bugprone-macro-parentheses): a declaration */
#define NAME(name) #name,

enum { TEXT_SIZE = 4 * ED_LABEL_SIZE, REMEMBERED = 256 };

/* UDUNITS-2 keeps its parser's state in globals, so one lock guards it and everything here. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct { FUNCTIONS(POINTER) } ud;
static ut_system *unit_system;
static ut_unit *si_units[ED_UNIT_DURATION + 1];
static ed_error failure;
static struct {
    char text[ED_LABEL_SIZE];
    ed_unit unit;
} remembered[REMEMBERED];

/* Whole texts, each between bars, in any case: the commonest units, and labels that are no units at all. */
static const struct {
    const char *texts;
    ed_unit unit;
} common[] = {
    {"||1|-|none|n/a|unitless|dimensionless|nondimensional|non-dimensional|normalized|a.u.|index|count|level|"
     "levels|layer|sigma|sigma_level|step|steps|timestep|frame|frames|px|pix|pixel|pixels|voxel|voxels|",
     {ED_UNIT_NONE, 0}},
    {"|m|meter|meters|metre|metres|", {ED_UNIT_LENGTH, 1}},
    {"|km|", {ED_UNIT_LENGTH, 1e3}},
    {"|cm|", {ED_UNIT_LENGTH, 1e-2}},
    {"|m/s|m s-1|m s**-1|meter second-1|", {ED_UNIT_SPEED, 1}},
    {"|cm/s|cm s-1|", {ED_UNIT_SPEED, 1e-2}},
    {"|pa|", {ED_UNIT_PRESSURE, 1}},
    {"|hpa|millibars|", {ED_UNIT_PRESSURE, 100}},
    {"|pa/s|pa s-1|pa s**-1|", {ED_UNIT_PRESSURE_RATE, 1}},
    {"|s|second|seconds|", {ED_UNIT_DURATION, 1}},
    {"|minutes|", {ED_UNIT_DURATION, 60}},
    {"|hours|", {ED_UNIT_DURATION, 3600}},
    {"|days|", {ED_UNIT_DURATION, 86400}},
    {"|rad|radian|radians|", {ED_UNIT_ANGLE, 1}},
    {"|deg|degs|degree|degrees|°|°e|°n|°t|degt|deg t|deg true|degree true|degrees "
     "true|degree_true|degrees_true|"
     "degree_east|degrees_east|degree_north|degrees_north|degree_e|degrees_e|degree_n|degrees_n|",
     {ED_UNIT_ANGLE, M_PI / 180}},
    {"|k|celsius|degc|", {ED_UNIT_OTHER, 0}},
};

/* Words, in any case, that UDUNITS-2 lacks or reads as something else: to it, mph is a milliphot, mb a
 * millibarn and nmi a nanomile. */
static const char *const spellings[][2] = {
    {"|mph|", "(mile/h)"},
    {"|kph|kmh|kmph|", "(km/h)"},
    {"|mps|", "(m/s)"},
    {"|fps|", "(ft/s)"},
    {"|kn|kt|kts|", "knot"},
    {"|nmi|", "nautical_mile"},
    {"|gpm|", "m"},
    {"|mb|", "mbar"},
    {"|db|", "dbar"},
    {"|pa|", "Pa"},
    {"|hpa|", "hPa"},
    {"|kpa|", "kPa"},
    {"|hrs|", "h"},
    {"|mins|", "min"},
    {"|y|yrs|", "yr"},
    {"|px|pix|pixel|pixels|", "1"},
    {"|frame|frames|dt|", "1"},
};

/* The same for a first word before an exponent of -1, as in "ms-1", which is not "per millisecond". */
static const char *const fused[][2] = {
    {"|ms|", "m s"},   {"|cms|", "cm s"}, {"|mms|", "mm s"},
    {"|kms|", "km s"}, {"|kmh|", "km h"}, {"|pas|", "Pa s"},
};

static bool is_listed(const char *texts, const char *word, size_t length) {
    for (const char *bar = texts; bar[1]; bar = strchr(bar + 1, '|'))
        if (strcspn(bar + 1, "|") == length && strncasecmp(bar + 1, word, length) == 0) return true;
    return false;
}

static bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

/* Takes out the typography of exponents, as in "s^{-1}", "s⁻¹" and "s -1". */
static void simplify_exponents(const char *text, char out[TEXT_SIZE]) {
    static const char *const marks[][2] = {{"⁻¹", "-1"}, {"−", "-"}, {" -1", "-1"}, {"**", ""},
                                           {"^-", "-"},  {"^{", ""}, {"}", ""},     {"$", ""}};
    size_t length = 0;
    while (*text) {
        size_t i = 0;
        while (i < ED_COUNT(marks) && !starts_with(text, marks[i][0])) i++;
        /* After a number, the mark is all that makes a power: 10**-2 m. */
        if (i == ED_COUNT(marks) ||
            (length > 0 && isdigit((unsigned char)out[length - 1]) && strchr("*^", *text))) {
            out[length++] = *text++;
            continue;
        }
        length = (size_t)(stpcpy(out + length, marks[i][1]) - out);
        text += strlen(marks[i][0]);
    }
    out[length] = '\0';
}

static const char *spelling_of(const char *word, size_t length, bool first) {
    for (size_t i = 0; first && starts_with(word + length, "-1") && i < ED_COUNT(fused); i++)
        if (is_listed(fused[i][0], word, length)) return fused[i][1];
    for (size_t i = 0; i < ED_COUNT(spellings); i++)
        if (is_listed(spellings[i][0], word, length)) return spellings[i][1];
    return length == 1 && *word == 'a' ? "yr" : NULL; /* annum, where UDUNITS-2 has an area */
}

/* False if the result does not fit. */
static bool respell(const char *text, char out[TEXT_SIZE]) {
    size_t length = 0;
    for (const char *at = text; *at && length < TEXT_SIZE;) {
        size_t span = 0;
        while (isalpha((unsigned char)at[span]) || at[span] == '_' || (unsigned char)at[span] > 127) span++;
        const char *better = span ? spelling_of(at, span, at == text) : NULL;
        span = ED_MAX(span, 1);
        length += (size_t)snprintf(out + length, TEXT_SIZE - length, "%.*s",
                                   (int)(better ? strlen(better) : span), better ? better : at);
        at += span;
    }
    return length > 0 && length < TEXT_SIZE;
}

static bool load(void) {
    static const char *const symbols[] = {
        [ED_UNIT_NONE] = "1",      [ED_UNIT_LENGTH] = "m",           [ED_UNIT_SPEED] = "m/s",
        [ED_UNIT_PRESSURE] = "Pa", [ED_UNIT_PRESSURE_RATE] = "Pa/s", [ED_UNIT_DURATION] = "s"};
    if (unit_system || failure.message[0]) return unit_system != NULL;
    if (!ed_library_load(ED_UDUNITS_LIBRARY, (const char *[]){FUNCTIONS(NAME) NULL}, &ud,
                         "reading it (with the package libudunits2-0)", &failure))
        return false;
    ud.ut_set_error_message_handler(ud.ut_ignore);
    if (!(unit_system = ud.ut_read_xml(NULL)))
        return ED_FAIL(&failure, "UDUNITS-2 cannot read its list of units, which is in the package "
                                 "libudunits2-data or where UDUNITS2_XML_PATH says");
    for (int quantity = ED_UNIT_NONE; quantity <= ED_UNIT_DURATION; quantity++)
        si_units[quantity] = ud.ut_parse(unit_system, symbols[quantity], UT_ASCII);
    return true;
}

/* UDUNITS-2 also converts reciprocals, logarithms and units with an offset, and those have no one size. */
static double size_in(ut_unit *unit, ut_unit *si) {
    cv_converter *converter = ud.ut_get_converter(unit, si);
    if (!converter) return 0;
    double size = ud.cv_convert_double(converter, 1);
    bool proportional = ud.cv_convert_double(converter, 2) == 2 * size;
    ud.cv_free(converter);
    return proportional && size > 0 && isfinite(size) ? size : 0;
}

static ed_unit ask_udunits(const char *text) {
    char simple[TEXT_SIZE], respelled[TEXT_SIZE];
    simplify_exponents(text, simple);
    ut_unit *parsed = respell(simple, respelled) ? ud.ut_parse(unit_system, respelled, UT_UTF8) : NULL;
    if (!parsed) return (ed_unit){ED_UNIT_UNKNOWN, 0};
    ed_unit unit = {size_in(parsed, si_units[ED_UNIT_NONE]) > 0 ? ED_UNIT_NONE : ED_UNIT_OTHER, 0};
    for (ed_quantity quantity = ED_UNIT_LENGTH; quantity <= ED_UNIT_DURATION && unit.size == 0; quantity++) {
        double size = size_in(parsed, si_units[quantity]);
        if (size > 0) unit = (ed_unit){quantity, size};
    }
    ud.ut_free(parsed);
    return unit;
}

/* A text that makes no sense as it stands may be in capitals, or have underscores for spaces. */
static ed_unit parse_rare(char *text) {
    if (!load()) return (ed_unit){ED_UNIT_UNKNOWN, 0};
    ed_unit exact = ask_udunits(text);
    if (exact.size > 0) return exact;
    for (char *at = text; *at; at++) *at = (char)(*at == '_' ? ' ' : tolower((unsigned char)*at));
    ed_unit loose = ask_udunits(text);
    return loose.size > 0 ? loose : exact;
}

ed_unit ed_parse_unit(const char *text) {
    text += strspn(text, " [");
    size_t length = strlen(text);
    while (length > 0 && strchr(" ]", text[length - 1])) length--;
    for (size_t i = 0; i < ED_COUNT(common); i++)
        if (is_listed(common[i].texts, text, length)) return common[i].unit;
    if (length == 2 && starts_with(text, "mm")) return (ed_unit){ED_UNIT_LENGTH, 1e-3}; /* unlike Mm */
    if (strcasestr(text, " since ")) return (ed_unit){ED_UNIT_OTHER, 0};
    if (length >= ED_LABEL_SIZE) return (ed_unit){ED_UNIT_UNKNOWN, 0};
    char trimmed[ED_LABEL_SIZE] = "";
    memcpy(trimmed, text, length);
    uint64_t hash = 0;
    for (size_t i = 0; i < length; i++) hash = ed_hash(hash + (unsigned char)text[i]);
    size_t slot = hash % REMEMBERED;
    pthread_mutex_lock(&lock);
    if (strcmp(remembered[slot].text, trimmed) != 0) {
        memcpy(remembered[slot].text, trimmed, sizeof trimmed);
        locale_t own = uselocale(ed_c_locale());
        remembered[slot].unit = parse_rare(trimmed);
        uselocale(own);
    }
    ed_unit unit = remembered[slot].unit;
    pthread_mutex_unlock(&lock);
    return unit;
}

double ed_unit_size(const char *text, ed_quantity quantity) {
    ed_unit unit = ed_parse_unit(text);
    return unit.quantity == quantity ? unit.size : 0;
}

double ed_unit_ratio(const char *from, const char *to) {
    if (strcmp(from, to) == 0) return 1;
    ed_unit wanted = ed_parse_unit(to);
    return wanted.size > 0 ? ed_unit_size(from, wanted.quantity) / wanted.size : 0;
}

const char *ed_units_failure(void) {
    pthread_mutex_lock(&lock);
    const char *message = failure.message[0] ? failure.message : "";
    pthread_mutex_unlock(&lock);
    return message;
}
