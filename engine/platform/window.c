#include "platform/window.h"

#include <SDL.h>

static SDL_Window *window;
static atomic_bool awake;
static double pointer[2], scale = 1;

static bool start_video(ed_error *err) {
    if (!SDL_getenv("DISPLAY") && !SDL_getenv("WAYLAND_DISPLAY") && !SDL_getenv("SDL_VIDEODRIVER"))
        return ED_FAIL(err, "there is no display");
    SDL_SetHint(SDL_HINT_NO_SIGNAL_HANDLERS, "1");
    SDL_SetHint(SDL_HINT_VIDEO_ALLOW_SCREENSAVER, "1");
    SDL_SetHint(SDL_HINT_VIDEO_X11_NET_WM_BYPASS_COMPOSITOR, "0");
    SDL_SetHint(SDL_HINT_MOUSE_FOCUS_CLICKTHROUGH, "1");
    if (SDL_InitSubSystem(SDL_INIT_VIDEO) != 0)
        return ED_FAIL(err, "the display cannot be opened (%s)", SDL_GetError());
    const char *driver = SDL_GetCurrentVideoDriver();
    /* X11 takes finished pixels through shared memory, with no second OpenGL context. */
    if (strcmp(driver, "x11") == 0) SDL_SetHint(SDL_HINT_FRAMEBUFFER_ACCELERATION, "0");
    if (SDL_getenv("SDL_VIDEODRIVER") || (strcmp(driver, "offscreen") != 0 && strcmp(driver, "dummy") != 0))
        return true;
    SDL_Quit();
    return ED_FAIL(err, "the display cannot be opened");
}

static double number_in(const char *variable) {
    return SDL_getenv(variable) ? SDL_atof(SDL_getenv(variable)) : 0;
}

/* X11 leaves scaling to programs. SDL reports the desktop's Xft.dpi, or else the monitor's own density. */
static double desktop_scale(void) {
    float dpi;
    if (number_in("GDK_SCALE") > 0) return number_in("GDK_SCALE");
    if (strcmp(SDL_GetCurrentVideoDriver(), "x11") != 0 || SDL_GetDisplayDPI(0, NULL, &dpi, NULL) != 0 ||
        dpi < 119)
        return 1;
    return SDL_floor(dpi / 24 + 0.1) / 4;
}

bool ed_window_open(const char *title, int width, int height, ed_error *err) {
    if (window) return ED_FAIL(err, "a window is open already");
    if (!start_video(err)) return false;
    scale = number_in("EDDYLINE_SCALE") > 0 ? number_in("EDDYLINE_SCALE") : desktop_scale();
    scale = ED_CLAMP(scale, 0.5, 4);
    SDL_Rect room = {0, 0, ED_MAX_IMAGE_SIDE, ED_MAX_IMAGE_SIDE};
    SDL_GetDisplayUsableBounds(0, &room);
    window = SDL_CreateWindow(title, SDL_WINDOWPOS_CENTERED, SDL_WINDOWPOS_CENTERED,
                              ED_MIN((int)(width * scale), room.w), ED_MIN((int)(height * scale), room.h),
                              SDL_WINDOW_RESIZABLE | SDL_WINDOW_ALLOW_HIGHDPI);
    if (!window) return ED_FAIL(err, "the window cannot be opened (%s)", SDL_GetError());
    SDL_SetWindowMinimumSize(window, (int)(480 * scale), (int)(320 * scale));
    atomic_store(&awake, true);
    return true;
}

void ed_window_close(void) {
    if (!window) return;
    atomic_store(&awake, false);
    SDL_DestroyWindow(window);
    window = NULL;
}

bool ed_window_is_open(void) { return window != NULL; }

/* On a dense Wayland screen the surface has the screen's pixels or one for each point, by SDL's version. */
void ed_window_size(int *width, int *height) {
    const SDL_Surface *screen = SDL_GetWindowSurface(window);
    if (screen) {
        *width = screen->w;
        *height = screen->h;
    } else {
        SDL_GetWindowSize(window, width, height);
    }
}

void ed_window_set_title(const char *title) { SDL_SetWindowTitle(window, title); }

double ed_window_scale(void) {
    int points, pixels, height;
    SDL_GetWindowSize(window, &points, NULL);
    ed_window_size(&pixels, &height);
    return scale * pixels / points;
}

void ed_window_set_cursor(ed_cursor cursor) {
    static const SDL_SystemCursor shapes[] = {SDL_SYSTEM_CURSOR_ARROW, SDL_SYSTEM_CURSOR_HAND,
                                              SDL_SYSTEM_CURSOR_IBEAM, SDL_SYSTEM_CURSOR_SIZEWE,
                                              SDL_SYSTEM_CURSOR_SIZENS};
    static SDL_Cursor *made[ED_COUNT(shapes)];
    if (!made[cursor]) made[cursor] = SDL_CreateSystemCursor(shapes[cursor]);
    if (made[cursor] && made[cursor] != SDL_GetCursor()) SDL_SetCursor(made[cursor]);
}

char *ed_window_clipboard(void) {
    char *text = SDL_GetClipboardText(), *copy = strdup(text ? text : "");
    SDL_free(text);
    return copy;
}

void ed_window_set_clipboard(const char *text) { SDL_SetClipboardText(text); }

bool ed_window_wants_to_stop(void) {
    SDL_Event keys[256];
    SDL_PumpEvents();
    for (int i = SDL_PeepEvents(keys, ED_COUNT(keys), SDL_PEEKEVENT, SDL_KEYDOWN, SDL_KEYDOWN); i-- > 0;) {
        SDL_Keysym key = keys[i].key.keysym;
        if (key.sym == SDLK_ESCAPE || (key.sym == SDLK_c && key.mod & KMOD_CTRL)) return true;
    }
    return SDL_HasEvent(SDL_QUIT);
}

void ed_window_wake(void) {
    if (atomic_load(&awake)) SDL_PushEvent(&(SDL_Event){.type = SDL_USEREVENT});
}

static void set_pointer(int x, int y) {
    pointer[0] = x * ed_window_scale() / scale;
    pointer[1] = y * ed_window_scale() / scale;
}

static ed_event_kind translate(SDL_Event *from, ed_event *event) {
    /* Tracked event by event: SDL's own state runs ahead of the queue. */
    static Uint16 modifiers;
    static char letter;
    if (from->type == SDL_KEYDOWN || from->type == SDL_KEYUP) {
        SDL_Keycode key = from->key.keysym.sym;
        modifiers = from->key.keysym.mod;
        if (from->type == SDL_KEYDOWN && key >= 'a' && key <= 'z') letter = (char)key;
        if (from->type == SDL_KEYUP && key == letter) letter = 0;
    }
    event->letter = letter;
    event->ctrl = modifiers & KMOD_CTRL;
    event->alt = modifiers & KMOD_LALT;
    event->shift = modifiers & KMOD_SHIFT;
    switch (from->type) {
    case SDL_QUIT: return ED_EVENT_QUIT;
    case SDL_USEREVENT: return ED_EVENT_WAKE;
    case SDL_WINDOWEVENT:
        return from->window.event == SDL_WINDOWEVENT_LEAVE ? ED_EVENT_LEAVE : ED_EVENT_REDRAW;
    case SDL_KEYDOWN:
        SDL_strlcpy(event->text, SDL_GetKeyName(from->key.keysym.sym), sizeof event->text);
        SDL_strlwr(event->text);
        return ED_EVENT_KEY;
    case SDL_TEXTINPUT: SDL_strlcpy(event->text, from->text.text, sizeof event->text); return ED_EVENT_TEXT;
    case SDL_MOUSEBUTTONDOWN:
    case SDL_MOUSEBUTTONUP:
        set_pointer(from->button.x, from->button.y);
        event->button = from->button.button;
        event->clicks = from->button.clicks;
        return from->type == SDL_MOUSEBUTTONDOWN ? ED_EVENT_PRESS : ED_EVENT_RELEASE;
    case SDL_MOUSEMOTION: set_pointer(from->motion.x, from->motion.y); return ED_EVENT_MOVE;
    case SDL_MOUSEWHEEL: event->wheel = from->wheel.preciseY; return ED_EVENT_WHEEL;
    case SDL_DROPFILE:
        SDL_strlcpy(event->text, from->drop.file, sizeof event->text);
        SDL_free(from->drop.file);
        return ED_EVENT_DROP;
    default: return ED_EVENT_NONE;
    }
}

void ed_window_wait(double seconds, ed_event *event) {
    *event = (ed_event){0};
    SDL_Event from;
    int milliseconds = seconds < 0 ? -1 : (int)SDL_ceil(ED_MIN(seconds, 3600) * 1000);
    while (event->kind == ED_EVENT_NONE && SDL_WaitEventTimeout(&from, milliseconds))
        event->kind = translate(&from, event);
    event->x = pointer[0];
    event->y = pointer[1];
}

bool ed_window_show(const ed_image *image, ed_error *err) {
    SDL_Surface *screen = SDL_GetWindowSurface(window);
    /* The window may have been resized since the image was made; a redraw is then on its way. */
    if (screen &&
        SDL_ConvertPixels(ED_MIN(image->width, screen->w), ED_MIN(image->height, screen->h),
                          SDL_PIXELFORMAT_RGB888, image->pixels, 4 * image->width, screen->format->format,
                          screen->pixels, screen->pitch) == 0 &&
        SDL_UpdateWindowSurface(window) == 0)
        return true;
    return ED_FAIL(err, "the window cannot be drawn (%s)", SDL_GetError());
}
