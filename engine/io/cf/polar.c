#include "io/cf/polar.h"

#include "base/random.h"
#include "io/cf/measures.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

/* Texts are searched in lower case, with only their letters and digits. Lists end with NULL. */
typedef const char *const word_list[];

static word_list speed_words = {"speed", "spd", "magnitude", "velocity", "vel", "mag", NULL};
static word_list direction_words = {"fromdirection", "todirection", "directionfrom", "directionto",
                                    "direction",     "dirfrom",     "dirto",         "dir",
                                    "bearing",       NULL};
static word_list air_words = {"wind", "wnd", "wspd", "wdir", "wspeed", NULL};
static word_list water_words = {"cur", "water", "ocean", "drift", "seaice", "flow", "cspd", "cdir", NULL};
static word_list unrelated_words = {"gust",     "wave",     "swell",  "sound", "max",    "std",
                                    "err",      "qc",       "flag",   "shear", "stress", "ship",
                                    "platform", "vertical", "upward", "level", NULL};

/* Whole names, before any digits, from WMO's codes, GEMPAK, ECMWF, CMIP and SeaDataNet. */
static const struct {
    const char *name;
    bool is_direction;
    ed_direction usual;
} short_names[] = {
    {"ws", false, ED_DIRECTION_FROM},   {"wd", true, ED_DIRECTION_FROM},
    {"ff", false, ED_DIRECTION_FROM},   {"dd", true, ED_DIRECTION_FROM},
    {"sknt", false, ED_DIRECTION_FROM}, {"drct", true, ED_DIRECTION_FROM},
    {"si", false, ED_DIRECTION_FROM},   {"sfcwind", false, ED_DIRECTION_FROM},
    {"wind", false, ED_DIRECTION_FROM}, {"hcsp", false, ED_DIRECTION_TO},
    {"hcdt", true, ED_DIRECTION_TO},
};

/* The first of the words that `text` has, or NULL. */
static const char *find_word(const char *text, word_list words) {
    while (*words && !strstr(text, *words)) words++;
    return *words;
}

static void make_plain(const char *text, char plain[ED_NAME_SIZE]) {
    size_t length = 0;
    for (; *text && length < ED_NAME_SIZE - 1; text++)
        if (isalnum((unsigned char)*text)) plain[length++] = (char)tolower((unsigned char)*text);
    plain[length] = '\0';
}

static ed_direction stated_direction(const char *plain) {
    static word_list origins = {"fromnorth", "fromtruen", "fromthenorth", "fromgeographic", "fromeast",
                                "fromx",     NULL};
    static word_list from = {"fromdir",   "directionfrom", "dirfrom",        "fromwhich", "ingfrom",
                             "blowsfrom", "comesfrom",     "meteorological", NULL};
    static word_list to = {"todir",
                           "directionto",
                           "dirto",
                           "toward",
                           "towhich",
                           "ingto",
                           "oceanographic",
                           "directionofseawater",
                           "directionofseaice",
                           NULL};
    if (find_word(plain, (word_list){"counterclockwise", "anticlockwise", NULL})) return ED_DIRECTION_ANGLE;
    /* "Direction from north" says where zero is, and not which way the flow goes. */
    char rest[ED_NAME_SIZE];
    snprintf(rest, sizeof rest, "%s", plain);
    for (const char *origin; (origin = find_word(rest, origins));) *strstr(rest, origin) = '-';
    bool comes = find_word(rest, from), goes = find_word(rest, to);
    if (comes == goes) return ED_NO_DIRECTION;
    return comes ? ED_DIRECTION_FROM : ED_DIRECTION_TO;
}

static ed_polar_name read_words(const char *plain) {
    ed_polar_name name = {0};
    const char *direction = find_word(plain, direction_words),
               *word = direction ? direction : find_word(plain, speed_words);
    size_t letters = strcspn(plain, "0123456789");
    for (size_t i = 0; i < ED_COUNT(short_names); i++)
        if (strlen(short_names[i].name) == letters && strncmp(plain, short_names[i].name, letters) == 0) {
            word = short_names[i].name;
            direction = short_names[i].is_direction ? word : NULL;
            name.usual = short_names[i].usual;
        }
    if (!word) return name;
    name.is_direction = direction != NULL;
    name.is_speed = !direction;
    if (find_word(plain, water_words)) name.usual = ED_DIRECTION_TO;
    if (find_word(plain, air_words)) name.usual = ED_DIRECTION_FROM;
    if (direction) name.stated = stated_direction(plain);
    const char *start = strstr(plain, word);
    for (const char *at = plain; *at; at++)
        if (at < start || at >= start + strlen(word)) name.family = ed_hash(name.family + (unsigned char)*at);
    return name;
}

ed_polar_name ed_polar_name_of(const ed_variable *variable) {
    char plain[ED_LABEL_SIZE], meaning[ED_NAME_SIZE], label_unit[ED_LABEL_SIZE];
    ed_split_label(variable->name + variable->folder, plain, label_unit);
    make_plain(variable->meaning, meaning);
    if (find_word(plain, unrelated_words) || find_word(meaning, unrelated_words)) return (ed_polar_name){0};
    ed_polar_name name = read_words(plain), meant = read_words(meaning);
    if (meaning[0]) {
        name.is_direction = meant.is_direction;
        name.is_speed = meant.is_speed && strstr(meaning, "speed");
        if (meant.stated) name.stated = meant.stated;
        if (meant.usual) name.usual = meant.usual;
    }
    if (!name.is_speed && !name.is_direction) return name;
    ed_quantity quantity = ed_parse_unit(variable->units).quantity;
    bool says_nothing = quantity == ED_UNIT_NONE || quantity == ED_UNIT_UNKNOWN;
    name.is_speed &= says_nothing || quantity == ED_UNIT_SPEED;
    name.is_direction &= says_nothing || quantity == ED_UNIT_ANGLE;
    for (size_t i = 0; i < variable->folder; i++)
        name.place = ed_hash(name.place + (unsigned char)variable->name[i]);
    for (const char *at = plain; *at; at++)
        if (isdigit((unsigned char)*at)) name.place = ed_hash(name.place + (unsigned char)*at);
    return name;
}

int ed_polar_fit(const ed_polar_name *speed, const ed_polar_name *direction) {
    if (!speed->is_speed || !direction->is_direction) return 0;
    bool both_say = speed->usual && direction->usual;
    if (both_say && speed->usual != direction->usual) return 0;
    bool same_place = speed->place == direction->place, same_family = speed->family == direction->family;
    if (!same_place && speed->place && direction->place) return 0;
    if (!both_say && !(same_place && (same_family || !speed->family || !direction->family))) return 0;
    return 1 + both_say + 2 * same_place + 2 * (same_place && same_family);
}

void ed_polar_meaning(const char *name, const char *description, char *meaning, size_t size) {
    static word_list components = {"eastward", "northward", "zonal", "meridional", "component", NULL};
    char plain[ED_NAME_SIZE], plain_name[ED_NAME_SIZE];
    make_plain(description, plain);
    make_plain(name, plain_name);
    ed_polar_name own = read_words(plain_name), told = read_words(plain);
    bool is_direction = own.is_direction || (!own.is_speed && strstr(plain, "direction"));
    bool is_speed = !is_direction && (own.is_speed || strstr(plain, "speed"));
    ed_direction stated = is_direction ? stated_direction(plain) : ED_NO_DIRECTION;
    if ((!is_direction && !is_speed) || (!told.usual && !stated) || find_word(plain, components)) return;
    if (find_word(plain_name, unrelated_words) ||
        find_word(plain, (word_list){"gust", "wave", "swell", NULL}))
        return;
    static const char *const media[] = {"", "wind_", "sea_water_"}, *const ways[] = {"", "from_", "to_",
                                                                                     "anticlockwise_"};
    snprintf(meaning, size, "%s%s%s", media[told.usual], ways[stated], is_speed ? "speed" : "direction");
}

ed_direction ed_take_direction_prefix(const char **name) {
    static const char *const prefixes[] = {NULL, "from:", "to:", "angle:"};
    for (ed_direction direction = ED_DIRECTION_FROM; direction <= ED_DIRECTION_ANGLE; direction++) {
        size_t length = strlen(prefixes[direction]);
        if (strncmp(*name, prefixes[direction], length) != 0) continue;
        *name += length;
        return direction;
    }
    return ED_NO_DIRECTION;
}

const char *ed_direction_text(ed_direction direction) {
    static const char *const texts[] = {"", "where the flow comes from, clockwise from north",
                                        "where the flow goes, clockwise from north",
                                        "where the flow goes, anticlockwise from x"};
    return texts[direction];
}

void ed_polar_to_components(ed_direction direction, const char *unit, float *velocity, size_t rows) {
    double radians = ed_unit_size(unit, ED_UNIT_ANGLE);
    if (radians == 0) radians = M_PI / 180;
    int sine_axis = direction == ED_DIRECTION_ANGLE;
    for (float *row = velocity; row < velocity + 3 * rows; row += 3) {
        double speed = direction == ED_DIRECTION_FROM ? -row[0] : row[0], angle = row[1] * radians;
        /* A calm has no direction, and numbers such as 990 and 999 are codes for "variable" and "unknown". */
        if (speed == 0) angle = 0;
        if (fabs(angle) > 4 * M_PI) angle = NAN;
        row[sine_axis] = (float)(speed * sin(angle));
        row[1 - sine_axis] = (float)(speed * cos(angle));
    }
}
