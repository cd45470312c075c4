#include "render/raster.h"

#include "render/batch.h"

#include <epoxy/gl.h>
#include <stdlib.h>

/* Puts a file of shaders/ into the program as a string. */
#define EMBED(name, file)                                                                                    \
    __asm__(".pushsection .rodata\n" #name ": .incbin \"engine/render/shaders/" file                         \
            "\"\n.byte 0\n.popsection");                                                                     \
    extern const char name[] /* NOLINT(bugprone-macro-parentheses): a declarator */

EMBED(common_glsl, "common.glsl");
EMBED(tube_vert, "tube.vert");
EMBED(tube_frag, "tube.frag");
EMBED(mesh_vert, "mesh.vert");
EMBED(mesh_frag, "mesh.frag");

enum { BATCHES_IN_FLIGHT = 8, BAND = 64 };
enum { POINTS, COLORS, NORMALS, INDICES, BUFFERS }; /* the first two are also texture units */
enum { PIXELS_UNIT = 2 };
typedef enum shape { CAPSULES, TRIANGLES, PICTURE, SHAPES } shape;
typedef enum stage { OPAQUE, SUMMING, NEAREST } stage;

static struct {
    GLuint programs[SHAPES][2]; /* opaque and translucent; each linked when first needed */
    GLuint tube_arrays, mesh_arrays, buffers[BUFFERS], framebuffer, color, depth, sums;
    int width, height, sums_width, sums_height;
    const ed_layer *picture; /* whose pixels are loaded; retained */
    ed_batch *batch;
} gl;

static GLuint link_program(shape kind, bool translucent, ed_error *err) {
    GLuint program = glCreateProgram();
    char log[400] = "";
    for (int i = 0; i < 2; i++) {
        const char *parts[] = {"#version 330 core\n", translucent ? "#define TRANSLUCENT\n" : "",
                               kind == PICTURE ? "#define PICTURE\n" : "", common_glsl,
                               kind == CAPSULES ? (i ? tube_frag : tube_vert) : (i ? mesh_frag : mesh_vert)};
        GLuint shader = glCreateShader(i ? GL_FRAGMENT_SHADER : GL_VERTEX_SHADER);
        glShaderSource(shader, ED_COUNT(parts), parts, NULL);
        glCompileShader(shader);
        if (!log[0]) glGetShaderInfoLog(shader, sizeof log, NULL, log);
        glAttachShader(program, shader);
        glDeleteShader(shader);
    }
    GLint linked;
    glLinkProgram(program);
    glGetProgramiv(program, GL_LINK_STATUS, &linked);
    if (linked) return program;
    if (!log[0]) glGetProgramInfoLog(program, sizeof log, NULL, log);
    ed_error_set(err, "the OpenGL driver rejected a shader: %s", log);
    glDeleteProgram(program);
    return 0;
}

static GLuint use_program(shape kind, bool translucent, ed_error *err) {
    GLuint *program = &gl.programs[kind][translucent];
    if (!*program && !(*program = link_program(kind, translucent, err))) return 0;
    glUseProgram(*program);
    glBindVertexArray(kind == CAPSULES ? gl.tube_arrays : gl.mesh_arrays);
    glUniform1i(glGetUniformLocation(*program, "points"), POINTS);
    glUniform1i(glGetUniformLocation(*program, "colors"), COLORS);
    glUniform1i(glGetUniformLocation(*program, "pixels"), PIXELS_UNIT);
    return *program;
}

static bool set_up_tubes(ed_error *err) {
    size_t count = 6 * (size_t)ED_BATCH_POINTS;
    uint32_t *indices = ed_alloc(count, sizeof *indices, err);
    if (!indices) return false;
    for (uint32_t i = 0; i < count; i++) indices[i] = i / 6 * 4 + (uint32_t[]){0, 1, 2, 2, 1, 3}[i % 6];
    glGenVertexArrays(1, &gl.tube_arrays);
    glBindVertexArray(gl.tube_arrays);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, gl.buffers[INDICES]);
    glBufferData(GL_ELEMENT_ARRAY_BUFFER, (GLsizeiptr)(count * sizeof *indices), indices, GL_STATIC_DRAW);
    free(indices);
    for (GLuint unit = POINTS, texture; unit <= COLORS; unit++) {
        glBindBuffer(GL_TEXTURE_BUFFER, gl.buffers[unit]);
        glGenTextures(1, &texture);
        glActiveTexture(GL_TEXTURE0 + unit);
        glBindTexture(GL_TEXTURE_BUFFER, texture);
        glTexBuffer(GL_TEXTURE_BUFFER, unit == POINTS ? GL_RGBA32F : GL_RGBA8, gl.buffers[unit]);
    }
    return true;
}

static void set_up_pictures(void) {
    GLuint texture;
    glGenTextures(1, &texture);
    glActiveTexture(GL_TEXTURE0 + PIXELS_UNIT);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, GL_CLAMP_TO_EDGE);
}

static void set_attribute(GLuint location, int buffer, GLint size, GLenum type, GLsizei stride) {
    glBindBuffer(GL_ARRAY_BUFFER, gl.buffers[buffer]);
    glVertexAttribPointer(location, size, type, type == GL_UNSIGNED_BYTE, stride, NULL);
    glEnableVertexAttribArray(location);
}

bool ed_raster_prepare(ed_error *err) {
    if (gl.batch) return true;
    if (!use_program(CAPSULES, false, err)) return false;
    glGenBuffers(BUFFERS, gl.buffers);
    if (!set_up_tubes(err)) return false;
    set_up_pictures();
    glGenVertexArrays(1, &gl.mesh_arrays);
    glBindVertexArray(gl.mesh_arrays);
    set_attribute(0, POINTS, 3, GL_FLOAT, sizeof *gl.batch->points);
    set_attribute(1, NORMALS, 3, GL_FLOAT, 0);
    set_attribute(2, COLORS, 4, GL_UNSIGNED_BYTE, 0);
    glGenFramebuffers(1, &gl.framebuffer);
    glGenRenderbuffers(1, &gl.color);
    glGenRenderbuffers(1, &gl.depth);
    glGenRenderbuffers(1, &gl.sums);
    glBindFramebuffer(GL_FRAMEBUFFER, gl.framebuffer);
    glEnable(GL_DEPTH_TEST);
    glDepthFunc(GL_LEQUAL);
    glBlendFunc(GL_ONE, GL_ONE);
    glDisable(GL_DITHER);
    gl.batch = ed_alloc(1, sizeof *gl.batch, err);
    return gl.batch != NULL;
}

static bool fit_framebuffer(int width, int height, ed_error *err) {
    if (width <= gl.width && height <= gl.height) return true;
    /* Rounded up, since the area changes with every frame of an orbit. */
    width = ED_MAX((width + 127) / 128 * 128, gl.width);
    height = ED_MAX((height + 127) / 128 * 128, gl.height);
    glBindRenderbuffer(GL_RENDERBUFFER, gl.color);
    glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, width, height);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, gl.color);
    glBindRenderbuffer(GL_RENDERBUFFER, gl.depth);
    glRenderbufferStorage(GL_RENDERBUFFER, GL_DEPTH_COMPONENT32F, width, height);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_RENDERBUFFER, gl.depth);
    bool complete = glCheckFramebufferStatus(GL_FRAMEBUFFER) == GL_FRAMEBUFFER_COMPLETE;
    gl.width = complete ? width : 0;
    gl.height = complete ? height : 0;
    return complete || ED_FAIL(err, "OpenGL has no room for a %dx%d picture", width, height);
}

static void upload(int buffer, const void *data, size_t size) {
    glBindBuffer(GL_ARRAY_BUFFER, gl.buffers[buffer]);
    glBufferData(GL_ARRAY_BUFFER, (GLsizeiptr)size, data, GL_STREAM_DRAW);
}

static void draw_batch(void *context, const ed_layer *layer, const ed_batch *batch) {
    /* Software OpenGL fills one batch on its other threads while we set up the next, but would queue them
     * up without limit. */
    size_t *batches = context;
    if (++*batches % BATCHES_IN_FLIGHT)
        glFlush();
    else
        glFinish();
    upload(POINTS, batch->points, batch->count * sizeof *batch->points);
    upload(COLORS, batch->colors, batch->count * sizeof *batch->colors);
    if (ed_layer_is_round(layer)) {
        glDrawElements(GL_TRIANGLES, 6 * (GLsizei)(batch->count - 1), GL_UNSIGNED_INT, NULL);
        return;
    }
    upload(NORMALS, batch->normals, batch->count * sizeof *batch->normals);
    glDrawArrays(GL_TRIANGLES, 0, (GLsizei)batch->count);
}

static void load_picture(const ed_layer *layer) {
    if (layer->original) layer = layer->original; /* restyling keeps the pixels */
    if (gl.picture == layer) return;
    ed_release(gl.picture);
    gl.picture = ed_retain(layer);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, (GLsizei)layer->columns,
                 (GLsizei)(layer->colors->rows / layer->columns), 0, GL_RGBA, GL_UNSIGNED_BYTE,
                 layer->colors->data);
}

static bool draw_layers(const ed_pass *pass, ed_rect area, stage which, ed_error *err) {
    const ed_view *view = pass->view;
    size_t batches = 0;
    for (size_t i = 0; i < pass->shot->layer_count; i++) {
        const ed_layer *layer = pass->shot->layers[i];
        if (!ed_layer_shows(layer) || layer->translucent == (which == OPAQUE)) continue;
        shape kind = ed_layer_is_round(layer)          ? CAPSULES
                     : layer->kind == ED_LAYER_PICTURE ? PICTURE
                                                       : TRIANGLES;
        GLuint program = use_program(kind, layer->translucent, err);
        if (!program) return false;
        if (kind == PICTURE) load_picture(layer);
        /* Drawn upside down, so that rows are read back top first. */
        float per_x = 2 / (float)area.width, per_y = 2 / (float)area.height;
        glUniform4f(glGetUniformLocation(program, "projection"), view->focal * per_x, -view->focal * per_y,
                    (view->center[0] - pass->jitter[0] - (float)area.x) * per_x - 1,
                    (view->center[1] - pass->jitter[1] - (float)area.y) * per_y - 1);
        glUniform2f(glGetUniformLocation(program, "depth_range"), view->near, 1 / (view->far - view->near));
        glUniform1f(glGetUniformLocation(program, "perspective"), view->parallel ? 0 : 1);
        glUniform1f(glGetUniformLocation(program, "soft"), layer->look.soft ? 1 : 0);
        const float *tint = layer->look.tint;
        glUniform4f(glGetUniformLocation(program, "tint"), tint[0] / 255, tint[1] / 255, tint[2] / 255,
                    tint[3]);
        glUniform1f(glGetUniformLocation(program, "lit"), layer->look.unlit ? 0 : 1);
        glUniform1f(glGetUniformLocation(program, "summing"), which == SUMMING ? 1 : 0);
        ed_layer_batches(layer, view, pass->tolerance, gl.batch, draw_batch, &batches);
    }
    return true;
}

static bool no_gl_error(ed_error *err) {
    GLenum problem = glGetError();
    return problem == GL_NO_ERROR || ED_FAIL(err, "OpenGL failed while drawing (error 0x%x)", problem);
}

/* The shaders write blue first, so this is a plain copy. */
static void read_colors(ed_rect from, size_t stride, uint32_t *out) {
    glPixelStorei(GL_PACK_ROW_LENGTH, (GLint)stride);
    if (out) glReadPixels(from.x, from.y, from.width, from.height, GL_RGBA, GL_UNSIGNED_INT_8_8_8_8_REV, out);
}

bool ed_raster(const ed_pass *pass, ed_surface *out, ed_error *err) {
    ed_rect area = out->area;
    if (!ed_raster_prepare(err) || !fit_framebuffer(area.width, area.height, err)) return false;
    glViewport(0, 0, area.width, area.height);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    if (!draw_layers(pass, area, OPAQUE, err)) return false;
    read_colors((ed_rect){0, 0, area.width, area.height}, out->stride, out->color);
    glReadPixels(0, 0, area.width, area.height, GL_DEPTH_COMPONENT, GL_FLOAT, out->depth);
    return no_gl_error(err);
}

static void attach(GLuint color) {
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, color);
}

static bool draw_translucent(const ed_pass *pass, ed_rect area, ed_error *err) {
    if (gl.sums_width != gl.width || gl.sums_height != gl.height) {
        glBindRenderbuffer(GL_RENDERBUFFER, gl.sums);
        glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA32F, gl.sums_width = gl.width,
                              gl.sums_height = gl.height);
    }
    attach(gl.sums);
    glClear(GL_COLOR_BUFFER_BIT);
    glEnable(GL_BLEND);
    glDepthMask(GL_FALSE);
    bool drawn = draw_layers(pass, area, SUMMING, err);
    glDepthMask(GL_TRUE);
    glDisable(GL_BLEND);
    attach(gl.color);
    glClear(GL_COLOR_BUFFER_BIT);
    return drawn && draw_layers(pass, area, NEAREST, err);
}

bool ed_raster_translucent(const ed_pass *pass, ed_rect area, ed_rect rows, ed_veil_sink *sink, void *context,
                           ed_error *err) {
    size_t pixels = (size_t)rows.width * BAND;
    uint32_t *nearest = ed_alloc(pixels, sizeof *nearest, err);
    float *sums = nearest ? ed_alloc(pixels, 4 * sizeof *sums, err) : NULL;
    bool drawn = sums && draw_translucent(pass, area, err);
    for (int y = rows.y; drawn && y < rows.y + rows.height; y += BAND) {
        ed_rect band = ed_rect_intersect(rows, (ed_rect){rows.x, y, rows.width, BAND});
        ed_rect from = {band.x - area.x, band.y - area.y, band.width, band.height};
        read_colors(from, 0, nearest);
        attach(gl.sums);
        glReadPixels(from.x, from.y, from.width, from.height, GL_RGBA, GL_FLOAT, sums);
        attach(gl.color);
        sink(context, band, nearest, sums);
    }
    free(nearest);
    free(sums);
    return drawn && no_gl_error(err);
}
