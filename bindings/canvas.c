/* canvas.c: cairo's paths and transforms, one call each; scripts/eddyline/draw/canvas.lua makes shapes of
 * them. */
#include "render/canvas.h"

#include "base/process.h"
#include "bind.h"

static ed_canvas *check_canvas(lua_State *L) { return bind_check(L, 1, PEN_TYPE); }
static cairo_t *check_cairo(lua_State *L) { return check_canvas(L)->cairo; }

/* Cairo's coordinates are 24.8 fixed point, and wrap around beyond. */
static double coordinate(lua_State *L, int index) {
    double value = bind_finite(L, index);
    return ED_CLAMP(value, -1e5, 1e5);
}

static int l_pen(lua_State *L) {
    ed_image *image = bind_check(L, 1, IMAGE_TYPE);
    BIND_RETURN(L, PEN_TYPE, ed_canvas_new(image, &err));
}

/* (path, is PDF, width, height) */
static int l_page(lua_State *L) {
    const char *path = bind_text(L, 1);
    bool pdf = lua_toboolean(L, 2);
    double width = coordinate(L, 3), height = coordinate(L, 4);
    BIND_RETURN(L, PEN_TYPE, ed_canvas_new_page(path, pdf, width, height, &err));
}

static int l_finish(lua_State *L) {
    ed_error err;
    if (!ed_canvas_finish(check_canvas(L), &err)) bind_raise(L, err.message);
    return 0;
}

static int l_move_to(lua_State *L) {
    cairo_move_to(check_cairo(L), coordinate(L, 2), coordinate(L, 3));
    return 0;
}

static int l_line_to(lua_State *L) {
    cairo_line_to(check_cairo(L), coordinate(L, 2), coordinate(L, 3));
    return 0;
}

static int l_arc(lua_State *L) {
    cairo_arc(check_cairo(L), coordinate(L, 2), coordinate(L, 3), coordinate(L, 4), coordinate(L, 5),
              coordinate(L, 6));
    return 0;
}

static int l_color(lua_State *L) {
    cairo_set_source_rgba(check_cairo(L), bind_finite(L, 2), bind_finite(L, 3), bind_finite(L, 4),
                          bind_finite(L, 5));
    return 0;
}

/* (x0, y0, x1, y1, rows of four bytes) */
static int l_gradient(lua_State *L) {
    cairo_t *cairo = check_cairo(L);
    double x0 = coordinate(L, 2), y0 = coordinate(L, 3), x1 = coordinate(L, 4), y1 = coordinate(L, 5);
    const ed_array *stops = bind_check(L, 6, ARRAY_TYPE);
    luaL_argcheck(L, stops->width == 4 && stops->rows > 1, 6, "two or more colours are needed");
    cairo_pattern_t *pattern = cairo_pattern_create_linear(x0, y0, x1, y1);
    for (size_t i = 0; i < stops->rows; i++)
        cairo_pattern_add_color_stop_rgba(
            pattern, (double)i / (double)(stops->rows - 1), ed_array_get(stops, 4 * i) / 255,
            ed_array_get(stops, 4 * i + 1) / 255, ed_array_get(stops, 4 * i + 2) / 255,
            ed_array_get(stops, 4 * i + 3) / 255);
    cairo_set_source(cairo, pattern);
    cairo_pattern_destroy(pattern);
    return 0;
}

/* (width, round caps, dash length); the path stays */
static int l_stroke(lua_State *L) {
    cairo_t *cairo = check_cairo(L);
    double dash = coordinate(L, 4);
    cairo_set_line_width(cairo, coordinate(L, 2));
    cairo_set_line_cap(cairo, lua_toboolean(L, 3) ? CAIRO_LINE_CAP_ROUND : CAIRO_LINE_CAP_BUTT);
    cairo_set_dash(cairo, &dash, dash > 0.1, 0);
    cairo_stroke_preserve(cairo);
    return 0;
}

/* (x, y, scale, angle) */
static int l_transform(lua_State *L) {
    cairo_t *cairo = check_cairo(L);
    double scale = bind_finite(L, 4);
    luaL_argcheck(L, scale >= 1e-4 && scale <= 1e4, 4, "the scale is out of range");
    cairo_translate(cairo, coordinate(L, 2), coordinate(L, 3));
    cairo_scale(cairo, scale, scale);
    cairo_rotate(cairo, bind_finite(L, 5));
    return 0;
}

static int l_simple(lua_State *L) {
    void (*const *operation)(cairo_t *) = lua_touserdata(L, lua_upvalueindex(1));
    (*operation)(check_cairo(L));
    return 0;
}

/* (..., size, weight, monospace, max_width) */
static ed_font check_font(lua_State *L, int first) {
    ed_error err;
    if (!ed_process_use(ED_PANGO, &err)) bind_raise(L, err.message);
    return (ed_font){bind_finite(L, first), bind_int(L, first + 1, 100, 1000), lua_toboolean(L, first + 2),
                     luaL_optnumber(L, first + 3, 0)};
}

static int l_text(lua_State *L) {
    lua_pushboolean(L, ed_canvas_text(check_canvas(L), luaL_checkstring(L, 2), check_font(L, 3)));
    return 1;
}

static int l_text_size(lua_State *L) {
    double width, height;
    ed_text_size(luaL_checkstring(L, 1), check_font(L, 2), &width, &height);
    lua_pushnumber(L, width);
    lua_pushnumber(L, height);
    return 2;
}

/* (image, x, y, width, height, opacity) */
static int l_image(lua_State *L) {
    double rect[4] = {coordinate(L, 3), coordinate(L, 4), coordinate(L, 5), coordinate(L, 6)};
    ed_canvas_image(check_canvas(L), bind_check(L, 2, IMAGE_TYPE), rect, bind_finite(L, 7));
    return 0;
}

void bind_canvas(lua_State *L) {
    static const luaL_Reg methods[] = {
        {"move_to", l_move_to},
        {"line_to", l_line_to},
        {"arc", l_arc},
        {"color", l_color},
        {"gradient", l_gradient},
        {"stroke", l_stroke},
        {"transform", l_transform},
        {"text", l_text},
        {"image", l_image},
        {"finish", l_finish},
        {NULL, NULL},
    };
    static const struct {
        const char *name;
        void (*operation)(cairo_t *);
    } simple[] = {
        {"save", cairo_save},          {"restore", cairo_restore},   {"clip", cairo_clip},
        {"fill", cairo_fill_preserve}, {"new_path", cairo_new_path}, {"close_path", cairo_close_path},
        {"paint", cairo_paint},
    };
    luaL_setfuncs(L, (luaL_Reg[]){{"pen", l_pen}, {"page", l_page}, {"text_size", l_text_size}, {NULL, NULL}},
                  0);
    bind_type(L, PEN_TYPE, "Pen", methods);
    luaL_getmetatable(L, PEN_TYPE);
    for (size_t i = 0; i < ED_COUNT(simple); i++) {
        lua_pushlightuserdata(L, (void *)&simple[i].operation);
        lua_pushcclosure(L, l_simple, 1);
        lua_setfield(L, -2, simple[i].name);
    }
    lua_pop(L, 1);
}
