/* attributes.c: what an array's attributes say, and its values unpacked by them. Writers stray from the CF
 * conventions in the case of names, and in the type and length of values. Such an attribute is taken if it
 * has one clear meaning, and is a notice otherwise. */
#include "io/cf/attributes.h"

#include "io/cf/measures.h"
#include "io/parse/number.h"

#include <ctype.h>
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

typedef struct numbers {
    double value[ED_MAX_ATTRIBUTE_NUMBERS];
    size_t count;
    bool real; /* as opposed to integers */
} numbers;

/* Each of these takes a value that was read whole, and returns false if it makes no sense. */
typedef bool setter(ed_item *item, const ed_attribute *value);

/* Text may list numbers as C, CDL, Fortran or Python would: "-999.f", "1d20", "[0, 100]". */
static numbers numbers_in(const ed_attribute *value) {
    static const char separators[] = " \t\n,;[]()";
    numbers found = {.count = value->count, .real = value->real};
    memcpy(found.value, value->numbers, sizeof found.value);
    for (const char *at = value->text; *(at += strspn(at, separators)); found.count++) {
        size_t length = found.count < ED_COUNT(found.value)
                            ? ed_parse_number(at, strcspn(at, separators), &found.value[found.count])
                            : 0;
        found.real |= strcspn(at, ".eEdD") < length;
        at += length + (at[length] && strchr("fFdDsSbBlL", at[length]));
        if (length == 0 || !strchr(separators, *at)) return (numbers){0};
    }
    return found;
}

/* One number, however often it is repeated. */
static bool take_number(const ed_attribute *value, double *number) {
    numbers found = numbers_in(value);
    for (size_t i = 0; i < found.count; i++)
        if (found.value[i] != found.value[0]) return false;
    if (found.count > 0) *number = found.value[0];
    return found.count > 0;
}

static bool take_text(const ed_attribute *value, char *label, size_t size) {
    if (value->count > 0) return false;
    ed_set_label(label, size, value->text + strspn(value->text, " "));
    for (size_t length = strlen(label); length > 0 && label[length - 1] == ' ';) label[--length] = '\0';
    return true;
}

static bool set_units(ed_item *item, const ed_attribute *value) {
    if (value->count == 1) return value->numbers[0] == 1;
    return take_text(value, item->units, sizeof item->units);
}

static bool set_other_units(ed_item *item, const ed_attribute *value) {
    return item->units[0] || set_units(item, value);
}

static bool set_meaning(ed_item *item, const ed_attribute *value) {
    return take_text(value, item->meaning, sizeof item->meaning);
}

static bool add_description(ed_item *item, const ed_attribute *value) {
    size_t length = strlen(item->description);
    if (length + 2 > sizeof item->description) return true;
    item->description[length++] = ' ';
    take_text(value, item->description + length, sizeof item->description - length);
    return true;
}

static bool set_coordinates(ed_item *item, const ed_attribute *value) {
    return take_text(value, item->coordinates, sizeof item->coordinates);
}

static bool set_terms(ed_item *item, const ed_attribute *value) {
    return take_text(value, item->terms, sizeof item->terms);
}

static bool set_calendar(ed_item *item, const ed_attribute *value) {
    if (value->count > 0)
        snprintf(item->calendar, sizeof item->calendar, "%g", value->numbers[0]);
    else if (strcmp(item->calendar, "own") != 0)
        take_text(value, item->calendar, sizeof item->calendar);
    return ed_calendar_called(item->calendar) != ED_UNKNOWN_CALENDAR;
}

static bool set_own_calendar(ed_item *item, const ed_attribute *value) {
    (void)value;
    strcpy(item->calendar, "own");
    return false;
}

static char first_letter(const ed_attribute *value) {
    return (char)tolower((unsigned char)value->text[strspn(value->text, " ")]);
}

static bool set_axis(ed_item *item, const ed_attribute *value) {
    item->axis = first_letter(value);
    return true;
}

static bool set_positive(ed_item *item, const ed_attribute *value) {
    char letter = first_letter(value);
    if (letter == 'u' || letter == 'd') item->positive = letter;
    return letter && strchr("uden", letter); /* some writers say east and north */
}

static bool set_unsigned(ed_item *item, const ed_attribute *value) {
    char letter = first_letter(value);
    if (value->count > 0) letter = value->numbers[0] != 0 ? 't' : 'f';
    if (!letter || !strchr("ty1fn0", letter)) return false;
    item->meant_kind = strchr("ty1", letter) ? 'u' : 'i';
    return true;
}

static bool take_finite(const ed_attribute *value, double *number) {
    double found;
    if (!take_number(value, &found) || !isfinite(found)) return false;
    *number = found;
    return true;
}

static bool set_scale(ed_item *item, const ed_attribute *value) { return take_finite(value, &item->scale); }
static bool set_offset(ed_item *item, const ed_attribute *value) { return take_finite(value, &item->offset); }

/* Other conventions disagree on whether to multiply or divide, and on which comes first. */
static bool check_other_scale(ed_item *item, const ed_attribute *value) {
    double number;
    return item->type.kind == 'f' || !take_number(value, &number) || number == 1;
}

static bool check_other_offset(ed_item *item, const ed_attribute *value) {
    double number;
    return item->type.kind == 'f' || !take_number(value, &number) || number == 0;
}

static bool add_missing(ed_item *item, const ed_attribute *value) {
    numbers found = numbers_in(value);
    if (found.count == 0 || item->missing_count + found.count > ED_COUNT(item->missing)) return false;
    memcpy(item->missing + item->missing_count, found.value, found.count * sizeof(double));
    item->missing_count += found.count;
    item->missing_unpacked |= found.real && item->type.kind != 'f';
    return true;
}

static bool set_fill(ed_item *item, const ed_attribute *value) {
    if (!add_missing(item, value)) return false;
    item->default_fill = NAN;
    return true;
}

/* Sets `count` ends of the range. CF wants that of packed integers in integers, so one in floats is meant for
 * the unpacked values. */
static bool set_valid(ed_item *item, const ed_attribute *value, size_t first, size_t count) {
    numbers found = numbers_in(value);
    if (found.count != count) return false;
    for (size_t i = 0; i < count; i++)
        if (!isnan(found.value[i])) item->valid[first + i] = found.value[i];
    item->valid_unpacked = found.real && item->type.kind != 'f';
    return true;
}

static bool set_valid_min(ed_item *item, const ed_attribute *value) { return set_valid(item, value, 0, 1); }
static bool set_valid_max(ed_item *item, const ed_attribute *value) { return set_valid(item, value, 1, 1); }
static bool set_valid_range(ed_item *item, const ed_attribute *value) { return set_valid(item, value, 0, 2); }

static setter *setter_of(const char *name) {
    static const struct {
        const char *names; /* in lower case and without underscores, each between spaces */
        setter *set;
    } setters[] = {
        {" units unit ", set_other_units},
        {" standardname ", set_meaning},
        {" longname comment description ", add_description},
        {" coordinates ", set_coordinates},
        {" formulaterms ", set_terms},
        {" calendar calendartype ", set_calendar},
        {" monthlengths ", set_own_calendar},
        {" axis cartesianaxis ", set_axis},
        {" positive ", set_positive},
        {" unsigned ", set_unsigned},
        {" scalefactor ", set_scale},
        {" addoffset ", set_offset},
        {" scale scaling scalingfactor slope gain ", check_other_scale},
        {" offset intercept ", check_other_offset},
        {" fillvalue ", set_fill},
        {" missingvalue missingvalues missing missingdata fmissingvalue nodata nodatavalue badvalue ",
         add_missing},
        {" validmin ", set_valid_min},
        {" validmax ", set_valid_max},
        {" validrange ", set_valid_range},
    };
    if (strcmp(name, "units") == 0) return set_units;
    char plain[ED_LABEL_SIZE] = " ";
    size_t length = 1;
    for (; *name && length < sizeof plain - 2; name++)
        if (*name != '_' && *name != ' ') plain[length++] = (char)tolower((unsigned char)*name);
    plain[length] = ' ';
    for (size_t i = 0; i < ED_COUNT(setters); i++)
        if (strstr(setters[i].names, plain)) return setters[i].set;
    return NULL;
}

bool ed_attribute_matters(const char *name) { return setter_of(name) != NULL; }

void ed_attribute_add_text(ed_attribute *value, const char *text, size_t size) {
    size_t held = strlen(value->text), length = text ? strnlen(text, size) : 0;
    value->unreadable |= held + length + 2 > sizeof value->text;
    if (value->unreadable)
        value->text[0] = '\0';
    else if (length > 0)
        snprintf(value->text + held, sizeof value->text - held, "%s%.*s", held ? " " : "", (int)length, text);
}

static void add_doubt(ed_item *item, const char *name, const ed_attribute *value) {
    char shown[ED_LABEL_SIZE] = "";
    size_t length = strlen(item->doubts);
    if (value->text[0]) snprintf(shown, sizeof shown, " = \"%.40s\"", value->text);
    if (value->count > 0)
        snprintf(shown, sizeof shown, " = %g%s", value->numbers[0], value->count > 1 ? ", ..." : "");
    char doubt[2 * ED_LABEL_SIZE];
    snprintf(doubt, sizeof doubt, "%s%.40s%s", length ? "; " : "", name, shown);
    ed_set_label(item->doubts + length, sizeof item->doubts - length, doubt);
}

void ed_item_set_attribute(ed_item *item, const char *name, const ed_attribute *value) {
    setter *set = setter_of(name);
    bool empty = !value->unreadable && value->count == 0 && !value->text[strspn(value->text, " ")];
    if (!set || empty) return;
    bool understood = value->unreadable ? set == add_description : set(item, value);
    if (!understood) add_doubt(item, name, value);
}

static bool is_meant_unsigned(const ed_item *item) {
    return item->type.kind != 'f' && (item->meant_kind ? item->meant_kind : item->type.kind) == 'u';
}

/* An integer with the same bits, signed or unsigned as the item is meant. Others stay as they are. */
static double as_meant(const ed_item *item, double number) {
    double wrap = exp2(8 * (double)item->type.size);
    if (item->type.kind == 'f' || number < -wrap / 2 || number >= wrap) return number;
    if (is_meant_unsigned(item)) return number < 0 ? number + wrap : number;
    return number >= wrap / 2 ? number - wrap : number;
}

static double rounded_to_float(double number) { return fabs(number) <= FLT_MAX ? (float)number : number; }

/* False, and no limits, if the range is empty. */
static bool find_valid_range(const ed_item *item, double valid[2]) {
    for (int end = 0; end < 2; end++) {
        valid[end] = item->valid[end];
        if (item->type.kind == 'f' && item->type.size == 4) valid[end] = rounded_to_float(valid[end]);
        if (item->meant_kind == 'u' && !item->valid_unpacked) valid[end] = as_meant(item, valid[end]);
    }
    if (!(valid[0] < valid[1])) {
        valid[0] = -INFINITY;
        valid[1] = INFINITY;
        return false;
    }
    /* Packing rounds a value at an end of the range to either side of it. */
    double slack = item->valid_unpacked && item->scale != 1 ? fabs(item->scale) / 2 : 0;
    valid[0] -= slack;
    valid[1] += slack;
    return true;
}

/* The stored values that mean "missing". Floats are compared in single precision, since an attribute is often
 * not of its array's type. */
static size_t list_marks(const ed_item *item, double *marks) {
    size_t count = 0;
    bool is_float = item->type.kind == 'f';
    /* The default fill of a signed type is in the middle of the unsigned range. */
    if (!isnan(item->default_fill) && (is_float || !item->meant_kind || item->meant_kind == item->type.kind))
        marks[count++] = is_float ? rounded_to_float(item->default_fill) : item->default_fill;
    for (size_t i = 0; i < item->missing_count; i++) {
        double mark = item->missing[i];
        if (isnan(mark)) continue;
        marks[count++] = is_float ? rounded_to_float(mark) : as_meant(item, mark);
        if (item->missing_unpacked && mark != 0 && (item->scale != 1 || item->offset != 0))
            marks[count++] = round((mark - item->offset) / item->scale);
    }
    return count;
}

void ed_item_unpack(const ed_item *item, ed_array *values) {
    double marks[2 * ED_COUNT(item->missing) + 1], valid[2];
    size_t mark_count = list_marks(item, marks);
    find_valid_range(item, valid);
    bool recast = item->meant_kind && item->meant_kind != item->type.kind && item->type.kind != 'f',
         is_double = item->type.kind == 'f' && values->type == ED_F64;
    float *narrow = values->type == ED_F32 ? values->data : NULL;
    for (size_t i = 0; i < values->rows; i++) {
        double stored = ed_array_get(values, i);
        if (recast) stored = as_meant(item, stored);
        double value = stored * item->scale + item->offset, ranged = item->valid_unpacked ? value : stored,
               compared = is_double ? rounded_to_float(stored) : stored;
        for (size_t k = 0; k < mark_count; k++) value = compared == marks[k] ? NAN : value;
        if (ranged < valid[0] || ranged > valid[1]) value = NAN;
        if (narrow)
            narrow[i] = (float)value;
        else
            ((double *)values->data)[i] = value;
    }
}

void ed_item_notice_attributes(const ed_item *item, ed_dataset *data) {
    if (item->doubts[0])
        ed_dataset_notice(data, "\"%s\" has attributes that are not understood, and are not applied: %s",
                          item->name, item->doubts);
    if (!find_valid_range(item, (double[2]){0}))
        ed_dataset_notice(data, "the valid range of \"%s\", from %g to %g, is empty, and is not applied",
                          item->name, item->valid[0], item->valid[1]);
}
