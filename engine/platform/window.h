/* window.h: the one window, and its input. For the main thread, except ed_window_wake. */
#pragma once
#include "render/image.h"

typedef enum ed_event_kind {
    ED_EVENT_NONE,
    ED_EVENT_QUIT,
    ED_EVENT_REDRAW, /* resized or uncovered */
    ED_EVENT_WAKE,
    ED_EVENT_KEY,
    ED_EVENT_TEXT,
    ED_EVENT_PRESS,
    ED_EVENT_RELEASE,
    ED_EVENT_MOVE,
    ED_EVENT_WHEEL,
    ED_EVENT_LEAVE,
    ED_EVENT_DROP,
} ed_event_kind;

typedef struct ed_event {
    ed_event_kind kind;
    double x, y; /* of the pointer, in device pixels */
    double wheel;
    int button, clicks; /* 1 left, 2 middle, 3 right */
    bool ctrl, alt, shift;
    char letter;     /* whose key is down, or 0 */
    char text[4096]; /* a key's name in lower case, typed text, or a dropped path */
} ed_event;

/* The size is in points. Fails, with the reason, where there is no display. */
bool ed_window_open(const char *title, int width, int height, ed_error *err);
void ed_window_close(void);
bool ed_window_is_open(void);

void ed_window_size(int *width, int *height); /* in device pixels */
void ed_window_set_title(const char *title);

/* Device pixels in a point of the interface: EDDYLINE_SCALE, or else what the desktop says. */
double ed_window_scale(void);

typedef enum ed_cursor {
    ED_CURSOR_ARROW,
    ED_CURSOR_HAND,
    ED_CURSOR_TEXT,
    ED_CURSOR_ACROSS,
    ED_CURSOR_UP
} ed_cursor;
void ed_window_set_cursor(ed_cursor cursor);

/* For free(). */
char *ed_window_clipboard(void);
void ed_window_set_clipboard(const char *text);

/* Whether Escape, Ctrl-C or a request to close waits in the queue. They stay there. */
bool ed_window_wants_to_stop(void);

/* Sleeps until an event comes, or for `seconds` (negative = no limit). */
void ed_window_wait(double seconds, ed_event *event);
void ed_window_wake(void);

bool ed_window_show(const ed_image *image, ed_error *err);
