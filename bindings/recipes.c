/* recipes.c: fields that are worked out from other fields. */
#include "bind.h"
#include "field/copies.h"
#include "field/difference.h"
#include "field/mean.h"
#include "field/section.h"
#include "field/smooth.h"
#include "io/cf/quantity.h"

#include <stdio.h>
#include <string.h>

/* The arguments of every binding here are (field, options, ...). */
enum { OPTIONS = 2 };

typedef struct recipe_job {
    bind_job base;
    const ed_field *field;
    union {
        struct {
            ed_mean_opts mean;
            ed_mean_gaps gaps;
        };
        ed_difference_opts difference;
        ed_section_opts section;
        struct {
            const ed_matrix *turns;
            size_t count;
            double center[3];
            bool swept;
        };
        struct {
            int axis;
            double level;
            bool touches;
        };
        struct {
            double length, time, plane;
            bool is_moved;
            ed_units units;
        };
        double cells;
    };
} recipe_job;

static recipe_job *new_job(lua_State *L, void *(*work)(bind_job *)) {
    luaL_checktype(L, OPTIONS, LUA_TTABLE);
    recipe_job *job = bind_job_new(L, sizeof *job, work, FIELD_TYPE);
    job->field = bind_job_hold(L, &job->base, 1, FIELD_TYPE);
    return job;
}

static const ed_array *check_table(lua_State *L, int index, size_t width) {
    const ed_array *array = bind_check(L, index, ARRAY_TYPE);
    luaL_argcheck(L, array->width == width && array->rows < INT32_MAX, index, "it has the wrong columns");
    return array;
}

static void read_label(lua_State *L, const char *key, char label[ED_LABEL_SIZE]) {
    if (lua_getfield(L, OPTIONS, key) == LUA_TSTRING)
        snprintf(label, ED_LABEL_SIZE, "%s", lua_tostring(L, -1));
    lua_pop(L, 1);
}

/* The field's units, with what the options change. */
static ed_units read_units(lua_State *L, const ed_field *field) {
    static const char *const names[] = {"x_name", "y_name", "z_name"}, *const of_axes[] = {"x_unit", "y_unit",
                                                                                           "z_unit"};
    ed_units units = field->units;
    for (int a = 0; a < 3; a++) {
        read_label(L, names[a], units.axis_names[a]);
        read_label(L, of_axes[a], units.axis_units[a]);
    }
    read_label(L, "velocity_unit", units.velocity);
    read_label(L, "time_unit", units.time);
    read_label(L, "level_label", units.level);
    bind_numbers_field(L, OPTIONS, "rates", units.rate, 3);
    if (bind_number_field(L, OPTIONS, "seconds") > 0)
        units.seconds = bind_number_field(L, OPTIONS, "seconds");
    units.dated &= !bind_flag_field(L, OPTIONS, "undated");
    if (bind_flag_field(L, OPTIONS, "off_the_map")) {
        units.geographic = false;
        units.factors = NULL;
    }
    return units;
}

static void read_matrix(lua_State *L, const char *key, double rows[3][3]) {
    double numbers[9] = {1, 0, 0, 0, 1, 0, 0, 0, 1};
    bind_numbers_field(L, OPTIONS, key, numbers, 9);
    memcpy(rows, numbers, sizeof numbers);
}

static void *mean_work(bind_job *base) {
    recipe_job *job = (recipe_job *)base;
    job->mean.job = &base->job;
    return ed_field_mean(job->field, &job->mean, &job->gaps, &base->err);
}

static void push_gaps(lua_State *L, const bind_job *base) {
    const ed_mean_gaps *gaps = &((const recipe_job *)base)->gaps;
    lua_newtable(L);
    bind_set_integer(L, "empty_steps", gaps->empty_steps);
    bind_set_integer(L, "partial_nodes", (lua_Integer)gaps->partial_nodes);
    bind_set_integer(L, "fewest", (lua_Integer)gaps->fewest);
}

static int l_mean(lua_State *L) {
    recipe_job *job = new_job(L, mean_work);
    job->base.push_more = push_gaps;
    job->mean.first = bind_int_field(L, OPTIONS, "first") - 1;
    job->mean.count = bind_int_field(L, OPTIONS, "count");
    job->mean.squared_unit = bind_text_field(L, OPTIONS, "squared_unit");
    read_matrix(L, "frame", job->mean.frame);
    return bind_job_run(L);
}

BIND_WORK(recipe_job, difference, ed_field_difference(job->field, &job->difference, err))

/* (..., rows of step, time and the other's time; rows of scalar, the other's or 0, and factor; other or nil)
 */
static int l_difference(lua_State *L) {
    lua_settop(L, 5);
    const ed_array *times = check_table(L, 3, 3), *names = check_table(L, 4, 3);
    ed_difference_step *steps = lua_newuserdatauv(L, times->rows * sizeof *steps, 0);
    ed_scalar_term *terms = lua_newuserdatauv(L, names->rows * sizeof *terms, 0);
    for (size_t i = 0; i < times->rows; i++)
        steps[i] = (ed_difference_step){(int)ed_array_get(times, 3 * i) - 1, ed_array_get(times, 3 * i + 1),
                                        ed_array_get(times, 3 * i + 2)};
    for (size_t i = 0; i < names->rows; i++)
        terms[i] = (ed_scalar_term){(int)ed_array_get(names, 3 * i) - 1,
                                    (int)ed_array_get(names, 3 * i + 1) - 1, ed_array_get(names, 3 * i + 2)};
    recipe_job *job = new_job(L, difference_work);
    ed_difference_opts *opts = &job->difference;
    *opts = (ed_difference_opts){.steps = steps,
                                 .step_count = (int)times->rows,
                                 .scalars = terms,
                                 .scalar_count = (int)names->rows,
                                 .others_clock = bind_flag_field(L, OPTIONS, "others_clock")};
    if (!lua_isnil(L, 5)) opts->other = bind_job_hold(L, &job->base, 5, FIELD_TYPE);
    bind_numbers_field(L, OPTIONS, "frame", opts->frame, 3);
    bind_numbers_field(L, OPTIONS, "to_other", opts->to_other, 3);
    bind_numbers_field(L, OPTIONS, "factors", opts->factors, 3);
    return bind_job_run(L);
}

BIND_WORK(recipe_job, section, ed_field_section(job->field, &job->section, err))

static int read_axis(lua_State *L) {
    int axis = bind_int_field(L, OPTIONS, "axis");
    luaL_argcheck(L, axis >= 1 && axis <= 3, OPTIONS, "an axis is needed");
    return axis - 1;
}

static int l_section(lua_State *L) {
    recipe_job *job = new_job(L, section_work);
    ed_section_opts *opts = &job->section;
    bind_numbers_field(L, OPTIONS, "normal", opts->normal, 3);
    opts->aligned = !bind_numbers_field(L, OPTIONS, "shift", opts->shift, 3);
    opts->level = bind_number_field(L, OPTIONS, "level");
    opts->flat_axis = read_axis(L);
    opts->end = bind_int_field(L, OPTIONS, "outermost");
    read_matrix(L, "place", opts->place.row);
    read_matrix(L, "turn", opts->turn.row);
    opts->units = read_units(L, job->field);
    return bind_job_run(L);
}

BIND_WORK(recipe_job, copies,
          ed_field_copies(job->field, job->turns, job->count, job->center, job->swept, err))

/* (..., a row of nine for each matrix) */
static int l_copies(lua_State *L) {
    const ed_array *rows = check_table(L, 3, 9);
    ed_matrix *turns = lua_newuserdatauv(L, rows->rows * sizeof *turns, 0);
    for (size_t i = 0; i < 9 * rows->rows; i++) turns[i / 9].row[i / 3 % 3][i % 3] = ed_array_get(rows, i);
    recipe_job *job = new_job(L, copies_work);
    job->turns = turns;
    job->count = rows->rows;
    job->swept = bind_flag_field(L, OPTIONS, "swept");
    bind_numbers_field(L, OPTIONS, "center", job->center, 3);
    return bind_job_run(L);
}

BIND_WORK(recipe_job, mirror, ed_field_mirror_grid(job->field, job->axis, job->level, job->touches, err))

static int l_mirror_grid(lua_State *L) {
    recipe_job *job = new_job(L, mirror_work);
    luaL_argcheck(L, !job->field->mesh && !job->field->seam, 1, "a grid is needed");
    job->axis = read_axis(L);
    job->level = bind_number_field(L, OPTIONS, "level");
    job->touches = bind_flag_field(L, OPTIONS, "touches");
    return bind_job_run(L);
}

BIND_WORK(recipe_job, scaled,
          ed_field_scaled(job->field, job->length, job->time, job->is_moved ? &job->plane : NULL, &job->units,
                          err))

static int l_scaled(lua_State *L) {
    recipe_job *job = new_job(L, scaled_work);
    job->length = bind_number_field(L, OPTIONS, "length");
    job->time = bind_number_field(L, OPTIONS, "time");
    job->is_moved = bind_numbers_field(L, OPTIONS, "plane", &job->plane, 1);
    job->units = read_units(L, job->field);
    return bind_job_run(L);
}

BIND_WORK(recipe_job, smooth, ed_field_smooth(job->field, job->cells, err))

static int l_smooth(lua_State *L) {
    recipe_job *job = new_job(L, smooth_work);
    job->cells = bind_number_field(L, OPTIONS, "cells");
    return bind_job_run(L);
}

/* (field) gives how many of its scalars are no part of the velocity */
static int l_own_scalar_count(lua_State *L) {
    lua_pushinteger(L, ed_spec_on_nodes_of(bind_check(L, 1, FIELD_TYPE), NULL).scalar_count);
    return 1;
}

/* (from, to) gives what turns values in the one unit into the other, or nothing */
static int l_unit_ratio(lua_State *L) {
    double ratio = ed_unit_ratio(bind_text(L, 1), bind_text(L, 2));
    lua_pushnumber(L, ratio);
    return ratio > 0 && isfinite(ratio);
}

void bind_recipes(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"mean", l_mean},
        {"difference", l_difference},
        {"section", l_section},
        {"copies", l_copies},
        {"mirror_grid", l_mirror_grid},
        {"scaled", l_scaled},
        {"smooth_field", l_smooth},
        {"unit_ratio", l_unit_ratio},
        {"own_scalar_count", l_own_scalar_count},
        {NULL, NULL},
    };
    luaL_setfuncs(L, functions, 0);
}
