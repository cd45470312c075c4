#include "base/projection.h"

#include "base/library.h"

#include <math.h>
#include <proj.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

/* clang-format off */
#define FUNCTIONS(X) \
    X(proj_context_create) X(proj_context_set_enable_network) X(proj_log_func) X(proj_log_level) \
    X(proj_create) X(proj_destroy) X(proj_get_type) X(proj_get_source_crs) X(proj_crs_get_sub_crs) \
    X(proj_get_ellipsoid) X(proj_ellipsoid_get_parameters) X(proj_crs_get_coordinate_system) \
    X(proj_cs_get_axis_info) X(proj_as_proj_string) X(proj_trans) X(proj_errno_reset) X(proj_pj_info)
/* clang-format on */
#define POINTER(name) __typeof__(name) *name; /* NOLINT(bugprone-macro-parentheses): a declaration */
#define NAME(name) #name,

enum { LONGEST_DEFINITION = 8192 };

static struct { FUNCTIONS(POINTER) } proj;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static PJ_CONTEXT *context;
static char complaint[200]; /* PROJ's first since this was emptied */

static void keep_complaint(void *unused, int level, const char *text) {
    (void)unused, (void)level;
    if (!complaint[0]) snprintf(complaint, sizeof complaint, "%s", text);
}

bool ed_projection_available(ed_error *err) {
    pthread_mutex_lock(&lock);
    bool loaded = context || ed_library_load(ED_PROJ_LIBRARY, (const char *[]){FUNCTIONS(NAME) NULL}, &proj,
                                             "a map projection (PROJ, in the package libproj-dev)", err);
    if (loaded && !context && (context = proj.proj_context_create())) {
        proj.proj_log_func(context, NULL, keep_complaint);
        proj.proj_log_level(context, PJ_LOG_ERROR);
        proj.proj_context_set_enable_network(context, 0);
    }
    bool ready = loaded && (context || ED_FAIL(err, "PROJ cannot start"));
    pthread_mutex_unlock(&lock);
    return ready;
}

static void clear_projection(void *self) {
    pthread_mutex_lock(&lock);
    proj.proj_destroy(((ed_projection *)self)->operation);
    pthread_mutex_unlock(&lock);
}

/* Whether a word of a PROJ string sets one of `keys`, which stand between spaces. */
static bool sets_one_of(const char *word, const char *keys) {
    char key[40];
    word += *word == '+';
    snprintf(key, sizeof key, " %.*s ", (int)ED_MIN(strcspn(word, "= \t\r\n"), 30), word);
    return strstr(keys, key) != NULL;
}

static void copy_without(const char *text, const char *keys, char out[LONGEST_DEFINITION]) {
    size_t used = 0;
    out[0] = '\0';
    for (size_t length; *(text += strspn(text, " \t\r\n")); text += length) {
        length = strcspn(text, " \t\r\n");
        if (!sets_one_of(text, keys) && used + length + 100 < LONGEST_DEFINITION)
            used += (size_t)snprintf(out + used, LONGEST_DEFINITION - used, "%.*s ", (int)length, text);
    }
}

/* PROJ would open the files that a string names as its grids or its "init". */
static bool names_files(const char *text) {
    for (const char *at = text; (at = strcasestr(at, "init")); at++)
        if (at[4 + strspn(at + 4, " \t\r\n")] == '=' && strncasecmp(at, "init=epsg:", 10) != 0) return true;
    return strcasestr(text, "grids") || strcasestr(text, "pipeline") || strcasestr(text, "file=") ||
           strcasestr(text, "model=");
}

/* The projected system within a definition, which may add heights or a datum shift to it. */
static PJ *create_system(const char *definition) {
    char text[LONGEST_DEFINITION];
    bool is_string = strchr(definition, '=') && !strchr(definition, '[');
    if (is_string) {
        copy_without(definition, " type towgs84 nadgrids geoidgrids ", text);
        snprintf(text + strlen(text), sizeof text - strlen(text), "+type=crs");
        if (names_files(text)) {
            keep_complaint(NULL, 0, "it names other files");
            return NULL;
        }
    }
    PJ *system = proj.proj_create(context, is_string ? text : definition);
    while (system && proj.proj_get_type(system) != PJ_TYPE_PROJECTED_CRS) {
        PJ_TYPE type = proj.proj_get_type(system);
        PJ *inner = type == PJ_TYPE_BOUND_CRS      ? proj.proj_get_source_crs(context, system)
                    : type == PJ_TYPE_COMPOUND_CRS ? proj.proj_crs_get_sub_crs(context, system, 0)
                                                   : NULL;
        proj.proj_destroy(system);
        system = inner;
        if (!system) keep_complaint(NULL, 0, "it is not a projected coordinate system");
    }
    return system;
}

static bool measure_system(const PJ *system, ed_projection *projection) {
    PJ *ellipsoid = proj.proj_get_ellipsoid(context, system),
       *axes = proj.proj_crs_get_coordinate_system(context, system);
    bool measured =
        ellipsoid && axes &&
        proj.proj_ellipsoid_get_parameters(context, ellipsoid, &projection->radii[0], &projection->radii[1],
                                           NULL, NULL) &&
        proj.proj_cs_get_axis_info(context, axes, 0, NULL, NULL, NULL, &projection->unit, NULL, NULL, NULL);
    proj.proj_destroy(ellipsoid);
    proj.proj_destroy(axes);
    return measured;
}

/* The bare projection: in metres, whatever the system's unit and order of axes, and on its own ellipsoid. */
static PJ *create_operation(const PJ *system, const ed_projection *projection) {
    const char *whole = proj.proj_as_proj_string(context, system, PJ_PROJ_4, NULL);
    char text[LONGEST_DEFINITION];
    if (!whole) return NULL;
    copy_without(whole, " type datum towgs84 nadgrids geoidgrids units to_meter vunits vto_meter ", text);
    if (strstr(whole, "+datum="))
        snprintf(text + strlen(text), sizeof text - strlen(text), "+a=%.15g +b=%.15g", projection->radii[0],
                 projection->radii[1]);
    PJ *operation = names_files(text) ? NULL : proj.proj_create(context, text);
    if (!operation || proj.proj_pj_info(operation).has_inverse) return operation;
    keep_complaint(NULL, 0, "it has no inverse");
    return proj.proj_destroy(operation);
}

ed_projection *ed_projection_new(const char *definition, ed_error *err) {
    ed_projection *projection =
        ed_projection_available(err) ? ed_object_new(sizeof *projection, clear_projection, err) : NULL;
    if (!projection) return NULL;
    pthread_mutex_lock(&lock);
    complaint[0] = '\0';
    PJ *system = create_system(definition);
    if (system && measure_system(system, projection))
        projection->operation = create_operation(system, projection);
    proj.proj_destroy(system);
    if (!projection->operation)
        ed_error_set(err, "PROJ does not accept it (%s)", complaint[0] ? complaint : "it gives no reason");
    pthread_mutex_unlock(&lock);
    if (projection->operation) return projection;
    ed_release(projection);
    return NULL;
}

static void transform(const ed_projection *projection, PJ_DIRECTION way, double (*points)[2], size_t count) {
    double before = way == PJ_FWD ? M_PI / 180 : 1, after = way == PJ_FWD ? 1 : 180 / M_PI;
    pthread_mutex_lock(&lock);
    for (size_t i = 0; i < count; i++) {
        PJ_COORD point = {{points[i][0] * before, points[i][1] * before, 0, 0}};
        point = proj.proj_trans(projection->operation, way, point);
        proj.proj_errno_reset(projection->operation);
        for (int a = 0; a < 2; a++) points[i][a] = isfinite(point.v[a]) ? point.v[a] * after : NAN;
    }
    pthread_mutex_unlock(&lock);
}

void ed_project(const ed_projection *projection, double (*points)[2], size_t count) {
    transform(projection, PJ_FWD, points, count);
}

void ed_unproject(const ed_projection *projection, double (*points)[2], size_t count) {
    transform(projection, PJ_INV, points, count);
}
