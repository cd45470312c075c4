/* shapes.c: what is drawn beside a flow: contours, and surfaces and pictures from files. */
#include "bind.h"
#include "geometry/cell_contours.h"
#include "geometry/creases.h"
#include "io/formats/pictures/picture.h"
#include "io/formats/surfaces/open_surface.h"

#define SURFACE_FILE_TYPE "eddyline.SurfaceFile"

typedef struct shape_job {
    bind_job base;
    const char *path;
    const ed_field *field;
    const ed_volume *scalar;
    const ed_array *levels, *points, *triangles;
    ed_contour_opts contours;
    double angle;
} shape_job;

BIND_WORK(shape_job, contours, ed_cell_contours(job->field, job->scalar, job->levels, job->contours, err))
BIND_WORK(shape_job, creases, ed_split_creases(job->points, job->triangles, job->angle, err))
BIND_WORK(shape_job, surface, ed_read_surface(job->path, err))
BIND_WORK(shape_job, picture, ed_read_picture(job->path, err))

/* (field, scalar, levels, options) gives points, the sizes of lines, and their levels */
static int l_cell_contours(lua_State *L) {
    luaL_checktype(L, 4, LUA_TTABLE);
    shape_job *job = bind_job_new(L, sizeof *job, contours_work, BUNDLE_TYPE);
    job->field = bind_job_hold(L, &job->base, 1, FIELD_TYPE);
    job->scalar = bind_job_hold_volume(L, &job->base, 2, job->field);
    job->levels = bind_job_hold(L, &job->base, 3, ARRAY_TYPE);
    bind_numbers_field(L, 4, "normal", job->contours.normal, 3);
    bind_numbers_field(L, 4, "through", job->contours.through, 3);
    job->contours.bounded = bind_numbers_field(L, 4, "within", job->contours.within, 6);
    return bind_job_run(L);
}

/* (points, triangles, radians) gives the old number of each new point, and the triangles */
static int l_split_creases(lua_State *L) {
    double angle = bind_finite(L, 3);
    shape_job *job = bind_job_new(L, sizeof *job, creases_work, BUNDLE_TYPE);
    job->points = bind_job_hold(L, &job->base, 1, ARRAY_TYPE);
    job->triangles = bind_job_hold(L, &job->base, 2, ARRAY_TYPE);
    job->angle = angle;
    return bind_job_run(L);
}

static int read_file(lua_State *L, void *(*work)(bind_job *), const char *result_type) {
    const char *path = bind_text(L, 1);
    shape_job *job = bind_job_new(L, sizeof *job, work, result_type);
    job->path = path;
    return bind_job_run(L);
}

static int l_read_surface(lua_State *L) { return read_file(L, surface_work, SURFACE_FILE_TYPE); }
static int l_read_picture(lua_State *L) { return read_file(L, picture_work, BUNDLE_TYPE); }

static void set_array(lua_State *L, const char *key, const ed_array *array) {
    void **owner = bind_new(L, ARRAY_TYPE);
    *owner = ed_retain(array);
    lua_setfield(L, -2, key);
}

/* (file) -> { points, triangles, sources, on_points, on_cells } */
static int l_parts(lua_State *L) {
    const ed_surface_file *file = bind_check(L, 1, SURFACE_FILE_TYPE);
    lua_newtable(L);
    set_array(L, "points", file->points);
    set_array(L, "triangles", file->triangles);
    set_array(L, "sources", file->sources);
    for (int on_cells = 0; on_cells < 2; on_cells++) {
        lua_newtable(L);
        for (size_t i = 0; i < file->array_count; i++)
            if (file->arrays[i].on_cells == on_cells)
                set_array(L, file->arrays[i].name, file->arrays[i].values);
        lua_setfield(L, -2, on_cells ? "on_cells" : "on_points");
    }
    return 1;
}

void bind_shapes(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"cell_contours", l_cell_contours},
        {"split_creases", l_split_creases},
        {"read_surface", l_read_surface},
        {"read_picture", l_read_picture},
        {NULL, NULL},
    };
    luaL_setfuncs(L, functions, 0);
    bind_type(L, SURFACE_FILE_TYPE, "SurfaceFile", (luaL_Reg[]){{"parts", l_parts}, {NULL, NULL}});
}
