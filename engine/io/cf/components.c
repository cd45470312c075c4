#include "io/cf/components.h"

#include "base/random.h"
#include "io/cf/measures.h"

#include <string.h>

/* In a pattern, ? is one of a set of letters and * is any text. Without a pattern, directions are words. */
static const struct {
    const char *pattern, *letters;
} conventions[] = {
    {"?", "uvw"},
    {"velocity?", "uvw"},
    {"velocity?", "xyz"},
    {"velocity?", "012"},
    {"?velocity", "uvw"},
    {"?velocity", "xyz"},
    {"vel?", "uvw"},
    {"vel?", "xyz"},
    {"vel?", "012"},
    {"?vel", "uvw"},
    {"?vel", "xyz"},
    {"u?", "xyz"},
    {"u?", "012"},
    {"u?", "123"},
    {"v?", "xyz"},
    {"v?", "012"},
    {"v?", "123"},
    {"?wnd", "uvw"},
    {"velocity?", "123"},
    {"vel?", "123"},
    /* The rarer ones. */
    {"velocity?", "ijk"},
    {"?o", "uvw"},
    {"?a", "uvw"},
    {"water?", "uvw"},
    {"?10", "uvw"},
    {"?sur", "uvw"},
    {NULL, "meaning"},
    {NULL, "name"},
    {"?mean", "uvw"},
    {"?avg", "uvw"},
    {"mean?", "uvw"},
    {"umean?", "xyz"},
    {"umean?", "012"},
    {"?bar", "uvw"},
    {"?grd*", "uvw"},
    {"?componentof*", "uvw"},
    {"*?velocity", "xyz"},
    {"*velocity?", "xyz"},
    {"*velocity?", "012"},
    {"*velocity?", "ijk"},
    {"velocityfield?component", "xyz"},
    {"?*", "uvw"},
    {"*?", "uvw"},
    {"u?*", "xyz"},
    {"v?*", "xyz"},
};
enum { USUAL = 20 };

size_t ed_convention_count(bool widely) { return widely ? ED_COUNT(conventions) : USUAL; }

static uint64_t hash_text(uint64_t hash, const char *text, size_t length) {
    for (size_t i = 0; i < length; i++) hash = ed_hash(hash + (unsigned char)text[i]);
    return hash;
}

ed_component_name ed_component_name_of(const ed_variable *variable) {
    ed_component_name name = {.meaning = variable->meaning, .units = variable->units};
    char units[ED_LABEL_SIZE];
    const char *rest = ed_split_label(variable->name + variable->folder, name.plain, units);
    static const char *const nemo[][2] = {{"vozocrtx", "uo"}, {"vomecrty", "vo"}, {"vovecrtz", "wo"}};
    for (size_t i = 0; i < ED_COUNT(nemo); i++)
        if (strcmp(name.plain, nemo[i][0]) == 0) memcpy(name.plain, nemo[i][1], 3);
    name.context = hash_text(hash_text(0, variable->name, variable->folder), rest, strlen(rest));
    return name;
}

/* CF's standard names, such as eastward_wind and sea_water_x_velocity, and names that spell the like. */
static ed_component match_words(const char *text, bool standard, uint64_t context) {
    static const char *const words[] = {"eastward", "northward", "upward", "zonal", "meridional",
                                        "vertical", "x_",        "y_",     "z_"};
    if ((standard && !strstr(text, "wind") && !strstr(text, "velocity")) || strstr(text, "stress") ||
        strstr(text, "ice"))
        return (ed_component){.axis = -1};
    for (size_t i = 0; i < ED_COUNT(words); i++)
        for (const char *at = text; (at = strstr(at, words[i])); at++) {
            if (i >= 6 && at > text && at[-1] != '_') continue;
            const char *after = at + strlen(words[i]);
            size_t before = (size_t)(at - text);
            uint64_t family =
                hash_text(context + (i >= 6), text, before == 1 ? 0 : before); /* as in u_eastward */
            return (ed_component){(int)(i % 3), hash_text(family, after, strlen(after)), true, true, false};
        }
    return (ed_component){.axis = -1};
}

/* Staggered models call what they know of the faces lon_u and lon_v, or umask and vmask. */
static bool describes_grid(const char *stem, size_t length) {
    static const char *const stems[] = {"x",      "y",      "lon",   "lat",  "longitude", "latitude",
                                        "geolon", "geolat", "xlong", "xlat", "glam",      "gphi",
                                        "e1",     "e2",     "e3",    "e30",  "mask",      "maskutil",
                                        "wet",    "mapfac", "dx",    "dy",   "area",      "depth"};
    for (size_t i = 0; i < ED_COUNT(stems); i++)
        if (strlen(stems[i]) == length && strncmp(stems[i], stem, length) == 0) return true;
    return false;
}

ed_component ed_match_component(const ed_component_name *name, size_t convention) {
    const char *pattern = conventions[convention].pattern, *letters = conventions[convention].letters,
               *text = name->plain;
    if (!pattern)
        return match_words(letters[0] == 'm' ? name->meaning : text, letters[0] == 'm', name->context);
    const ed_component none = {.axis = -1};
    bool wild = strchr(pattern, '*');
    size_t length = strlen(text), fixed = strlen(pattern) - wild;
    if (length < fixed || (!wild && length > fixed)) return none;
    ed_component match = {-1, name->context, letters[0] == 'x', convention >= USUAL || letters[0] < 'a',
                          letters[0] < 'a'};
    for (; *pattern; pattern++) {
        if (*pattern == '*') {
            if (fixed == 1 && describes_grid(text, length - fixed)) return none;
            match.family = hash_text(match.family, text, length - fixed);
            text += length - fixed;
            continue;
        }
        const char *letter = strchr(letters, *text);
        if (*pattern == '?' ? !letter : *pattern != *text) return none;
        if (*pattern == '?') match.axis = (int)(letter - letters);
        text++;
    }
    return match;
}

bool ed_is_vertical_velocity(const ed_component_name *name) {
    bool omega =
        strcmp(name->plain, "omega") == 0 || strcmp(name->plain, "wap") == 0; /* or a turbulence model's */
    return (omega && strcasestr(name->units, "pa")) ||
           strcmp(name->meaning, "lagrangian_tendency_of_air_pressure") == 0 ||
           strcmp(name->meaning, "upward_air_velocity") == 0 ||
           strcmp(name->meaning, "upward_sea_water_velocity") == 0;
}
