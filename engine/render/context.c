#include "render/context.h"

#include "base/budget.h"
#include "base/process.h"

#include <epoxy/egl.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static EGLDisplay display;
static EGLContext context;
static const char *failure = "no EGL driver could be started";

/* What was current on the thread that holds the lock. On Wayland, SDL draws the window through a context of
 * its own, and takes it to be still current. */
static struct {
    EGLenum api;
    EGLDisplay display;
    EGLSurface draw, read;
    EGLContext context;
} caller;

static void remember_caller(void) {
    caller.api = eglQueryAPI();
    caller.display = eglGetCurrentDisplay();
    caller.draw = eglGetCurrentSurface(EGL_DRAW);
    caller.read = eglGetCurrentSurface(EGL_READ);
    caller.context = eglGetCurrentContext();
}

static void restore_caller(void) {
    if (caller.api != EGL_NONE) eglBindAPI(caller.api);
    if (caller.context != EGL_NO_CONTEXT)
        eglMakeCurrent(caller.display, caller.draw, caller.read, caller.context);
}

static bool try_display(EGLenum platform, void *native) {
    static const EGLint version[] = {EGL_CONTEXT_MAJOR_VERSION,
                                     3,
                                     EGL_CONTEXT_MINOR_VERSION,
                                     3,
                                     EGL_CONTEXT_OPENGL_PROFILE_MASK,
                                     EGL_CONTEXT_OPENGL_CORE_PROFILE_BIT,
                                     EGL_NONE};
    display = eglGetPlatformDisplayEXT(platform, native, NULL);
    if (display == EGL_NO_DISPLAY || !eglInitialize(display, NULL, NULL)) return false;
    failure = "the driver offers no OpenGL 3.3 core profile";
    context = eglBindAPI(EGL_OPENGL_API)
                  ? eglCreateContext(display, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, version)
                  : EGL_NO_CONTEXT;
    if (context == EGL_NO_CONTEXT) eglTerminate(display);
    return context != EGL_NO_CONTEXT;
}

/* Graphics cards come before Mesa's software device in EGL's list. */
static bool try_devices(void) {
    EGLDeviceEXT devices[16];
    EGLint count = 0;
    if (!eglQueryDevicesEXT(16, devices, &count)) return false;
    for (EGLint i = 0; i < count; i++)
        if (try_display(EGL_PLATFORM_DEVICE_EXT, devices[i])) return true;
    return false;
}

static void make_context(void) {
    ed_budget_relax();
    const char *extensions = eglQueryString(EGL_NO_DISPLAY, EGL_EXTENSIONS);
    if (!extensions || !strstr(extensions, "EGL_EXT_platform_base")) return;
    bool devices = strstr(extensions, "EGL_EXT_platform_device") && !getenv("LIBGL_ALWAYS_SOFTWARE");
    if (!(devices && try_devices()) && strstr(extensions, "EGL_MESA_platform_surfaceless"))
        try_display(EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY);
}

/* Gives NULL, or why it cannot. */
static const char *bind_context(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (!epoxy_has_egl()) return "libEGL is not installed";
    remember_caller();
    pthread_once(&once, make_context);
    if (context && eglBindAPI(EGL_OPENGL_API) &&
        eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, context))
        return NULL;
    restore_caller();
    return context ? "its context cannot be used" : failure;
}

bool ed_gl_acquire(ed_error *err) {
    if (!ed_process_use(ED_OPENGL, err)) return false;
    pthread_mutex_lock(&lock);
    const char *problem = bind_context();
    if (!problem) return true;
    pthread_mutex_unlock(&lock);
    return ED_FAIL(
        err,
        "pictures need OpenGL 3.3, but %s; on Debian, install libegl1, libegl-mesa0 and libgl1-mesa-dri "
        "(--report and .vtp output work without them)",
        problem);
}

void ed_gl_release(void) {
    eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
    restore_caller();
    pthread_mutex_unlock(&lock);
}

bool ed_gl_describe(char *text, size_t size, ed_error *err) {
    if (!ed_gl_acquire(err)) return false;
    snprintf(text, size, "%s, OpenGL %s", glGetString(GL_RENDERER), glGetString(GL_VERSION));
    ed_gl_release();
    return true;
}
